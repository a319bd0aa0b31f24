"""Monitor interfaces: made and tuned over nl80211, read and written through packet sockets."""

import contextlib
import errno
import socket
import struct
import time
from collections.abc import Callable, Iterator

from pyroute2 import IPRoute, NetlinkError

from dot11shall.errors import RigError
from dot11shall.testbeds.linux import nl80211

_ETH_P_ALL = 3
_SO_RCVBUFFORCE, _SO_TIMESTAMPNS = 33, 35
_SOL_PACKET, _PACKET_STATISTICS = 263, 6
_IFTYPE_MONITOR = 6
_WIDTH_20_NOHT = 0
# Nested flag attributes, which replace the default ones. Without the second, Realtek's drivers
# drop the frames that are addressed to others.
_CONTROL, _OTHER_BSS, _ACTIVE = (struct.pack("=HH", 4, flag) for flag in (3, 4, 6))
_TIMESPEC = struct.Struct("@ll")
_COUNTRY_TIMEOUT_S = 3

_HINTS = {
    errno.EPERM: "it needs root, or CAP_NET_ADMIN and CAP_NET_RAW",
    errno.EOPNOTSUPP: "the radio has no active monitor mode, so it cannot acknowledge frames",
    errno.EBUSY: "another interface of this radio is up; take it down",
    errno.ERFKILL: "the radio is blocked; run rfkill unblock wifi",
    errno.EINVAL: "the radio or the regulatory domain does not allow it",
}


class Monitor:
    """A monitor interface for each of the tester's addresses, all on one channel.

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
        # For each radio that it has made interfaces on, one of them.
        self._tuned: dict[str, str] = {}
        with contextlib.ExitStack() as undo, self._explained(phy):
            self._undo = undo
            if country:
                self._set_country(country)
            self._names = self._add_interfaces(phy, addresses, active=active and bool(addresses))
            capture = self._open_sniffer(sniffer) if sniffer else self._names[0]
            self.tune(frequency)
            self._out = undo.enter_context(_packet_socket(self._names[0], 0))
            self._in = undo.enter_context(_packet_socket(capture, _ETH_P_ALL))
            self._in.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
            self._in.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 8 << 20)
            self._undo = undo.pop_all()

    @contextlib.contextmanager
    def _explained(self, radio: str) -> Iterator[None]:
        try:
            yield
        except (NetlinkError, OSError) as error:
            code = error.errno if isinstance(error, OSError) else error.code
            hint = _HINTS.get(code or 0, error)
            raise RigError(f"cannot set up {radio} at {self._frequency} MHz: {hint}") from error

    def _later(self, action: Callable[..., object], *arguments: object, **named: object) -> None:
        def undo() -> None:
            with contextlib.suppress(NetlinkError, OSError):  # the adapter may be unplugged
                action(*arguments, **named)

        self._undo.callback(undo)

    def _set_country(self, country: str) -> None:
        if (before := nl80211.country()) == country:
            return
        nl80211.command("REQ_SET_REG", REG_ALPHA2=country)
        self._later(nl80211.command, "REQ_SET_REG", REG_ALPHA2=before)
        until = time.monotonic() + _COUNTRY_TIMEOUT_S
        while nl80211.country() == before:
            if time.monotonic() > until:
                raise RigError(
                    f"the regulatory domain stays {before}, not {country}; check radio.country, "
                    "and that the package wireless-regdb is installed"
                )
            time.sleep(0.05)

    def _open_sniffer(self, sniffer: str) -> str:
        with self._explained(sniffer):
            if not nl80211.is_monitor(sniffer):
                return self._add_interfaces(sniffer, [], active=False)[0]
            if not nl80211.is_up(sniffer):
                _set_link(sniffer, state="up")
                self._later(_set_link, sniffer, state="down")
            return sniffer

    def _add_interfaces(self, radio: str, addresses: list[str], *, active: bool) -> list[str]:
        if (wiphy := nl80211.wiphy(radio)) is None:
            present = ", ".join(path.name for path in nl80211.RADIOS.glob("*")) or "none"
            raise RigError(f"this computer has no radio {radio!r} (radios: {present})")
        self._lock(radio, wiphy)
        names = [f"shall{wiphy}m{position}" for position in range(2)]
        for name in names:
            with contextlib.suppress(OSError):  # left behind by an agent that was killed
                nl80211.command("DEL_INTERFACE", IFINDEX=socket.if_nametoindex(name))
        names = names[: len(addresses) or 1]
        kind = {"IFTYPE": _IFTYPE_MONITOR, "MNTR_FLAGS": _CONTROL + _OTHER_BSS + _ACTIVE * active}
        for position, name in enumerate(names):
            nl80211.command("NEW_INTERFACE", dump=False, WIPHY=wiphy, IFNAME=name, **kind)
            self._later(nl80211.command, "DEL_INTERFACE", IFINDEX=socket.if_nametoindex(name))
            if addresses:
                _set_link(name, address=addresses[position])
            _set_link(name, state="up")
        self._tuned[radio] = names[0]
        return names

    def _lock(self, radio: str, wiphy: int) -> None:
        """An abstract socket's name is free again however its owner ends, and is the same for
        every user and for a run that comes over SSH."""
        lock = self._undo.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        try:
            lock.bind(f"\0dot11shall-wiphy-{wiphy}")
        except OSError:
            raise RigError(f"another run is using the radio {radio}; wait for its end") from None

    def tune(self, frequency: int) -> None:
        self._frequency = frequency
        channel = {
            "WIPHY_FREQ": frequency,
            "CHANNEL_WIDTH": _WIDTH_20_NOHT,
            "CENTER_FREQ1": frequency,
        }
        for radio, name in self._tuned.items():
            with self._explained(radio):
                index = socket.if_nametoindex(name)
                nl80211.command("SET_CHANNEL", dump=False, IFINDEX=index, **channel)

    def readdress(self, addresses: list[str]) -> None:
        with self._explained(self._phy):
            # All at once, as an MT76x2 takes a new address only from the first that comes up.
            for name in self._names:
                _set_link(name, state="down")
            for name, address in zip(self._names, addresses, strict=True):
                _set_link(name, address=address)
                _set_link(name, state="up")
            for opened in (self._in, self._out):
                opened.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR)  # clears ENETDOWN
        self.tune(self._frequency)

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


def _packet_socket(interface: str, protocol: int) -> socket.socket:
    opened = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
    opened.bind((interface, protocol))
    return opened


def _set_link(name: str, **settings: str) -> None:
    with IPRoute() as ip:
        ip.link("set", index=socket.if_nametoindex(name), **settings)
