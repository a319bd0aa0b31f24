"""Faults in the ISS and the RSS, among them what the draft replaced: SLS-06 to SLS-13."""

from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.frames import dmg
from dot11shall.frames.dmg import Allocation, Ssw
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SBIFS, SIFS, SSW_STEP, SSW_TIME
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.model.dmg.roles import DmgAccessPoint, DmgMac
from dot11shall.model.dmg.sector_sweep import (
    BF_RETRY_LIMIT,
    BF_TXSS_TIME,
    Block,
    Planned,
    Run,
    Training,
)
from dot11shall.units import US


def _moved(sweep: list[Planned], start: int) -> list[Planned]:
    return [Planned(at - sweep[0].start + start, ssw) for at, ssw in sweep]


def _beyond(sweep: list[Planned], block: Block) -> list[Planned]:
    return [each for each in sweep if each.start + SSW_TIME > block.end]


@fault("SLS-06")
class IssBeginsLate(DmgMac):
    """The ISS begins MBIFS into the allocation."""

    def iss(self, sls: Training) -> list[Planned]:
        return self.plan(self.now + MBIFS, self.iss_runs(sls), responder=False)


@fault("SLS-06")
class IssIsAlwaysTransmit(DmgMac):
    """IsInitiatorTXSS is overlooked."""

    def iss_runs(self, sls: Training) -> list[Run]:
        return self.txss(sls.peer)


@fault("SLS-06")
class ApLeavesItsSpUnused(DmgAccessPoint):
    """The AP schedules an SP for beamforming, and begins no ISS in it."""

    def is_initiator(self, sp: Allocation) -> bool:
        return False


@fault("SLS-07")
class IssIsRepeatedOnceTooFew(DmgMac):
    """The ISS is sent k times, not k + 1."""

    def repetitions(self, peer: str) -> int:
        return max(super().repetitions(peer) - 1, 1)


@fault("SLS-07")
class RepetitionsAreSbifsApart(DmgMac):
    """There is no LBIFS for the responder to change its antenna in."""

    def antenna_gap(self) -> int:
        return SBIFS


@fault("SLS-07")
class FirstCapabilitiesAreKept(DmgMac):
    """A reassociation does not change the number of antennas that is known of a STA."""

    def learn(self, frame: Frame) -> None:
        known = self.capabilities.copy()
        super().learn(frame)
        self.capabilities |= known


@fault("SLS-08")
class CdownRestartsForEachAntenna(DmgMac):
    """CDOWN counts the sectors that are left of one antenna."""

    def plan(self, start: int, runs: list[Run], *, responder: bool) -> list[Planned]:
        return [
            Planned(at, ssw._replace(cdown=ssw.cdown % len(runs[0])))
            for at, ssw in super().plan(start, runs, responder=responder)
        ]


@fault("SLS-08")
class CdownEndsAtOne(DmgMac):
    """CDOWN includes the frame that carries it."""

    def plan(self, start: int, runs: list[Run], *, responder: bool) -> list[Planned]:
        planned = super().plan(start, runs, responder=responder)
        return [Planned(at, ssw._replace(cdown=ssw.cdown + 1)) for at, ssw in planned]


@fault("SLS-09")
class IssIsSplit(DmgMac):
    """What does not fit of an ISS is sent in the next allocation."""

    rest: tuple[Planned, ...] = ()

    def begin_iss(self, sls: Training) -> None:
        sweep = _moved(list(self.rest), self.now) or self.iss(sls)
        self.send_sweep(sls, sweep)
        self.rest = tuple(_beyond(sweep, sls.block))
        self.next_at(sls, sls.block.end, self.finish)


@fault("SLS-10")
class RxssLengthIsOverlooked(DmgMac):
    """In a CBAP the RSS is always a TXSS."""

    def rss_runs(self, sls: Training) -> list[Run]:
        return super().rss_runs(sls) if sls.block.sp else self.txss(sls.peer)


@fault("SLS-10")
class RssFollowsTheKindOfIss(DmgMac):
    """The responder reads IsInitiatorTXSS for IsResponderTXSS."""

    def rss_runs(self, sls: Training) -> list[Run]:
        return self.iss_runs(sls) if sls.block.sp else super().rss_runs(sls)


@fault("SLS-10")
class RxssLengthCountsInAnSp(DmgMac):
    """The RXSS Length of the ISS overrides IsResponderTXSS."""

    def rss_runs(self, sls: Training) -> list[Run]:
        return self.rxss(sls.rxss_length) if sls.rxss_length else super().rss_runs(sls)


@fault("SLS-10")
class ScheduledCbapCountsAsSp(DmgMac):
    """Allocation Type is overlooked."""

    def lay_out(self, beacon: dmg.Beacon, start: int, bti_end: int) -> None:
        own = filter(self.takes_part, beacon.allocations)
        as_sps = tuple(a._replace(cbap=False, destination=self.aid) if a.cbap else a for a in own)
        super().lay_out(beacon._replace(allocations=as_sps), start, bti_end)


@fault("SLS-11")
class RssCutsIntoTheIss(DmgMac):
    """MBIFS is counted from the start of the ISS's last frame."""

    def sweep_end(self, frame: Frame, ssw: Ssw) -> int:
        return super().sweep_end(frame, ssw) - (0 if ssw.from_responder else SSW_TIME)


@fault("SLS-11")
class AntennaChangesAreForgotten(DmgMac):
    """The end of a sweep is worked out from CDOWN alone."""

    def sweep_end(self, frame: Frame, ssw: Ssw) -> int:
        return self.now + ssw.cdown * SSW_STEP


@fault("SLS-11")
class RssBeginsAfterSifs(DmgMac):
    """The RSS begins SIFS after the ISS."""

    def rss_gap(self) -> int:
        return SIFS


@fault("SLS-11")
class RssNeedsRoomForTheWholeSls(DmgMac):
    """The responder keeps quiet unless the SSW-Feedback and SSW-Ack fit too."""

    def begin_rss(self, sls: Training) -> None:
        if self.rss(sls)[-1].start + SSW_TIME + 2 * (MBIFS + FEEDBACK_TIME) <= sls.block.end:
            super().begin_rss(sls)
        else:
            self.finish(sls)


@fault("SLS-11")
class OnlyTheLastSswIsAnswered(DmgMac):
    """No RSS follows unless the frame with CDOWN = 0 was heard."""

    def sweep_frame_received(self, frame: Frame, peer: str, block: Block) -> None:
        if frame.kind is not Kind.SSW or not dmg.read_ssw(frame).cdown:
            super().sweep_frame_received(frame, peer, block)


@fault("SLS-11")
class GrantSilencesTheResponder(DmgMac):
    """It sets its NAV by a Grant to itself, and sends no RSS in that TXOP."""

    granted = False

    def grant_received(self, peer: str) -> None:
        self.granted = True

    def begin_rss(self, sls: Training) -> None:
        granted, self.granted = self.granted, False
        (self.finish if granted else super().begin_rss)(sls)


@fault("SLS-12")
class RssOutlastsTheSp(DmgMac):
    """The whole RSS is sent, wherever the SP ends."""

    def begin_rss(self, sls: Training) -> None:
        sls.block = sls.block._replace(end=sls.block.end + 500 * US)
        super().begin_rss(sls)


@fault("SLS-12")
class RssCarriesOn(DmgMac):
    """What does not fit of an RSS is sent in the next allocation, as it was before the draft."""

    rest: tuple[str, list[Planned]] | None = None

    def begin_rss(self, sls: Training) -> None:
        sweep = self.rss(sls)
        self.send_sweep(sls, sweep)
        self.rest = sls.peer, _beyond(sweep, sls.block)
        self.next_at(sls, sls.block.end, self.finish)

    def block_begins(self, block: Block) -> None:
        if self.rest and self.rest[1]:
            self.send_sweep(Training(self.rest[0], block, False), _moved(self.rest[1], self.now))
        self.rest = None
        super().block_begins(block)


@fault("SLS-12")
class RssWaitsForTheNextAllocation(DmgMac):
    """An RSS that does not fit is sent whole in the next allocation."""

    owed_to: str | None = None

    def begin_rss(self, sls: Training) -> None:
        self.owed_to = None if self.fits(self.rss(sls), sls.block) else sls.peer
        super().begin_rss(sls)

    def block_begins(self, block: Block) -> None:
        if self.owed_to:
            self.begin_rss(self.begin(self.owed_to, block, initiator=False))
        super().block_begins(block)


@fault("SLS-13", Edition.DRAFT)
class IssRestartsAfterMbifs(DmgMac):
    """The ISS is restarted MBIFS after dot11BFTXSSTime."""

    def restart_gap(self) -> int:
        return BF_TXSS_TIME + MBIFS


@fault("SLS-13", Edition.DRAFT)
class IssRestartsOnceTooOften(DmgMac):
    """The ISS is restarted dot11BFRetryLimit + 1 times."""

    def restart_limit(self) -> int:
        return BF_RETRY_LIMIT + 1


@fault("SLS-13", Edition.DRAFT)
class IssRestartsByTheClock(DmgMac):
    """The ISS is restarted after dot11BFTXSSTime, wherever the allocations begin and end."""

    def begin_iss(self, sls: Training) -> None:
        sls.block = sls.block._replace(end=sls.block.end + 2 * BF_TXSS_TIME * (not sls.restarts))
        super().begin_iss(sls)

    def initiate(self, peer: str, block: Block) -> None:
        if not self.training:
            super().initiate(peer, block)
