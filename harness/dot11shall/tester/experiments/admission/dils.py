"""Sends a STA DILS elements, and measures how long it postpones its link setup."""

from dataclasses import dataclass
from typing import NamedTuple

from dot11shall.frames import admission_layers, dils, elements, phy, radiotap
from dot11shall.frames.elements import Id
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, Kind
from dot11shall.frames.phy import Rate
from dot11shall.tester.events import Settled
from dot11shall.tester.experiments.admission import joining
from dot11shall.tester.experiments.admission.events import HeldBack
from dot11shall.tester.experiments.admission.joining import milliseconds
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, NotApplicable, NotTested
from dot11shall.tester.peers.access_point import Answer, is_request
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen, numbers
from dot11shall.verdicts import Measurement

# A locally administered OI, which no vendor owns.
_UNKNOWN_OI = b"\x06\x5a\x7e"
_LONGEST_WAIT = 255 * dils.FILS_TIME_UNIT
_COMPARISONS = 8


@dataclass(frozen=True)
class Conditions:
    user_priority: int | None = None
    pattern: tuple[int, ...] | None = None
    vendor_specific: bytes | None = None
    reserved: bool = False

    def element(self, fils_time: int) -> bytes:
        subfields = (self.user_priority, self.pattern, self.vendor_specific)
        return admission_layers.dils(fils_time, *subfields, reserved=self.reserved)


class Later(NamedTuple):
    """The conditions of a later element, and the number of the last frame before it."""

    conditions: Conditions
    after: int


def pattern(session: Session, length: int, differs_at: int | None) -> tuple[int, ...]:
    """With one bit changed, a pattern differs from the address in whichever order it is read."""
    dut = session.bench.dut
    bits = dils.address_bits(dut.address, length)
    if differs_at is not None:
        bits[differs_at] ^= 1
    elif dut.dils.b7 is None and bits != bits[::-1]:
        raise NotTested(
            f"the last {length} bits of the DUT's address do not read the same both ways, and "
            "the testbed does not give dut.dils.b7"
        )
    return tuple(bits[::-1] if dut.dils.b7 == "most significant" else bits)


def vendor_condition(session: Session, *, met: bool | None) -> bytes:
    """None is a condition whose OI the DUT cannot know, with the category that it would meet."""
    declared = session.bench.dut.dils
    if met is None:
        return _UNKNOWN_OI + bytes.fromhex(declared.vendor_met or "00000001")[3:]
    condition = declared.vendor_met if met else declared.vendor_unmet
    if condition is None:
        raise NotApplicable(f"the DUT declares no dut.dils.vendor_{'met' if met else 'unmet'}")
    return bytes.fromhex(condition)


def announce(session: Session, element: bytes, only_in: Kind | None = None) -> None:
    ap = joining.tester(session)
    ap.on_authentication = ap.on_association = Answer.ACCEPT
    joining.announce(ap, element, only_in)


def _request(session: Session, timeout: int) -> Seen | None:
    return session.tester.wait(session.log.settled_at, is_request, timeout)


def stop_announcing(session: Session) -> None:
    """Until now the DUT can have heard no frame without the element."""
    ap = joining.tester(session)
    if not _request(session, joining.time_to_try(session)):
        joining.repeat(ap)
    ap.advertised, ap.withheld = b"", ()


def send_once_more(
    session: Session, conditions: Conditions, fils_time: int, delay: int, *, in_beacons: bool
) -> Later:
    """Nothing is sent to a DUT that has stopped waiting."""
    waits = not _request(session, delay)
    later = Later(conditions, session.bench.position)
    if waits:
        (_send_in_beacons if in_beacons else _send_last)(session, conditions.element(fils_time))
    return later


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


def shut_out(session: Session, element: bytes) -> None:
    """After a request that went unanswered. One that is already on its way does not count."""
    _send_last(session, element)
    session.bench.radio.idle(session.bench.window)
    session.log.add(Settled())


def _send_last(session: Session, element: bytes) -> None:
    ap = joining.tester(session)
    if not joining.announce(ap, element):
        raise Inconclusive("the DUT did not acknowledge the later element")
    ap.advertised = b""


@dataclass(frozen=True)
class _Sent:
    seen: Seen
    fils_time: int | None

    @property
    def start(self) -> int:
        """A frame may be stamped at its end, and FILS Time runs from its start."""
        rate = radiotap.rate(self.seen.packet) or Rate.non_ht(phy.OFDM_KBPS[0])
        return self.seen.time - phy.air_time(len(self.seen.frame.data), rate)

    @property
    def end(self) -> int:
        return self.start + (self.fils_time or 0) * dils.FILS_TIME_UNIT


def _sent(session: Session, before: int | None = None) -> list[_Sent]:
    """The tester's Beacons and Probe Responses, with the FILS Time of those that have one."""
    frames = session.bench.radio.trace.frames[session.log.configured_at : before]
    return [
        _Sent(seen, next(iter(elements.find(seen.frame.elements, Id.DILS) or b""), None))
        for seen in frames
        if seen.frame.ta == session.tester.address and seen.frame.kind in BSS_DESCRIPTIONS
        # The DUT drops a copy that it has had, so only the first copy's time can count.
        if not seen.duplicate
    ]


def _governing(session: Session, request: Seen) -> tuple[_Sent, _Sent | None]:
    """Of the elements that the DUT may have acted on last, the one that frees it first.

    For a DUT that stayed on the channel, and for one that may have left it and missed every Beacon.
    """
    sent = _sent(session, request.number)
    carrying = [each for each in sent if each.fils_time is not None]
    if not carrying:
        raise Inconclusive(f"the DUT sent {request} before any element", request.numbers)
    # It has had time to act on one that it acknowledged, and on the last of so many Beacons.
    old = [each for each in carrying if each.seen.time <= request.time - session.bench.window]
    acknowledged = [each for each in old if each.seen.acknowledged]

    def soonest(heard: list[_Sent]) -> _Sent:
        since = max((each.seen.number for each in heard), default=0)
        return min((each for each in carrying if each.seen.number >= since), key=lambda e: e.end)

    told = len(carrying) == len(sent) or any(each.seen.acknowledged for each in carrying)
    likely = soonest(acknowledged + old[: 1 - session.bench.radio.copies])
    return likely, soonest(acknowledged) if told else None


def _first_request(session: Session) -> Seen:
    request = _request(session, _LONGEST_WAIT + session.bench.pixit.join_timeout)
    if request is None:
        raise Inconclusive("the DUT never started link setup, so its waiting shows nothing")
    return request


def expect_postponed(session: Session) -> None:
    request, tolerance = _first_request(session), session.bench.pixit.timing_tolerance
    governing, sure = _governing(session, request)
    if proven := sure is not None and request.time < sure.end - tolerance:
        governing = sure or governing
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
        return
    message = (
        f"expected no link setup for the {wanted:g} ms of the FILS Time in {governing.seen.place}, "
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
    """Counted from when it was told to join."""
    _expect_prompt(session, session.log.settled_at, session.bench.now)


def _require_waiting(session: Session, later: Later) -> None:
    early = _request(session, 0)
    if early and early.number <= later.after:
        raise Inconclusive(f"the DUT sent {early} before the later element", early.numbers)


def _ran_out(session: Session, later: Later, request: Seen) -> Inconclusive | None:
    """By then, a DUT that overlooked the later element would have sent its request too."""
    earlier = [each for each in _sent(session, later.after) if each.fils_time is not None]
    if request.time < earlier[-1].end - session.bench.pixit.timing_tolerance:
        return None
    message = f"the DUT is so slow that the earlier FILS Time had passed before {request}"
    return Inconclusive(message, request.numbers)


def expect_freed(session: Session, later: Later) -> None:
    _require_waiting(session, later)
    request = _expect_prompt(session, later.after, session.bench.now)
    if unproven := _ran_out(session, later, request):
        raise unproven


def _lateness(session: Session) -> tuple[Seen, _Sent, int]:
    request = _first_request(session)
    latest = [each for each in _sent(session, request.number) if each.fils_time is not None][-1]
    return request, latest, request.time - latest.end


def expect_shortened(session: Session, later: Later) -> None:
    """A STA may start later than it could, so this is judged beside the short time alone."""
    request, latest, late = _lateness(session)
    _require_waiting(session, later)
    fils_time, most = latest.fils_time or 0, _allowance(session)
    unproven = _ran_out(session, later, request)
    # Several times, as a STA may add a wait of random length.
    for _ in range(_COMPARISONS):
        if late <= most:
            break
        ap = joining.restart(session)
        announce(session, later.conditions.element(fils_time))
        ap.invite()
        stop_announcing(session)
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
