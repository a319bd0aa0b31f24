"""What a computer has and allows: its privileges, radios, channels and wireless daemons."""

import contextlib
import os
import sys
from pathlib import Path
from typing import Any

from pyroute2 import NetlinkError

from dot11shall.testbeds.linux import nl80211

_CAP_NET_ADMIN, _CAP_NET_RAW = 12, 13
_FEATURE_ACTIVE_MONITOR = 1 << 17
_DAEMONS = {"NetworkManager", "connmand", "hostapd", "iwd", "wpa_supplicant"}
_LIMITS = {"DISABLED": "disabled", "RADAR": "a radar channel", "NO_IR": "for listening only"}


def describe() -> dict[str, Any]:
    status = dict(line.split(":", 1) for line in Path("/proc/self/status").read_text().splitlines())
    wanted = 1 << _CAP_NET_ADMIN | 1 << _CAP_NET_RAW
    radios = {path.name: _radio(path) for path in sorted(nl80211.RADIOS.glob("*"))}
    return {
        "privileged": int(status["CapEff"], 16) & wanted == wanted,
        "radios": radios,
        "country": nl80211.country() if radios else None,
        "daemons": sorted(_daemons()),
    }


def stack() -> dict[str, Any]:
    """The kernel's release, and the program file of each wireless daemon that is running."""
    programs = {}
    for name, process in _daemons().items():
        with contextlib.suppress(OSError):
            programs[name] = str((process / "exe").readlink())
    return {"kernel": os.uname().release, "daemons": programs}


def _daemons() -> dict[str, Path]:
    found = {}
    for process in Path("/proc").iterdir():
        with contextlib.suppress(OSError):
            name = process.name.isdigit() and (process / "comm").read_bytes().strip()
            if name and (daemon := name.decode(errors="replace")) in _DAEMONS:
                found[daemon] = process
    return found


def _radio(path: Path) -> dict[str, Any]:
    index, driver = int((path / "index").read_text()), path / "device" / "driver"
    names = sorted(each.parent.name for each in nl80211.INTERFACES.glob("*/phy80211"))
    radio: dict[str, Any] = {
        "driver": driver.resolve().name if driver.exists() else "",
        "interfaces": {n: nl80211.is_up(n) for n in names if nl80211.wiphy(n) == index},
        "blocked": any(each.read_text().strip() != "1" for each in path.glob("rfkill*/state")),
        "monitor": False,
        "active": False,
        "channels": {},
    }
    with contextlib.suppress(NetlinkError):
        for part in nl80211.command("GET_WIPHY", dump=True, WIPHY=index, SPLIT_WIPHY_DUMP=b""):
            _read_part(part, radio)
    return radio


def _read_part(part: Any, radio: dict[str, Any]) -> None:
    radio["monitor"] |= "monitor" in (part.get_attr("NL80211_ATTR_SUPPORTED_IFTYPES") or ())
    if flags := part.get_attr("NL80211_ATTR_FEATURE_FLAGS"):
        features = int.from_bytes(bytes.fromhex(flags.replace(":", "")), sys.byteorder)
        radio["active"] = bool(features & _FEATURE_ACTIVE_MONITOR)
    for band in part.get_attr("NL80211_ATTR_WIPHY_BANDS") or ():
        for channel in band.get_attr("NL80211_BAND_ATTR_FREQS") or ():
            has = {name.removeprefix("NL80211_FREQUENCY_ATTR_"): v for name, v in channel["attrs"]}
            limit = next((text for flag, text in _LIMITS.items() if flag in has), "")
            radio["channels"][has["FREQ"]] = limit
