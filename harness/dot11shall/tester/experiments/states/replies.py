"""What a stimulus draws from the DUT: a teardown, an answer, a delivery, or nothing."""

from collections.abc import Callable, Sequence

from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    CLASS_REASONS,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.tester.experiments.evidence import none_came
from dot11shall.tester.experiments.states import history
from dot11shall.tester.experiments.states.history import Cause, FramesSent, TornDown
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Disturbed, Inconclusive
from dot11shall.tester.peers.access_point import is_request
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus
from dot11shall.tester.trace import Seen, a, numbers

_QUIET_TRIES = 4


def send(session: Session, stimuli: list[Stimulus]) -> None:
    stimuli[0].peer.await_attention()
    for stimulus in stimuli:
        stimulus.send()
        if session.bench.careful and len(stimuli) > 1:
            # Apart, so that a reply can be put down to one frame.
            session.bench.radio.idle(session.bench.window // 5)
    session.log.add(FramesSent(tuple(stimuli)))


def watch(session: Session, stimuli: Sequence[Stimulus], found: Callable[[], object]) -> None:
    """Repeat the stimuli and listen for a whole window, unless `found` ends it sooner.

    If it returns with nothing found, the silence has its proof.
    """
    radio = session.bench.radio
    for _ in range(radio.copies - 1):
        for stimulus in stimuli:
            if found():
                return
            stimulus.send()
    if radio.wait_for(found, session.bench.now + session.bench.window):
        return
    for stimulus in stimuli:
        stimulus.peer.require_ack(stimulus.copies)
    prove_alive(session)


def expect_teardown(session: Session, kind: Kind) -> None:
    """Only a teardown that comes with the stimulus twice, and not without it, is a reply."""
    cause, bench = history.cause(session), session.bench
    if not cause.stimuli:
        _expect_prompted_teardown(session, cause, kind)
        return
    stimulus = cause.stimuli[-1]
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


def _expect_prompted_teardown(session: Session, cause: Cause, kind: Kind) -> None:
    """Nothing can be repeated here, so the DUT has as long as it has for joining."""
    peer, pixit = cause.peer, session.bench.pixit
    if not peer.wait(cause.since, lambda frame: frame.kind is kind, pixit.join_timeout):
        alive = prove_alive(session)
        raise Breach(
            f"expected {a(kind)} to {peer.address} within {pixit.join_timeout_ms} ms of frame "
            f"{cause.since}; none came. The DUT was still there in frame {alive.number}",
            alive.numbers,
            Basis.SILENCE,
        )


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
    if start > 0 and kind is Kind.DISASSOCIATION and lowered:
        raise Disturbed(
            f"after its Disassociation the DUT left State 2 with {lowered}", lowered.numbers
        )
    peer.require_ack(copies)
    alive = prove_alive(session)
    message = none_came(a(kind), peer, copies, alive)
    teardowns = peer.teardowns(sent.number)
    if other := teardowns[0] if teardowns else stimulus.answer():
        message += f". Instead it sent {other} to {other.frame.ra}"
    if start > 0:
        message += f". It did answer frame {stimulus.copies[0].number}"
    raise Breach(message, numbers([*copies, other]), Basis.SILENCE)


def _await_teardown(session: Session, cause: Cause) -> Seen | None:
    """The first teardown that the cause has drawn. Without one, the silence has its proof."""

    def drawn() -> Seen | None:
        teardowns = cause.peer.teardowns(cause.since)
        if not teardowns:
            return None
        # A STA that has begun to join again may give up with a teardown, which answers no frame.
        rejoining = cause.peer.first(cause.since, is_request)
        if cause.stimuli and rejoining and rejoining.number < teardowns[0].number:
            return None
        return teardowns[0]

    watch(session, cause.to_repeat, drawn)
    return drawn()


def expect_no_teardown(session: Session) -> None:
    cause = history.cause(session)
    drawn = _await_teardown(session, cause)
    if drawn is None:
        return
    expected = "expected no Deauthentication or Disassociation after"
    if not cause.stimuli:
        message = f"{expected} frame {cause.since}; the DUT sent {drawn}"
        raise Breach(message, drawn.numbers, Basis.TEARDOWN)
    earlier = [(s, copy) for s in cause.stimuli for copy in s.copies if copy.number < drawn.number]
    stimulus, copy = max(earlier, key=lambda pair: pair[1].number)
    answer = stimulus.answer()
    granted = answer and answer.frame.status == Status.SUCCESS and answer.number < drawn.number
    # Of a single frame the step asks only whether its class passed, and a grant shows that it did.
    if granted and not cause.procedure:
        raise Disturbed(f"the DUT sent {answer}, and then {drawn}", drawn.numbers)
    raise Breach(
        f"{expected} the {stimulus.name} in {copy.place}; the DUT sent {drawn}",
        numbers([copy, drawn]),
        Basis.TEARDOWN,
    )


def require_teardown_in_state_1(session: Session) -> None:
    """No Deauthentication shows State 2 only in a DUT that sends one in State 1."""
    stimulus = history.frames(session)[-1]
    peer = stimulus.peer
    probe = Stimulus(peer, stimulus.name)
    peer.tear_down(Kind.DEAUTHENTICATION)
    session.log.add(TornDown(peer, Kind.DEAUTHENTICATION))
    session.settle()
    since = session.bench.position
    if not session.bench.insist(probe.send, lambda: peer.teardowns(since)):
        raise Inconclusive(
            f"the DUT is just as silent on {a(probe.name)} in State 1, so nothing shows its state",
            numbers(probe.copies),
        )


def warn_of_teardown(session: Session) -> None:
    """A teardown is not owed here, but a STA may send one for any reason."""
    group = all(stimulus.group for stimulus in history.frames(session))
    if drawn := _await_teardown(session, history.cause(session)):
        frame = "a group addressed frame" if group else "a frame"
        session.warnings.append(f"{frame} drew {a(drawn.frame.kind)}, which no rule asks for")


def expect_discarded(session: Session) -> None:
    stimuli = history.frames(session)
    watch(session, stimuli, lambda: any(stimulus.answer() for stimulus in stimuli))
    for stimulus in stimuli:
        if effect := stimulus.effect():
            answer = stimulus.answer()
            sent = stimulus.copy_before(answer) if answer else stimulus.copies[0]
            raise Breach(
                f"expected the DUT to discard the {stimulus.name} in {sent.place}; it {effect}",
                numbers([sent, answer]),
            )


def expect_ignored(session: Session) -> None:
    expect_discarded(session)
    expect_no_teardown(session)


def _expect_absent(
    session: Session, what: str, find: Callable[[], Seen | None], basis: Basis
) -> None:
    cause = history.cause(session)
    watch(session, cause.to_repeat, find)
    if sent := find():
        request = next((s.copy_before(sent) for s in cause.stimuli if s.answer() is sent), None)
        reply = f", in reply to {request}" if request else ""
        message = f"expected no {what}; the DUT sent {sent}{reply}"
        raise Breach(message, numbers([request, sent]), basis)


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


def expect_only_class_1(session: Session) -> None:
    what = "Class 2 or Class 3 frame"
    expect_never_sent(session, what, lambda frame: session.frame_class(frame) in (2, 3))


def expect_no_authentication_frames(session: Session) -> None:
    kinds = (Kind.AUTHENTICATION, Kind.DEAUTHENTICATION)
    what = "Authentication or Deauthentication frame"
    expect_never_sent(session, what, lambda frame: frame.kind in kinds)


def expect_no_association_started(session: Session) -> None:
    what = "(Re)Association Request"
    expect_never_sent(session, what, lambda frame: frame.kind in ASSOCIATION_REQUESTS)


def expect_nothing_started(session: Session) -> None:
    # Both Commits of SAE carry sequence number 1, the one in reply too.
    frames = [seen.frame for seen in session.bench.radio.trace.frames[session.log.configured_at :]]
    committed = {frame.ta for frame in frames if frame.algorithm == Algorithm.SAE}

    def starts(frame: Frame) -> bool:
        replies = frame.algorithm == Algorithm.SAE and frame.ra in committed
        return is_request(frame) and not replies

    expect_never_sent(session, "first Authentication frame or (Re)Association Request", starts)
