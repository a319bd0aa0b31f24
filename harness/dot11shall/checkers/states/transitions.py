"""How authentication, association and teardown frames move the bounds on a pair's states."""

from dot11shall.checkers.devices import Device, spans_links
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.states.links import ASSOCIATED, Side, Teardown
from dot11shall.checkers.suspicions import Suspicions
from dot11shall.frames import elements, fils, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_ALGORITHMS, Algorithm, Kind, Status

# None is a status that could not be read. An anti-clogging token only asks for another Commit.
_NOT_REFUSED = (Status.SUCCESS, Status.SAE_HASH_TO_ELEMENT, Status.SAE_PK, None)
# An association that is granted in State 1 excuses nothing that State 1 called for.
_EXCUSED_BY = {2: ("CLASS-03", "CLASS-08"), ASSOCIATED: ("CLASS-05", "CLASS-06", "CLASS-10")}
_CCMP_OVERHEAD = 16
_LAST_FRAME: dict[int | None, int] = {Algorithm.SHARED_KEY: 4}


def is_refusal(frame: Frame) -> bool:
    return frame.status not in _NOT_REFUSED and frame.transaction != 1


def is_fast_transition(seen: Observed) -> bool:
    """After FT over the DS, a reassociation follows an authentication that was not on this air."""
    if seen.frame.kind not in (Kind.REASSOCIATION_REQUEST, Kind.REASSOCIATION_RESPONSE):
        return False
    return seen.cut or elements.find(seen.frame.elements, Id.MOBILITY_DOMAIN) is not None


def _rise(side: Side, state: int, seen: Observed, suspicions: Suspicions, *, granted: bool) -> None:
    """A request bounds only what its sender's frames allow. A grant lifts both bounds."""
    side.may_rise(state, by_owner=True, by_peer=granted)
    side.back.may_rise(state, by_owner=granted, by_peer=True)
    if granted:
        suspicions.excuse_early(side, seen.time, _EXCUSED_BY[state])
        suspicions.excuse_early(side.back, seen.time, _EXCUSED_BY[state])


def _answers(requester: Device, *, asked: bool) -> None:
    """An answer to a request that was not seen shows a missed frame, whatever the numbers say."""
    if not asked and not requester.complete:
        requester.epoch += 1


def _names_request(side: Side, answer: Frame) -> bool:
    """Whether a FILS Session element ties an answer to a request that has had one already."""
    request = side.back.fils_request
    return bool(request and request.fields and fils.session(request.fields.session) in answer.body)


def authentication(side: Side, seen: Observed, suspicions: Suspicions) -> None:
    frame = seen.frame
    if frame.algorithm == Algorithm.PASN:
        side.exempt = True
        return
    if side.ceiling:
        side.ceiling.resumed = True
        side.ceiling.genuine |= side.ceiling.own_epoch == side.owner.epoch
    from_ap = side.owner is side.ap
    if from_ap and frame.transaction == 2 and frame.algorithm != Algorithm.SAE:
        _answers(side.peer, asked=side.back.request is not None or _names_request(side, frame))
    side.refusal = (seen.id, frame.status) if is_refusal(frame) else None
    if side.refusal:
        if from_ap and not side.floor:
            side.apparent = side.back.apparent = (1, seen.id, seen.time)
        return
    for end in (side, side.back):
        if end.apparent and end.apparent[0] == 1 and frame.transaction != 1:
            end.apparent = (2, seen.id, end.apparent[2])
    _rise(side, 2, seen, suspicions, granted=frame.transaction != 1)
    last = frame.transaction == _LAST_FRAME.get(frame.algorithm, 2) and from_ap
    if last and frame.status == Status.SUCCESS:
        for end in (side, side.back):
            if end.floor < 3 and not end.apparent and not end.ceiling:
                end.apparent = (2, seen.id, seen.time)
            end.floor, end.fils = max(end.floor, 2), frame.algorithm in FILS_ALGORITHMS


def association_request(side: Side, seen: Observed, suspicions: Suspicions) -> None:
    frame, owner = seen.frame, side.owner
    if is_fast_transition(seen):
        _rise(side, 2, seen, suspicions, granted=True)
    _rise(side, ASSOCIATED, seen, suspicions, granted=False)
    owner.joining, side.asked = side.peer, True
    side.ssid = (elements.find(frame.elements, Id.SSID), owner.epoch, seen.id)
    side.exempt, side.back.exempt = spans_links(frame), False
    side.mfp = side.back.mfp = None if seen.cut else rsne.mfp_capable(frame.elements)


def association_response(side: Side, seen: Observed, suspicions: Suspicions) -> None:
    if is_fast_transition(seen):
        _rise(side, 2, seen, suspicions, granted=True)
    _answers(side.peer, asked=side.back.asked)
    side.back.asked = False
    if seen.frame.status not in (Status.SUCCESS, None):
        return
    side.apparent = side.back.apparent = None
    _rise(side, ASSOCIATED, seen, suspicions, granted=True)
    side.exempt |= spans_links(seen.frame)
    if seen.frame.status == Status.SUCCESS:
        side.floor = side.back.floor = 3


def teardown_of(seen: Observed, epoch: int, grace: int, *, dmg: bool) -> Teardown:
    state = 1 if seen.frame.kind is Kind.DEAUTHENTICATION and not dmg else 2
    return Teardown(state, seen.time + grace, epoch, seen.frame.kind, tuple(seen.ids))


def teardown_sent(side: Side, teardown: Teardown, *, genuine: bool) -> None:
    side.lower(teardown, sent_by_owner=True)
    if side.ceiling and side.ceiling.teardown is teardown:
        side.ceiling.genuine = genuine
    peer = side.back
    peer.floor = min(peer.floor, teardown.state)
    if not peer.mfp:
        _seems_lowered(peer, teardown)


def _seems_lowered(side: Side, teardown: Teardown) -> None:
    state = min(teardown.state, side.apparent[0] if side.apparent else teardown.state)
    side.apparent = (state, teardown.ids[0], teardown.calm_at)


def sealed(seen: Observed) -> bool:
    """A capture cannot verify a MIC, but it shows a frame that has no room for one."""
    return seen.frame.protected and (seen.cut or len(seen.frame.body) > _CCMP_OVERHEAD)


def teardown_received(side: Side, teardown: Teardown, *, protected: bool) -> None:
    """The owner acknowledged it. Under management frame protection that is not yet to obey it."""
    mfp = side.ap.mfp_capable if side.mfp is None and side.ap else side.mfp
    if protected and not side.peer.complete:
        # The Ack goes out before the MIC is checked. Only the tester's key is known to be right.
        _seems_lowered(side, teardown)
    elif protected or mfp is False or side.witnesses(below=3):
        side.lower(teardown, sent_by_owner=False)
