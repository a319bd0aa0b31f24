"""Checks that the DUT is there: its Control answers, and it is heard as it should be."""

import contextlib

from dot11shall.bss import Setup
from dot11shall.errors import RigError
from dot11shall.frames import elements, radiotap
from dot11shall.frames.elements import Id
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import CHANNELS, channel_number
from dot11shall.testbeds.doctor import declaration
from dot11shall.testbeds.doctor.examination import Examination, Skipped, Trouble
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.tester.experiments.observed_pair import ObservedPair
from dot11shall.tester.outcomes import Inconclusive, NotApplicable, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.ports import ACTIONS, Air, Sample
from dot11shall.tester.session import Session
from dot11shall.units import MS

# Two beacon intervals of the usual length.
_DWELL = 220 * MS
_CONTROL_FIXES = {
    "hostapd": "Start hostapd with ctrl_interface set, and give its socket in control.socket",
    "wpa_supplicant": "Start it with ctrl_interface set, and give its socket in control.socket",
    "capi": "Start the CAPI agent on the DUT, and check control.host and control.port",
}
_SWITCHED_OFF = "Switch it and its radio on, and check antennas, cables and attenuators"


def control(examination: Examination) -> str:
    config = examination.testbed.control
    assert config
    try:
        ports = examination.new_session().bench
        for each in filter(None, (ports.control, ports.partner and ports.partner.control)):
            each.check()
    except RigError as error:
        fix = _CONTROL_FIXES.get(config.kind, "Check the [control] table, and run that by hand")
        raise Trouble(f"the Control is down: {error}", fix) from None
    ignored = ("check", "queue_burst", *["configure"] * bool(config.bss))
    able = [name for name in ACTIONS if name not in ignored and ports.control.can(name)]
    return f"{config.kind}, with {', '.join(able) or 'nothing beyond the air'}"


def heard(examination: Examination) -> str:
    session, setup = examination.new_session(), examination.plain_setup()
    try:
        if session.bench.partner:
            return _pair_heard(session, setup)
        session.configure(setup)
        if isinstance(ap := session.tester, AccessPointPeer):
            return _sta_heard(session, ap)
    except (NotApplicable, NotTested) as outcome:
        raise Skipped(outcome.message) from None
    except Inconclusive as outcome:
        if not setup.role.accepts_associations:
            raise Trouble(outcome.message, _SWITCHED_OFF) from None
        raise _why_no_answer(examination, session.setup) from None
    if not setup.role.accepts_associations:
        return f"it is up as {setup.role}"
    declaration.require_as_set_up(examination, session)
    return f"it answers a Probe Request for {session.setup.ssid!r}"


def _pair_heard(session: Session, setup: Setup) -> str:
    session.configure_with_partner(setup)
    try:
        ObservedPair(session)
    except Inconclusive as outcome:
        fix = "Check both addresses and the channel, and put the sniffer into their beams"
        raise Trouble(outcome.message, fix) from None
    return "it associates with its partner"


def _sta_heard(session: Session, ap: AccessPointPeer) -> str:
    bench, since = session.bench, session.bench.position
    ap.invite()

    def senders() -> list[str]:
        frames = [seen.frame for seen in bench.radio.trace.frames[since:]]
        return [frame.ta for frame in frames if frame.ta and frame.ra == ap.address]

    if bench.radio.wait_for(lambda: ap.dut in senders(), bench.now + bench.pixit.join_timeout):
        return "it tries to join the tester"
    bench.control.check()
    waited = bench.pixit.join_timeout_ms
    if others := senders():
        raise Trouble(
            f"wrong address: {others[0]} tries to join the tester, and {ap.dut} does not",
            "If that is the DUT, put it into dut.address, and turn its address randomization off",
        )
    raise Trouble(
        f"the DUT is off or out of reach: it did not try to join in {waited} ms",
        f"{_SWITCHED_OFF}. If it is slow to scan, raise pixit.join_timeout_ms",
    )


def _beacons(air: Air) -> dict[str, Sample]:
    until, found = air.now() + _DWELL, {}
    while air.now() < until and (samples := air.listen(until)):
        for sample in samples:
            if isinstance(sample, Sample) and sample.frame.kind is Kind.BEACON:
                found[sample.frame.ta or ""] = sample
    return found


def _survey(air: Air, dut: str) -> dict[str, Sample]:
    """It only listens, on the testbed's channel first, until it hears the DUT."""
    found = _beacons(air) | _beacons(air)
    if isinstance(air, LinuxRadio) and dut not in found:
        try:
            for frequency in CHANNELS.values():
                with contextlib.suppress(RigError):  # a channel that the radio lacks
                    air.tune(frequency)
                    found = _beacons(air) | found
                if dut in found:
                    break
        finally:
            air.tune(air.frequency)
    return found


def _ssid(beacon: Sample) -> str:
    return (elements.find(beacon.frame.elements, Id.SSID) or b"").decode(errors="replace")


def _channel(beacon: Sample) -> int | None:
    """Its own word goes first, as a Beacon is heard on the neighbouring channels too."""
    own = elements.find(beacon.frame.elements, Id.DSSS_PARAMETER_SET)
    frequency = radiotap.read(beacon.packet).frequency
    return own[0] if own else channel_number(frequency) if frequency else None


def _why_no_answer(examination: Examination, setup: Setup) -> Trouble:
    dut, air = examination.testbed.dut.address, examination.ports.air
    beacons, wanted = _beacons(air), channel_number(air.frequency)

    def namesakes() -> list[str]:
        return [ta for ta, beacon in beacons.items() if ta != dut and _ssid(beacon) == setup.ssid]

    if not (namesakes() or dut in beacons) and examination.surveys:
        beacons = _survey(air, dut)
    if dut not in beacons and (others := namesakes()):
        channel = _channel(beacons[others[0]])
        sender = others[0] + f" on channel {channel}" * (channel not in (None, wanted))
        return Trouble(
            f"wrong address: {setup.ssid!r} comes from {sender}, and nothing from {dut}",
            "If that is the DUT, put it into dut.address",
        )
    if dut not in beacons:
        return Trouble(f"the DUT is off or out of reach: no Beacon comes from {dut}", _SWITCHED_OFF)
    if (channel := _channel(beacons[dut])) not in (None, wanted):
        frequency = CHANNELS.get(channel or 0, "that channel's")
        return Trouble(
            f"wrong channel: the DUT is on channel {channel}, and the tester on {wanted}",
            f"Set radio.frequency to {frequency}, or fix the DUT's channel at {wanted}",
        )
    if (ssid := _ssid(beacons[dut])).strip("\0") and ssid != setup.ssid:
        return Trouble(
            f"the DUT announces {ssid!r}, not {setup.ssid!r}",
            "Correct control.bss.ssid, or what configures the DUT",
        )
    return Trouble(
        "the DUT sends Beacons, but answers no Probe Request",
        "Restart it, and turn its MAC filter off. If that does not help, the radio does not inject",
    )
