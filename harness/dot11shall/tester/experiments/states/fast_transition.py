"""A fast BSS transition over the air, by the tester or by the DUT.

The drafts give only the dispatch of FT. So what goes wrong inside it is INCONCLUSIVE, and the
verdict rests on the states that follow.
"""

from dot11shall.frames import ft
from dot11shall.frames.kinds import Algorithm, Status
from dot11shall.tester.authentication.ft import FtStation
from dot11shall.tester.events import Exchanged
from dot11shall.tester.experiments.states import association
from dot11shall.tester.outcomes import Disturbed, Inconclusive, Misstep, NotApplicable, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session

_UNKNOWN_KEY = (Status.R0KH_UNREACHABLE, Status.INVALID_PMKID)


def _method(sta: StationPeer) -> FtStation:
    if not isinstance(sta.method, FtStation):
        raise Misstep(f"it does not fit a DUT using {sta.setup.security}")
    return sta.method


def start(session: Session, sta: StationPeer, *, from_another_ap: bool) -> None:
    """FT authentication. An answer that is not FT's own is left for a later step to judge."""
    method = _method(sta)
    if from_another_ap and sta.setup.security.sae:
        raise NotApplicable("with FT-SAE only a key holder of the DUT's could stand for another AP")
    pmk_r0 = method.pmk_r0_of_another_ap() if from_another_ap else method.pmk_r0
    if pmk_r0 is None:
        raise Misstep("it needs an earlier step such as 'Given it is in State 4 with the tester'")
    exchange = method.start_transition(pmk_r0)
    session.log.add(Exchanged(exchange))
    sta.require_ack(exchange.requests)
    reply = exchange.answer()
    status = reply.frame.status
    if from_another_ap and status in _UNKNOWN_KEY:
        raise NotTested(f"the DUT does not derive another AP's keys from the PSK: it sent {reply}")
    if reply.frame.algorithm == Algorithm.FT and status != Status.UNSUPPORTED_ALGORITHM:
        exchange.require(success=True)


def complete(session: Session, sta: StationPeer, *, from_another_ap: bool = False) -> None:
    """The reassociation that follows an FT authentication."""
    method, exchange = _method(sta), session.log.require(Exchanged).exchange
    if exchange.requests[0].frame.algorithm != Algorithm.FT:
        step = "When the tester starts FT authentication from this same AP"
        raise Misstep(f"it needs an earlier step such as '{step}'")
    reply = exchange.require(success=True)
    if not method.in_transition:
        raise Inconclusive(f"no fast BSS transition can follow {reply}", exchange.frames)
    try:
        association.associate(session, sta, association.ANOTHER_AP if from_another_ap else sta.dut)
    except Inconclusive as doubt:
        if len(exchange.requests) == 1:
            raise
        # The DUT may have drawn another ANonce for a copy whose answer was lost.
        raise Disturbed(doubt.message, doubt.frames) from None


def by_tester(session: Session, sta: StationPeer, *, from_another_ap: bool) -> None:
    start(session, sta, from_another_ap=from_another_ap)
    complete(session, sta, from_another_ap=from_another_ap)


def by_dut(session: Session, ap: AccessPointPeer) -> None:
    if not ap.setup.security.ft:
        raise Misstep(f"it does not fit a DUT using {ap.setup.security}")
    request = association.accept(session, ap, roam=True)
    if not ft.is_transition(request.frame):
        raise Inconclusive(f"the DUT chose not to use FT, and sent {request}", request.numbers)
    # A STA keeps its data path through a transition, so silence toward the new AP means something.
    ap.data_passed |= any(peer.data_passed for peer in session.peers)
