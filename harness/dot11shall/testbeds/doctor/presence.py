"""Checks that the DUT is there: its Control answers, and it is heard as it should be."""

import contextlib

from dot11shall.bss import Setup
from dot11shall.errors import RigError
from dot11shall.frames import radiotap
from dot11shall.frames.kinds import Kind
from dot11shall.frames.phy import FREQUENCIES, band, channel_name
from dot11shall.testbeds.advertisement import Advertisement
from dot11shall.testbeds.doctor import declaration, joining, transmission
from dot11shall.testbeds.doctor.examination import Examination, RadioTrouble, Skipped, Trouble
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.tester.configuration import configure_with_partner
from dot11shall.tester.experiments.dmg.observed_pair import ObservedPair
from dot11shall.tester.outcomes import Inconclusive, NotApplicable, NotTested, Outcome
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.ports import ACTIONS, Air
from dot11shall.tester.session import Session
from dot11shall.text import from_octets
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
        declaration.configure_as_declared(examination, session, setup)
        if isinstance(ap := session.tester, AccessPointPeer):
            return _sta_heard(examination, session, ap)
    except (NotApplicable, NotTested) as outcome:
        raise Skipped(outcome.message) from None
    except Inconclusive as outcome:
        if session.bench.radio.from_dut(0, lambda seen: seen.frame.kind is Kind.AUTHENTICATION):
            # Setting an AP up may take a join, to replace the keys of an earlier run.
            raise joining.explain(examination, session, outcome) from None
        transmission.require(examination)
        if not setup.role.accepts_associations:
            raise Trouble(outcome.message, _SWITCHED_OFF) from None
        raise _why_no_answer(examination, session) from None
    if not setup.role.accepts_associations:
        return f"it is up as {setup.role}"
    bss = declaration.require_as_set_up(examination, session)
    # A neighbouring channel is near enough for some frames to get through.
    _require_channel(bss, session.bench.radio.air)
    seen = f"it answers a Probe Request for {session.setup.ssid!r}"
    if link := bss.multi_link:
        return f"{seen}, as one link of the multi-link AP {link.mld_address}; only this is tested"
    return seen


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


def _beacons(examination: Examination) -> dict[str, Advertisement]:
    heard = [each for each in examination.listen(_DWELL) if each.frame.kind is Kind.BEACON]
    beacons = (Advertisement(each.frame, radiotap.read(each.packet).frequency) for each in heard)
    return {beacon.address: beacon for beacon in beacons}


def _links_of(mld: str, beacons: dict[str, Advertisement]) -> list[Advertisement]:
    return [bss for bss in beacons.values() if bss.multi_link and bss.multi_link.mld_address == mld]


def _survey(examination: Examination, dut: str) -> dict[str, Advertisement]:
    """It only listens, on the testbed's channel and in its band first, until it hears the DUT."""
    air, found = examination.ports.air, _beacons(examination) | _beacons(examination)
    if isinstance(air, LinuxRadio) and dut not in found:
        try:
            for frequency in sorted(FREQUENCIES, key=lambda f: band(f) != band(air.frequency)):
                with contextlib.suppress(RigError):  # a channel that the radio lacks
                    air.tune(frequency)
                    found = _beacons(examination) | found
                if dut in found:
                    break
        finally:
            air.tune(air.frequency)
    return found


def _require_channel(bss: Advertisement, air: Air) -> None:
    if bss.frequency not in (0, air.frequency):
        actual, wanted = channel_name(bss.frequency), channel_name(air.frequency)
        raise Trouble(
            f"wrong channel: the DUT is on channel {actual}, and the tester on {wanted}",
            f"Set radio.frequency to {bss.frequency}, or fix the DUT's channel at {wanted}",
        )


def _not_its_address(dut: str, ssid: str, beacons: dict[str, Advertisement]) -> Trouble | None:
    def place(bss: Advertisement) -> str:
        return f"{bss.address} on {bss.frequency} MHz" if bss.frequency else bss.address

    if links := _links_of(dut, beacons):
        return Trouble(
            f"wrong address: {dut} is the MLD address of a multi-link AP, and no link's BSSID",
            f"Put one link into dut.address and radio.frequency: {', '.join(map(place, links))}",
        )
    for bss in beacons.values():
        if bss.ssid == ssid.encode():
            return Trouble(
                f"wrong address: {ssid!r} comes from {place(bss)}, and nothing from {dut}",
                "If that is the DUT, put it into dut.address",
            )
        if ssid.encode() in bss.nontransmitted_ssids:
            return Trouble(
                f"{ssid!r} is a nontransmitted BSS of {place(bss)}, and sends no Beacon itself",
                f"Test the transmitted BSS, '{from_octets(bss.ssid)}'",
            )
    return None


def _why_no_answer(examination: Examination, session: Session) -> Trouble:
    dut, air, setup = examination.testbed.dut.address, examination.ports.air, session.setup
    beacons, wanted = _beacons(examination), channel_name(air.frequency)
    heard_at_once = dut in beacons
    if not (heard_at_once or _not_its_address(dut, setup.ssid, beacons)) and examination.surveys:
        beacons = _survey(examination, dut)
    if dut not in beacons:
        off = Trouble(f"the DUT is off or out of reach: no Beacon comes from {dut}", _SWITCHED_OFF)
        return _not_its_address(dut, setup.ssid, beacons) or off
    _require_channel(beacons[dut], air)
    if (ssid := beacons[dut].ssid) and ssid != setup.ssid.encode():
        return Trouble(
            f"the DUT announces '{from_octets(ssid)}', not {setup.ssid!r}",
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
