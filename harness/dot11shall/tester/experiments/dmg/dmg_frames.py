"""The DMG rules beside beamforming: Probe Requests, addresses and whole MSDUs."""

from dot11shall.frames import build, dmg, elements
from dot11shall.frames.elements import Extension, Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import BROADCAST, DATA, MANAGEMENT, Action, Kind
from dot11shall.tester.experiments.states import traffic
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotApplicable
from dot11shall.tester.peers.dmg import DmgStationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import Stimulus


def expect_association_time(session: Session) -> None:
    wanted, found = session.setup.association_time_ms, False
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
            if not 0 <= sent - wanted < dmg.ASSOCIATION_TIME_UNIT_MS:
                message = f"expected an AssocRespConfirmTime of {wanted} ms, as the DUT was set up"
                raise Breach(f"{message}; it sent {seen}, which says {sent} ms", seen.numbers)
            found = True
    if not found:
        raise Inconclusive("the DUT sent no DMG Operation element")
    session.prove_alive()


def expect_probe_answered(session: Session, *, broadcast: bool) -> None:
    session.bench.radio.idle(session.bench.window)  # answers to earlier requests may still come
    peer, since = session.peer_as("the tester", DmgStationPeer), session.bench.position
    ra = BROADCAST if broadcast else peer.dut
    copies, answer = peer.probe(ra)
    if not answer:
        peer.require_ack(copies)
        message = f"expected a Probe Response to the requests to {ra} after frame {since}"
        alive = session.prove_alive()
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


def request_block_ack(session: Session) -> None:
    peer, since = session.tester, session.bench.position
    frames = session.bench.radio.trace.frames
    traffic.passes(Stimulus(peer, Action.ADDBA_REQUEST))
    session.bench.insist(
        lambda: peer.send(build.control(Kind.BLOCK_ACK_REQ, peer.dut, peer.address)),
        lambda: any(seen.frame.kind is Kind.BLOCK_ACK for seen in frames[since:]),
    )


def expect_own_ta_without_vht(session: Session) -> None:
    """For a DUT below 60 GHz, whose own frames tell whether it is a VHT STA."""
    radio, dut = session.bench.radio, session.bench.dut.address
    for seen in radio.from_dut(0, lambda s: s.frame.type == MANAGEMENT and not s.frame.category):
        among = seen.frame.elements
        if elements.find(among, Id.VHT_CAPABILITIES) or elements.find_extension(
            among, Extension.HE_CAPABILITIES
        ):
            raise NotApplicable(f"the DUT is a VHT or HE STA, as {seen} shows")
    signaling = f"{int(dut[:2], 16) | 1:02x}{dut[2:]}"
    answers = [
        seen
        for seen in radio.trace.frames[session.log.stimulated_at :]
        if seen.frame.kind is Kind.BLOCK_ACK and seen.frame.ta in (dut, signaling)
    ]
    if not answers:
        raise Inconclusive("the DUT sent no BlockAck")
    if wrong := next((seen for seen in answers if seen.frame.ta == signaling), None):
        message = "expected the DUT's own address as TA, since it is no VHT STA"
        raise Breach(f"{message}; it sent {wrong} with TA {signaling}", wrong.numbers)
