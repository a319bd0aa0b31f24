"""Gives a DUT its FILS secrets, and offers a FILS AP a first Authentication frame."""

from dataclasses import dataclass, replace
from typing import TypeVar

from dot11shall.bss import Role
from dot11shall.frames.kinds import Kind
from dot11shall.security.eap_keys import EarnedKeys
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_keys import Pmksa
from dot11shall.tester.authentication.fils_access_point import FilsAccessPoint
from dot11shall.tester.authentication.fils_station import BadKey, FilsStation, FirstFrame, Offer
from dot11shall.tester.declaration import Feature
from dot11shall.tester.events import Event, Exchanged
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.experiments.fils import full_eap
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Inconclusive, Misstep, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.server import Policy, Record
from dot11shall.tester.session import Session

M = TypeVar("M", FilsStation, FilsAccessPoint)
_OTHER_SERVER = "the scenario needs the suite to be the DUT's RADIUS server, and it uses another"


@dataclass(frozen=True)
class Offered(Event):
    """The tester has sent a first FILS frame, and the DUT has acted on it."""

    step = "When the tester starts FILS authentication"
    peer: StationPeer
    offer: Offer
    sent: FirstFrame
    # What the DUT sends the server, from this offer until the next.
    server: Record

    @property
    def exchange(self) -> Exchange:
        return self.sent.exchange


@dataclass(frozen=True)
class ServerWaitedOut(Event):
    step = "When the server stays silent for as long as joining may take"


def method_of(peer: Peer) -> FilsStation | FilsAccessPoint:
    method = peer.method if isinstance(peer, StationPeer | AccessPointPeer) else None
    if isinstance(method, FilsStation | FilsAccessPoint) and peer.setup.role in (Role.AP, Role.STA):
        return method
    raise Misstep("it needs an earlier step such as 'Given the DUT is an AP using FILS-SHA256'")


def require_fils(peer: Peer) -> None:
    method_of(peer)


def method_as(peer: Peer, kind: type[M]) -> M:
    if not isinstance(method := method_of(peer), kind):
        raise Misstep(f"it does not fit a DUT in the {peer.setup.role.partner} role")
    return method


# Secrets


def share_pmksa(session: Session, peer: Peer) -> None:
    """The tester's AP has no need of this, as it sees to a PMKSA before it prompts the DUT."""
    method, bench = method_of(peer), session.bench
    session.require(Feature.PMKSA_CACHING)
    if not isinstance(method, FilsStation):
        return
    pmksa = Pmksa.generate(peer.setup.security, bench.random)
    try:
        bench.control.add_pmksa(peer.address, pmksa)
    except NotTested:
        pmksa = _earned(session, peer).pmksa
    method.cached = pmksa


def _earned(session: Session, peer: Peer) -> EarnedKeys:
    if earned := session.bench.earned:
        return earned
    earned = full_eap.earn_keys(session, peer)
    full_eap.start_over(session)
    return earned


def earn_pmksa(session: Session, peer: Peer) -> None:
    """Leave one in the DUT's cache by an association, and go back to State 1."""
    method = method_as(peer, FilsStation)
    session.require(Feature.PMKSA_CACHING)
    method.cached, method.erp_only = None, True
    peer.reach(4)
    method.cached = method.require_keys().pmksa
    session.bench.settle()
    peer.tear_down(Kind.DEAUTHENTICATION)
    peer.key = method.keys = None
    session.bench.settle()


def share_erp_keys(session: Session, peer: Peer) -> None:
    """The tester's STA already shares its own with the server."""
    method, bench = method_of(peer), session.bench
    method.erp_only = True
    if not isinstance(method, FilsAccessPoint):
        return
    keys = ErpKeys.generate(peer.setup.realm, bench.random)
    try:
        bench.control.add_erp_keys(keys)
        bench.server.enrol(keys)
    except NotTested:
        _earned(session, peer)
        full_eap.require_erp(peer)
        full_eap.start_over(session)


# The tester as the AP


def refuse_with(ap: AccessPointPeer, status: int) -> None:
    method_as(ap, FilsAccessPoint).refusal = status
    ap.on_authentication, ap.on_association = Answer.REFUSE, Answer.ACCEPT


def answer_with(ap: AccessPointPeer, bad_key: BadKey) -> None:
    method_as(ap, FilsAccessPoint).bad_key = bad_key
    ap.on_authentication = ap.on_association = Answer.ACCEPT


# The tester as the STA


def offer(session: Session, peer: StationPeer, offered: Offer) -> Offered:
    method, server = method_as(peer, FilsStation), session.bench.server
    if offered.pmkids.match:
        session.require(Feature.PMKSA_CACHING)
    if server.bypassed and offered.eap in (Policy.REJECT, Policy.SILENT):
        raise NotTested(_OTHER_SERVER)
    server.policy, record = offered.eap or Policy.ACCEPT, server.start_record()
    event = Offered(peer, offered, method.offer(offered), record)
    session.log.add(Exchanged(event.exchange))
    session.log.add(event)
    peer.require_ack(event.exchange.requests)
    session.settle()
    prove_alive(session)
    return event


def start(
    session: Session, peer: StationPeer, bad_key: BadKey | None = None, group: int | None = None
) -> None:
    """Offer what the DUT was set up for, but for the public key or the group."""
    usual = method_as(peer, FilsStation).usual_offer()
    offer(session, peer, replace(usual, bad_key=bad_key, other_group=group))


def fail(session: Session, peer: StationPeer, offered: Offer) -> None:
    """An AP need not answer while its server is silent."""
    exchange = offer(session, peer, offered).exchange
    if exchange.reply or offered.eap is not Policy.SILENT:
        exchange.require(success=False)


# The server


def require_server_reached(offered: Offered) -> None:
    record = offered.server
    if offered.peer.bench.server.bypassed:
        raise NotTested(_OTHER_SERVER)
    if record.discarded and not record.requests:
        raise Inconclusive(f"the server could not use what it was sent: {record.discarded[0]}")


def require_server_consulted(session: Session) -> None:
    """A rule about the server's answer binds only a DUT that was given that answer."""
    offered = session.log.require(Offered)
    require_server_reached(offered)
    if not offered.server.requests:
        raise Inconclusive("the DUT did not ask the server", offered.exchange.frames)
    decision = offered.server.requests[-1].decision
    if offered.offer.eap is Policy.ACCEPT and not (decision and decision.msk):
        message = "the server could not accept the packet that the DUT sent it"
        raise Inconclusive(message, offered.exchange.frames)


def wait_out_the_server(session: Session) -> None:
    """An AP that gives up on its server may do so seconds later."""
    if session.log.require(Offered).offer.eap is not Policy.SILENT:
        raise Misstep("it needs an earlier offer with an EAP-Initiate that the server ignores")
    require_server_consulted(session)
    session.bench.radio.idle(session.bench.pixit.join_timeout)
    prove_alive(session)
    session.log.add(ServerWaitedOut())
