"""What only a link with 802.1X has: EAPOL-Start, and an EAP authentication that fails."""

import contextlib
from dataclasses import dataclass

from dot11shall.bss import Security
from dot11shall.frames import build, eap
from dot11shall.frames.eap import Code, Packet
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.tester.events import Event, TeardownsExplained
from dot11shall.tester.experiments.states import replies
from dot11shall.tester.outcomes import Breach, Inconclusive, NotApplicable, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.server import Policy
from dot11shall.tester.session import Session
from dot11shall.tester.stimuli import GivenStimulus, Stimulus
from dot11shall.tester.trace import Seen, numbers


@dataclass(frozen=True)
class EapFailed(Event):
    step = "When the DUT and the tester associate, and the server rejects the EAP authentication"
    failure: Seen


def _code(frame: Frame) -> int | None:
    ethertype, eapol = frame.msdu or (0, b"")
    packet = Packet.within(eapol) if ethertype == build.EAPOL else None
    return packet.code if packet else None


class EapolStart(GivenStimulus):
    def __init__(self, peer: Peer) -> None:
        super().__init__(peer, peer.data(Kind.DATA, build.llc(build.EAPOL, eap.EAPOL_START)))
        self.name = "EAPOL-Start"

    def answer(self) -> Seen | None:
        return self.peer.first(self.copies[0].number, lambda frame: _code(frame) == Code.REQUEST)


def require_8021x(session: Session) -> None:
    if (security := session.setup.security) is not Security.IEEE_8021X:
        raise NotApplicable(f"it is about 802.1X, and the run has {security}")


def send_start(session: Session, peer: StationPeer) -> None:
    replies.send(session, [EapolStart(peer)])


def fail(session: Session, peer: Peer) -> None:
    require_8021x(session)
    bench, since = session.bench, session.bench.position
    bench.server.policy = Policy.REJECT
    if isinstance(peer, StationPeer):
        peer.authenticate()
        peer.associate()
        peer.method.run_eap(prompts=True)
    else:
        peer.reach(3)
    bench.server.policy = Policy.ACCEPT
    between = {peer.address, peer.dut}
    outcomes = {
        _code(seen.frame): seen
        for seen in bench.radio.trace.frames[since:]
        if {seen.frame.ta, seen.frame.ra} == between
    }
    if Code.SUCCESS in outcomes and not bench.server.conversations:
        raise NotTested("the scenario needs the suite to be the DUT's RADIUS server")
    if Code.FAILURE not in outcomes:
        raise Inconclusive("no EAP-Failure passed between the DUT and the tester")
    session.settle()
    session.log.add(TeardownsExplained())
    session.log.add(EapFailed(outcomes[Code.FAILURE]))


def _data_that_passes(peer: Peer) -> tuple[Seen, str] | None:
    probe = Stimulus(peer, Kind.QOS_DATA)

    def effect() -> str | None:
        with contextlib.suppress(NotTested):
            return probe.effect()
        return None

    if shown := peer.bench.insist(probe.send, effect):
        return probe.copies[0], f"took {probe.copies[0]}, and {shown}"
    with contextlib.suppress(NotTested):
        if sent := peer.queued_traffic():
            return sent, f"sent queued traffic in {sent}"
    return None


def expect_port_blocked(session: Session, peer: Peer) -> None:
    """Either end may tear the link down meanwhile, as most do."""
    failure = session.log.require(EapFailed).failure
    if passed := _data_that_passes(peer):
        raise Breach(
            f"expected no State 4 after the EAP-Failure in {failure.place}; the DUT {passed[1]}",
            numbers([failure, passed[0]]),
        )
    if not any(seen.frame.kind is Kind.DEAUTHENTICATION for seen in peer.teardowns(failure.number)):
        peer.tear_down(Kind.DEAUTHENTICATION)
    session.settle()
    session.log.add(TeardownsExplained())
    peer.connect()
    session.settle()
    if not _data_that_passes(peer):
        raise Inconclusive("no data passes after an EAP authentication that succeeds, either")
