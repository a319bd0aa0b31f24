"""SLS-10 to SLS-12 and SLS-14 to SLS-16: the RSS, the SSW-Feedback and the SSW-Ack."""

import itertools

from dot11shall.checkers.dmg.sweep_findings import us
from dot11shall.checkers.dmg.sweep_reading import FEEDBACK_PERIOD, Reading
from dot11shall.checkers.observed import Observed
from dot11shall.frames.dmg_timing import FEEDBACK_TIME, MBIFS, SSW_TIME


def judge(reading: Reading) -> None:
    sls = reading.sls
    if sls.rss:
        _rss(reading)
    if sls.feedbacks:
        _feedback(reading)
    for ack in sls.acks:
        _ack(reading, ack)


def _rss(reading: Reading) -> None:
    sls, block = reading.sls, reading.sls.block
    if not sls.iss:
        _rss_without_iss(reading)
        return
    end, certain = reading.sweep_end(sls.iss)
    if certain:
        reading.follows("SLS-11", sls.rss[0].seen, sls.iss[-1].seen, end, MBIFS)
    if block is None:
        return
    txss = block.sp.responder_txss if block.sp else not sls.iss[-1].ssw.rxss_length
    if (block.sp is None or block.sp.training) and reading.kind("SLS-10", sls.rss, txss=txss):
        reading.findings.hold("SLS-10", sls.responder)
    reading.findings.hold("SLS-12", sls.responder)


def _rss_without_iss(reading: Reading) -> None:
    sls, before, offset = reading.sls, reading.sls.earlier, reading.offset(reading.sls.rss)
    if offset is None or not (before and before.iss and before.block):
        return
    if not before.block.precedes(sls.block):
        return
    if sls.block and before.iss[-1].seen.time > sls.block.start + sls.block.slack:
        return  # two senders' DMG Beacons disagree, and by these the ISS is in the same allocation
    if reading.complete(sls.initiator) or offset + reading.margin < SSW_TIME + MBIFS:
        found = f"{us(offset)} into a later allocation, with no ISS before it"
        expected = "the RSS in the allocation of the ISS of {}, or not at all"
        reading.findings.fail("SLS-12", sls.rss[0].seen, expected, found, before.iss[-1].seen)


def _feedback(reading: Reading) -> None:
    sls, timing, limit = reading.sls, reading.timing, reading.settings.retry_limit
    first = sls.feedbacks[0]
    if sls.earlier and sls.follows_testers_sp and not (sls.block or sls.iss):
        rule = "SLS-16" if sls.earlier.feedbacks else "SLS-14"
        expected = "an SSW-Feedback for which no room is left to wait for the next allocation"
        reading.findings.fail(rule, first, expected, "outside its allocations")
        return
    if limit is not None and sls.earlier_feedbacks > limit:
        _too_many(reading, first, sls.earlier_feedbacks)
    if sls.rss and (found := reading.sweep_end(sls.rss))[1]:
        reading.follows("SLS-14", first, sls.rss[-1].seen, found[0], MBIFS)
    elif sls.iss and not sls.rss and reading.complete(sls.responder):
        reading.findings.fail("SLS-14", first, "no SSW-Feedback without an RSS", "though none came")
    for count, (earlier, later) in enumerate(
        itertools.pairwise(sls.feedbacks), sls.earlier_feedbacks + 1
    ):
        needed = timing.end(later) + MBIFS + FEEDBACK_TIME
        if limit is not None and count > limit:
            _too_many(reading, later, count)
        elif sls.block and needed > sls.block.end + reading.margin:
            found_short = f"with {us(needed - sls.block.end)} too little left"
            reading.findings.fail("SLS-16", later, "a repeat only if its SSW-Ack fits", found_short)
        else:
            gap = FEEDBACK_PERIOD - FEEDBACK_TIME
            reading.follows("SLS-16", later, earlier, timing.end(earlier), gap)


def _too_many(reading: Reading, repeat: Observed, count: int) -> None:
    expected = f"at most {reading.settings.retry_limit} repeats of an SSW-Feedback"
    reading.findings.fail("SLS-16", repeat, expected, f"as repeat {count}")


def _ack(reading: Reading, ack: Observed) -> None:
    sls = reading.sls
    if before := [seen for seen in sls.feedbacks if seen.id < ack.id]:
        reading.follows("SLS-15", ack, before[-1], reading.timing.end(before[-1]), MBIFS)
    elif reading.complete(sls.initiator) and not (sls.earlier and sls.earlier.feedbacks):
        expected = "no SSW-Ack without an SSW-Feedback"
        reading.findings.fail("SLS-15", ack, expected, "though none came")
