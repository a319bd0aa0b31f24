"""STATE-09, STATE-10 and STATE-16: the frames of authentication and reassociation."""

from dot11shall.bss import Role
from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.states.links import Request, Side
from dot11shall.checkers.suspicions import Suspicions
from dot11shall.checkers.tally import Tally
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_ALGORITHMS, Algorithm, Status
from dot11shall.units import SECOND

_FRAMES: dict[int | None, int] = {
    Algorithm.OPEN_SYSTEM: 2,
    Algorithm.SHARED_KEY: 4,
    Algorithm.FT: 4,
    Algorithm.SAE: 2,
    Algorithm.FILS: 2,
    Algorithm.FILS_PFS: 2,
}
# The shortest Commit, with a 256-bit group, and the shortest Confirm.
_SAE_FIELDS = {1: 2 + 32 + 64, 2: 2 + 32}
# An older request has timed out, and no frame is its answer.
_EXCHANGE = 5 * SECOND


def _departure(frame: Frame, *, cut: bool) -> str | None:
    """How a frame that reports success departs from its algorithm's procedure."""
    algorithm, number = frame.algorithm, frame.transaction or 0
    if algorithm not in _FRAMES or frame.status != Status.SUCCESS:
        return None
    if not 1 <= number <= _FRAMES[algorithm]:
        return f"has sequence number {number}, which algorithm {algorithm} does not use"
    if (algorithm, number) == (Algorithm.SHARED_KEY, 3):
        return "is Shared Key frame 3, and is not encrypted"
    if cut:
        return None
    if (algorithm, number) == (Algorithm.SHARED_KEY, 2):
        missing = elements.find(frame.elements, Id.CHALLENGE_TEXT) is None
        return "is Shared Key frame 2, and has no challenge text" if missing else None
    if algorithm == Algorithm.SAE and len(frame.elements) < _SAE_FIELDS[number]:
        return f"is SAE frame {number}, and is too short for its fields"
    return None


class StateRules:
    def __init__(self, tally: Tally, suspicions: Suspicions) -> None:
        self._tally, self._suspicions = tally, suspicions

    def authentication(self, side: Side, seen: Observed) -> None:
        frame, owner = seen.frame, side.owner.address
        if frame.algorithm == Algorithm.PASN:
            return
        if departure := _departure(frame, cut=seen.cut):
            self._tally.fail(
                "STATE-10",
                owner,
                [seen.id],
                lambda cite: (
                    f"expected {owner} to follow the algorithm's procedure; "
                    f"{seen.cited(cite)} {departure}"
                ),
            )
        request = side.back.request
        answers = frame.transaction != 1 or (
            frame.algorithm == Algorithm.SAE and side.owner is side.ap
        )
        if not answers:
            # After two requests that differ, an answer may belong to either.
            earlier = side.request
            ambiguous = earlier and (earlier.algorithm != frame.algorithm or earlier.epoch is None)
            epoch = None if ambiguous else side.owner.epoch
            side.request = Request(seen.id, seen.time, frame.algorithm, epoch)
            return
        # The requester's own later frame shows that its first one was answered.
        if not request:
            side.request = None
        if request:
            side.back.request = None
            if seen.time - request.time < _EXCHANGE:
                self._answered(side, request, seen)

    def _answered(self, side: Side, request: Request, answer: Observed) -> None:
        frame, owner = answer.frame, side.owner.address
        ids = [answer.id, request.id]
        if frame.status is None:
            if not answer.cut and not frame.protected:
                self._tally.fail(
                    "STATE-09",
                    owner,
                    ids,
                    lambda cite: (
                        f"expected a status code from {owner} in answer to {cite(request.id)}; "
                        f"{answer.cited(cite)} ends before that field"
                    ),
                )
            return
        self._tally.hold("STATE-09", owner)
        asked, number = request.algorithm, frame.transaction
        # Either SAE frame may come first, and the FILS algorithms stand in for each other.
        in_turn = number == 2 or asked == Algorithm.SAE
        if in_turn and (frame.algorithm == asked or {frame.algorithm, asked} <= FILS_ALGORITHMS):
            if asked in _FRAMES:
                self._tally.hold("STATE-10", owner)
                self._tally.hold("STATE-10", side.peer.address)
        elif frame.status == Status.SUCCESS and request.epoch is not None:

            def wording(cite: Cite) -> str:
                return (
                    f"expected {owner} to answer {cite(request.id)} with the next frame of "
                    f"algorithm {asked}; {answer.cited(cite)} reports success as frame {number} "
                    f"of algorithm {frame.algorithm}"
                )

            # The requester's numbers tell whether a second request was missed.
            vouches = [side.peer] if request.epoch == side.peer.epoch else []
            self._suspicions.raise_("STATE-10", side, ids, wording, vouches, answer.time)

    def unanswered(self, side: Side) -> None:
        """The side's owner asked an AP to authenticate it, and the capture ends with no answer."""
        request, ap = side.request, side.peer
        if request and request.acknowledged and ap is side.ap and ap.role is Role.AP:
            self._tally.doubt(
                "STATE-09",
                ap.address,
                [request.id],
                lambda cite: (
                    f"{ap.address} acknowledged the Authentication in {cite(request.id)}, "
                    "but the capture holds no answer"
                ),
            )

    def association_granted(self, side: Side, seen: Observed) -> None:
        refusal, owner = side.refusal, side.owner
        if refusal and side.floor < 2 and not side.unjudged:

            def wording(cite: Cite) -> str:
                return (
                    f"expected the status from {owner.address} to be that of its decision; "
                    f"the Authentication in {cite(refusal[0])} has status {refusal[1]}, yet "
                    f"{seen.cited(cite)} treats the peer as authenticated"
                )

            ids = [refusal[0], seen.id]
            if owner in side.witnesses(below=2):
                self._suspicions.prove("STATE-09", side, ids, wording, owner, seen.id)
            else:
                why = "another authentication may have gone unseen"
                self._suspicions.doubt("STATE-09", side, ids, wording, why)

    def reassociation(self, current: Side, seen: Observed) -> None:
        """`current` is the requester's state for the AP that it names as its current one."""
        owner, ap, ceiling = current.owner, current.peer.address, current.ceiling
        # Having asked another AP since, it may be associated there, and only name the wrong one.
        if current.unjudged or owner.joining not in (None, current.peer):
            return
        ssid = elements.find(seen.frame.elements, Id.SSID)
        if ceiling and current.highest < 3:
            teardown = ceiling.teardown
            if not ceiling.sent_by_owner and seen.time < teardown.calm_at:
                return
            ids, vouched = list(teardown.ids), owner in current.witnesses(below=3)

            def cause(cite: Cite) -> str:
                return f"its association with {ap} ended with {teardown.cited(cite)}"

        elif current.floor >= 3 and current.ssid and ssid is not None:
            earlier, epoch, asked_in = current.ssid
            if earlier in (ssid, None):
                self._tally.hold("STATE-16", owner.address)
                return
            ids, vouched = [asked_in], epoch == owner.epoch

            def cause(cite: Cite) -> str:
                return f"it associated with {ap} under another SSID, in {cite(asked_in)}"

        else:
            return

        def wording(cite: Cite) -> str:
            return (
                f"expected an Association Request from {owner.address}, as {cause(cite)}; "
                f"it sent {seen.cited(cite)}"
            )

        if vouched:
            self._suspicions.prove("STATE-16", current, [seen.id, *ids], wording, owner, seen.id)
        else:
            self._suspicions.raise_("STATE-16", current, [seen.id, *ids], wording, [], seen.time)
