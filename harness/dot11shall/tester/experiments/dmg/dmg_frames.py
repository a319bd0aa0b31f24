"""The DMG rules beside beamforming: Probe Requests, addresses and whole MSDUs."""

from dataclasses import dataclass

from dot11shall.frames import build, dmg, elements
from dot11shall.frames.elements import Extension, Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import BROADCAST, DATA, MANAGEMENT, MORE_FRAGMENTS, Action, Kind
from dot11shall.tester.events import Configured, Event
from dot11shall.tester.experiments.states import traffic
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotApplicable
from dot11shall.tester.peers.dmg import DmgStationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus


@dataclass(frozen=True)
class MsduSent(Event):
    """The DUT was given an MSDU after this frame, and has begun to send it."""

    step = "When it is given an MSDU of 1500 octets for the tester"
    after: int


@dataclass(frozen=True)
class BlockAckRequested(Event):
    step = "When the tester sets up block ack and sends a BlockAckReq"
    # The number of the last frame before it.
    after: int


def expect_confirm_time(session: Session, field: int) -> None:
    """`field` is the value of AssocRespConfirmTime, in its own units."""
    session.log.require(Configured)
    wanted, found = field * dmg.ASSOCIATION_TIME_UNIT_MS, False
    for seen in session.bench.radio.from_dut(
        session.log.configured_at, lambda s: not s.frame.category
    ):
        if seen.frame.type != DATA and (
            body := elements.find(seen.frame.elements, Id.DMG_OPERATION)
        ):
            try:
                sent = dmg.association_time_ms(body)
            except MalformedField as defect:
                raise Breach(f"the DUT sent {seen}, in which {defect}", seen.numbers) from None
            if sent != wanted:
                message = f"expected an AssocRespConfirmTime of {field}, for {wanted} ms"
                raise Breach(f"{message}; it sent {seen}, which says {sent} ms", seen.numbers)
            found = True
    if not found:
        raise Inconclusive("the DUT sent no DMG Operation element")
    prove_alive(session)


def expect_probe_answered(session: Session, *, broadcast: bool) -> None:
    session.bench.radio.idle(session.bench.window)  # answers to earlier requests may still come
    peer, since = session.peer_as("the tester", DmgStationPeer), session.bench.position
    ra = BROADCAST if broadcast else peer.dut
    copies, answer = peer.probe(ra)
    if not answer:
        peer.require_ack(copies)
        message = f"expected a Probe Response to the requests to {ra} after frame {since}"
        alive = prove_alive(session)
        raise Breach(
            f"{message}; the DUT answered only another, in {alive.place}",
            [since + 1],
            Basis.SILENCE,
        )


def send_msdu(session: Session, octets: int) -> None:
    peer, bench, since = session.tester, session.bench, session.bench.position
    token = bench.token()
    payload = token.ljust(octets - len(build.llc(0, b"")), b".")
    if not bench.insist(
        lambda: bench.control.queue(peer.address, payload),
        lambda: peer.first(since, lambda frame: frame.type == DATA and token in frame.body),
    ):
        raise Inconclusive(f"the DUT did not send the MSDU of {octets} octets")
    session.log.add(MsduSent(since))


def expect_no_fragment(session: Session) -> None:
    since = session.log.require(MsduSent).after
    for seen in session.bench.radio.from_dut(since, lambda s: s.frame.type == DATA):
        frame = seen.frame
        if frame.body and (frame.flags & MORE_FRAGMENTS or (frame.sequence_control or 0) & 0x0F):
            message = f"expected each MSDU in one frame; the DUT sent {seen} as a fragment"
            raise Breach(message, seen.numbers)


def request_block_ack(session: Session) -> None:
    peer, since = session.tester, session.bench.position
    frames = session.bench.radio.trace.frames
    traffic.passes(Stimulus(peer, Action.ADDBA_REQUEST))
    session.bench.insist(
        lambda: peer.send(build.control(Kind.BLOCK_ACK_REQ, peer.dut, peer.address)),
        lambda: any(seen.frame.kind is Kind.BLOCK_ACK for seen in frames[since:]),
    )
    session.log.add(BlockAckRequested(since))


def _require_no_vht(session: Session) -> None:
    """The frames of a DUT below 60 GHz tell whether it is a VHT STA."""
    radio = session.bench.radio
    for seen in radio.from_dut(0, lambda s: s.frame.type == MANAGEMENT and not s.frame.category):
        among = seen.frame.elements
        if elements.find(among, Id.VHT_CAPABILITIES) or elements.find_extension(
            among, Extension.HE_CAPABILITIES
        ):
            raise NotApplicable(f"the DUT is a VHT or HE STA, as {seen} shows")


def expect_own_ta(session: Session) -> None:
    since = session.log.require(BlockAckRequested).after
    radio, dut = session.bench.radio, session.bench.dut.address
    if not session.setup.role.dmg:
        _require_no_vht(session)
    signaling = f"{int(dut[:2], 16) | 1:02x}{dut[2:]}"
    answers = [
        seen
        for seen in radio.trace.frames[since:]
        if seen.frame.kind is Kind.BLOCK_ACK and seen.frame.ta in (dut, signaling)
    ]
    if not answers:
        raise Inconclusive("the DUT sent no BlockAck")
    if wrong := next((seen for seen in answers if seen.frame.ta == signaling), None):
        message = "expected the DUT's own address as TA, since it is no VHT STA"
        raise Breach(f"{message}; it sent {wrong} with TA {signaling}", wrong.numbers)
