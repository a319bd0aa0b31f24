"""Sets up sector-level sweeps, runs them and logs them."""

from dataclasses import dataclass

from dot11shall.bss import Beams, Setup
from dot11shall.tester.configuration import configure, configure_with_partner
from dot11shall.tester.events import Event
from dot11shall.tester.experiments.dmg.access_periods import AccessPeriod
from dot11shall.tester.experiments.dmg.driver import SlsDriver
from dot11shall.tester.experiments.dmg.injector import SlsInjector
from dot11shall.tester.experiments.dmg.observed_pair import ObservedPair
from dot11shall.tester.outcomes import NEEDS_INJECTION, Misstep, NotTested
from dot11shall.tester.peers.sweeper import SweepOptions
from dot11shall.tester.session import Session


@dataclass(frozen=True)
class ReadyToSweep(Event):
    step = "Given a DMG STA is associated with the tester"
    driver: SlsDriver


@dataclass(frozen=True)
class SweepOptionsChosen(Event):
    """How the tester plays its side of each later SLS."""

    options: SweepOptions


@dataclass(frozen=True)
class Swept(Event):
    """One trial: an access period has passed, in which the DUT had a part in an SLS."""

    step = "When a CBAP has the DUT as initiator"
    period: AccessPeriod
    options: SweepOptions
    # The trial's frames are those with a number above `after`, up to `until`.
    after: int
    until: int
    # Whether it only repeats the trial before, against loss.
    is_repeat: bool = False


def prepare(session: Session, setup: Setup, beams: Beams | None, *, joined: bool = True) -> None:
    """`beams` are the tester's. A partner device can take its place only if any will do."""
    session.require_declared(setup)
    if session.bench.partner and joined and beams is None:
        configure_with_partner(session, setup)
        session.log.add(ReadyToSweep(ObservedPair(session)))
    else:
        configure(session, setup)
        session.log.add(ReadyToSweep(SlsInjector(session, beams or Beams(), joined=joined)))


def driver(session: Session) -> SlsDriver:
    ready = session.log.require(ReadyToSweep)
    if session.log.position(ReadyToSweep) < session.log.configured_at:
        raise Misstep(f"the DUT was set up anew, so it needs another step such as '{ready.step}'")
    return ready.driver


def injector(session: Session) -> SlsInjector:
    """For what only the tester's own frames can bring about or prove."""
    found = driver(session)
    if not isinstance(found, SlsInjector):
        raise NotTested(NEEDS_INJECTION)
    return found


def options(session: Session) -> SweepOptions:
    chosen = session.log.latest(SweepOptionsChosen)
    return chosen.options if chosen else SweepOptions()


def choose(session: Session, chosen: SweepOptions) -> None:
    injector(session)
    session.log.add(SweepOptionsChosen(chosen))


def sweep(
    session: Session,
    period: AccessPeriod,
    chosen: SweepOptions | None = None,
    *,
    is_repeat: bool = False,
) -> Swept:
    """Without `chosen`, the options are those that earlier steps chose."""
    chosen, after = chosen or options(session), session.bench.position
    driver(session).run(period, chosen)
    swept = Swept(period, chosen, after, session.bench.position, is_repeat)
    session.log.add(swept)
    return swept


def repeat(session: Session) -> Swept:
    latest = session.log.require(Swept)
    return sweep(session, latest.period, latest.options, is_repeat=True)


def trials(session: Session) -> list[Swept]:
    """The latest sweep that a step asked for, and its repeats."""
    session.log.require(Swept)
    logged = session.log.all(Swept)
    first = max(index for index, swept in enumerate(logged) if not swept.is_repeat)
    if logged[first].after < session.log.configured_at:
        raise Misstep(f"the DUT was set up anew, so it needs another step such as '{Swept.step}'")
    return logged[first:]
