"""Every frame of the class table, by the name that scenarios use, as a peer would send it."""

from dataclasses import dataclass, field

from dot11shall.frames import actions, build, discovery_layers
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    BROADCAST,
    CATEGORY_ERROR,
    CODES,
    CONTROL,
    DATA,
    TEARDOWNS,
    Action,
    Algorithm,
    Kind,
    Reason,
    Status,
)
from dot11shall.tester.outcomes import Misstep
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.trace import Seen, a

# The frames that show a request was acted on.
_ANSWERS: dict[str, set[str]] = {
    Kind.PROBE_REQUEST: {Kind.PROBE_RESPONSE},
    Kind.AUTHENTICATION: {Kind.AUTHENTICATION},
    Kind.ASSOCIATION_REQUEST: {Kind.ASSOCIATION_RESPONSE, Kind.REASSOCIATION_RESPONSE},
    Kind.REASSOCIATION_REQUEST: {Kind.ASSOCIATION_RESPONSE, Kind.REASSOCIATION_RESPONSE},
    Kind.PS_POLL: {Kind.DATA, Kind.QOS_DATA, Kind.NULL, Kind.QOS_NULL},
    Kind.BLOCK_ACK_REQ: {Kind.BLOCK_ACK},
    Kind.POLL: {Kind.SPR},
    Action.ADDBA_REQUEST: {Action.ADDBA_RESPONSE},
    Action.ADDTS_REQUEST: {Action.ADDTS_RESPONSE},
    Action.LINK_MEASUREMENT_REQUEST: {Action.LINK_MEASUREMENT_REPORT},
    Action.RADIO_MEASUREMENT_REQUEST: {Action.RADIO_MEASUREMENT_REPORT},
    Action.SA_QUERY_REQUEST: {Action.SA_QUERY_RESPONSE},
}

# Where the class table names a family, one harmless member stands for it.
_REPRESENTATIVES = {
    "Public Action": Action.BSS_COEXISTENCE,
    "Self-protected Action": Action.MESH_PEERING_CLOSE,
    "Unprotected DMG Action": Action.ANNOUNCE,
}
_BUILT_ELSEWHERE = {
    *(Kind.ACTION, Kind.OTHER, Kind.S1G_BEACON),
    *(Action.DLS_REQUEST, Action.DLS_RESPONSE, Action.DELBA),
    *(Action.BRP, Action.INFORMATION_REQUEST, Action.INFORMATION_RESPONSE),
    *(Action.MESH_PEERING_OPEN, Action.MESH_PEERING_CONFIRM, Action.ON_CHANNEL_TUNNEL_REQUEST),
}
_WITHOUT_TA = frozenset({Kind.ACK, Kind.CTS, Kind.DMG_DTS})
NAMES: frozenset[str] = frozenset({*Kind, *Action, *_REPRESENTATIVES} - _BUILT_ELSEWHERE)


@dataclass
class Stimulus:
    """One frame that a scenario sends, and each copy of it that went on the air."""

    peer: Peer
    name: str
    group: bool = False
    copies: list[Seen] = field(default_factory=list)
    token: bytes | None = None

    def __post_init__(self) -> None:
        if self.name not in NAMES:
            raise Misstep(f"the tester cannot build a {self.name!r} frame")
        if self.group and self.name in _WITHOUT_TA:
            raise Misstep(f"{a(self.name)} names no sender, so it cannot go to a group")
        if self.name in (Kind.DATA, Kind.QOS_DATA):
            self.token = self.peer.bench.token()

    def send(self) -> Seen:
        self.copies.append(self.peer.send(self.frame()))
        return self.copies[-1]

    def frame(self) -> Frame:
        peer, ra = self.peer, BROADCAST if self.group else self.peer.dut
        name = _REPRESENTATIVES.get(self.name, self.name)
        if name not in CODES:
            return peer.management(Kind.ACTION, _action_body(peer, Action(name)), ra)
        kind = Kind(name)
        if kind is Kind.DMG_BEACON:
            return build.bti(peer.setup, peer.address, peer.tsf, b"", 1)[0][1]
        if CODES[kind][0] == CONTROL:
            aid = peer.aid if isinstance(peer, StationPeer) else 1
            return build.control(kind, ra, peer.address, aid)
        if CODES[kind][0] == DATA:
            msdu = build.llc(build.TEST_ETHERTYPE, self.token) if self.token else b""
            return peer.data(kind, msdu, ra)
        return peer.management(kind, _management_body(peer, kind), ra)

    def answer(self) -> Seen | None:
        """The DUT's frame that shows it acted on this one, if there is one yet."""
        since = self.copies[0].number
        if self.token:
            return self.peer.carrying(self.token, since)
        if self.name == Kind.PROBE_REQUEST and (to_all := self._broadcast_response(since)):
            return to_all
        answers, category = _ANSWERS.get(self.name, ()), self.copies[0].frame.category

        def answers_it(frame: Frame) -> bool:
            if category is not None and frame.category == category and frame.action is None:
                return frame.body[0] >= CATEGORY_ERROR
            eapol = frame.msdu is not None and frame.msdu[0] == build.EAPOL
            return frame.name in answers and frame.transaction != 1 and not eapol

        return self.peer.first(since, answers_it)

    def _broadcast_response(self, since: int) -> Seen | None:
        """A FILS AP may answer several probes at once."""
        found = self.peer.bench.radio.from_dut(
            since,
            lambda s: s.frame.kind is Kind.PROBE_RESPONSE and s.frame.ra == BROADCAST,
        )
        return next(iter(found), None)

    @property
    def can_show_effect(self) -> bool:
        """Whether anything would show that the DUT has acted on it."""
        return self.token is not None or self.name in _ANSWERS

    def copy_before(self, reply: Seen) -> Seen:
        return [copy for copy in self.copies if copy.number < reply.number][-1]

    def effect(self) -> str | None:
        """What the DUT did with this frame, in words, or None if nothing shows."""
        if answer := self.answer():
            return f"{'relayed it as' if self.token else 'answered with'} {answer}"
        if self.token and self.peer.bench.was_delivered(self.token):
            return "delivered its MSDU to the layer above"
        return None


class GivenStimulus(Stimulus):
    """A frame that the caller has built, which may be any frame."""

    def __init__(self, peer: Peer, frame: Frame) -> None:
        self.peer, self.name, self.group = peer, frame.name, frame.group_addressed
        self.copies, self.token = [], None
        self._frame = frame

    def frame(self) -> Frame:
        return self._frame


class RecordedStimulus(GivenStimulus):
    """A frame that a peer has already sent. A repeat is protected no further than it was."""

    def __init__(self, peer: Peer, copies: list[Seen], reply: Seen | None = None) -> None:
        super().__init__(peer, copies[0].on_air)
        self.copies, self._reply = list(copies), reply

    def answer(self) -> Seen | None:
        """The peer knows an answer that looks like a request, such as an SAE Commit."""
        if self._reply and self._reply.frame.kind not in TEARDOWNS:
            return self._reply
        return super().answer()

    def send(self) -> Seen:
        self.copies.append(self.peer.send(self.frame(), protect=False))
        return self.copies[-1]


def _action_body(peer: Peer, action: Action) -> bytes:
    if action is Action.FILS_DISCOVERY:
        return discovery_layers.shortest(peer.bench.edition, peer.setup.ssid)
    if action is Action.MESH_PEERING_CLOSE:
        return actions.mesh_peering_close(peer.setup)
    return actions.plain(action, peer.setup)


def _management_body(peer: Peer, kind: Kind) -> bytes:
    setup, frequency = peer.setup, peer.frequency
    if kind in TEARDOWNS:
        return build.reason_body(Reason.UNSPECIFIED)
    match kind:
        case Kind.ASSOCIATION_REQUEST:
            return peer.association_request()
        case Kind.REASSOCIATION_REQUEST:
            return peer.association_request(peer.dut)
        case Kind.ASSOCIATION_RESPONSE | Kind.REASSOCIATION_RESPONSE:
            return build.association_response_body(setup, frequency, Status.SUCCESS)
        case Kind.PROBE_REQUEST:
            return build.probe_request_body(setup, frequency)
        case Kind.PROBE_RESPONSE:
            return build.probe_response_body(setup, frequency, peer.tsf)
        case Kind.BEACON:
            return build.beacon_body(setup, frequency, peer.tsf)
        case Kind.AUTHENTICATION:
            return build.authentication_body(Algorithm.OPEN_SYSTEM, 1)
        case Kind.ACTION_NO_ACK:
            # A Block Ack category frame is Class 3 in every edition, and asks for no answer.
            return actions.plain(Action.ADDBA_RESPONSE, setup)
    return b""
