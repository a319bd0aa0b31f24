"""DMG beamforming, and the other rules for 60 GHz."""

from dataclasses import replace
from functools import partial

from pytest_bdd import given, parsers, step, then, when

from dot11shall.bss import Beams, Role, Setup
from dot11shall.frames import dmg, dmg_build
from dot11shall.frames.dmg import Abft
from dot11shall.frames.kinds import Kind
from dot11shall.tester.experiments import passive
from dot11shall.tester.experiments.dmg import aggregation, around_sweeps, dmg_frames, group_keys
from dot11shall.tester.experiments.dmg.beamforming import Holds, Sp, Stage
from dot11shall.tester.experiments.dmg.observed_pair import ObservedPair
from dot11shall.tester.experiments.dmg.sweep_trials import Trials
from dot11shall.tester.outcomes import NEEDS_INJECTION, NotTested
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import PEER, one_of
from dot11shall.units import US

BEAMS = r"(?P<{0}antennas>[1-4]) antennas? of (?P<{0}sectors>\d+) sectors?"
ROLE = r"the DUT as (?P<role>initiator|responder)"
RXSS_LENGTH = r"(?:, and the ISS has RXSS Length (?P<length>\d+))?"
FRAMES = {"an ISS": Kind.SSW, "an RSS": Kind.SSW, "an SSW-Feedback": Kind.SSW_FEEDBACK}
WITHHELD = {"RSS": Kind.SSW, "SSW-Feedback": Kind.SSW_FEEDBACK, "SSW-Ack": Kind.SSW_ACK}
# What the DUT owes, so that its absence is a breach.
OWED = {
    "the DUT begins the ISS as the initiator": "SLS-04",
    "its ISS is of the kind called for, from the start of the allocation": "SLS-06",
    "it repeats its ISS for each of the tester's antennas, LBIFS apart": "SLS-07",
    "CDOWN counts down to 0 over the whole ISS": "SLS-08",
    "its RSS begins MBIFS after the ISS": "SLS-11",
    "its SSW-Feedback begins MBIFS after the RSS": "SLS-14",
    "its SSW-Ack begins MBIFS after the SSW-Feedback": "SLS-15",
}
# What has to hold of the frames that it does send.
SHOWN = {
    "the Duration of each SSW frame reaches the end of its slot": "SLS-01",
    "each SSW frame's Duration reaches MBIFS past its sweep, or the allocation's end": "SLS-02",
    "the Duration of its SSW-Feedback is the one for that access period": "SLS-03",
    "the DUT takes its part in the A-BFT": "SLS-04",
    "the DUT has been told the responder's capabilities before its ISS": "SLS-05",
    "it sends a whole ISS within one allocation, and carries none over": "SLS-09",
    "its RSS is of the kind called for": "SLS-10",
    "it sends nothing else to the tester until the SLS is complete": "SLS-17",
}
# What it must not do, whether or not it sends anything.
KEPT = {
    "it sends no ISS": "SLS-04",
    "it sends no ISS within the A-BFT": "SLS-04",
    "any SSW frame has a Duration that ends with the allocation at the latest": "SLS-02",
    "any RSS begins MBIFS after the ISS": "SLS-11",
    "it neither begins nor continues the RSS in the next SP": "SLS-12",
    "any restart is SIFS after dot11BFTXSSTime, and within dot11BFRetryLimit": "SLS-13",
    "any restart waits for the start of the next SP": "SLS-13",
    "any SSW-Feedback follows an RSS, MBIFS after it within the SP, or in the next SP": "SLS-14",
    "it sends no SSW-Ack unasked": "SLS-15",
    "any repeat is PIFS after the missing SSW-Ack, fits, and is within dot11BFRetryLimit": "SLS-16",
}


def trials(session: Session) -> Trials:
    assert isinstance(session.found, Trials)
    return session.found


def stage(session: Session) -> Stage:
    """For what only the tester's own frames can bring about."""
    if not isinstance(session.found, Stage):
        raise NotTested(NEEDS_INJECTION)
    return session.found


def beams(antennas: str | None, sectors: str | None) -> Beams:
    return Beams(int(antennas), int(sectors)) if antennas and sectors else Beams()


@given(
    parsers.re(
        rf"a (?P<role>DMG STA|PBSS STA|DMG AP|PCP)(?: with {BEAMS.format('')})? "
        rf"(?P<state>is associated with|has yet to join) the tester"
        rf"(?:, which has {BEAMS.format('peer_')})?"
    )
)
def ready_to_train(
    session: Session,
    role: str,
    antennas: str | None,
    sectors: str | None,
    state: str,
    peer_antennas: str | None,
    peer_sectors: str | None,
) -> None:
    setup, joined = Setup(Role(role), beams=beams(antennas, sectors)), state == "is associated with"
    session.require_declared(setup)
    if session.bench.partner and joined and not peer_antennas:
        session.configure_with_partner(setup)
        session.found = ObservedPair(session)
    else:
        session.configure(setup)
        session.found = Stage(session, beams(peer_antennas, peer_sectors), joined=joined)


@given(parsers.re(rf"the tester withholds the (?P<phase>{one_of(WITHHELD)})"))
def withholds(session: Session, phase: str) -> None:
    stage(session).sweeper.withheld.add(WITHHELD[phase])


@given("only the first frame of the tester's sweep reaches it")
def faint(session: Session) -> None:
    stage(session).sweeper.faint = True


@given("the tester opens each TXOP with a Grant")
def grants(session: Session) -> None:
    stage(session).sweeper.opens_with_grant = True


@given("the tester repeats its SSW-Feedback, as if it had missed the SSW-Ack")
def repeats(session: Session) -> None:
    stage(session).sweeper.repeats_feedback = True


@given("only the last repeat of the tester's SSW-Feedback reaches it")
def loses_feedbacks(session: Session) -> None:
    stage(session).sweeper.lost_feedbacks = session.bench.dut.dmg.bf_retry_limit or 0


@given("the testbed declares its dot11BFRetryLimit and dot11BFTXSSTime")
def declares_limits(session: Session) -> None:
    own = session.bench.dut.dmg
    if own.bf_retry_limit is None or own.bf_txss_time_us is None:
        raise NotTested("the testbed gives no dut.dmg.bf_retry_limit or dut.dmg.bf_txss_time_us")


@given(parsers.re(r"the tester's BSS has a TXOP limit of (?P<limit>\d+)"))
def txop_limit(session: Session, limit: str) -> None:
    stage(session).peer.advertised = dmg_build.edca_parameters(int(limit))


@given("the responder is another STA of that BSS")
def other_member(session: Session) -> None:
    around_sweeps.add_member(stage(session))


@given(parsers.re(rf"the tester has reassociated with {BEAMS.format('')}"))
def other_beams(session: Session, antennas: str, sectors: str) -> None:
    around_sweeps.reassociate(stage(session), beams(antennas, sectors))


@given("an MSDU for the tester is queued during each ISS")
def traffic(session: Session) -> None:
    around_sweeps.queue_during_the_iss(stage(session))


# Each When step sets up a trial. The Then step runs it, as often as the loss calls for.


def ask_for_rxss(session: Session, length: str | None) -> None:
    if length:
        stage(session).sweeper.asks_rxss = int(length)


@when(
    parsers.re(
        rf"a long SP has {ROLE}(?:, and (?P<field>IsInitiatorTXSS|IsResponderTXSS) = 0)?"
        rf"(?P<unused>, and the tester sends nothing in it)?{RXSS_LENGTH}"
    )
)
def long_sp(
    session: Session, role: str, field: str | None, unused: str | None, length: str | None
) -> None:
    ask_for_rxss(session, length)
    if not (field or unused):
        found = trials(session)
        found.trial = partial(found.in_long_sp, dut_initiates=role == "initiator")
        return
    sp = Sp(role == "initiator", used=not unused)
    txss = {
        "initiator_txss": field != "IsInitiatorTXSS",
        "responder_txss": field != "IsResponderTXSS",
    }
    stage(session).trial = partial(stage(session).in_sps, replace(sp, **txss))


@when(
    parsers.re(
        rf"an SP with {ROLE} is (?P<fit>exactly long enough|1 us too short) for "
        rf"(?P<holds>{one_of(Holds)})(?P<another>, and a long one follows)?"
        r"(?P<concludes> with the tester's SSW-Feedback)?"
    )
)
def sized_sp(
    session: Session, role: str, fit: str, holds: str, another: str | None, concludes: str | None
) -> None:
    source = role == "initiator"
    room = stage(session).room_for(Holds(holds), dut_is_source=source)
    first = Sp(source, room if fit.startswith("exactly") else room - US)
    later = [Sp(source, used=False, concludes=bool(concludes))] if another else []
    stage(session).trial = partial(stage(session).in_sps, first, *later)


@when(parsers.re(rf"a CBAP has {ROLE}{RXSS_LENGTH}"))
def cbap(session: Session, role: str, length: str | None) -> None:
    ask_for_rxss(session, length)
    trials(session).trial = partial(trials(session).in_cbap, dut_initiates=role == "initiator")


@when(parsers.re(rf"a CBAP from the schedule has the DUT as responder{RXSS_LENGTH}"))
def scheduled_cbap(session: Session, length: str | None) -> None:
    ask_for_rxss(session, length)
    stage(session).trial = partial(stage(session).in_sps, Sp(False, cbap=True))


@when(
    parsers.re(r"the tester's ISS comes so late that the CBAP ends (?P<spare>\d+) us after the RSS")
)
def late_in_cbap(session: Session, spare: str) -> None:
    room = stage(session).room_for_both_sweeps_in_cbap() + int(spare) * US
    stage(session).trial = partial(stage(session).tester_in_cbap, room)


@when("an SP has the DUT as source, and another STA as destination")
def sp_with_another(session: Session) -> None:
    stage(session).trial = partial(around_sweeps.in_sp_with_another_sta, stage(session))


@when("the DUT is told to train at the start of an A-BFT")
def trains_in_abft(session: Session) -> None:
    stage(session).trial = partial(stage(session).told_to_train_in_abft, Abft(8, 16))


@when(parsers.re(r"the tester holds an A-BFT of (?P<slots>\d) slots of (?P<frames>\d+) frames"))
def abft(session: Session, slots: str, frames: str) -> None:
    stage(session).trial = partial(stage(session).in_abft, Abft(int(slots), int(frames)))


@when("the tester sweeps in the DUT's A-BFT")
def dut_abft(session: Session) -> None:
    stage(session).trial = stage(session).in_dut_abft


@then(parsers.re(rf"(?P<phrase>{one_of(OWED | SHOWN)})"))
def holds(session: Session, phrase: str) -> None:
    rule = (OWED | SHOWN)[phrase]
    trials(session).expect(
        rule, lambda tally: rule in tally.held, f"that {phrase}", owed=phrase in OWED
    )


@then(parsers.re(rf"(?P<phrase>{one_of(KEPT)})"))
def keeps(session: Session, phrase: str) -> None:
    stage(session).expect_no_breach(KEPT[phrase])


@then(parsers.re(rf"it does send (?P<what>{one_of(FRAMES)})"))
def does_send(session: Session, what: str) -> None:
    found = stage(session)
    found.expect("", lambda _: found.sent(lambda f: f.kind is FRAMES[what]), what, owed=False)


@then("it acknowledges both SSW-Feedback frames")
def acknowledges_both(session: Session) -> None:
    found = stage(session)
    found.expect(
        "SLS-15",
        lambda _: found.sent(lambda frame: frame.kind is Kind.SSW_ACK)[1:],
        "an SSW-Ack for the repeated SSW-Feedback",
        owed=True,
    )


@then("it sends the tester no SSW frame")
def left_alone(session: Session) -> None:
    around_sweeps.expect_tester_left_alone(stage(session))


@then("it does not repeat an SSW-Feedback that the tester acknowledges")
def no_repeat(session: Session) -> None:
    around_sweeps.expect_no_repeat(stage(session))


@then("the MSDU goes out afterwards")
def msdu_sent(session: Session) -> None:
    around_sweeps.expect_traffic_sent(stage(session))


@then(
    parsers.re(r"it answers a BRP frame (?P<gap>\d+) us after its SSW-Ack, if it does after SIFS")
)
def brp(session: Session, gap: str) -> None:
    around_sweeps.expect_brp_answered(stage(session), int(gap) * US)


@then("an SP that it schedules for beamforming should hold both STAs' sectors")
def sp_size(session: Session) -> None:
    around_sweeps.expect_sp_sized(stage(session))


@then(parsers.re(r"it begins an ISS in each of 3 blocks that recur every (?P<period>\d+) us"))
def blocks(session: Session, period: str) -> None:
    around_sweeps.expect_each_block_used(stage(session), 3, int(period) * US)


# Beside beamforming


@given(parsers.re(r"a (?P<role>DMG AP|PCP) expects to answer associations in (?P<time>\d+) ms"))
def association_time(session: Session, role: str, time: str) -> None:
    session.configure(Setup(Role(role), association_time_ms=int(time)))


@then(
    parsers.re(
        rf"its AssocRespConfirmTime gives that in units of {dmg.ASSOCIATION_TIME_UNIT_MS} ms"
    )
)
def gives_association_time(session: Session) -> None:
    dmg_frames.expect_association_time(session)


@then(parsers.re("it answers a Probe Request to (?P<to>the broadcast address|its own address)"))
def answers_probe(session: Session, to: str) -> None:
    dmg_frames.expect_probe_answered(session, broadcast="broadcast" in to)


@when(parsers.re(r"it is given an MSDU of (?P<octets>\d+) octets for the tester"))
def long_msdu(session: Session, octets: str) -> None:
    dmg_frames.send_msdu(session, int(octets))


@then("it sends no fragment")
def no_fragment(session: Session) -> None:
    passive.expect_rule(session, "DMG-09")


@when("the tester sets up block ack and sends a BlockAckReq")
def block_ack(session: Session) -> None:
    dmg_frames.request_block_ack(session)


@then("the TA of its BlockAck is its own address, with the group bit clear")
def own_ta(session: Session) -> None:
    if session.setup.role.dmg:
        passive.expect_rule(session, "DMG-07")
    else:
        dmg_frames.expect_own_ta_without_vht(session)


@step("the second peer takes part in its BSS")
def second_takes_part(session: Session) -> None:
    if session.setup.role.pbss:
        group_keys.add_pbss_member(session)
    else:
        session.second.introduce()


@then(parsers.re(rf"it delivers group addressed data under the GTK of {PEER}"))
def group_data(session: Session, peer: str) -> None:
    group_keys.expect_group_data_delivered(session, session.peer(peer))


@then(parsers.re(rf"it discards group addressed data that {PEER} protects with the DUT's own GTK"))
def wrong_gtk(session: Session, peer: str) -> None:
    sender = session.peer(peer)
    group_keys.expect_discarded(sender, group_keys.duts_key(sender), "the DUT's own GTK")


@then("it discards group addressed data that the second peer protects with the tester's GTK")
def another_gtk(session: Session) -> None:
    key = group_keys.own_key(session.tester)
    group_keys.expect_discarded(session.second, key, f"the GTK of {session.tester.address}")


@then("its own GTK is none of those that it was given")
def distinct_gtk(session: Session) -> None:
    group_keys.expect_gtk_of_its_own(session)


@then(
    parsers.re(
        "it discards and counts unprotected (?P<to>group|individually) addressed data "
        "from the tester"
    )
)
def unprotected(session: Session, to: str) -> None:
    group_keys.expect_excluded(session.tester, group=to == "group")


@then(parsers.re(rf"it protects its group addressed data with the GTK that it gave {PEER}"))
def own_gtk(session: Session, peer: str) -> None:
    group_keys.expect_own_gtk_used(session, session.peer(peer))


@then("the A-MPDU in which it sends a burst of MSDUs has delimiters with 13 bits of length")
def sends_delimiters(session: Session) -> None:
    aggregation.expect_dmg_delimiters_sent(session)


@then("it delivers the MSDUs of an A-MPDU whose delimiters have 13 bits of length")
def reads_delimiters(session: Session) -> None:
    aggregation.expect_dmg_delimiters_read(session)
