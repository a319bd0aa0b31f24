"""The monitor interfaces that a run adds to a radio, and takes away again."""

import contextlib
import socket
import struct
from collections.abc import Callable

from pyroute2 import IPRoute, NetlinkError

from dot11shall.errors import RigError
from dot11shall.testbeds.linux import nl80211

_IFTYPE_MONITOR = 6
# Nested flag attributes, which replace the default ones. Without the second, Realtek's drivers
# drop the frames that are addressed to others.
_CONTROL, _OTHER_BSS, _ACTIVE = (struct.pack("=HH", 4, flag) for flag in (3, 4, 6))
# A plain one, and an active one for each of two addresses.
_MOST = 3


def later(undo: contextlib.ExitStack, action: Callable[[], object]) -> None:
    def attempt() -> None:
        with contextlib.suppress(NetlinkError, OSError):  # the adapter may be unplugged
            action()

    undo.callback(attempt)


class Interfaces:
    """Of one radio, which is locked until `undo` is closed."""

    def __init__(self, radio: str, undo: contextlib.ExitStack) -> None:
        if (wiphy := nl80211.wiphy(radio)) is None:
            present = ", ".join(path.name for path in nl80211.RADIOS.glob("*")) or "none"
            raise RigError(f"this computer has no radio {radio!r} (radios: {present})")
        self._wiphy, self._undo = wiphy, undo
        self._lock(radio)
        self._unused = [f"shall{wiphy}m{position}" for position in range(_MOST)]
        for name in self._unused:
            with contextlib.suppress(OSError):  # left behind by an agent that was killed
                _delete(name)

    def _lock(self, radio: str) -> None:
        """An abstract socket's name is free again however its owner ends, and is the same for
        every user and for a run that comes over SSH."""
        lock = self._undo.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM))
        try:
            lock.bind(f"\0dot11shall-wiphy-{self._wiphy}")
        except OSError:
            raise RigError(f"another run is using the radio {radio}; wait for its end") from None

    def add_plain(self) -> str:
        name = self._add(_CONTROL + _OTHER_BSS)
        set_link(name, state="up")
        return name

    def add_active(self) -> str:
        """It is down until it has the address whose frames it is to acknowledge."""
        return self._add(_CONTROL + _OTHER_BSS + _ACTIVE)

    def _add(self, flags: bytes) -> str:
        name = self._unused.pop(0)
        kind = {"IFTYPE": _IFTYPE_MONITOR, "MNTR_FLAGS": flags}
        nl80211.command("NEW_INTERFACE", dump=False, WIPHY=self._wiphy, IFNAME=name, **kind)
        later(self._undo, lambda: _delete(name))
        return name


def _delete(name: str) -> None:
    nl80211.command("DEL_INTERFACE", IFINDEX=socket.if_nametoindex(name))


def set_link(name: str, **settings: str) -> None:
    with IPRoute() as ip:
        ip.link("set", index=socket.if_nametoindex(name), **settings)
