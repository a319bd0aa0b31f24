"""Checks that the DUT is there: its Control answers, and it is heard as it should be."""

import contextlib

from dot11shall.bss import Setup
from dot11shall.errors import RigError
from dot11shall.frames import elements, radiotap
from dot11shall.frames.elements import Id
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import CHANNELS, channel_number
from dot11shall.testbeds.doctor import declaration, transmission
from dot11shall.testbeds.doctor.examination import Examination, RadioTrouble, Skipped, Trouble
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.tester.configuration import configure, configure_with_partner
from dot11shall.tester.experiments.dmg.observed_pair import ObservedPair
from dot11shall.tester.outcomes import Inconclusive, NotApplicable, NotTested, Outcome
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
    ignored = ("check", "queue_burst", *(["configure"] if config.bss else []))
    able = [name for name in ACTIONS if name not in ignored and ports.control.can(name)]
    return f"{config.kind}, with {', '.join(able) or 'nothing beyond the air'}"


def is_heard(examination: Examination) -> bool:
    if examination.contact is None:
        try:
            examination.contact = _make_contact(examination)
        except (Trouble, Skipped, RigError, Outcome) as failure:
            examination.contact = failure
    return isinstance(examination.contact, str)


def heard(examination: Examination) -> str:
    is_heard(examination)
    if isinstance(examination.contact, Exception):
        raise examination.contact
    return str(examination.contact)


def _make_contact(examination: Examination) -> str:
    session, setup = examination.new_session(), examination.plain_setup()
    try:
        if session.bench.partner:
            return _pair_heard(session, setup)
        configure(session, setup)
        if isinstance(ap := session.tester, AccessPointPeer):
            return _sta_heard(examination, session, ap)
    except (NotApplicable, NotTested) as outcome:
        raise Skipped(outcome.message) from None
    except Inconclusive as outcome:
        transmission.require(examination)
        if not setup.role.accepts_associations:
            raise Trouble(outcome.message, _SWITCHED_OFF) from None
        raise _why_no_answer(examination, session) from None
    if not setup.role.accepts_associations:
        return f"it is up as {setup.role}"
    response = declaration.require_as_set_up(examination, session)
    # A neighbouring channel is near enough for some frames to get through.
    if own := elements.find(response.elements, Id.DSSS_PARAMETER_SET):
        _require_channel(own[0], session.bench.radio.air)
    return f"it answers a Probe Request for {session.setup.ssid!r}"


def _pair_heard(session: Session, setup: Setup) -> str:
    configure_with_partner(session, setup)
    try:
        ObservedPair(session)
    except Inconclusive as outcome:
        fix = "Check both addresses and the channel, and put the sniffer into their beams"
        raise Trouble(outcome.message, fix) from None
    return "it associates with its partner"


def _sta_heard(examination: Examination, session: Session, ap: AccessPointPeer) -> str:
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
    transmission.require(examination)
    raise Trouble(
        f"the DUT is off or out of reach: it did not try to join in {waited} ms",
        f"{_SWITCHED_OFF}. If it is slow to scan, raise pixit.join_timeout_ms",
    )


def _beacons(examination: Examination) -> dict[str, Sample]:
    heard = examination.listen(_DWELL)
    return {sample.frame.ta or "": sample for sample in heard if sample.frame.kind is Kind.BEACON}


def _survey(examination: Examination, dut: str) -> dict[str, Sample]:
    """It only listens, on the testbed's channel first, until it hears the DUT."""
    air, found = examination.ports.air, _beacons(examination) | _beacons(examination)
    if isinstance(air, LinuxRadio) and dut not in found:
        try:
            for frequency in CHANNELS.values():
                with contextlib.suppress(RigError):  # a channel that the radio lacks
                    air.tune(frequency)
                    found = _beacons(examination) | found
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


def _require_channel(channel: int | None, air: Air) -> None:
    if channel not in (None, wanted := channel_number(air.frequency)):
        frequency = CHANNELS.get(channel or 0, "that channel's")
        raise Trouble(
            f"wrong channel: the DUT is on channel {channel}, and the tester on {wanted}",
            f"Set radio.frequency to {frequency}, or fix the DUT's channel at {wanted}",
        )


def _why_no_answer(examination: Examination, session: Session) -> Trouble:
    dut, air, setup = examination.testbed.dut.address, examination.ports.air, session.setup
    beacons, wanted = _beacons(examination), channel_number(air.frequency)

    def namesakes() -> list[str]:
        return [ta for ta, beacon in beacons.items() if ta != dut and _ssid(beacon) == setup.ssid]

    heard_at_once = dut in beacons
    if not (namesakes() or heard_at_once) and examination.surveys:
        beacons = _survey(examination, dut)
    if dut not in beacons and (others := namesakes()):
        channel = _channel(beacons[others[0]])
        sender = others[0] + (f" on channel {channel}" if channel not in (None, wanted) else "")
        return Trouble(
            f"wrong address: {setup.ssid!r} comes from {sender}, and nothing from {dut}",
            "If that is the DUT, put it into dut.address",
        )
    if dut not in beacons:
        return Trouble(f"the DUT is off or out of reach: no Beacon comes from {dut}", _SWITCHED_OFF)
    _require_channel(_channel(beacons[dut]), air)
    if (ssid := _ssid(beacons[dut])).strip("\0") and ssid != setup.ssid:
        return Trouble(
            f"the DUT announces {ssid!r}, not {setup.ssid!r}",
            "Correct control.bss.ssid, or what configures the DUT",
        )
    if not heard_at_once:
        return RadioTrouble(
            f"the DUT's Beacons are heard on channel {wanted} only after a second tuning",
            "Stop whatever else sets the radio's channel, and run the checks again",
        )
    if any(seen.acknowledged for seen in session.bench.radio.trace.frames if seen.frame.ra == dut):
        return Trouble(
            "the DUT does not answer: it acknowledges Probe Requests, and sends no response",
            "Turn its MAC filter off, and restart it",
        )
    return Trouble(
        "the DUT does not answer: it sends Beacons, and the tester's frames leave, but it "
        "acknowledges none",
        "Check the tester's antenna and the attenuation toward the DUT, then restart the DUT",
    )
