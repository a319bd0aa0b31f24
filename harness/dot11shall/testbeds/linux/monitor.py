"""Monitor interfaces: made and tuned over nl80211, read and written through packet sockets."""

import contextlib
import errno
import socket
import struct
from pathlib import Path
from typing import Any

from pyroute2 import IW, IPRoute, NetlinkError
from pyroute2.netlink import NLM_F_ACK, NLM_F_REQUEST
from pyroute2.netlink.nl80211 import NL80211_NAMES, nl80211cmd

from dot11shall.errors import RigError

_ETH_P_ALL = 3
_SO_RCVBUFFORCE, _SO_TIMESTAMPNS = 33, 35
_SOL_PACKET, _PACKET_STATISTICS = 263, 6
_IFTYPE_MONITOR = 6
_WIDTH_20_NOHT = 0
# Two nested flag attributes: pass control frames up (3), and acknowledge frames (6).
_CONTROL_AND_ACTIVE = struct.pack("=HHHH", 4, 3, 4, 6)
_TIMESPEC = struct.Struct("@ll")

_HINTS = {
    errno.EPERM: "it needs root, or CAP_NET_ADMIN and CAP_NET_RAW",
    errno.EOPNOTSUPP: "the radio has no active monitor mode, so it cannot acknowledge frames",
    errno.EBUSY: "another interface of this radio is up; take it down",
}


class Monitor:
    """One active monitor interface for each of the tester's addresses, all on one channel."""

    def __init__(self, phy: str, frequency: int, addresses: list[str], sniffer: str | None) -> None:
        index_file = Path("/sys/class/ieee80211", phy, "index")
        if not index_file.exists():
            present = ", ".join(p.name for p in index_file.parent.parent.glob("*")) or "none"
            raise RigError(f"this computer has no radio {phy!r} (radios: {present})")
        wiphy = int(index_file.read_text())
        names = [f"shall{wiphy}m{position}" for position in range(len(addresses))]
        with contextlib.ExitStack() as undo:
            try:
                for name, address in zip(names, addresses, strict=True):
                    _add_interface(name, wiphy, address, undo)
                _tune(names[0], frequency)
                if sniffer:
                    with IPRoute() as ip:
                        ip.link("set", index=socket.if_nametoindex(sniffer), state="up")
                self._out = undo.enter_context(_packet_socket(names[0], 0))
                self._in = undo.enter_context(_packet_socket(sniffer or names[0], _ETH_P_ALL))
                self._in.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
                self._in.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, 8 << 20)
            except (NetlinkError, OSError) as error:
                code = error.errno if isinstance(error, OSError) else error.code
                hint = _HINTS.get(code or 0, error)
                raise RigError(f"cannot set up {phy} at {frequency} MHz: {hint}") from error
            self._undo = undo.pop_all()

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


def _nl80211(command: str, **attributes: Any) -> None:
    message = nl80211cmd()
    message["cmd"] = NL80211_NAMES[f"NL80211_CMD_{command}"]
    message["attrs"] = [[f"NL80211_ATTR_{name}", value] for name, value in attributes.items()]
    with IW() as iw:
        list(iw.nlm_request(message, msg_type=iw.prid, msg_flags=NLM_F_REQUEST | NLM_F_ACK))


def _add_interface(name: str, wiphy: int, address: str, undo: contextlib.ExitStack) -> None:
    with contextlib.suppress(OSError):  # left behind by a run that was killed
        _nl80211("DEL_INTERFACE", IFINDEX=socket.if_nametoindex(name))
    flags = _CONTROL_AND_ACTIVE
    _nl80211("NEW_INTERFACE", WIPHY=wiphy, IFNAME=name, IFTYPE=_IFTYPE_MONITOR, MNTR_FLAGS=flags)
    index = socket.if_nametoindex(name)
    undo.callback(_nl80211, "DEL_INTERFACE", IFINDEX=index)
    with IPRoute() as ip:
        ip.link("set", index=index, address=address)
        ip.link("set", index=index, state="up")


def _tune(interface: str, frequency: int) -> None:
    _nl80211(
        "SET_CHANNEL",
        IFINDEX=socket.if_nametoindex(interface),
        WIPHY_FREQ=frequency,
        CHANNEL_WIDTH=_WIDTH_20_NOHT,
        CENTER_FREQ1=frequency,
    )
