"""Follows the states that the frames lead to, taken at face value, for the ladder diagram."""

from collections import defaultdict
from dataclasses import dataclass, field

from dot11shall.checkers.tracking.transitions import is_refusal
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    FILS_ALGORITHMS,
    TEARDOWNS,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.reports.exhibits.decoding import handshake_message
from dot11shall.reports.exhibits.frame_sequence import FrameSequence, Heard

UNKNOWN, AUTHENTICATED, UNASSOCIATED = "?", "2+", "1-2"
_ASSOCIATED = ("3", "4")


@dataclass
class _Link:
    # The state that each of the two keeps for the other.
    states: dict[str, str] = field(default_factory=dict)
    # The requests that await an answer, by their senders.
    authenticating: set[str] = field(default_factory=set)
    associating: dict[str, Frame] = field(default_factory=dict)
    confirmed: set[str] = field(default_factory=set)
    fils: bool = False
    mfp: bool = False


class States:
    def __init__(self, sequence: FrameSequence) -> None:
        self._edition, self._dmg = sequence.edition, sequence.dmg
        self._live = sequence.live
        self._first = UNKNOWN if not self._live else "2" if self._dmg else "1"
        self._links: defaultdict[frozenset[str], _Link] = defaultdict(_Link)

    def between(self, one: str, other: str) -> tuple[str, str]:
        states = self._links[frozenset((one, other))].states
        return states.get(one, self._first), states.get(other, self._first)

    def observe(self, heard: Heard) -> None:
        if heard.after_gap:
            self._links.clear()
        frame, sender = heard.frame, heard.frame.ta
        if sender is None:
            return
        if frame.group_addressed:
            if frame.kind in TEARDOWNS and frame.bssid == sender:
                for pair in [pair for pair in self._links if sender in pair]:
                    self._teardown(self._links[pair], heard, [sender, *pair - {sender}])
            return
        link = self._links[frozenset((sender, frame.ra))]
        # A sniffer misses Acks, so only a live run can tell that a frame did not arrive.
        ends = [sender, frame.ra] if heard.acknowledged or not self._live else [sender]
        if frame.kind is Kind.AUTHENTICATION:
            self._authentication(link, frame, ends)
        elif frame.kind in ASSOCIATION_REQUESTS:
            link.associating[sender] = frame
        elif frame.kind in ASSOCIATION_RESPONSES:
            self._association(link, frame, ends)
        elif frame.kind in TEARDOWNS:
            self._teardown(link, heard, ends)
        elif handshake_message(frame) == 4:
            self._move(link, ends, {"3": "4"})

    def _move(self, link: _Link, ends: list[str], moves: dict[str, str]) -> None:
        for end in ends:
            state = link.states.get(end, self._first)
            link.states[end] = moves.get(state, state)

    def _unassociated(self, link: _Link) -> str:
        return "5" if link.fils and self._edition.has_state_5 else "2"

    def _authentication(self, link: _Link, frame: Frame, ends: list[str]) -> None:
        if frame.transaction == 1:
            link.authenticating.add(ends[0])
            link.confirmed.clear()
        if is_refusal(frame):
            link.authenticating.discard(frame.ra)
        last = 4 if frame.algorithm == Algorithm.SHARED_KEY else 2
        if frame.transaction != last or frame.status != Status.SUCCESS:
            return
        link.confirmed.add(ends[0])
        if frame.algorithm == Algorithm.SAE and len(link.confirmed) < 2:
            return
        if frame.ra in link.authenticating or not self._live:
            link.fils = frame.algorithm in FILS_ALGORITHMS
            reached = self._unassociated(link)
            self._move(link, ends, {"1": reached, UNASSOCIATED: reached, UNKNOWN: AUTHENTICATED})

    def _association(self, link: _Link, frame: Frame, ends: list[str]) -> None:
        request = link.associating.get(frame.ra)
        if frame.status != Status.SUCCESS:
            link.associating.pop(frame.ra, None)
            return
        if request is None:
            # The tester sends responses that nobody asked for. A sniffer has missed the request.
            if not self._live:
                link.states |= dict.fromkeys(ends, UNKNOWN)
            return
        among = request.elements
        keyed = link.fils or elements.find(among, Id.FAST_BSS_TRANSITION) is not None
        pending = elements.find(among, Id.RSN) is not None and not keyed
        link.states |= dict.fromkeys(ends, "3" if pending else "4")
        link.mfp = rsne.mfp_capable(among)
        if frame.ra in ends and request.current_ap not in (None, frame.ta):
            old = self._links[frozenset((frame.ra, request.current_ap or ""))]
            self._move(old, [frame.ra], dict.fromkeys(_ASSOCIATED, self._unassociated(old)))
        if frame.ra in ends and self._live:
            del link.associating[frame.ra]

    def _teardown(self, link: _Link, heard: Heard, ends: list[str]) -> None:
        if link.mfp and not heard.on_air.protected and link.states.get(ends[0]) == "4":
            # A capture may not show whether the AP took up the protection that was offered.
            if not self._live:
                link.states |= dict.fromkeys(ends, UNKNOWN)
        elif heard.frame.kind is Kind.DISASSOCIATION:
            moves = dict.fromkeys((*_ASSOCIATED, AUTHENTICATED), self._unassociated(link))
            self._move(link, ends, moves | {UNKNOWN: UNASSOCIATED})
        elif not self._dmg or self._edition.dmg_authenticates:
            link.states |= dict.fromkeys(ends, "1")
