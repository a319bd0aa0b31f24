"""The ways into State 2, and the failures on the way, that only SAE has."""

from typing import TypeVar

from dot11shall.frames.kinds import TEARDOWNS, Kind
from dot11shall.tester.authentication.sae import SaeAccessPoint, SaeStation
from dot11shall.tester.experiments.states import association, history, state, teardown
from dot11shall.tester.experiments.states.history import Triggered
from dot11shall.tester.outcomes import Misstep, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.transitions import Trigger

M = TypeVar("M", SaeStation, SaeAccessPoint)


def _method(peer: StationPeer | AccessPointPeer, kind: type[M]) -> M:
    if not isinstance(peer.method, kind):
        raise Misstep(f"it does not fit a DUT using {peer.setup.security}")
    return peer.method


def fail_by_passphrase(session: Session, sta: StationPeer) -> None:
    since = session.bench.position
    exchange = _method(sta, SaeStation).confirm_wrongly()
    sta.require_ack(exchange.requests)
    # An AP may drop a Confirm that does not verify, and then the authentication times out.
    if exchange.reply and exchange.reply.frame.kind in TEARDOWNS:
        exchange.answer()
    history.log_procedure(session, sta, since, Kind.AUTHENTICATION)
    session.log.add(Triggered(sta, Trigger.FAILED_AUTHENTICATION))
    session.settle()


def spoil_confirms(ap: AccessPointPeer) -> None:
    _method(ap, SaeAccessPoint).spoils_confirms = True
    ap.on_authentication = ap.on_association = Answer.ACCEPT


def leave_pmksa(session: Session, sta: StationPeer) -> None:
    """Join and leave again, which ends in State 1."""
    _method(sta, SaeStation)
    state.establish(session, sta, 4)
    teardown.send(session, sta, Kind.DEAUTHENTICATION)


def associate_by_cache(session: Session, sta: StationPeer) -> None:
    method = _method(sta, SaeStation)
    cached = method.pmksa
    if cached is None:
        raise Misstep(
            "it needs an earlier step such as 'Given it shares an SAE PMKSA with the tester'"
        )
    method.authenticate_by_cache()
    session.log.add(Triggered(sta, Trigger.AUTHENTICATION))
    association.associate(session, sta)
    if method.pmksa is not cached:
        raise NotTested("the DUT has not kept the PMKSA, as it need not, and asked for a full SAE")
