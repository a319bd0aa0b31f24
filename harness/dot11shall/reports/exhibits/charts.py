"""Places sector sweeps and DILS hold-offs on a time axis."""

import contextlib
import itertools
from collections.abc import Collection, Iterator

from dot11shall.checkers.dmg import sweeps
from dot11shall.checkers.dmg.dmg_schedule import Schedule
from dot11shall.checkers.dmg.sweeps import Sls
from dot11shall.checkers.observed import Observed
from dot11shall.checkers.settings import Stamp
from dot11shall.frames import dils, dmg, dmg_timing, elements, phy, radiotap
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, Action, Kind
from dot11shall.reports.exhibits.frame_sequence import FrameSequence, Heard
from dot11shall.units import MS, US
from dot11shall.verdicts import Chart, Span

# Sweeps further apart than this get a chart each. In a live trial they belong together.
_PAUSE, _LIVE_PAUSE = 400 * US, 1500 * US
# The frames that are known to go in the control PHY. Any other is drawn without a length.
_CONTROL_PHY = {*dmg.SWEEP_KINDS, Kind.DMG_BEACON, Kind.GRANT, Kind.GRANT_ACK, Action.BRP}
# How far from a sweep another frame may be, to be drawn with it.
_NEARBY = 150 * US
_MOST_CHARTS, _MOST_FRAMES = 2, 300


def _observed(heard: Heard) -> Observed:
    return Observed(heard.number, heard.time, heard.on_air)


def _is_sweep(heard: Heard) -> bool:
    return heard.frame.kind in dmg.SWEEP_KINDS and len(heard.frame.body) >= 3


def _bursts(frames: list[Heard], pause: int) -> list[list[Heard]]:
    bursts: list[list[Heard]] = []
    for heard in filter(_is_sweep, frames):
        if not bursts or abs(heard.time - bursts[-1][-1].time) > pause:
            bursts.append([])
        bursts[-1].append(heard)
    return bursts


def _stamped_at_end(sequence: FrameSequence, burst: list[Heard]) -> Collection[str | None]:
    """The transmitters whose frames are stamped at their ends, as the checkers would read it."""
    if sequence.sweeps.stamp is Stamp.END:
        return {heard.frame.ta for heard in sequence.frames}
    first = burst[0].frame
    sls = Sls(first.ta or "", first.ra, None, None)
    for heard in burst:
        if heard.frame.kind is Kind.SSW:
            ssw = dmg.read_ssw(heard.frame)
            (sls.rss if ssw.from_responder else sls.iss).append(sweeps.Heard(_observed(heard), ssw))
        else:
            sls.feedbacks.append(_observed(heard))
    return sweeps.read_timestamps(sls, sequence.sweeps)[0][0].stamped_at_end


def _allocations(before: list[Heard], at_end: Collection[str | None]) -> Iterator[Span]:
    beacon = next((h for h in reversed(before) if h.frame.kind is Kind.DMG_BEACON), None)
    if beacon is None:
        return
    schedule = Schedule(beacon.frame.ta or "")
    with contextlib.suppress(MalformedField):
        stamp = Stamp.END if beacon.frame.ta in at_end else Stamp.START
        schedule.announce(_observed(beacon), stamp, exact=True)
    if abft := schedule.abft:
        yield Span(kind="allocation", label="A-BFT", start=abft.start, end=abft.end)
    for start, end, _, sp in schedule.blocks:
        label = f"SP, AID {sp.source} to {sp.destination}" if sp else "CBAP"
        yield Span(kind="allocation", label=label, start=start, end=end)


def _on_air(heard: Heard, at_end: Collection[str | None]) -> Span:
    frame, label = heard.on_air, heard.frame.name
    if frame.kind is Kind.SSW and _is_sweep(heard):
        label = "RSS" if dmg.read_ssw(frame).from_responder else "ISS"
    length = dmg_timing.air_time(len(frame.data)) if heard.frame.name in _CONTROL_PHY else 0
    start = heard.time - (length if frame.ta in at_end else 0)
    place = {"start": start, "end": start + length, "frame": heard.number}
    return Span(kind="frame", lane=frame.ta or "", label=label, **place)


def sweep_charts(sequence: FrameSequence, focus: Collection[int]) -> list[Chart]:
    """The sweeps that hold the frames in `focus`, or else the nearest one."""
    bursts = _bursts(sequence.frames, _LIVE_PAUSE if sequence.live else _PAUSE)
    if not bursts:
        return []
    chosen = [b for b in bursts if any(b[0].number <= n <= b[-1].number for n in focus)]
    chosen = chosen or [min(bursts, key=lambda b: min(abs(b[0].number - n) for n in focus))]
    charts = []
    for burst in chosen[-_MOST_CHARTS:]:
        at_end = _stamped_at_end(sequence, burst)
        since, until = burst[0].time - _NEARBY, burst[-1].time + _NEARBY
        near = [h for h in sequence.frames if since <= h.time <= until and h.frame.ta]
        spans = [_on_air(heard, at_end) for heard in near[:_MOST_FRAMES]]
        before = [heard for heard in sequence.frames if heard.number < burst[0].number]
        blocks = [s for s in _allocations(before, at_end) if s.start <= until and s.end >= since]
        charts.append(Chart(kind="sweep", spans=blocks + spans))
    return charts


def _fils_time(heard: Heard) -> int | None:
    if heard.frame.kind not in BSS_DESCRIPTIONS:
        return None
    body = elements.find(heard.frame.elements, Id.DILS)
    return body[0] * dils.FILS_TIME_UNIT if body else None


def hold_off_charts(sequence: FrameSequence, focus: Collection[int]) -> list[Chart]:
    """From the DILS element in one of the frames in `focus`, to the DUT's next request."""
    frames = sequence.frames
    told = next((h for h in frames if h.number in focus and _fils_time(h) is not None), None)
    if told is None or told.frame.ta in sequence.addresses:
        return []
    later = (h for h in frames if h.number > told.number and h.frame.ta in sequence.addresses)
    request = next((heard for heard in later if heard.frame.transaction == 1), None)
    if request is None:
        return []
    # A frame may be stamped at its end, and FILS Time runs from its start.
    rate = (told.radiotap and radiotap.rate(told.radiotap)) or phy.Rate.non_ht(phy.OFDM_KBPS[0])
    start, wait = told.time - phy.air_time(len(told.on_air.data), rate), _fils_time(told) or 0
    label = f"FILS Time, {wait // MS} ms"
    spans = [Span(kind="hold", label=label, start=start, end=start + wait, frame=told.number)]
    announced = (
        heard
        for heard in frames
        if heard.frame.ta == told.frame.ta and heard.frame.kind in BSS_DESCRIPTIONS
        if start - wait // 4 <= heard.time <= request.time
    )
    for heard in (*itertools.islice(announced, _MOST_FRAMES), request):
        plain = "no element" if heard is not request else heard.frame.name
        label = plain if _fils_time(heard) is None else "DILS element"
        place = {"start": heard.time, "end": heard.time, "frame": heard.number}
        spans.append(Span(kind="frame", lane=heard.frame.ta or "", label=label, **place))
    return [Chart(kind="hold-off", spans=spans)]
