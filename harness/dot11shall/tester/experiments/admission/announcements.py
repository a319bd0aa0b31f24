"""What a DUT itself advertises of DILS and of S1G authentication control."""

import contextlib
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from dot11shall.bss import Restriction, Role, Security, Setup
from dot11shall.checkers.admission import element_rules
from dot11shall.frames import dils, elements, s1g
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import (
    ASSOCIATION_REQUESTS,
    BEACONS,
    BSS_DESCRIPTIONS,
    TEARDOWNS,
    Algorithm,
    Kind,
    Status,
)
from dot11shall.tester.configuration import configure
from dot11shall.tester.declaration import Feature
from dot11shall.tester.events import Configured
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.experiments.admission import element_fields, joining, ranges
from dot11shall.tester.experiments.admission.element_fields import Element, Readings, Value
from dot11shall.tester.experiments.admission.events import (
    BeaconsHeard,
    FilsTimeWaitedOut,
    ThresholdSet,
    require_current,
)
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive, Misstep, NotApplicable, Outcome
from dot11shall.tester.peers.station import StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen

# The frames in which a device tells of itself.
ADVERTISEMENTS = frozenset({*BSS_DESCRIPTIONS, Kind.PROBE_REQUEST, *ASSOCIATION_REQUESTS})
_FCS_LENGTH = 4


class _Control(NamedTuple):
    """One kind of S1G authentication control."""

    feature: Feature
    element: Element
    # The name of its field in the S1G Capabilities element.
    bit: str
    # None if that is left to the AP.
    is_on: Callable[[Setup], bool | None]


_CONTROLS = (
    _Control(
        Feature.CAC,
        element_fields.CENTRALIZED_CONTROL,
        "Centralized Authentication Control",
        lambda setup: setup.centralized_control,
    ),
    _Control(
        Feature.DAC,
        element_fields.DISTRIBUTED_CONTROL,
        "Distributed Authentication Control",
        lambda setup: setup.distributed_control,
    ),
)
CONTROL_BITS = {control.bit: control for control in _CONTROLS}


@dataclass(frozen=True)
class Expected:
    """What a field may hold."""

    # For the finding.
    words: str
    values: tuple[Container[Value], ...] = ()
    any_value: bool = False
    absent: bool = False
    # If so, the field may hold anything but that.
    negated: bool = False

    def allows(self, readings: Readings) -> bool:
        """A field with several readings gets the benefit of the doubt."""
        if not readings:
            return self.absent != self.negated
        return any(self._names(value) != self.negated for value in readings)

    def _names(self, value: Value) -> bool:
        return self.any_value or any(value in values for values in self.values)


def configure_dils(session: Session, restriction: Restriction) -> None:
    ranges.require_fils_time(restriction.fils_time)
    session.require(Feature.DILS)
    configure(session, Setup(Role.AP, Security.FILS_SHA256, dils=True, restriction=restriction))


def configure_own_dils(session: Session, setup: Setup) -> None:
    """The AP chooses its conditions, and when it announces them."""
    configure(session, replace(setup, dils=True))
    if not _awaited(session, [element_fields.DILS]):
        waited = session.bench.pixit.join_timeout_ms
        raise Inconclusive(f"the DUT declares DILS, but sent no DILS element in {waited} ms")


def configure_own_controls(session: Session, setup: Setup, *, centralized: bool) -> None:
    """Each control that an S1G AP declares is left to it, but for one that is to be off.

    It counts as on once the AP has sent its element, or set its bit.
    """
    cac = None if centralized and session.declares(Feature.CAC) else False
    dac = None if session.declares(Feature.DAC) else False
    configure(session, replace(setup, centralized_control=cac, distributed_control=dac))
    left = [control for control in _CONTROLS if control.is_on(session.setup) is None]
    sent = _awaited(session, [control.element for control in left])
    on = [control for control in left if control.element in sent or _sets(session, control.bit)]
    cac, dac = (True if each in on else each.is_on(session.setup) for each in _CONTROLS)
    session.amend(replace(session.setup, centralized_control=cac, distributed_control=dac))


def _awaited(session: Session, wanted: list[Element]) -> list[Element]:
    """Those that an AP has sent when the wait ends. It need not have them in every frame."""
    bench, since, sent = session.bench, session.log.configured_at, list[Element]()

    def completes(seen: Seen) -> bool:
        if seen.frame.kind in BSS_DESCRIPTIONS and seen.frame.ta == bench.dut.address:
            sent.extend(e for e in wanted if e not in sent and _carries(session, e, seen))
        return len(sent) == len(wanted)

    prove_alive(session)
    bench.radio.first(completes, since, bench.now + bench.pixit.join_timeout)
    return sent


def _carries(session: Session, element: Element, seen: Seen) -> bool:
    try:
        _require_whole(element, seen, session)
    except MalformedField:
        return True
    return any(_bodies(session, element, [seen]))


def _sets(session: Session, bit: str) -> bool:
    element, bench = element_fields.S1G_CAPABILITIES, session.bench
    frames = bench.radio.from_dut(
        session.log.configured_at, lambda seen: seen.frame.kind in BSS_DESCRIPTIONS
    )
    for _, body in _bodies(session, element, frames):
        with contextlib.suppress(MalformedField):
            if 1 in element.fields[bit].read(body, bench):
                return True
    return False


def _chooses(setup: Setup, element: Element) -> bool:
    """Whether the scenario has left it to the AP which fields the element has."""
    return element is element_fields.DILS and setup.dils and setup.restriction is None


def set_threshold(session: Session, threshold: int) -> None:
    joining.require_role(session, Role.S1G_AP)
    ranges.require_threshold(threshold)
    session.bench.control.set_threshold(threshold)
    session.log.add(ThresholdSet(threshold))


def _beacon(session: Session) -> Seen:
    bench = session.bench
    until = bench.now + bench.pixit.join_timeout
    beacon = bench.radio.first(lambda seen: seen.frame.kind in BEACONS, bench.position, until)
    if beacon is None:
        raise Inconclusive("the DUT sends no Beacon")
    return beacon


def listen(session: Session) -> None:
    joining.require_role(session, Role.AP, Role.S1G_AP)
    _beacon(session)
    session.settle()
    settled = session.bench.position
    _beacon(session)
    prove_alive(session)
    session.log.add(BeaconsHeard(), after_frame=settled)


def _frames(session: Session, kinds: Container[Kind], *, settled: bool = False) -> list[Seen]:
    """With `settled`, only those that the DUT sent when it had taken up its latest settings."""
    log, since = session.log, session.log.configured_at
    if log.require(Configured).setup.role.accepts_associations:
        require_current(log, BeaconsHeard)
        if settled:
            since = log.position(BeaconsHeard)
        if log.position(ThresholdSet) > log.position(BeaconsHeard):
            raise Misstep(f"the threshold has changed, so it needs a new '{BeaconsHeard.step}'")
    else:
        joining.require_told_to_join(session)
    address = session.bench.dut.address
    return session.bench.radio.from_dut(
        since, lambda seen: seen.frame.kind in kinds and seen.frame.ta == address
    )


def _bodies(session: Session, element: Element, frames: list[Seen]) -> Iterator[tuple[Seen, bytes]]:
    for seen in frames:
        for found, body in elements.parse(seen.frame.elements):
            if found == element.id and element.selects(body, session.bench.edition):
                yield seen, body


def _require_whole(element: Element, seen: Seen, session: Session) -> None:
    """Raises MalformedField if the frame ends inside such an element."""
    among = seen.frame.elements
    rest = among[sum(2 + len(body) for _, body in elements.parse(among)) :]
    # So many octets may be an FCS that the radio does not announce.
    if len(rest) in (0, _FCS_LENGTH):
        return
    if rest[0] == element.id and element.selects(rest[2:], session.bench.edition):
        elements.require_whole(rest)


def expect_well_formed(
    session: Session, element: Element, kinds: Container[Kind] = ADVERTISEMENTS
) -> None:
    found = False
    for seen in _frames(session, kinds):
        try:
            _require_whole(element, seen, session)
            for _, body in _bodies(session, element, [seen]):
                element.parse(body, session.bench.edition)
                found = True
        except MalformedField as defect:
            message = f"expected a well-formed {element.name}; the DUT sent {seen}"
            raise Breach(f"{message}, in which {defect}", seen.numbers) from None
    if not found:
        raise Inconclusive(f"the DUT sent no {element.name}")


def expect_none(
    session: Session, element: Element, kinds: Container[Kind] = ADVERTISEMENTS
) -> None:
    frames = _frames(session, kinds)
    for seen, _ in _bodies(session, element, frames):
        raise Breach(f"expected no {element.name}; the DUT sent one in {seen}", seen.numbers)
    if not frames:
        raise Inconclusive("the DUT sent no such frame")
    capabilities = list(_bodies(session, element_fields.S1G_CAPABILITIES, frames))
    if element.id == Id.AUTHENTICATION_CONTROL and not capabilities:
        raise Inconclusive("no S1G Capabilities element shows that those frames are an S1G STA's")


def expect_field(
    session: Session,
    element: Element,
    name: str,
    expected: Expected,
    kinds: Container[Kind] = ADVERTISEMENTS,
    *,
    recommended: bool = False,
) -> None:
    """A malformed element, and one that lacks a field whose value is asked for, decide nothing."""
    if (field := element.fields.get(name)) is None:
        raise Misstep(f"the {element.name} has no {name} field")
    wanted = f"the {name} field of each {element.name} {expected.words}"
    unjudged: Outcome = Inconclusive(f"the DUT sent no {element.name}")
    judged = False
    chooses = _chooses(session.setup, element)
    frames = _frames(session, kinds, settled=field.settable and not chooses)
    for seen, body in _bodies(session, element, frames):
        try:
            readings = field.read(body, session.bench)
        except MalformedField as defect:
            unjudged = Inconclusive(f"the DUT sent {seen}, in which {defect}", seen.numbers)
            continue
        if not (readings or expected.absent or expected.any_value):
            lacking = NotApplicable if chooses else Inconclusive
            unjudged = lacking(f"the DUT sent {seen}, with no {name} field", seen.numbers)
            continue
        judged = True
        if expected.allows(readings):
            continue
        found = field.words(readings[0]) if readings else "absent"
        message = f"expected {wanted}; the DUT sent {seen}, in which it is {found}"
        if recommended:
            session.warnings.append(message)
            return
        raise Breach(message, seen.numbers, Basis.RACE if field.settable else Basis.ACT)
    if not judged:
        raise unjudged


def expect_intervals_in_order(session: Session) -> None:
    element, judged = element_fields.DISTRIBUTED_CONTROL, False
    for seen, body in _bodies(session, element, _frames(session, ADVERTISEMENTS)):
        with contextlib.suppress(MalformedField):
            if problem := element_rules.control_problem(s1g.read_control(body)):
                message = f"expected TImin not above TImax; the DUT sent {seen}, in which {problem}"
                raise Breach(message, seen.numbers)
            judged = True
    if not judged:
        raise Inconclusive(f"the DUT sent no well-formed {element.name}")


def expect_bit_as_control(session: Session, bit: str) -> None:
    joining.require_role(session, Role.S1G_AP, Role.S1G_STA)
    control = CONTROL_BITS[bit]
    on = control.is_on(session.setup)
    if on is None:
        raise Inconclusive(
            f"the DUT declares {control.feature}, but its bit is not set and it sent no "
            f"{control.element.name}, so that control may be off"
        )
    words = "to be 1, as that control is on" if on else "to be 0, as that control is off"
    expect_field(session, element_fields.S1G_CAPABILITIES, bit, Expected(words, ({int(on)},)))


def authenticate_after_fils_time(session: Session) -> Exchange:
    """As a STA that misses the conditions in the DUT's next Beacon."""
    joining.require_role(session, Role.AP)
    beacon, bench = _beacon(session), session.bench
    element = elements.find(beacon.frame.elements, Id.DILS)
    wait = element[0] * dils.FILS_TIME_UNIT + bench.pixit.timing_tolerance if element else 0
    bench.radio.idle(wait)
    station = session.peer_as("the tester", StationPeer)
    exchange = station.start_authentication(Algorithm.OPEN_SYSTEM)
    session.log.add(FilsTimeWaitedOut(exchange))
    return exchange


def expect_served(session: Session) -> None:
    """An AP may refuse for any reason, so it is judged beside itself without DILS."""
    exchange = require_current(session.log, FilsTimeWaitedOut).exchange
    reply = exchange.reply
    if reply and reply.frame.status == Status.SUCCESS:
        return
    session.tester.require_ack(exchange.requests)
    if reply and reply.frame.kind in TEARDOWNS:
        exchange.answer()
    prove_alive(session)
    configure(session, replace(session.setup, dils=False, restriction=None))
    authenticate_after_fils_time(session).require(success=True)
    raise Breach(
        f"expected the DUT to serve {exchange.requests[0]}, sent after FILS Time had passed, as it "
        f"does without DILS; it sent {reply or 'no answer'}",
        exchange.frames,
        Basis.SILENCE,
    )
