"""The frames of authentication and reassociation."""

from collections.abc import Iterator
from typing import Any, ClassVar

from dot11shall.bss import Role
from dot11shall.checkers.checker import Checker, Rules
from dot11shall.checkers.needs import BeforeTransition, Need, OnSent
from dot11shall.checkers.observed import Cite, Observed
from dot11shall.checkers.tracking import transitions
from dot11shall.checkers.tracking.devices import Device
from dot11shall.checkers.tracking.pairs import AuthenticationRequest, Pair
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_RESPONSES, FILS_ALGORITHMS, Algorithm, Kind, Status
from dot11shall.units import SECOND

# The part of STATE-10 that a capture shows. FILS frames have a checker of their own for it.
PROCEDURE = "algorithm and sequence numbers, and that each frame has its procedure's fields"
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


class StateChecker(Checker):
    rules: ClassVar[Rules] = {
        "STATE-09": "that an answer has a status, and that no association follows a refusal",
        "STATE-10": PROCEDURE,
        "STATE-16": (
            "reassociations that name an AP whose association with the STA is in the capture"
        ),
    }

    def needs(self) -> Iterator[Need[Any]]:
        yield BeforeTransition(self._authentication, {Kind.AUTHENTICATION})
        yield BeforeTransition(self._association_response, ASSOCIATION_RESPONSES)
        # Before any checker of frame classes can give up the state's upper bound over this frame.
        yield OnSent(self._reassociation, {Kind.REASSOCIATION_REQUEST})

    def finish(self) -> None:
        for pair in self.tracker.pairs.values():
            if pair.authentication_request:
                self._unanswered(pair, pair.authentication_request)

    def _authentication(self, pair: Pair, seen: Observed) -> None:
        frame, owner = seen.frame, pair.owner.address
        if frame.algorithm == Algorithm.PASN:
            return
        if departure := _departure(frame, cut=seen.cut):
            self.tally.fail(
                "STATE-10",
                owner,
                [seen.id],
                lambda cite: (
                    f"expected {owner} to follow the algorithm's procedure; "
                    f"{seen.cited(cite)} {departure}"
                ),
            )
        request = pair.reverse.authentication_request
        if request and transitions.is_answer(pair, frame) and seen.time - request.time < _EXCHANGE:
            self._answered(pair, request, seen)

    def _answered(self, pair: Pair, request: AuthenticationRequest, answer: Observed) -> None:
        frame, owner = answer.frame, pair.owner.address
        ids = [answer.id, request.id]
        status = frame.status
        if status is None:
            if not answer.cut and not frame.protected:
                self.tally.fail(
                    "STATE-09",
                    owner,
                    ids,
                    lambda cite: (
                        f"expected a status code from {owner} in answer to {cite(request.id)}; "
                        f"{answer.cited(cite)} ends before that field"
                    ),
                )
            return
        self.tally.hold("STATE-09", owner)
        asked, number = request.algorithm, frame.transaction
        # Either SAE frame may come first, and the FILS algorithms stand in for each other.
        in_turn = number == 2 or asked == Algorithm.SAE
        if in_turn and (frame.algorithm == asked or {frame.algorithm, asked} <= FILS_ALGORITHMS):
            if asked in _FRAMES:
                self.tally.hold("STATE-10", owner)
                self.tally.hold("STATE-10", pair.peer.address)
        elif status == Status.SUCCESS and request.gaps is not None:

            def wording(cite: Cite) -> str:
                return (
                    f"expected {owner} to answer {cite(request.id)} with the next frame of "
                    f"algorithm {asked}; {answer.cited(cite)} reports success as frame {number} "
                    f"of algorithm {frame.algorithm}"
                )

            # The requester's numbers tell whether a second request was missed.
            vouches = [pair.peer] if request.gaps == pair.peer.gaps else []
            self.suspicions.suspect("STATE-10", pair, ids, wording, vouches, answer.time)

    def _unanswered(self, pair: Pair, request: AuthenticationRequest) -> None:
        """The pair's owner asked an AP to authenticate it, and the capture ends with no answer."""
        ap = pair.peer
        if request.acknowledged and ap is pair.ap and ap.role is Role.AP:
            self.tally.doubt(
                "STATE-09",
                ap.address,
                [request.id],
                lambda cite: (
                    f"{ap.address} acknowledged the Authentication in {cite(request.id)}, "
                    "but the capture holds no answer"
                ),
            )

    def _association_response(self, pair: Pair, seen: Observed) -> None:
        refusal, owner = pair.refusal, pair.owner
        if refusal is None or pair.state.lowest >= 2 or pair.unjudged:
            return
        if seen.frame.status == Status.SUCCESS and not transitions.is_fast_transition(seen):

            def wording(cite: Cite) -> str:
                return (
                    f"expected the status from {owner.address} to be that of its decision; "
                    f"the Authentication in {cite(refusal.id)} has status {refusal.status}, yet "
                    f"{seen.cited(cite)} treats the peer as authenticated"
                )

            ids = [refusal.id, seen.id]
            if owner in pair.state.witnesses(below=2):
                self.suspicions.prove("STATE-09", pair, ids, wording, owner, seen.id)
            else:
                why = "another authentication may have gone unseen"
                self.suspicions.doubt("STATE-09", pair, ids, wording, why)

    def _reassociation(self, requester: Device, seen: Observed) -> None:
        # The requester's state for the AP that it names as its current one.
        current = self.tracker.pairs.get(seen.frame.body[4:10] + seen.frame.data[10:16])
        if current is None or seen.frame.bssid != seen.frame.ra:
            return
        current.state.catch_up()
        owner, ap, bound = requester, current.peer.address, current.state.upper_bound
        # Having asked another AP since, it may be associated there, and only name the wrong one.
        if current.unjudged or owner.joining not in (None, current.peer):
            return
        ssid = elements.find(seen.frame.elements, Id.SSID)
        if bound and current.state.highest < 3:
            teardown = bound.teardown
            if not bound.sent_by_owner and seen.time < teardown.calm_at:
                return
            ids, vouched = list(teardown.ids), owner in current.state.witnesses(below=3)

            def cause(cite: Cite) -> str:
                return f"its association with {ap} ended with {teardown.cited(cite)}"

        elif current.state.lowest >= 3 and current.association_request and ssid is not None:
            asked_in, earlier, gaps = current.association_request
            if earlier in (ssid, None):
                self.tally.hold("STATE-16", owner.address)
                return
            ids, vouched = [asked_in], gaps == owner.gaps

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
            self.suspicions.prove("STATE-16", current, [seen.id, *ids], wording, owner, seen.id)
        else:
            self.suspicions.suspect("STATE-16", current, [seen.id, *ids], wording, [], seen.time)
