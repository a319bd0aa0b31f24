"""Whether the DUT sends a frame of an SLS, how often, and what it sends beside them."""

from dot11shall.frames import dmg
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import MANAGEMENT, Action, Kind
from dot11shall.tester.experiments.dmg import measuring, repeats, sweeps
from dot11shall.tester.experiments.dmg.access_periods import Cbap
from dot11shall.tester.experiments.dmg.measuring import Measuring, Subject
from dot11shall.tester.experiments.dmg.repeats import Evidence
from dot11shall.tester.experiments.dmg.trial import Phase, Selection, Trial, transmissions
from dot11shall.tester.outcomes import Basis, Inconclusive, Misstep
from dot11shall.tester.session import Session

NEW_SLS = "outside an SP a second ISS may begin a new SLS"


def expect_sent(session: Session, selection: Selection, *, owed: bool) -> None:
    """Unless the frame is `owed`, the scenario is INCONCLUSIVE without it."""
    measuring.require_place(session, selection)
    repeats.expect_shown(
        session,
        lambda trial: Evidence(shown=bool(trial.select(selection))),
        f"its {selection}",
        measuring.after(selection.phase.answers) if owed else None,
    )


def expect_sent_in_each_allocation(session: Session, phase: Phase) -> None:
    def claim(trial: Trial) -> Evidence:
        used = {placed.allocation for placed, _ in trial.select(Selection(phase))} - {None}
        return Evidence(shown=0 < len(used) == len(trial.allocations))

    what = f"its {phase} in each allocation"
    repeats.expect_shown(session, claim, what, measuring.after(phase.answers))


def expect_sent_exactly(session: Session, phase: Phase, times: int) -> None:
    """The DUT may miss an answer and send the frame again, but not in every trial."""
    selection = Selection(phase)
    repeats.expect_shown(
        session,
        lambda trial: Evidence(shown=len(trial.select(selection)) == times),
        f"its {phase} exactly {'once' if times == 1 else f'{times} times'}",
        lambda trial: bool(trial.select(selection)),
    )


def expect_not_sent(session: Session, *selections: Selection) -> None:
    for selection in selections:
        measuring.require_place(session, selection)

    def claim(trial: Trial) -> Evidence:
        for selection in selections:
            for _, sent in trial.select(selection):
                first = sent.frames[0]
                cited = first.cited(lambda number: f"frame {number}")
                text = f"expected no {selection}; {trial.dut} sent {cited} to {trial.other}"
                # Where the two STAs have no allocation at all, no timing could excuse the frame.
                basis = Basis.RACE if trial.allocations else Basis.ACT
                return Evidence(breach=(text, [first.id]), basis=basis)
        return Evidence()

    repeats.expect_no_breach(session, claim)


def expect_repeats_within(session: Session, phase: Phase, limit: int) -> None:
    """The repeats of an SSW-Feedback count on from one allocation to the next."""

    def count(at: Measuring) -> None:
        if at.repeat > limit:
            in_sp = at.sls.block and at.sls.block.sp
            excuse = NEW_SLS if phase is Phase.ISS and not in_sp else ""
            expected = f"at most {limit} repeats of an {phase}"
            at.fail(at.first, expected, f"as repeat {at.repeat}", excuse=excuse)

    subject = Subject(Selection(phase), optional=True)
    measuring.expect(session, subject, f"is repeated at most {limit} times", count)


def expect_nothing_else(session: Session, start: Phase, end: Phase) -> None:
    """Only a later frame of the SLS proves that it was not over."""
    order = list(Phase)
    if order.index(start) > order.index(end):
        raise Misstep(f"the {start} comes after the {end}")
    sweeps.trials(session)
    sweeps.injector(session)

    def claim(trial: Trial) -> Evidence:
        shown = False
        for sls, abft, _ in trial.slss:
            opening = transmissions(sls, start)
            if abft or not opening:
                continue
            first = opening[0].frames[0]
            proof = []
            for phase in order[: order.index(end) + 1]:
                sent = transmissions(sls, phase)
                # The DUT may have answered the first with an SSW-Ack that nobody heard.
                if phase is Phase.FEEDBACK and sls.responder == trial.dut:
                    sent = sent[:1]
                proof += [seen for each in sent for seen in each.frames]
            for seen in sls.others:
                later = [each.id for each in proof if each.id > seen.id]
                if seen.frame.ta == trial.dut and first.time < seen.time and later:
                    text = (
                        f"expected no other frame from the {start} to the {end}; {trial.dut} sent "
                        f"the {seen.frame.name} in frame {seen.id}, between frames {first.id} and "
                        f"{min(later)} of the SLS"
                    )
                    return Evidence(breach=(text, [seen.id, first.id, min(later)]))
            shown |= bool(sls.acks)
        return Evidence(shown)

    repeats.expect_shown(session, claim, "an SLS that is complete")


def expect_queued_msdu_sent(session: Session) -> None:
    first = sweeps.trials(session)[0]
    if (msdu := first.options.queued_msdu) is None:
        raise Misstep(
            "it needs an earlier step such as "
            "'Given an MSDU for the tester is queued during each ISS'"
        )
    bench = session.bench
    if not bench.radio.wait_for(
        lambda: session.tester.carrying(msdu, first.after), bench.now + bench.window
    ):
        raise Inconclusive("the DUT never sent the MSDU, so its holding back shows nothing")


def expect_capabilities_told_before(session: Session, subject: Subject) -> None:
    """Those of the STA that the DUT trains with."""
    sweeps.trials(session)
    other, dut = sweeps.driver(session).address, session.bench.dut.address

    def told(at: Measuring) -> None:
        trace = session.bench.radio.trace.frames[session.log.configured_at : at.first.id - 1]
        if any(_tells(_in_the_clear(session, seen.frame), dut, other) for seen in trace):
            at.hold()
        elif at.reading.complete(other):
            expected = f"the DUT to learn the capabilities of {other} first"
            at.fail(at.first, expected, "before any frame had told it them")

    measuring.expect(session, subject, "comes after the capabilities", told, timed=False)


def _in_the_clear(session: Session, frame: Frame) -> Frame:
    """With MFP the tester protects its Information Response."""
    for key in session.bench.radio.trace.keys if frame.protected else ():
        if clear := key.unprotect(frame):
            return clear
    return frame


def _tells(frame: Frame, receiver: str, about: str) -> bool:
    describes = frame.type == MANAGEMENT or frame.kind is Kind.DMG_BEACON
    readable = not frame.protected and (
        not frame.category or frame.action is Action.INFORMATION_RESPONSE
    )
    if not (describes and readable and (frame.group_addressed or frame.ra == receiver)):
        return False
    try:
        return any(each.address == about for each in dmg.capabilities(frame))
    except MalformedField:
        return False


def expect_brp_answered(session: Session, *, owed: bool) -> None:
    period = sweeps.trials(session)[0].period
    if not isinstance(period, Cbap) or period.brp_after is None:
        raise Misstep(
            "it needs an earlier step such as "
            "'When the tester sends a BRP frame SIFS after the DUT's SSW-Ack'"
        )

    def senders(trial: Trial) -> set[str | None]:
        return {seen.frame.ta for seen in trial.frames if seen.frame.action is Action.BRP}

    repeats.expect_shown(
        session,
        lambda trial: Evidence(shown=trial.dut in senders(trial)),
        "an answer to the tester's BRP frame",
        (lambda trial: bool(senders(trial))) if owed else None,
    )
