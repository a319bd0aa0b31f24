"""Offers FILS where it has no place: in an IBSS, a mesh, a PBSS or a DMG BSS."""

from dataclasses import dataclass, replace

from dot11shall.bss import Security
from dot11shall.frames import elements, fils
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, FILS_ALGORITHMS, Action, Status
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_exchange import Request
from dot11shall.tester.authentication.fils_station import request_fils
from dot11shall.tester.events import Event, Exchanged
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Breach
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.session import Session
from dot11shall.units import TU

_BEACON_INTERVALS = 3


@dataclass(frozen=True)
class FilsProposed(Event):
    """The tester has given the DUT an opening for FILS, by advertising it or by asking for it."""

    step = "Given the tester advertises FILS"


def advertise(session: Session, peer: Peer) -> None:
    peer.advertised = fils.indication(peer.setup)
    session.log.add(FilsProposed())


def request(session: Session, peer: Peer) -> None:
    bench, setup = session.bench, replace(peer.setup, security=Security.FILS_SHA256)
    keys = ErpKeys.generate(setup.realm, bench.random)
    bench.server.enrol(keys)
    exchange = request_fils(peer, Request(setup, bench.random, [], keys, None).fields)
    session.log.add(Exchanged(exchange))
    session.log.add(FilsProposed())
    peer.require_ack(exchange.requests)


def _use_of_fils(frame: Frame) -> str | None:
    if frame.action is Action.FILS_DISCOVERY:
        return "which announces a FILS AP"
    if frame.algorithm in FILS_ALGORITHMS and frame.status == Status.SUCCESS:
        return "which is FILS authentication"
    describes = frame.kind in BSS_DESCRIPTIONS
    if describes and elements.find(frame.elements, Id.FILS_INDICATION) is not None:
        return "with a FILS Indication element"
    return None


def expect_unused(session: Session) -> None:
    session.log.require(FilsProposed)
    radio = session.bench.radio
    radio.idle(_BEACON_INTERVALS * session.setup.beacon_interval * TU)
    prove_alive(session)
    for seen in radio.from_dut(session.log.configured_at, lambda seen: True):
        if use := _use_of_fils(seen.frame):
            role = session.setup.role
            message = f"expected no use of FILS in the {role} role; the DUT sent {seen}, {use}"
            raise Breach(message, seen.numbers)
