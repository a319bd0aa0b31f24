"""Sends a STA DILS elements, and measures how long it postpones its link setup."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from dot11shall.bss import Role, Setup
from dot11shall.frames import dils, elements, phy, radiotap
from dot11shall.frames.elements import Id
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, Kind
from dot11shall.frames.phy import Rate
from dot11shall.tester.declaration import Feature
from dot11shall.tester.events import Configured
from dot11shall.tester.experiments.admission import joining, ranges
from dot11shall.tester.experiments.admission.dils_conditions import Conditions
from dot11shall.tester.experiments.admission.events import (
    DilsAnnounced,
    DilsDropped,
    DilsSentAfterRequest,
    DilsSentDuringWait,
    HeldBack,
    RequestTurnedDown,
    TrafficHeld,
    current,
    require_current,
)
from dot11shall.tester.experiments.admission.joining import milliseconds
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, Misstep
from dot11shall.tester.peers.access_point import Answer
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, numbers
from dot11shall.verdicts import Measurement

_LONGEST_WAIT = ranges.HIGHEST_FILS_TIME * dils.FILS_TIME_UNIT
_COMPARISONS = 8


def begin(session: Session, setup: Setup) -> None:
    session.require(Feature.DILS)
    joining.begin(session, setup)


def queue(session: Session, priorities: Iterable[int]) -> None:
    joining.require_role(session, Role.STA)
    queued = TrafficHeld(tuple(priorities))
    for priority in queued.priorities:
        session.bench.control.hold_traffic(priority)
    session.log.add(queued)


def announce(
    session: Session, fils_time: int, conditions: Conditions, only_in: Kind | None = None
) -> None:
    joining.require_role(session, Role.STA)
    ap = joining.tester(session)
    ap.on_authentication = ap.on_association = Answer.ACCEPT
    joining.announce(ap, conditions.element(fils_time), only_in)
    session.log.add(DilsAnnounced(fils_time, conditions))


def announce_from_another_ap(session: Session, fils_time: int, conditions: Conditions) -> None:
    joining.require_role(session, Role.STA)
    joining.announce(joining.another_ap(session), conditions.element(fils_time))


def _latest_element(session: Session) -> DilsAnnounced:
    """Of a DUT that has been timed, and told to join."""
    joining.require_role(session, Role.STA)
    joining.usual(session)
    latest = require_current(session.log, DilsAnnounced)
    joining.require_told_to_join(session)
    return latest


def _request(session: Session, timeout: int) -> Seen | None:
    since = session.log.position(Configured, DilsSentAfterRequest)
    return joining.await_request(session, since, timeout)


def drop_element(session: Session) -> None:
    """Until now the DUT can have heard no frame without the element."""
    _latest_element(session)
    ap = joining.tester(session)
    if not _request(session, joining.time_to_try(session)):
        joining.repeat(ap)
    ap.advertised, ap.withheld = b"", ()
    ap.send(ap.beacon())
    session.log.add(DilsDropped())


def send_during_wait(
    session: Session, fils_time: int, conditions: Conditions, delay: int, *, in_beacons: bool
) -> None:
    """Nothing is sent to a DUT that has stopped waiting."""
    _latest_element(session)
    element, request = conditions.element(fils_time), _request(session, delay)
    session.log.add(DilsSentDuringWait(fils_time, conditions, forestalled_by=request))
    if request is None:
        _send(session, element, in_beacons=in_beacons)


def send_after_request(
    session: Session, fils_time: int, conditions: Conditions, *, in_beacons: bool
) -> None:
    """A further request that is already on its way does not count."""
    _latest_element(session)
    require_current(session.log, RequestTurnedDown)
    _send(session, conditions.element(fils_time), in_beacons=in_beacons)
    session.bench.radio.idle(session.bench.window)
    session.log.add(DilsSentAfterRequest(fils_time, conditions))


def _send(session: Session, element: bytes, *, in_beacons: bool) -> None:
    """The frames after it have no element."""
    if in_beacons:
        _send_in_beacons(session, element)
    else:
        _send_in_probe_response(session, element)


def _send_in_beacons(session: Session, element: bytes) -> None:
    """Between two plain Probe Responses, whose Acks show that the DUT was listening."""
    ap = joining.tester(session)
    listening = joining.repeat(ap, wait=False)
    ap.advertised = element
    for _ in range(session.bench.radio.copies):
        ap.send(ap.beacon())
    ap.advertised = b""
    if not (listening and joining.repeat(ap, wait=False)):
        raise Inconclusive("the DUT may not have been listening to the Beacons")


def _send_in_probe_response(session: Session, element: bytes) -> None:
    ap = joining.tester(session)
    if not joining.announce(ap, element):
        raise Inconclusive("the DUT did not acknowledge the later element")
    ap.advertised = b""


@dataclass(frozen=True)
class _Sent:
    """A Beacon or Probe Response of the tester that has a DILS element."""

    seen: Seen
    element: bytes
    # How long it holds the DUT back.
    wait: int

    @property
    def start(self) -> int:
        """A frame may be stamped at its end, and FILS Time runs from its start."""
        rate = radiotap.rate(self.seen.packet) or Rate.non_ht(phy.OFDM_KBPS[0])
        return self.seen.time - phy.air_time(len(self.seen.frame.data), rate)

    @property
    def end(self) -> int:
        return self.start + self.wait


def _descriptions(session: Session, before: int) -> list[Seen]:
    return [
        seen
        for seen in session.bench.radio.trace.frames[session.log.configured_at : before]
        if seen.frame.ta == session.tester.address and seen.frame.kind in BSS_DESCRIPTIONS
        # The DUT drops a copy that it has had, so only the first copy's time can count.
        if not seen.duplicate
    ]


def _sent(session: Session, before: int) -> list[_Sent]:
    return [
        _Sent(seen, elements.element(Id.DILS, body), body[0] * dils.FILS_TIME_UNIT)
        for seen in _descriptions(session, before)
        if (body := elements.find(seen.frame.elements, Id.DILS))
    ]


def _governing(session: Session, request: Seen, sent: list[_Sent]) -> tuple[_Sent, _Sent | None]:
    """Of the elements that the DUT may have acted on last, the one that frees it first.

    For a DUT that stayed on the channel, and for one that may have left it and missed every Beacon.
    """
    if not sent:
        raise Inconclusive(f"the DUT sent {request} before any element", request.numbers)
    # It has had time to act on one that it acknowledged, and on the last of so many Beacons.
    old = [each for each in sent if each.seen.time <= request.time - session.bench.window]
    acknowledged = [each for each in old if each.seen.acknowledged]

    def soonest(heard: list[_Sent]) -> _Sent:
        since = max((each.seen.number for each in heard), default=0)
        return min((each for each in sent if each.seen.number >= since), key=lambda e: e.end)

    likely = soonest(acknowledged + old[: 1 - session.bench.radio.copies])
    in_every_frame = len(sent) == len(_descriptions(session, request.number))
    if in_every_frame or any(each.seen.acknowledged for each in sent):
        return likely, soonest(acknowledged)
    return likely, None


def _first_request(session: Session) -> Seen:
    request = _request(session, _LONGEST_WAIT + session.bench.pixit.join_timeout)
    if request is None:
        raise Inconclusive("the DUT never started link setup, so its waiting shows nothing")
    return request


def expect_postponed(session: Session, wait: int) -> None:
    """For `wait` from the latest element. Before the DUT has had that, an earlier one's holds."""
    latest = _latest_element(session)
    request, tolerance = _first_request(session), session.bench.pixit.timing_tolerance
    element = latest.conditions.element(latest.fils_time)
    sent = [
        replace(each, wait=wait) if each.element == element else each
        for each in _sent(session, request.number)
    ]
    governing, sure = _governing(session, request, sent)
    proven = False
    if sure is not None and request.time < sure.end - tolerance:
        governing, proven = sure, True
    delay, wanted = (milliseconds(t - governing.start) for t in (request.time, governing.end))
    session.log.add(HeldBack(governing.seen.number))
    session.measurements.append(
        Measurement(
            name=f"delay after frame {governing.seen.number}",
            value=delay,
            unit="ms",
            minimum=wanted,
            tolerance=milliseconds(tolerance),
        )
    )
    if request.time >= governing.end - tolerance:
        if isinstance(latest, DilsSentDuringWait):
            latest.require_sent()
        if not any(each.element == element for each in sent):
            raise Inconclusive(f"the DUT sent {request} before the later element", request.numbers)
        return
    message = (
        f"expected no link setup for {wanted:g} ms from the FILS Time in {governing.seen.place}, "
        f"within {milliseconds(tolerance):g} ms; after {delay:g} ms the DUT sent {request}"
    )
    if not proven:
        raise Inconclusive(f"{message}, but it may not have heard that element", request.numbers)
    raise Breach(message, numbers([governing.seen, request]))


def _allowance(session: Session) -> int:
    return joining.time_to_try(session) + session.bench.window


def _expect_prompt(session: Session, after: int, since: int) -> Seen:
    """A request after that frame, soon after that time."""
    allowance = _allowance(session)
    request = joining.expect_request_by(session, after, since + allowance, "as it need not wait")
    delay, most = milliseconds(max(request.time - since, 0)), milliseconds(allowance)
    session.measurements.append(Measurement(name="delay", value=delay, unit="ms", maximum=most))
    return request


def expect_no_delay(session: Session) -> None:
    """Counted from when it was told to join, or from an element that it was sent as it waited."""
    latest = _latest_element(session)
    if current(session.log, RequestTurnedDown):
        raise Misstep("the DUT has already started its link setup, and been turned down")
    if not isinstance(latest, DilsSentDuringWait):
        _expect_prompt(session, session.log.configured_at, session.bench.now)
        return
    latest.require_sent()
    request = _expect_prompt(session, session.log.position(DilsSentDuringWait), session.bench.now)
    if unproven := _ran_out(session, request):
        raise unproven


def _ran_out(session: Session, request: Seen) -> Inconclusive | None:
    """By then, a DUT that overlooked the later element would have sent its request too."""
    earlier = _sent(session, session.log.position(DilsSentDuringWait))
    if not earlier:
        return Inconclusive("no element had held the DUT back before the later one")
    if request.time < earlier[-1].end - session.bench.pixit.timing_tolerance:
        return None
    message = f"the DUT is so slow that the earlier FILS Time had passed before {request}"
    return Inconclusive(message, request.numbers)


def _lateness(session: Session) -> tuple[Seen, _Sent, int]:
    request = _first_request(session)
    if not (sent := _sent(session, request.number)):
        raise Inconclusive(f"the DUT sent {request} before any element", request.numbers)
    return request, sent[-1], request.time - sent[-1].end


def expect_shortened(session: Session) -> None:
    """A STA may start later than it could, so this is judged beside the later element alone."""
    _latest_element(session)
    later = require_current(session.log, DilsSentDuringWait)
    later.require_sent()
    request, latest, late = _lateness(session)
    most, unproven = _allowance(session), _ran_out(session, request)
    # Several times, as a STA may add a wait of random length.
    for _ in range(_COMPARISONS):
        if late <= most:
            break
        joining.restart(session)
        announce(session, later.fils_time, later.conditions)
        joining.invite(session)
        drop_element(session)
        most = max(most, _allowance(session) + _lateness(session)[2])
    session.measurements.append(
        Measurement(
            name="lateness", value=milliseconds(late), unit="ms", maximum=milliseconds(most)
        )
    )
    if late > most:
        raise Breach(
            f"expected the DUT to take the shorter FILS Time in {latest.seen.place}; it sent "
            f"{request} {milliseconds(late):g} ms after that ran out, which it does not do when "
            "it is given that time alone",
            numbers([latest.seen, request]),
            Basis.SILENCE,
        )
    if unproven:
        raise unproven
