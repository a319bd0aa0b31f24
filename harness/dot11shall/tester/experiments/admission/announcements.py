"""What a DUT itself advertises of DILS and of S1G authentication control."""

from dataclasses import replace

from dot11shall.bss import Admits, DacParameters, Restriction
from dot11shall.frames import dils, elements, s1g
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import BEACONS, BSS_DESCRIPTIONS, TEARDOWNS, Algorithm, Status
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.peers.station import Exchange, StationPeer
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen

# The judge's own reading of 10.44.5.1, from B2 down to B0.
_PRIORITY_BITS = {Admits.HIGH_PRIORITY: 0b001, Admits.ANY_TRAFFIC: 0b011, Admits.EVERY_STA: 0b111}


def _beacon(session: Session) -> Seen:
    bench = session.bench
    until = bench.now + bench.pixit.join_timeout
    beacon = bench.radio.first(lambda seen: seen.frame.kind in BEACONS, bench.position, until)
    if beacon is None:
        raise Inconclusive("the DUT sends no Beacon")
    return beacon


def listen(session: Session) -> None:
    """`settled_at` is then before one Beacon and one Probe Response that follow the last change."""
    _beacon(session)
    session.settle()
    _beacon(session)
    session.prove_alive()


def _descriptions(session: Session) -> list[Seen]:
    return session.bench.radio.from_dut(
        session.log.settled_at, lambda seen: seen.frame.kind in BSS_DESCRIPTIONS
    )


def expect_control(session: Session, wanted: s1g.Centralized | DacParameters) -> None:
    """In each Beacon and Probe Response that has an element of that kind."""
    found = False
    for seen in _descriptions(session):
        for body in s1g.controls(seen.frame.elements):
            try:
                control = s1g.read_control(body)
            except MalformedField as defect:
                message = f"expected a sound element; the DUT sent {seen}, in which {defect}"
                raise Breach(message, seen.numbers) from None
            if type(control) is type(wanted) and control != wanted:
                message = f"expected {_fields(wanted)}, as the DUT was set up; it sent {seen}"
                raise Breach(f"{message}, with {_fields(control)}", seen.numbers, Basis.RACE)
            found |= control == wanted
    if not found:
        raise Inconclusive("the DUT sent no Authentication Control element of that kind")


def _fields(control: s1g.Centralized | DacParameters) -> str:
    if isinstance(control, s1g.Centralized):
        reserved = f" and reserved bits {control.reserved:05b}" if control.reserved else ""
        return f"Authentication Control Threshold {control.threshold}{reserved}"
    return (
        f"Authentication Slot Duration {control.slot}, Maximum Transmission Interval "
        f"{control.maximum} and Minimum Transmission Interval {control.minimum}"
    )


def _dils_elements(session: Session) -> list[tuple[Seen, dils.Dils]]:
    found = []
    for seen in _descriptions(session):
        if (body := elements.find(seen.frame.elements, Id.DILS)) is not None:
            try:
                found.append((seen, dils.read(body)))
            except MalformedField as defect:
                raise Inconclusive(
                    f"the DUT sent {seen}, in which {defect}", seen.numbers
                ) from None
    if not found:
        raise Inconclusive("the DUT sent no DILS element")
    return found


def expect_priority_bits(session: Session, admits: Admits) -> None:
    wanted = _PRIORITY_BITS[admits]
    for seen, sent in _dils_elements(session):
        if sent.user_priority is None:
            raise Inconclusive(f"{seen} has no FILS User Priority field", seen.numbers)
        if (bits := sent.user_priority & 7) != wanted:
            message = f"expected B2 to B0 of FILS User Priority to be {wanted:03b}, for {admits}"
            raise Breach(
                f"{message}; the DUT sent {seen}, with {bits:03b}", seen.numbers, Basis.RACE
            )


def expect_restriction(session: Session, wanted: Restriction) -> None:
    """Which priority bits go with a policy is for DILS-09 to judge."""
    b7, bits = session.bench.dut.dils.b7, list(wanted.pattern or ())
    orders = {"least significant": [bits], "most significant": [bits[::-1]]}
    for seen, sent in _dils_elements(session):
        agrees = {
            "FILS Time": sent.fils_time == wanted.fils_time,
            "FILS User Priority": (sent.user_priority is None) == (wanted.admits is None),
            "MAC Address Filter": sent.pattern in orders.get(b7 or "", [bits, bits[::-1]]),
            "Vendor Specific": (sent.vendor_specific is not None) == wanted.by_vendor,
        }
        if field := next((name for name, same in agrees.items() if not same), None):
            raise Breach(
                f"expected the element that the DUT was set up with; it sent {seen}, in which the "
                f"{field} field differs",
                seen.numbers,
                Basis.RACE,
            )


def _offer_after_the_wait(session: Session) -> Exchange:
    beacon, bench = _beacon(session), session.bench
    element = elements.find(beacon.frame.elements, Id.DILS)
    wait = element[0] * dils.FILS_TIME_UNIT + bench.pixit.timing_tolerance if element else 0
    bench.radio.idle(wait)
    return session.peer_as("the tester", StationPeer).start_authentication(Algorithm.OPEN_SYSTEM)


def expect_served_after_the_wait(session: Session) -> None:
    """An AP may refuse for any reason, so it is judged beside itself without DILS."""
    exchange = _offer_after_the_wait(session)
    reply = exchange.reply
    if reply and reply.frame.status == Status.SUCCESS:
        return
    session.tester.require_ack(exchange.requests)
    if reply and reply.frame.kind in TEARDOWNS:
        exchange.answer()
    session.prove_alive()
    session.configure(replace(session.setup, dils=False, restriction=None))
    _offer_after_the_wait(session).require(success=True)
    raise Breach(
        f"expected the DUT to serve {exchange.requests[0]}, sent after FILS Time had passed, as it "
        f"does without DILS; it sent {reply or 'no answer'}",
        exchange.frames,
        Basis.SILENCE,
    )
