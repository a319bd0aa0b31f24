"""Checks of the radio and of its computer."""

import contextlib
from typing import Any

from dot11shall.bss import Role
from dot11shall.errors import RigError
from dot11shall.frames.phy import PSCS, band, channel_name, in_6_ghz
from dot11shall.testbeds.doctor import adapters
from dot11shall.testbeds.doctor.examination import Caution, Examination, Trouble
from dot11shall.testbeds.tables import LINUX
from dot11shall.text import counted

_OWN = "shall"
_ADAPTERS = "Use an adapter that has it, such as one with the MT7612U"
_DOMAINS_AT_6_GHZ = (
    "Many domains have only the channels up to 93 (6415 MHz), and in some, such as US, Linux lets "
    "a radio only listen in this band"
)
_RELEASE = {
    "NetworkManager": "nmcli device set {} managed no",
    "connmand": "add {} to NetworkInterfaceBlacklist in ConnMan's main.conf",
}


def _radio(examination: Examination, name: str) -> dict[str, Any]:
    radios: dict[str, dict[str, Any]] = examination.computer["radios"]
    for phy, radio in radios.items():
        if name == phy or name in radio["interfaces"]:
            return radio
    raise Trouble(
        f"this computer has no radio {name!r} (radios: {', '.join(radios) or 'none'})",
        "Plug the adapter in, and give the name that `iw dev` shows for it",
    )


def _radios(examination: Examination) -> dict[str, dict[str, Any]]:
    """The tester's, and the sniffer unless that is only an interface, as a simulator's is."""
    config = examination.radio
    radios = {config.phy: _radio(examination, config.phy)}
    if config.sniffer:
        with contextlib.suppress(Trouble):
            if (sniffer := _radio(examination, config.sniffer)) is radios[config.phy]:
                raise RigError(f"radio.sniffer is {config.sniffer}, the tester's own radio")
            radios[config.sniffer] = sniffer
    return radios


def reachable(examination: Examination) -> str:
    try:
        count = len(examination.computer["radios"])
    except RigError as error:
        raise Trouble(str(error).rstrip("."), examination.equipment.computer_advice) from None
    place = examination.equipment.computer_name
    return f"{examination.radio.ssh or place} has {counted(count, 'radio')}"


def privileges(examination: Examination) -> str:
    if not examination.computer["privileged"]:
        raise Trouble(
            "Shall has no privileges for the radio (CAP_NET_ADMIN and CAP_NET_RAW)",
            "Log in as root, or begin radio.python with sudo -n"
            if examination.radio.ssh
            else "Run it as root: sudo -E, then the full path of shall",
        )
    return "CAP_NET_ADMIN and CAP_NET_RAW"


def monitor_mode(examination: Examination) -> str:
    config = examination.radio
    for name, each in (radios := _radios(examination)).items():
        if each["blocked"]:
            raise Trouble(f"{name} is switched off by rfkill", "Run: rfkill unblock wifi")
        if not each["monitor"]:
            raise Trouble(f"{name} has no monitor mode", _ADAPTERS)
    radio = radios[config.phy]
    if config.addresses and config.active and not radio["active"]:
        raise Trouble(
            f"{config.phy} has no active monitor mode, so it would acknowledge no frame",
            f"{_ADAPTERS}. If this one acknowledges frames to its own address anyway, put that "
            "into radio.addresses and set radio.active = false",
        )
    if len(config.addresses) > 1:
        adapters.require_pair(config.phy, radio["driver"], *config.addresses)
    seen = (
        f"{config.phy} ({radio['driver']}) has {'active ' if radio['active'] else ''}monitor mode"
    )
    if config.addresses and config.active and adapters.may_be_deaf_when_active(radio["driver"]):
        raise Caution(
            f"{seen}, but adapters of its kind are reported to receive nothing in it",
            f"If a later check fails, use {adapters.RECOMMENDED}",
        )
    return seen


def driver(examination: Examination) -> str:
    """Of the tester's radio. A plug-in has none."""
    config = examination.radio
    return str(_radio(examination, config.phy)["driver"]) if config.kind == LINUX else ""


def daemons(examination: Examination) -> str:
    config, running = examination.radio, examination.computer["daemons"]
    radios = _radios(examination).values()
    own = {name: up for radio in radios for name, up in radio["interfaces"].items()}
    others = [name for name in own if not name.startswith(_OWN) and name != config.sniffer]
    managers = [name for name in running if name in _RELEASE]
    release = [_RELEASE[manager].format(name) for manager in managers for name in others]
    if up := [name for name in others if own[name]]:
        holders = f", and {' or '.join(running)} may be using it" if running else ""
        steps = [*release, *(f"ip link set {name} down" for name in up)]
        raise Trouble(f"the radio's interface {up[0]} is up{holders}", f"Run: {'; '.join(steps)}")
    if release:
        raise Caution(
            f"{managers[0]} is running, and may bring {others[0]} up in the middle of a run",
            f"Unless it ignores the radio already: {'; '.join(release)}",
        )
    return "nothing else uses the radio"


def _require_band(examination: Examination) -> None:
    wanted = band(examination.radio.frequency)
    for name, radio in _radios(examination).items():
        if wanted not in {band(int(frequency)) for frequency in radio["channels"]}:
            raise Trouble(
                f"{name} has no {wanted} GHz band",
                "Use an adapter that has it, or test the DUT in another band",
            )


def _limit(examination: Examination) -> None:
    config, facts = examination.radio, examination.computer
    radio = _radio(examination, config.phy)
    limit = radio["channels"].get(str(config.frequency), "not among this radio's channels")
    if limit and (config.addresses or not limit.endswith(("only", "radar channel"))):
        free = [int(frequency) for frequency, limit in radio["channels"].items() if not limit]
        nearest = min(free, key=lambda other: abs(other - config.frequency), default=None)
        raise Trouble(
            f"{config.frequency} MHz is {limit} in the regulatory domain {facts['country']}",
            "Set radio.country to where you are"
            + (f", or take a channel that is free, such as {nearest} MHz" if nearest else "")
            + (f". {_DOMAINS_AT_6_GHZ}" if in_6_ghz(config.frequency) else ""),
        )


def opens(examination: Examination) -> str:
    config = examination.radio
    try:
        air = examination.equipment.air
    except RigError as error:
        if config.kind == LINUX:
            _require_band(examination)
            if not config.country:
                _limit(examination)
        fix = "Mend that, or the [radio] table"
        if config.kind == LINUX and in_6_ghz(config.frequency):
            fix += f". {_DOMAINS_AT_6_GHZ}"
        raise Trouble(str(error), fix) from None
    return f"it is the tester as {' and '.join(air.addresses)}" if air.addresses else "it listens"


def domain(examination: Examination) -> str:
    """Once the radio is open, since that sets the regulatory domain."""
    if examination.radio.country:
        del examination.computer
    facts, frequency = examination.computer, examination.radio.frequency
    _limit(examination)
    channel = f"channel {channel_name(frequency)} ({frequency} MHz)"
    seen = f"{channel} is free in the domain {facts['country']}"
    if in_6_ghz(frequency) and frequency not in PSCS and Role.STA in examination.dut.roles:
        nearest = min(PSCS, key=lambda other: abs(other - frequency))
        raise Caution(
            f"{seen}, but is no preferred scanning channel, so a STA may never look there",
            f"Set radio.frequency to {nearest}",
        )
    return seen


def still_open(examination: Examination) -> str:
    interfaces = _radio(examination, examination.radio.phy)["interfaces"]
    if not any(name.startswith(_OWN) and up for name, up in interfaces.items()):
        raise Trouble("the monitor interface is gone or down", "")
    return ""
