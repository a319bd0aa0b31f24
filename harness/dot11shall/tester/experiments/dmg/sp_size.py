"""The length of an SP that the DUT, as AP or PCP, schedules for beamforming."""

from dataclasses import dataclass

from dot11shall.frames.dmg import Allocation
from dot11shall.frames.dmg_timing import SBIFS, SSW_STEP, microseconds
from dot11shall.tester.events import Event
from dot11shall.tester.experiments.dmg import sweeps
from dot11shall.tester.experiments.dmg.access_periods import SlsExtent
from dot11shall.tester.experiments.dmg.injector import read_beacon
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Inconclusive
from dot11shall.tester.session import Session
from dot11shall.units import TU
from dot11shall.verdicts import Measurement


@dataclass(frozen=True)
class SpScheduled(Event):
    step = "When the DUT is told to schedule an SP for beamforming"
    allocation: Allocation


def have_sp_scheduled(session: Session) -> None:
    injector, bench, since = sweeps.injector(session), session.bench, session.bench.position
    injector.as_sta()
    for _ in range(bench.radio.copies):
        bench.control.train(injector.address, in_sp=True)
        bench.radio.idle(2 * session.setup.beacon_interval * TU)
        beacons = filter(None, map(read_beacon, bench.radio.from_dut(since, lambda _: True)))
        if sps := [each for beacon in beacons for each in beacon.allocations if each.training]:
            session.log.add(SpScheduled(sps[0]))
            return
    raise Inconclusive("the DUT scheduled no SP for beamforming")


def advise_length(session: Session, extent: SlsExtent) -> None:
    """The least that a sweep can take: every sector to every antenna, with SBIFS throughout."""
    given = session.log.require(SpScheduled).allocation.duration
    injector = sweeps.injector(session)
    prove_alive(session)
    beams, dut = injector.sweeper.beams, injector.dut_capabilities
    iss = dut.sectors * beams.antennas * SSW_STEP - SBIFS
    rss = beams.total * dut.rx_antennas * SSW_STEP - SBIFS
    needed = microseconds(extent.length(iss, rss))
    session.measurements.append(Measurement(name="SP", value=given, unit="us", minimum=needed))
    if given < needed:
        session.warnings.append(f"its SP lasts {given} us, and both STAs' sectors need {needed} us")
