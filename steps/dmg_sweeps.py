"""Who takes part in a sector-level sweep, and the access period in which it runs."""

from dataclasses import replace

from pytest_bdd import given, parsers, when

from dot11shall.bss import Beams, Role, Setup
from dot11shall.frames import dmg_build
from dot11shall.frames.dmg import Abft
from dot11shall.frames.kinds import Kind
from dot11shall.tester.experiments.dmg import sp_size, spans, sweeps
from dot11shall.tester.experiments.dmg.access_periods import (
    MEMBER_AID,
    AbftOfDut,
    AbftOfTester,
    AccessPeriod,
    Cbap,
    LongSp,
    Scheduled,
    SlsExtent,
    Sp,
)
from dot11shall.tester.outcomes import Misstep, NotTested
from dot11shall.tester.own_security import secured
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import USING, one_of
from dot11shall.units import MS, US

BEAMS = r"(?P<{0}antennas>[1-4]) antennas? of (?P<{0}sectors>\d+) sectors?"
ROLE = r"the DUT as (?P<role>initiator|responder)"
# The field has 6 bits.
RXSS_LENGTH = r"(?:, and the ISS has RXSS Length (?P<length>[1-5]?\d|6[0-3]))?"
WITHHELD = {"RSS": Kind.SSW, "SSW-Feedback": Kind.SSW_FEEDBACK, "SSW-Ack": Kind.SSW_ACK}


def beams(antennas: str, sectors: str) -> Beams:
    found = Beams(int(antennas), int(sectors))
    if not 1 <= found.sectors <= 64 or found.total > 128:
        raise Misstep("a DMG antenna has 1 to 64 sectors, and a STA at most 128")
    return found


@given(
    parsers.re(
        rf"a (?P<role>DMG STA|PBSS STA|DMG AP|PCP)(?: with {BEAMS.format('')})? "
        rf"(?P<state>is associated with|has yet to join) the tester"
        rf"(?:, which has {BEAMS.format('peer_')})?{USING}"
    )
)
def ready_to_sweep(
    session: Session,
    role: str,
    antennas: str | None,
    sectors: str,
    state: str,
    peer_antennas: str | None,
    peer_sectors: str,
    security: str | None,
) -> None:
    setup = Setup(Role(role), beams=beams(antennas, sectors) if antennas else Beams())
    testers = beams(peer_antennas, peer_sectors) if peer_antennas else None
    joined = state == "is associated with"
    sweeps.prepare(session, secured(session, setup, security), testers, joined=joined)


@given(parsers.re(rf"the tester withholds the (?P<phase>{one_of(WITHHELD)})"))
def withholds(session: Session, phase: str) -> None:
    options = sweeps.options(session)
    sweeps.choose(session, replace(options, withheld=options.withheld | {WITHHELD[phase]}))


@given("only the first frame of the tester's sweep reaches it")
def first_frame_only(session: Session) -> None:
    sweeps.choose(session, replace(sweeps.options(session), first_frame_only=True))


@given("the tester opens each TXOP with a Grant")
def grants(session: Session) -> None:
    sweeps.choose(session, replace(sweeps.options(session), opens_with_grant=True))


@given("the tester repeats its SSW-Feedback, as if it had missed the SSW-Ack")
def repeats_feedback(session: Session) -> None:
    sweeps.choose(session, replace(sweeps.options(session), repeats_feedback=True))


@given("only the last repeat of the tester's SSW-Feedback reaches it")
def loses_feedbacks(session: Session) -> None:
    lost = session.bench.dut.dmg.bf_retry_limit or 0
    sweeps.choose(session, replace(sweeps.options(session), lost_feedbacks=lost))


@given("an MSDU for the tester is queued during each ISS")
def queues_msdu(session: Session) -> None:
    sweeps.choose(session, replace(sweeps.options(session), queued_msdu=session.bench.token()))


@given("the testbed declares its dot11BFRetryLimit and dot11BFTXSSTime")
def declares_limits(session: Session) -> None:
    own = session.bench.dut.dmg
    if own.bf_retry_limit is None or own.bf_txss_time_us is None:
        raise NotTested("the testbed gives no dut.dmg.bf_retry_limit or dut.dmg.bf_txss_time_us")


@given(parsers.re(r"the tester's BSS has a TXOP limit of (?P<limit>\d{1,4})"))
def txop_limit(session: Session, limit: str) -> None:
    sweeps.injector(session).as_ap().advertised = dmg_build.edca_parameters(int(limit))


@given("the responder is another STA of that BSS")
def other_member(session: Session) -> None:
    sweeps.injector(session).become_member()


@given(parsers.re(rf"the tester has reassociated with {BEAMS.format('')}"))
def other_beams(session: Session, antennas: str, sectors: str) -> None:
    sweeps.injector(session).reassociate(beams(antennas, sectors))


def sweep(session: Session, period: AccessPeriod, rxss_length: str | None) -> None:
    options = replace(sweeps.options(session), rxss_length=int(rxss_length or 0))
    sweeps.sweep(session, period, options)


@when(
    parsers.re(
        rf"a long SP has {ROLE}(?:, and (?P<field>IsInitiatorTXSS|IsResponderTXSS) = 0)?"
        rf"(?P<unused>, and the tester sends nothing in it)?{RXSS_LENGTH}"
    )
)
def long_sp(
    session: Session, role: str, field: str | None, unused: str | None, length: str | None
) -> None:
    if field or unused:
        sp = Sp(
            role == "initiator",
            initiator_txss=field != "IsInitiatorTXSS",
            responder_txss=field != "IsResponderTXSS",
            with_iss=not unused,
        )
        sweep(session, Scheduled((sp,)), length)
    else:
        sweep(session, LongSp(role == "initiator"), length)


@when(
    parsers.re(
        rf"an SP with {ROLE} is (?P<fit>exactly long enough|1 us too short) for "
        rf"(?P<extent>{one_of(SlsExtent)})(?:(?P<another>, and a long one follows)"
        r"(?P<feedback> with the tester's SSW-Feedback)?)?"
    )
)
def sized_sp(
    session: Session, role: str, fit: str, extent: str, another: str | None, feedback: str | None
) -> None:
    source, options = role == "initiator", sweeps.options(session)
    room = sweeps.injector(session).measure_in_sp(SlsExtent(extent), options, dut_is_source=source)
    sps = [Sp(source, room if fit == "exactly long enough" else room - US)]
    if another:
        sps.append(Sp(source, with_iss=False, feedback_only=bool(feedback)))
    sweeps.sweep(session, Scheduled(tuple(sps)))


@when(
    parsers.re(
        rf"an SP of (?P<duration>\d+) us has {ROLE}"
        r"(?:, in (?P<blocks>\d{1,3}) blocks that recur every (?P<period>\d+) us)?"
    )
)
def timed_sp(
    session: Session, duration: str, role: str, blocks: str | None, period: str | None
) -> None:
    sp = Sp(role == "initiator", int(duration) * US)
    sweeps.sweep(session, Scheduled((sp,), int(blocks or 1), int(period or 0) * US))


@when("an SP has the DUT as source, and another STA as destination")
def sp_with_another(session: Session) -> None:
    sweeps.sweep(session, Scheduled((Sp(True, 2 * MS, other=MEMBER_AID),)))


@when("the DUT is told to schedule an SP for beamforming")
def sp_of_dut(session: Session) -> None:
    sp_size.have_sp_scheduled(session)


@when(parsers.re(rf"a CBAP has {ROLE}{RXSS_LENGTH}"))
def cbap(session: Session, role: str, length: str | None) -> None:
    sweep(session, Cbap(role == "initiator"), length)


@when(parsers.re(rf"a CBAP from the schedule has the DUT as responder{RXSS_LENGTH}"))
def scheduled_cbap(session: Session, length: str | None) -> None:
    sweep(session, Scheduled((Sp(False, cbap=True),)), length)


@when(
    parsers.re(r"the tester's ISS comes so late that the CBAP ends (?P<spare>\d+) us after the RSS")
)
def late_in_cbap(session: Session, spare: str) -> None:
    both = sweeps.injector(session).measure_both_sweeps_in_cbap(sweeps.options(session))
    sweeps.sweep(session, Cbap(False, time_left=both + int(spare) * US))


@when(parsers.re(rf"the tester sends a BRP frame (?P<gap>{spans.PATTERN}) after the DUT's SSW-Ack"))
def brp(session: Session, gap: str) -> None:
    after = spans.parse(gap, session.bench.dut.dmg.lbifs_ns).length
    sweeps.sweep(session, Cbap(False, brp_after=after))


@when("the DUT is told to train at the start of an A-BFT")
def trains_in_abft(session: Session) -> None:
    sweeps.sweep(session, AbftOfTester(Abft(8, 16), told_to_train=True))


@when(
    parsers.re(
        r"the tester holds an A-BFT of (?P<slots>[1-8]) slots of (?P<frames>[1-9]|1[0-6]) frames"
    )
)
def abft(session: Session, slots: str, frames: str) -> None:
    sweeps.sweep(session, AbftOfTester(Abft(int(slots), int(frames))))


@when("the tester sweeps in the DUT's A-BFT")
def abft_of_dut(session: Session) -> None:
    sweeps.sweep(session, AbftOfDut())
