"""What the DUT sends in a sector-level sweep. docs/dmg.md explains the words."""

from pytest_bdd import parsers, then

from dot11shall.tester.experiments.dmg import (
    durations,
    presence,
    sectors,
    sp_size,
    spans,
    sweeps,
    times,
)
from dot11shall.tester.experiments.dmg.access_periods import SlsExtent
from dot11shall.tester.experiments.dmg.measuring import Subject
from dot11shall.tester.experiments.dmg.spans import Span
from dot11shall.tester.experiments.dmg.times import Reference
from dot11shall.tester.experiments.dmg.trial import Phase, Place, Selection, Which
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import one_of

PHASE = rf"(?P<phase>{one_of(Phase)})"
FRAMES = rf"(?:(?P<which>{one_of(Which)}) )?{PHASE}(?: (?P<place>{one_of(Place)}))?"
SUBJECT = rf"(?P<whose>its|any) {FRAMES}"
SPAN = rf"(?P<span>{spans.PATTERN})"
Word = str | None


def selection(which: Word, phase: str, place: Word) -> Selection:
    return Selection(Phase(phase), Which(which) if which else None, Place(place) if place else None)


def subject(whose: str, which: Word, phase: str, place: Word) -> Subject:
    return Subject(selection(which, phase, place), optional=whose == "any")


def span_of(session: Session, text: str) -> Span:
    return spans.parse(text, session.bench.dut.dmg.lbifs_ns)


# Whether, and how often


@then(parsers.re(rf"it (?P<verb>must|does) send an? {FRAMES}"))
def sends(session: Session, verb: str, which: Word, phase: str, place: Word) -> None:
    presence.expect_sent(session, selection(which, phase, place), owed=verb == "must")


@then(parsers.re(rf"it must send an {PHASE} in each allocation"))
def sends_in_each(session: Session, phase: str) -> None:
    presence.expect_sent_in_each_allocation(session, Phase(phase))


@then(parsers.re(rf"it must send its {PHASE} exactly (?:once|(?P<count>[1-9]\d*) times)"))
def sends_exactly(session: Session, phase: str, count: Word) -> None:
    presence.expect_sent_exactly(session, Phase(phase), int(count or 1))


@then(parsers.re(rf"it sends no {FRAMES}"))
def sends_no(session: Session, which: Word, phase: str, place: Word) -> None:
    presence.expect_not_sent(session, selection(which, phase, place))


@then("it sends the tester no SSW frame")
def sends_no_sweep(session: Session) -> None:
    presence.expect_not_sent(session, Selection(Phase.ISS), Selection(Phase.RSS))


@then(
    parsers.re(
        rf"it repeats its {PHASE} at most (?:(?P<count>\d+) times?|dot11BFRetryLimit times"
        r"(?P<if_declared>, if the testbed declares that)?)"
    )
)
def repeats_within(session: Session, phase: str, count: Word, if_declared: Word) -> None:
    sweeps.trials(session)
    limit = int(count) if count else session.bench.dut.dmg.bf_retry_limit
    if limit is not None:
        presence.expect_repeats_within(session, Phase(phase), limit)
    elif if_declared:
        session.notes.append("the repeats were not counted, for want of dut.dmg.bf_retry_limit")
    else:
        raise NotTested("the testbed gives no dut.dmg.bf_retry_limit")


# When


@then(parsers.re(rf"{SUBJECT} begins {SPAN} after (?P<reference>{one_of(Reference)})"))
def begins_after(
    session: Session, whose: str, which: Word, phase: str, place: Word, span: str, reference: str
) -> None:
    frames = subject(whose, which, phase, place)
    times.expect_gap(session, frames, span_of(session, span), Reference(reference))


@then(parsers.re(rf"{SUBJECT} begins with its allocation"))
def begins_with(session: Session, whose: str, which: Word, phase: str, place: Word) -> None:
    times.expect_at_start_of_allocation(session, subject(whose, which, phase, place))


@then(parsers.re(rf"{SUBJECT} ends within its allocation(?:, with room for {SPAN})?"))
def ends_within(
    session: Session, whose: str, which: Word, phase: str, place: Word, span: Word
) -> None:
    room = span_of(session, span) if span else None
    times.expect_within_allocation(session, subject(whose, which, phase, place), room)


# The Duration field


@then(
    parsers.re(
        rf"the Duration of {SUBJECT} (?:is|covers(?P<rest> the rest of the sweep and)?) {SPAN}"
        r"(?P<capped>, up to the end of the allocation)?"
    )
)
def duration(
    session: Session,
    whose: str,
    which: Word,
    phase: str,
    place: Word,
    rest: Word,
    span: str,
    capped: Word,
) -> None:
    frames, covered = subject(whose, which, phase, place), span_of(session, span)
    durations.expect_covers(session, frames, covered, rest_of_sweep=bool(rest), capped=bool(capped))


@then(parsers.re(rf"the Duration of {SUBJECT} covers the rest of its SSW slot"))
def duration_in_slot(session: Session, whose: str, which: Word, phase: str, place: Word) -> None:
    durations.expect_covers_rest_of_slot(session, subject(whose, which, phase, place))


# Sectors and CDOWN


@then(parsers.re(rf"{SUBJECT} is (?P<kind>a TXSS|an RXSS)"))
def is_of_kind(
    session: Session, whose: str, which: Word, phase: str, place: Word, kind: str
) -> None:
    sectors.expect_kind(session, subject(whose, which, phase, place), txss=kind == "a TXSS")


@then(parsers.re(rf"the CDOWN of {SUBJECT} counts down to (?P<last>\d+)"))
def counts_down(
    session: Session, whose: str, which: Word, phase: str, place: Word, last: str
) -> None:
    sectors.expect_countdown(session, subject(whose, which, phase, place), int(last))


@then(parsers.re(rf"{SUBJECT} goes through its sectors (?P<count>\d+) times, {SPAN} apart"))
def rounds(
    session: Session, whose: str, which: Word, phase: str, place: Word, count: str, span: str
) -> None:
    frames = subject(whose, which, phase, place)
    sectors.expect_rounds(session, frames, int(count), span_of(session, span))


@then(parsers.re(rf"{SUBJECT} begins afresh"))
def begins_afresh(session: Session, whose: str, which: Word, phase: str, place: Word) -> None:
    sectors.expect_begins_afresh(session, subject(whose, which, phase, place))


# Before, during and after


@then(parsers.re(rf"it has been told its peer's DMG Capabilities before {SUBJECT}"))
def told_before(session: Session, whose: str, which: Word, phase: str, place: Word) -> None:
    presence.expect_capabilities_told_before(session, subject(whose, which, phase, place))


@then(
    parsers.re(
        rf"it sends the tester nothing else from the (?P<start>{one_of(Phase)}) "
        rf"to the (?P<end>{one_of(Phase)})"
    )
)
def nothing_else(session: Session, start: str, end: str) -> None:
    presence.expect_nothing_else(session, Phase(start), Phase(end))


@then("the MSDU goes out afterwards")
def msdu_sent(session: Session) -> None:
    presence.expect_queued_msdu_sent(session)


@then(parsers.re("it (?P<verb>must|does) answer the BRP frame"))
def answers_brp(session: Session, verb: str) -> None:
    presence.expect_brp_answered(session, owed=verb == "must")


@then(
    parsers.re(
        rf"that SP should be long enough for (?P<extent>{one_of(SlsExtent)}), "
        "over both STAs' sectors"
    )
)
def sp_long_enough(session: Session, extent: str) -> None:
    sp_size.advise_length(session, SlsExtent(extent))
