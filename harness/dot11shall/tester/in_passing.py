"""Shows the frames of an attempt to the passive checkers."""

from collections.abc import Iterator

from dot11shall.checkers.engine import Engine
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import Activated
from dot11shall.checkers.tally import Tally
from dot11shall.frames.kinds import Kind
from dot11shall.tester.session import Session

# The rules of the FILS Discovery frame that rest on nothing but when it is sent.
_RULES_ON_TIMING = ("FD-05",)


def check_passively(session: Session, tally: Tally) -> Engine:
    """Let the passive checkers see this attempt, from where the DUT took up its role."""
    bench, air = session.bench, session.bench.radio.air
    setup, pixit = session.setup, bench.pixit
    if bench.control.relays_discovery:
        tally.exempt = _RULES_ON_TIMING
    activated = Activated(setup.dils, setup.centralized_control, setup.distributed_control)
    engine = Engine(
        bench.edition,
        tally,
        pixit.reply_timeout,
        activated,
        pixit.timing_tolerance,
        bench.sweep_settings,
    )
    engine.start_live(session.dut.address, air.addresses, dmg=session.setup.role.dmg)
    for seen in observed(session):
        engine.observe(seen)
    return engine


def observed(session: Session) -> Iterator[Observed]:
    frequency = session.bench.radio.air.frequency
    for seen in session.bench.radio.trace.frames[session.log.configured_at :]:
        if seen.frame.kind is not Kind.ACK:
            ack = (seen.ack_number or seen.number) if seen.acknowledged else None
            yield Observed(seen.number, seen.time, seen.on_air, False, frequency, seen.packet, ack)
