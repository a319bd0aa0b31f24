"""Gets the keys of FILS as a real STA does, by a full EAP authentication, and then parts again.

A stand-in for the tester does it, so the tester itself is left as a peer that has sent nothing.
"""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar

from dot11shall.bss import Role
from dot11shall.frames import fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_SHARED_KEY, Algorithm, Kind, Status
from dot11shall.security.eap_keys import EarnedKeys
from dot11shall.tester.authentication.eap import EapAccessPoint, EapStation
from dot11shall.tester.authentication.method import Reply
from dot11shall.tester.events import Configured, TeardownsExplained
from dot11shall.tester.outcomes import Inconclusive, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer, is_request
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session

P = TypeVar("P", StationPeer, AccessPointPeer)


class _WithoutFilsKeys(EapAccessPoint):
    """A STA that has kept keys from earlier must have them refused, or it starts no full EAP."""

    def answer(self, request: Frame) -> Reply | None:
        if request.algorithm in FILS_SHARED_KEY and request.transaction == 1:
            by_erp = _initiates_erp(request)
            status = Status.CHALLENGE_FAILURE if by_erp else Status.INVALID_PMKID
            return Reply(request.algorithm, 2, status)
        return super().answer(request)


def provide_keys(session: Session, *, hidden: bool) -> None:
    """For a DUT that has just been set up, if its Control cannot give it a PMKSA."""
    setup, bench = session.setup, session.bench
    bench.earned = None
    if not setup.security.fils or bench.control.can("add_pmksa"):
        return
    if realm := bench.server.certificates.realm:
        # A STA uses ERP only toward an AP that names the realm of its identity.
        session.amend(replace(setup, realm=realm))
        session.tester.setup = replace(session.tester.setup, realm=realm)
    # What an AP announces, and when a STA first speaks to an AP, depend on no keys.
    if not (hidden or setup.discovery or setup.dils):
        earn_keys(session, session.tester)


def earn_keys(session: Session, peer: Peer) -> EarnedKeys:
    bench = session.bench
    # Those from before the DUT was set up must not pass for the cause of a failure here.
    session.log.add(TeardownsExplained())
    bench.radio.trace.comment("A full EAP authentication, which leaves the keys for FILS")
    bench.earned = _as_access_point(peer) if peer.setup.role is Role.AP else _as_station(peer)
    return bench.earned


def start_over(session: Session) -> None:
    """After a precondition that went through whole associations. No later step is to see them."""
    session.log.add(Configured(session.setup))


@contextlib.contextmanager
def _standing_in(peer: Peer, kind: type[P]) -> Iterator[P]:
    listeners = peer.bench.radio.listeners
    listeners.remove(peer)
    dut_setup = replace(peer.setup, role=peer.setup.role.partner)
    stand_in = kind(peer.bench, peer.address, dut_setup)
    stand_in.started = peer.started
    try:
        yield stand_in
    finally:
        listeners[listeners.index(stand_in)] = peer


def _as_station(peer: Peer) -> EarnedKeys:
    bench = peer.bench
    with _standing_in(peer, StationPeer) as sta:
        sta.method = method = EapStation(sta)
        served = len(bench.server.conversations)
        sta.reach(4)
        bench.settle()
        sta.tear_down(Kind.DEAUTHENTICATION)
        bench.settle()
    if not (method.keys and method.hierarchy and method.hierarchy.pmksa):
        raise Inconclusive("the DUT ran a 4-way handshake without an EAP authentication")
    bench.server.bypassed = len(bench.server.conversations) == served
    return EarnedKeys(method.hierarchy.pmksa, method.keys.for_erp(peer.setup.realm))


def _as_access_point(peer: Peer) -> EarnedKeys:
    with _standing_in(peer, AccessPointPeer) as ap:
        ap.method = method = _WithoutFilsKeys(ap)
        ap.reach(4)
        peer.bench.settle()
        _send_away(ap)
    pmksa = method.hierarchies[-1].pmksa
    assert pmksa
    return EarnedKeys(pmksa)


def _send_away(ap: AccessPointPeer) -> None:
    """A STA that leaves at its operator's word stays away. One that is thrown out may not."""
    bench, since = ap.bench, ap.bench.position
    ap.on_authentication = ap.on_association = Answer.IGNORE
    with contextlib.suppress(NotTested):
        bench.control.deauthenticate(ap.address)
        if ap.state > 1:
            bench.radio.wait_for(lambda: ap.state == 1, bench.now + bench.pixit.join_timeout)
    if ap.state > 1:
        ap.tear_down(Kind.DEAUTHENTICATION)
    bench.settle()
    until = bench.now + bench.pixit.join_timeout
    while ap.first(since, is_request) and bench.now < until:
        since = bench.position
        bench.radio.idle(bench.window)


def _initiates_erp(frame: Frame) -> bool:
    try:
        return frame.algorithm in FILS_SHARED_KEY and fils.read(frame).wrapped_data is not None
    except MalformedField:
        return True  # for the scenario to judge


def require_erp(peer: Peer) -> None:
    """ERP is a matter between a STA and its server, so only the STA's next offer shows it."""
    bench = peer.bench

    def decisive(frame: Frame) -> bool:
        return _initiates_erp(frame) or frame.algorithm == Algorithm.OPEN_SYSTEM

    with _standing_in(peer, AccessPointPeer) as ap:
        since = bench.position
        bench.control.join(ap.setup.ssid, ap.bssid)
        first = ap.expect(since, lambda frame: frame.algorithm is not None, "Authentication")
        if not decisive(first.frame):
            # It may offer ERP only once its PMKSA has been turned down.
            ap.on_authentication = Answer.REFUSE
        offer = ap.wait(since, decisive, bench.pixit.join_timeout)
        _send_away(ap)
    if offer is None or not _initiates_erp(offer.frame):
        raise NotTested(
            "the DUT has no ERP: after a full EAP authentication it offers no EAP-Initiate"
        )
