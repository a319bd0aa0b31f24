"""Finds the BSSs in reach of a radio, or in a capture file, for `shall init`."""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from dot11shall.bss import Role, Setup
from dot11shall.checkers.scan import calibrated
from dot11shall.errors import InputError, RigError
from dot11shall.frames import build, phy, radiotap
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, Action, Kind
from dot11shall.testbeds.advertisement import Advertisement
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.testbeds.tables import RadioConfig
from dot11shall.testbeds.template import TESTER
from dot11shall.tester.declaration import Feature
from dot11shall.tester.ports import Sample
from dot11shall.text import counted
from dot11shall.units import MS

# More than two beacon intervals of the usual length.
_DWELL = 250 * MS


@dataclass
class Neighbourhood:
    # By address and SSID, as the Beacons of a BSS may hide what its Probe Responses name.
    _heard: dict[tuple[str, bytes], Advertisement] = field(default_factory=dict)
    # An element such as DILS need not be in every frame.
    _features: dict[str, set[Feature]] = field(default_factory=dict)

    def hear(self, frame: Frame, frequency: int) -> None:
        if not frame.ta or frame.protected:
            return
        if frame.action is Action.FILS_DISCOVERY:
            self._features.setdefault(frame.ta, set()).add(Feature.FILS_DISCOVERY)
        elif frame.kind in (Kind.BEACON, Kind.PROBE_RESPONSE):
            bss = Advertisement(frame, frequency)
            if bss.from_an_ap:
                self._heard[bss.address, bss.ssid] = bss
                self._features.setdefault(bss.address, set()).update(bss.features)

    @property
    def bsss(self) -> list[Advertisement]:
        named = {address for address, ssid in self._heard if ssid}
        found = (bss for bss in self._heard.values() if bss.ssid or bss.address not in named)
        return sorted(found, key=lambda bss: (bss.frequency, bss.address))

    def features_of(self, bss: Advertisement) -> list[Feature]:
        return [feature for feature in Feature if feature in self._features[bss.address]]


def in_capture(path: Path) -> Neighbourhood:
    found, damaged = Neighbourhood(), 0
    try:
        stream = path.open("rb")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    with stream:
        capture = CaptureFile(stream, str(path))
        for interface, _, packet, length in calibrated(capture):
            decoded = interface.decode(packet, length)
            if decoded and not decoded.cut:
                found.hear(decoded.frame, decoded.header.frequency)
            elif interface.wireless:
                damaged += 1
        capture.require_wireless()
    if damaged and not found.bsss:
        left_out = f"{counted(damaged, 'frame')} had a bad FCS, or lacked its end"
        raise InputError(f"{path} has no sound Beacon or Probe Response of an AP; {left_out}")
    return found


def _channels(agent: AgentLink, name: str) -> dict[int, str]:
    """The radio's usual 20 MHz channels, each with what limits its use."""
    radios = agent.call("describe")["radios"]
    for each, radio in radios.items():
        if name == each or name in radio["interfaces"]:
            limits = {int(frequency): limit for frequency, limit in radio["channels"].items()}
            return {each: limits[each] for each in phy.FREQUENCIES if each in limits}
    raise InputError(f"--phy: there is no radio {name!r} (radios: {', '.join(radios) or 'none'})")


def _usable(channels: dict[int, str], among: Iterable[int]) -> list[int]:
    return [each for each in among if channels.get(each, "disabled") != "disabled"]


def on_air(
    agent: AgentLink,
    name: str,
    frequencies: tuple[int, ...],
    *,
    ssid: str | None,
    country: str | None,
    tell: Callable[[str], None],
) -> Neighbourhood:
    channels = _channels(agent, name)
    if not set(frequencies) & set(channels):
        raise InputError(f"{name} has none of the channels to listen on")
    # The domain, which decides on the rest, is set only as the radio opens.
    first = next(iter(_usable(channels, channels)), frequencies[0])
    air = LinuxRadio(agent, RadioConfig(phy=name, frequency=first, country=country))
    channels = _channels(agent, name)
    usable = _usable(channels, frequencies)
    for band in phy.BANDS:
        wanted = [each for each in frequencies if phy.band(each) == band]
        if wanted and not set(wanted) & set(usable):
            has_it = set(wanted) & set(channels)
            why = "the regulatory domain forbids it; try --country" if has_it else "it lacks that"
            tell(f"{name} does not listen at {band} GHz: {why}.")
    tell(f"Listening on {len(usable)} channels with {name}")
    found, refusals = Neighbourhood(), []
    for frequency in usable:
        try:
            air.tune(frequency)
        except RigError as error:
            refusals.append(error)
            continue
        # In the 6 GHz band a STA may probe unbidden only on the preferred scanning channels.
        bidden = not phy.in_6_ghz(frequency) or frequency in phy.PSCS or len(frequencies) == 1
        if ssid and bidden and not channels[frequency]:
            with contextlib.suppress(RigError):  # a radio that cannot inject still listens
                air.send(_probe(ssid, frequency))
        _listen(air, found)
    if refusals and len(refusals) == len(usable):
        raise refusals[0]
    return found


def _probe(ssid: str, frequency: int) -> Frame:
    body = build.probe_request_body(Setup(Role.STA, ssid=ssid), frequency)
    return build.management(Kind.PROBE_REQUEST, BROADCAST, TESTER[0], BROADCAST, body)


def _listen(air: LinuxRadio, found: Neighbourhood) -> None:
    until = air.now() + _DWELL
    while air.now() < until and (arrived := air.listen(until)):
        for each in arrived:
            if isinstance(each, Sample):
                found.hear(each.frame, radiotap.read(each.packet).frequency)
