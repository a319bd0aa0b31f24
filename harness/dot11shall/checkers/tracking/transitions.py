"""How authentication, association and teardown frames move the bounds on a pair's states."""

from dot11shall.checkers.observed import Observed
from dot11shall.checkers.tracking.devices import Device, spans_links
from dot11shall.checkers.tracking.pairs import (
    AssociationRequest,
    AuthenticationRequest,
    Pair,
    Refusal,
)
from dot11shall.checkers.tracking.state_estimate import ASSOCIATED, UNKNOWN_STATE, Apparent
from dot11shall.checkers.tracking.suspicions import Suspicions
from dot11shall.checkers.tracking.teardown import Teardown
from dot11shall.frames import elements, fils, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_ALGORITHMS, FILS_SHARED_KEY, Algorithm, Kind, Status

# None is a status that could not be read. An anti-clogging token only asks for another Commit.
_NOT_REFUSED = (Status.SUCCESS, Status.SAE_HASH_TO_ELEMENT, Status.SAE_PK, None)
_CCMP_OVERHEAD = 16
_LAST_FRAME: dict[int | None, int] = {Algorithm.SHARED_KEY: 4}


def is_refusal(frame: Frame) -> bool:
    return frame.status not in _NOT_REFUSED and frame.transaction != 1


def is_answer(pair: Pair, authentication: Frame) -> bool:
    """An AP's SAE Commit has sequence number 1, like the Commit that it answers."""
    if authentication.transaction != 1:
        return True
    return authentication.algorithm == Algorithm.SAE and pair.owner is pair.ap


def is_fast_transition(seen: Observed) -> bool:
    """After FT over the DS, a reassociation follows an authentication that was not on this air."""
    if seen.frame.kind not in (Kind.REASSOCIATION_REQUEST, Kind.REASSOCIATION_RESPONSE):
        return False
    return seen.cut or elements.find(seen.frame.elements, Id.MOBILITY_DOMAIN) is not None


def _rise(pair: Pair, state: int, seen: Observed, suspicions: Suspicions, *, granted: bool) -> None:
    """A request bounds only what its sender's frames allow. A grant lifts both bounds."""
    pair.state.may_rise(state, by_owner=True, by_peer=granted)
    pair.reverse.state.may_rise(state, by_owner=granted, by_peer=True)
    if granted:
        suspicions.excuse_early(pair, state, seen.time)
        suspicions.excuse_early(pair.reverse, state, seen.time)


def _note_answer(requester: Device, *, asked: bool) -> None:
    """An answer to a request that was not seen shows a missed frame, whatever the numbers say."""
    if not asked and not requester.complete:
        requester.gaps += 1


def _names_request(pair: Pair, answer: Frame) -> bool:
    """Whether a FILS Session element ties an answer to a request that has had one already."""
    request = pair.reverse.fils_request
    if request is None or request.cut or request.frame.status != Status.SUCCESS:
        return False
    try:
        return fils.session(fils.read(request.frame).session) in answer.body
    except MalformedField:
        return False


def _follow_exchange(pair: Pair, seen: Observed) -> None:
    frame, reverse = seen.frame, pair.reverse
    algorithm, number = frame.algorithm, frame.transaction
    if pair.owner is pair.ap and number == 2 and algorithm != Algorithm.SAE:
        asked = reverse.authentication_request is not None or _names_request(pair, frame)
        _note_answer(pair.peer, asked=asked)
    if not is_answer(pair, frame):
        # After two requests that differ, an answer may belong to either.
        earlier = pair.authentication_request
        ambiguous = earlier and (earlier.algorithm != algorithm or earlier.gaps is None)
        gaps = None if ambiguous else pair.owner.gaps
        pair.authentication_request = AuthenticationRequest(seen.id, seen.time, algorithm, gaps)
        if algorithm in FILS_SHARED_KEY:
            pair.fils_request = seen
    elif reverse.authentication_request:
        reverse.authentication_request = None
    else:
        # The requester's own later frame shows that its first one was answered.
        pair.authentication_request = None


def authentication(pair: Pair, seen: Observed, suspicions: Suspicions) -> None:
    frame, states = seen.frame, (pair.state, pair.reverse.state)
    algorithm, number = frame.algorithm, frame.transaction
    if algorithm == Algorithm.PASN:
        pair.exempt = True
        return
    if bound := pair.state.upper_bound:
        bound.resumed = True
        bound.genuine |= bound.owner_gaps == pair.owner.gaps
    _follow_exchange(pair, seen)
    from_ap, granted = pair.owner is pair.ap, number != 1
    pair.refusal = Refusal(seen.id, frame.status) if is_refusal(frame) else None
    if algorithm == Algorithm.SAE:
        pair.sae_confirmed = granted and not pair.refusal
        if not granted:
            return  # neither end is authenticated before it has sent its Confirm
    if pair.refusal:
        if from_ap and pair.state.lowest == UNKNOWN_STATE:
            pair.state.apparent = pair.reverse.state.apparent = Apparent(1, seen.id, seen.time)
        return
    for state in states:
        if granted and state.apparent and state.apparent.state == 1:
            state.apparent = Apparent(2, seen.id, state.apparent.since)
    _rise(pair, 2, seen, suspicions, granted=granted)
    last = from_ap and number == _LAST_FRAME.get(algorithm, 2)
    if algorithm == Algorithm.SAE and not pair.reverse.sae_confirmed:
        return  # an AP that sends its Confirm at once has yet to verify the STA's
    if last and frame.status == Status.SUCCESS:
        pair.fils = pair.reverse.fils = algorithm in FILS_ALGORITHMS
        for state in states:
            if state.lowest < 3 and not state.limited:
                state.apparent = Apparent(2, seen.id, seen.time)
            state.lowest = max(state.lowest, 2)


def association_request(pair: Pair, seen: Observed, suspicions: Suspicions) -> None:
    frame, owner = seen.frame, pair.owner
    if is_fast_transition(seen):
        _rise(pair, 2, seen, suspicions, granted=True)
    _rise(pair, ASSOCIATED, seen, suspicions, granted=False)
    owner.joining, pair.awaits_association = pair.peer, True
    ssid = elements.find(frame.elements, Id.SSID)
    pair.association_request = AssociationRequest(seen.id, ssid, owner.gaps)
    pair.exempt, pair.reverse.exempt = spans_links(frame.elements), False
    pair.mfp = pair.reverse.mfp = None if seen.cut else rsne.mfp_capable(frame.elements)


def association_response(pair: Pair, seen: Observed, suspicions: Suspicions) -> None:
    if is_fast_transition(seen):
        _rise(pair, 2, seen, suspicions, granted=True)
    _note_answer(pair.peer, asked=pair.reverse.awaits_association)
    pair.reverse.awaits_association = False
    if seen.frame.status not in (Status.SUCCESS, None):
        return
    pair.state.apparent = pair.reverse.state.apparent = None
    _rise(pair, ASSOCIATED, seen, suspicions, granted=True)
    pair.exempt |= spans_links(seen.frame.elements)
    if seen.frame.status == Status.SUCCESS:
        pair.state.lowest = pair.reverse.state.lowest = 3


def teardown_of(seen: Observed, sender: Device, grace: int) -> Teardown:
    state = 1 if seen.frame.kind is Kind.DEAUTHENTICATION and not seen.dmg else 2
    return Teardown(state, seen.time + grace, sender.gaps, seen.frame.kind, tuple(seen.ids))


def teardown_sent(pair: Pair, teardown: Teardown, *, genuine: bool) -> None:
    pair.state.falls(teardown, sent_by_owner=True)
    if pair.state.upper_bound and pair.state.upper_bound.teardown is teardown:
        pair.state.upper_bound.genuine = genuine
    reverse = pair.reverse
    reverse.state.lowest = min(reverse.state.lowest, teardown.state)
    if not reverse.mfp:
        reverse.state.seems_to_fall(teardown)


def is_protected(seen: Observed) -> bool:
    """A capture cannot verify a MIC, but it shows a frame that has no room for one."""
    return seen.frame.protected and (seen.cut or len(seen.frame.body) > _CCMP_OVERHEAD)


def teardown_received(pair: Pair, teardown: Teardown, *, protected: bool) -> None:
    """The owner acknowledged it. Under management frame protection that is not yet to obey it."""
    mfp = pair.ap.mfp_capable if pair.mfp is None and pair.ap else pair.mfp
    if protected and not pair.peer.complete:
        # The Ack goes out before the MIC is checked. Only the tester's key is known to be right.
        pair.state.seems_to_fall(teardown)
    elif protected or mfp is False or pair.state.witnesses(below=3):
        pair.state.falls(teardown, sent_by_owner=False)
