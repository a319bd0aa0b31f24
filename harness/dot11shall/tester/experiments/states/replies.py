"""What a stimulus draws from the DUT: a teardown, an answer, a delivery, or nothing."""

from collections.abc import Callable

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, CLASS_REASONS, Kind, Status
from dot11shall.tester.experiments.evidence import none_came
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive
from dot11shall.tester.peers.access_point import is_request
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, a, numbers

_QUIET_TRIES = 4


def send(session: Session, stimuli: list[Stimulus]) -> None:
    session.stimuli += stimuli
    stimuli[0].peer.await_attention()
    for stimulus in stimuli:
        stimulus.send()
        if session.bench.careful and len(stimuli) > 1:
            # Apart, so that a reply can be put down to one frame.
            session.bench.radio.idle(session.bench.window // 5)


def watch(session: Session, found: Callable[[], object]) -> None:
    """Repeat the stimuli and listen for a whole window, unless `found` ends it sooner.

    If it returns with nothing found, the silence has its proof.
    """
    radio = session.bench.radio
    for _ in range(radio.copies - 1):
        for stimulus in session.stimuli:
            if found():
                return
            stimulus.send()
    if radio.wait_for(found, session.bench.now + session.bench.window):
        return
    for stimulus in session.stimuli:
        stimulus.peer.require_ack(stimulus.copies)
    session.prove_alive()


def expect_teardown(session: Session, kind: Kind) -> None:
    """Only a teardown that comes with the stimulus twice, and not without it, is a reply."""
    stimulus, bench = session.stimuli[-1], session.bench
    first, first_delay = _draw(session, stimulus, kind)
    stimulus.send()
    _, second_delay = _draw(session, stimulus, kind)
    # A DUT that sends them on a timer made the second wait last a period, and so breaks this quiet.
    quiet = max(2 * max(first_delay, second_delay), bench.pixit.settle)
    for _ in range(_QUIET_TRIES):
        since = bench.position
        bench.radio.idle(quiet)
        if not stimulus.peer.teardowns(since):
            break
    else:
        unasked = stimulus.peer.teardowns(since)[0]
        raise Disturbed(f"the DUT also sends {unasked} without a stimulus", unasked.numbers)
    if first.frame.reason is not None and first.frame.reason not in CLASS_REASONS:
        reason = first.frame.reason
        session.warnings.append(f"the {kind} has reason code {reason}, where 6 or 7 is usual")


def _draw(session: Session, stimulus: Stimulus, kind: Kind) -> tuple[Seen, int]:
    """The reply to the copy that was just sent, and how long it took."""
    peer, bench, start = stimulus.peer, session.bench, len(stimulus.copies) - 1
    sent = stimulus.copies[start]
    reply = peer.wait(sent.number, lambda frame: frame.kind is kind, bench.window)
    if reply is None:
        for _ in range(bench.radio.copies - 1):
            stimulus.send()
        reply = peer.wait(sent.number, lambda frame: frame.kind is kind, bench.window)
    if reply:
        return reply, reply.time - sent.time
    copies = stimulus.copies[start:]
    lowered = peer.first(stimulus.copies[0].number, lambda f: f.kind is Kind.DEAUTHENTICATION)
    if start and kind is Kind.DISASSOCIATION and lowered:
        raise Disturbed(
            f"after its Disassociation the DUT left State 2 with {lowered}", lowered.numbers
        )
    peer.require_ack(copies)
    alive = session.prove_alive()
    message = none_came(a(kind), peer, copies, alive)
    instead = [*peer.teardowns(sent.number)[:1], stimulus.answer()]
    if other := next(filter(None, instead), None):
        message += f". Instead it sent {other} to {other.frame.ra}"
    if start:
        message += f". It did answer frame {stimulus.copies[0].number}"
    raise Breach(message, numbers([*copies, other]), Basis.SILENCE)


def _drawn_teardown(session: Session) -> tuple[Stimulus, Seen, Seen] | None:
    """The first teardown after a stimulus, with the last stimulus and copy before it."""
    first = session.stimuli[0]
    teardowns = first.peer.teardowns(first.copies[0].number)
    # A STA that has begun to join again may give up with a teardown, which answers nothing.
    rejoining = first.peer.first(first.copies[0].number, is_request)
    if not teardowns or (rejoining and rejoining.number < teardowns[0].number):
        return None
    sent = [(s, copy) for s in session.stimuli for copy in s.copies]
    earlier = [pair for pair in sent if pair[1].number < teardowns[0].number]
    return *max(earlier, key=lambda pair: pair[1].number), teardowns[0]


def expect_no_teardown(session: Session) -> None:
    watch(session, lambda: _drawn_teardown(session))
    if drawn := _drawn_teardown(session):
        stimulus, copy, teardown = drawn
        answer = stimulus.answer()
        if answer and answer.frame.status == Status.SUCCESS and answer.number < teardown.number:
            raise Disturbed(f"the DUT sent {answer}, and then {teardown}", teardown.numbers)
        raise Breach(
            f"expected no Deauthentication or Disassociation after the {stimulus.name} in "
            f"{copy.place}; the DUT sent {teardown}",
            numbers([copy, teardown]),
            Basis.TEARDOWN,
        )


def require_teardown_in_state_1(session: Session) -> None:
    """No Deauthentication shows State 2 only in a DUT that sends one in State 1."""
    peer = session.stimuli[-1].peer
    peer.tear_down(Kind.DEAUTHENTICATION)
    session.settle()
    probe, since = Stimulus(peer, session.stimuli[-1].name), session.bench.position
    if not session.bench.insist(probe.send, lambda: peer.teardowns(since)):
        raise Inconclusive(
            f"the DUT is just as silent on {a(probe.name)} in State 1, so nothing shows its state",
            numbers(probe.copies),
        )


def warn_of_teardown(session: Session) -> None:
    """A teardown is not owed here, but a STA may send one for any reason."""
    watch(session, lambda: _drawn_teardown(session))
    if drawn := _drawn_teardown(session):
        kind = drawn[2].frame.kind
        session.warnings.append(f"a group addressed frame drew {a(kind)}, which no rule asks for")


def expect_discarded(session: Session) -> None:
    watch(session, lambda: any(stimulus.answer() for stimulus in session.stimuli))
    for stimulus in session.stimuli:
        if effect := stimulus.effect():
            answer = stimulus.answer()
            sent = stimulus.copy_before(answer) if answer else stimulus.copies[0]
            raise Breach(
                f"expected the DUT to discard the {stimulus.name} in {sent.place}; it {effect}",
                numbers([sent, answer]),
            )


def _expect_absent(
    session: Session, what: str, find: Callable[[], Seen | None], basis: Basis
) -> None:
    watch(session, find)
    if sent := find():
        causes = [s.copy_before(sent) for s in session.stimuli if s.answer() is sent]
        reply = f", in reply to {causes[0]}" if causes else ""
        message = f"expected no {what}; the DUT sent {sent}{reply}"
        raise Breach(message, numbers([*causes[:1], sent]), basis)


def expect_never_sent(session: Session, what: str, forbidden: Callable[[Frame], object]) -> None:
    """For a frame that the DUT's role rules out, whatever its state and whoever it is for."""

    def find() -> Seen | None:
        sent = session.bench.radio.from_dut(
            session.log.configured_at, lambda s: bool(forbidden(s.frame))
        )
        return next(iter(sent), None)

    _expect_absent(session, what, find, Basis.ACT)


def expect_no_frame_of_class(session: Session, peer: Peer, number: int) -> None:
    """Frames from before the latest change of state had settled are not held against the DUT."""
    granting = {Kind.AUTHENTICATION} if number == 2 else ASSOCIATION_RESPONSES
    could_cross = peer.ever_granted(session.log.configured_at, granting)
    since = session.log.settled_at if could_cross else session.log.configured_at
    _expect_absent(
        session,
        f"Class {number} frame to {peer.address}",
        lambda: peer.first(since, lambda frame: session.frame_class(frame) == number),
        Basis.RACE if could_cross else Basis.ACT,
    )
