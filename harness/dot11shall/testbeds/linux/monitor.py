"""A radio in monitor mode: tuned over nl80211, read and written through packet sockets."""

import contextlib
import errno
import socket
import struct
import time
from collections.abc import Iterator

from pyroute2 import NetlinkError

from dot11shall.errors import RigError
from dot11shall.testbeds.linux import nl80211
from dot11shall.testbeds.linux.interfaces import Interfaces, later, set_link

_ETH_P_ALL = 3
_SO_RCVBUFFORCE, _SO_TIMESTAMPNS = 33, 35
_SOL_PACKET, _PACKET_STATISTICS = 263, 6
_WIDTH_20_NOHT = 0
_TIMESPEC = struct.Struct("@ll")
_COUNTRY_TIMEOUT_S = 3

_HINTS = {
    errno.EPERM: "it needs root, or CAP_NET_ADMIN and CAP_NET_RAW",
    errno.EOPNOTSUPP: "the radio has no active monitor mode, so it cannot acknowledge frames",
    errno.EBUSY: "another interface of this radio is up; take it down",
    errno.ERFKILL: "the radio is blocked; run rfkill unblock wifi",
    errno.EINVAL: "the radio or the regulatory domain does not allow it",
}


def _code(error: NetlinkError | OSError) -> int:
    return int((error.errno if isinstance(error, OSError) else error.code) or 0)


@contextlib.contextmanager
def _explained(what: str) -> Iterator[None]:
    try:
        yield
    except (NetlinkError, OSError) as error:
        raise RigError(f"cannot set up {what}: {_HINTS.get(_code(error), error)}") from error


class Monitor:
    """A plain monitor interface that holds the channel, and an active one for each address.

    Since Linux 6.9 an active interface does not tune the radio, though nl80211 says that it has.
    So the plain one must be there first. An MT7612U also needs it to hear frames to others.

    Closing it leaves the interfaces and the regulatory domain as they were found.
    """

    def __init__(
        self,
        phy: str,
        frequency: int,
        addresses: list[str],
        sniffer: str | None = None,
        country: str | None = None,
        active: bool = True,
    ) -> None:
        self._phy, self._frequency = phy, frequency
        with contextlib.ExitStack() as undo, _explained(f"{phy} at {frequency} MHz"):
            self._undo = undo
            if country:
                self._set_country(country)
            interfaces = Interfaces(phy, undo)
            # For each radio that it has made interfaces on, the plain one.
            self._plain = {phy: interfaces.add_plain()}
            capture = self._open_sniffer(sniffer) if sniffer else None
            self.tune(frequency)
            self._active = [interfaces.add_active() for _ in addresses if active]
            self._take(addresses if active else [])
            # An MT7612U reports the status only of frames from an active interface.
            sender = self._active[0] if self._active else self._plain[phy]
            self._out = undo.enter_context(_packet_socket(sender, 0))
            self._in = undo.enter_context(_packet_socket(capture or sender, _ETH_P_ALL))
            self._in.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            self._in.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 8 << 20)
            self._undo = undo.pop_all()

    def _set_country(self, country: str) -> None:
        if (before := nl80211.country()) == country:
            return
        nl80211.command("REQ_SET_REG", REG_ALPHA2=country)
        later(self._undo, lambda: nl80211.command("REQ_SET_REG", REG_ALPHA2=before))
        until = time.monotonic() + _COUNTRY_TIMEOUT_S
        while nl80211.country() == before:
            if time.monotonic() > until:
                raise RigError(
                    f"the regulatory domain stays {before}, not {country}; check radio.country, "
                    "and that the package wireless-regdb is installed"
                )
            time.sleep(0.05)

    def _open_sniffer(self, sniffer: str) -> str:
        with _explained(f"{sniffer} at {self._frequency} MHz"):
            if not nl80211.is_monitor(sniffer):
                self._plain[sniffer] = Interfaces(sniffer, self._undo).add_plain()
                return self._plain[sniffer]
            if not nl80211.is_up(sniffer):
                set_link(sniffer, state="up")
                later(self._undo, lambda: set_link(sniffer, state="down"))
            return sniffer

    def _take(self, addresses: list[str]) -> None:
        for name, address in zip(self._active, addresses, strict=True):
            set_link(name, address=address)
            try:
                set_link(name, state="up")
            except (NetlinkError, OSError) as error:
                if name == self._active[0] or _code(error) != errno.EBUSY:
                    raise
                raise RigError(
                    f"{self._phy} refuses the address {address} beside {addresses[0]}; give it "
                    "another second address in radio.addresses, or only one"
                ) from error

    def tune(self, frequency: int) -> None:
        self._frequency = frequency
        channel = {
            "WIPHY_FREQ": frequency,
            "CHANNEL_WIDTH": _WIDTH_20_NOHT,
            "CENTER_FREQ1": frequency,
        }
        for radio, name in self._plain.items():
            with _explained(f"{radio} at {frequency} MHz"):
                index = socket.if_nametoindex(name)
                nl80211.command("SET_CHANNEL", dump=False, IFINDEX=index, **channel)

    def readdress(self, addresses: list[str]) -> None:
        with _explained(f"{self._phy} at {self._frequency} MHz"):
            # All at once, as an MT76x2 takes a new address only from the first that comes up.
            for name in self._active:
                set_link(name, state="down")
            self._take(addresses)
            for opened in (self._in, self._out):
                opened.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)  # clears ENETDOWN

    def inject(self, packet: bytes) -> None:
        self._out.send(packet)

    def fileno(self) -> int:
        return self._in.fileno()

    def read(self) -> list[tuple[int, bytes, bool]]:
        """Time, packet, and whether it is only the echo of a write to the interface."""
        packets = []
        with contextlib.suppress(BlockingIOError):
            while True:
                packet, ancillary, _, sender = self._in.recvmsg(1 << 14, 64, socket.MSG_DONTWAIT)
                seconds, nanoseconds = _TIMESPEC.unpack(ancillary[0][2])
                outgoing = sender[2] == socket.PACKET_OUTGOING
                packets.append((seconds * 10**9 + nanoseconds, packet, outgoing))
        return packets

    def dropped(self) -> int:
        """Packets that the kernel had no room for, since the last call."""
        return int(struct.unpack("II", self._in.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8))[1])

    def close(self) -> None:
        self._undo.close()


class Injector:
    """Sends from the radio of an AP, on whichever channel that AP has taken."""

    def __init__(self, phy: str) -> None:
        with contextlib.ExitStack() as undo, _explained(f"a monitor interface on {phy}"):
            self._out = undo.enter_context(_packet_socket(Interfaces(phy, undo).add_plain(), 0))
            self._undo = undo.pop_all()

    def inject(self, packet: bytes) -> None:
        self._out.send(packet)

    def close(self) -> None:
        self._undo.close()


def _packet_socket(interface: str, protocol: int) -> socket.socket:
    opened = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
    opened.bind((interface, protocol))
    return opened
