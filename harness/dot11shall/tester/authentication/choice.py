"""Which method a peer holds under each kind of security."""

from dot11shall.bss import Security
from dot11shall.tester.authentication.fils_access_point import FilsAccessPoint
from dot11shall.tester.authentication.fils_station import FilsStation
from dot11shall.tester.authentication.method import AccessPointMethod, Sender, StationMethod
from dot11shall.tester.authentication.open_system import (
    OpenSystemAccessPoint,
    OpenSystemStation,
    SharedKeyStation,
)


def for_station(peer: Sender) -> StationMethod:
    if peer.setup.security.fils:
        return FilsStation(peer)
    if peer.setup.security is Security.SHARED_KEY:
        return SharedKeyStation(peer)
    return OpenSystemStation(peer)


def for_access_point(peer: Sender, challenge: bytes) -> AccessPointMethod:
    if peer.setup.security.fils:
        return FilsAccessPoint(peer)
    return OpenSystemAccessPoint(peer, challenge)
