"""The rates of the DUT's frames to the tester, beside a FILS Minimum Rate."""

import itertools
from dataclasses import dataclass

from dot11shall.frames import radiotap
from dot11shall.frames.discovery import minimum_kbps
from dot11shall.frames.kinds import CONTROL, Kind
from dot11shall.tester.events import Event
from dot11shall.tester.experiments.fils import discovery
from dot11shall.tester.experiments.fils.discovery import Heard
from dot11shall.tester.outcomes import (
    Basis,
    Breach,
    Inconclusive,
    Misstep,
    NotApplicable,
    NotTested,
)
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.peers.discovery_sender import DiscoverySender
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Seen

# A STA sends these before it is a FILS STA of this BSS.
_PROBES = (Kind.PROBE_REQUEST, Kind.PROBE_RESPONSE)


@dataclass(frozen=True)
class RateAnnounced(Event):
    step = "Given the tester's FILS Discovery frames give minimum rate 2"
    kbps: int


def announce(session: Session, ap: AccessPointPeer, minimum_rate: int) -> None:
    """It goes on announcing it, so that a STA which listens only while it scans hears it too."""
    kbps = minimum_kbps(ap.setup.phy.type, minimum_rate)
    if kbps is None:
        raise Misstep(f"minimum rate {minimum_rate} is reserved for {ap.setup.phy.type.label}")
    ap.discovery = DiscoverySender(ap, minimum_rate)
    session.bench.radio.idle(ap.beacon_interval)
    session.log.add(RateAnnounced(kbps))


def _rates(session: Session) -> list[tuple[Seen, int]]:
    """The DUT's frames to the tester since the first stimulus, each with its rate in kb/s."""
    if not session.setup.security.fils:
        raise Misstep("a FILS Minimum Rate binds only the frames of a FILS link")
    sent = session.tester.heard(session.log.stimulated_at, lambda frame: frame.type != CONTROL)
    rates = [(seen, radiotap.rate(seen.packet)) for seen in sent if seen.frame.kind not in _PROBES]
    if not rates:
        raise Inconclusive("the DUT sent the tester no frame")
    known = [(seen, rate.kbps) for seen, rate in rates if rate and rate.kbps]
    if not known:
        raise NotTested("this testbed's radio does not report the rates of frames")
    return known


def _too_slow(seen: Seen, kbps: int, minimum: int, source: str) -> str:
    return (
        f"expected at least the {minimum / 1000:g} Mb/s of {source}; "
        f"the DUT sent {seen} at {kbps / 1000:g} Mb/s"
    )


def expect_testers_minimum_kept(session: Session) -> None:
    minimum = session.log.require(RateAnnounced).kbps
    for seen, kbps in _rates(session):
        if kbps < minimum:
            message = _too_slow(seen, kbps, minimum, "the tester's FILS Minimum Rate")
            raise Breach(message, seen.numbers, Basis.RACE)


def _minimum(heard: Heard) -> int | None:
    reading = heard.readings[0]
    if reading.frame.capability and not reading.defect:
        return reading.frame.capability.minimum_kbps
    return None


def expect_own_minimum_kept(session: Session) -> None:
    """A frame is held to a minimum that the FILS Discovery frames before and after it both give."""
    frames, rates, exercised = discovery.listened_to(session), _rates(session), False
    for before, after in itertools.pairwise(frames):
        minimum = _minimum(before)
        if minimum is None or minimum != _minimum(after):
            continue
        for seen, kbps in rates:
            if before.seen.id < seen.number < after.seen.id:
                exercised = True
                if kbps < minimum:
                    source = f"the FILS Minimum Rate in frame {before.seen.id}"
                    message = _too_slow(seen, kbps, minimum, source)
                    raise Breach(message, [before.seen.id, seen.number])
    discovery.require_chosen_options(session, frames[-1])
    readings = [heard.readings[0] for heard in frames]
    if not any(each.defect or each.frame.capability for each in readings):
        raise NotApplicable("the DUT's FILS Discovery frames give no minimum rate")
    if not exercised:
        raise Inconclusive("no frame to the tester lies between two that give one minimum rate")
