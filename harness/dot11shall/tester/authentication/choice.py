"""Which method a peer holds under each kind of security."""

from dot11shall.bss import Security
from dot11shall.frames.kinds import Algorithm
from dot11shall.tester.authentication.eap import EapAccessPoint, EapStation
from dot11shall.tester.authentication.fils_access_point import FilsAccessPoint
from dot11shall.tester.authentication.fils_station import FilsStation
from dot11shall.tester.authentication.ft import (
    FtAccessPoint,
    FtSaeAccessPoint,
    FtSaeStation,
    FtStation,
)
from dot11shall.tester.authentication.method import AccessPointMethod, Sender, StationMethod, start
from dot11shall.tester.authentication.open_system import (
    OpenSystemAccessPoint,
    OpenSystemStation,
    SharedKeyStation,
)
from dot11shall.tester.authentication.owe import OweAccessPoint, OweStation
from dot11shall.tester.authentication.sae import SaeAccessPoint, SaeStation
from dot11shall.tester.exchange import Exchange

_OPEN_SYSTEM = (OpenSystemStation, OpenSystemAccessPoint)
_METHODS: dict[Security, tuple[type[StationMethod], type[AccessPointMethod]]] = {
    Security.SHARED_KEY: (SharedKeyStation, OpenSystemAccessPoint),
    Security.SAE: (SaeStation, SaeAccessPoint),
    Security.OWE: (OweStation, OweAccessPoint),
    Security.FT: (FtStation, FtAccessPoint),
    Security.IEEE_8021X: (EapStation, EapAccessPoint),
    Security.FT_SAE: (FtSaeStation, FtSaeAccessPoint),
    Security.FILS_SHA256: (FilsStation, FilsAccessPoint),
    Security.FILS_SHA384: (FilsStation, FilsAccessPoint),
}
# The algorithms whose first frame has more than the fixed fields.
_STARTERS: dict[int, type[StationMethod]] = {Algorithm.SAE: SaeStation, Algorithm.FT: FtStation}


def for_station(peer: Sender) -> StationMethod:
    return _METHODS.get(peer.setup.security, _OPEN_SYSTEM)[0](peer)


def for_access_point(peer: Sender) -> AccessPointMethod:
    return _METHODS.get(peer.setup.security, _OPEN_SYSTEM)[1](peer)


def first_frame(peer: Sender, algorithm: int) -> Exchange:
    """Of any algorithm, whichever method the peer holds."""
    if algorithm in _STARTERS:
        return _STARTERS[algorithm](peer).start()
    return start(peer, algorithm)
