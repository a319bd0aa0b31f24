"""Chooses the frames of an exchange that are worth showing, and makes the exhibit of them."""

import re
from collections import Counter
from collections.abc import Collection

from dot11shall.frames.kinds import Kind
from dot11shall.reports.exhibits import charts, decoding
from dot11shall.reports.exhibits.frame_sequence import FrameSequence, Heard
from dot11shall.reports.exhibits.states import States
from dot11shall.verdicts import DecodedFrame, Exhibit, ShownFrame

_MOST_ROWS, _MOST_PEERS, _MOST_DECODED = 15, 2, 4
# A frame that something came "after" only tells the time.
_FRAME = re.compile(r"(?<!after )(?<!from )(?<!\d to )\bframes? (\d+)")
_STATISTIC = re.compile(r" on \d+ samples, p = ")
# From here on a finding names frames that only vouch for the DUT or the capture.
_VOUCHING = re.compile(r"still there|[Tt]he sequence numbers|sign of life")


def expected_and_observed(message: str) -> tuple[str, str]:
    """Findings are worded "expected ...; what was seen". Any other is all observation."""
    expected, semicolon, observed = message.partition("; ")
    if semicolon and expected.startswith("expected "):
        return expected.removeprefix("expected "), observed
    return "", message


def _marked(sequence: FrameSequence, cited: list[Heard], message: str) -> Heard | None:
    """No single frame is to blame for a statistic, or for a silence that nothing prompted."""
    if _STATISTIC.search(message):
        return None
    expected, observed = expected_and_observed(_VOUCHING.split(message)[0])
    by_number = {heard.number: heard for heard in cited}

    def named_in(text: str) -> list[Heard]:
        return [by_number[int(n)] for n in _FRAME.findall(text) if int(n) in by_number]

    own = [heard for heard in named_in(observed) if heard.sender in sequence.addresses]
    return next(iter(own or named_in(expected) or named_in(observed)), None)


def _peers(sequence: FrameSequence, cited: list[Heard]) -> list[str]:
    def others(frames: list[Heard]) -> list[str]:
        ends = (end for heard in frames for end in (heard.sender, heard.frame.ra))
        individual = (end for end in ends if end and not int(end[1], 16) & 1)
        return [end for end in individual if end not in sequence.addresses]

    busiest = [address for address, _ in Counter(others(sequence.frames)).most_common()]
    return sorted(list(dict.fromkeys(others(cited) + busiest))[:_MOST_PEERS])


def _idle_beacons(frames: list[Heard], cited: Collection[int]) -> set[int]:
    """Beacons are left out, unless they are all there is or some of them hold a STA back."""
    beacons = [heard for heard in frames if heard.frame.kind in (Kind.BEACON, Kind.S1G_BEACON)]
    if len(beacons) == len(frames) or any(map(decoding.summary, beacons)):
        return set()
    return {heard.number for heard in beacons if heard.number not in cited}


def _rows(
    sequence: FrameSequence,
    peers: list[str],
    shown: Collection[int],
    cited: Collection[int],
    marked: int | None,
) -> list[ShownFrame]:
    """Like frames that follow each other make one row."""
    states, rows, steps = States(sequence), list[ShownFrame](), list[str]()
    tracked, before = peers if sequence.has_states else [], None
    for heard in sequence.frames:
        states.observe(heard)
        steps += heard.steps
        if heard.number not in shown:
            continue
        fields = {
            "name": heard.frame.name,
            "ta": heard.sender,
            "ra": heard.frame.ra,
            "summary": decoding.summary(heard),
            "acknowledged": heard.acknowledged,
            "states": {peer: states.between(sequence.addresses[0], peer) for peer in tracked},
            "cited": heard.number in cited,
        }
        if fields == before and not steps and marked not in (heard.number, rows[-1].number):
            rows[-1].count, rows[-1].last = rows[-1].count + 1, heard.number
        else:
            place = {"number": heard.number, "time": heard.time, "steps": steps}
            rows.append(ShownFrame.model_validate(place | fields))
        before, steps = fields, []
    return rows


def _shortened(rows: list[ShownFrame], anchor: int, message: str) -> list[ShownFrame]:
    """A finding keeps what led up to it, and a pass what followed its stimulus."""
    centre = next((i for i, row in enumerate(rows) if row.number >= anchor), len(rows) - 1)
    named = {int(number) for number in re.findall(r"frame (\d+)", message)}
    ranks, cited = {}, Counter[tuple[str, str | None]]()
    for index, row in enumerate(rows):
        cited[row.name, row.ta] += row.cited
        changes = index > 0 and row.states != rows[index - 1].states
        distance = abs(index - centre) * (3 if (index > centre) == bool(message) else 1)
        if index == centre or row.number in named or (row.cited and cited[row.name, row.ta] <= 2):
            rank = 0
        else:
            rank = 1 if changes and distance < 4 * _MOST_ROWS else 2
        ranks[index] = (rank, distance)
    kept = set(sorted(ranks, key=ranks.__getitem__)[:_MOST_ROWS])
    shown, skipped, steps = [], 0, list[str]()
    for index, row in enumerate(rows):
        steps += row.steps
        if index in kept:
            row.skipped, row.steps, skipped, steps = skipped, list(dict.fromkeys(steps)), 0, []
            shown.append(row)
        else:
            skipped += row.count
    return shown


def _decoded(sequence: FrameSequence, cited: list[Heard]) -> list[DecodedFrame]:
    """The first of each kind."""
    kinds: dict[tuple[str, str | None], Heard] = {}
    for heard in cited:
        kinds.setdefault((heard.frame.name, heard.frame.ta), heard)
    chosen = sorted(list(kinds.values())[:_MOST_DECODED], key=lambda heard: heard.number)
    return [decoding.decoded(heard, sequence) for heard in chosen]


def exhibit(sequence: FrameSequence, focus: Collection[int], message: str = "") -> Exhibit | None:
    """With a message, `focus` is the frames that it cites. Without, it is where to look."""
    frames = [heard for heard in sequence.frames if heard.frame.kind is not Kind.ACK]
    if not frames:
        return None
    cited = [heard for heard in frames if message and heard.number in focus]
    marked = _marked(sequence, cited, message)
    number, focus = marked.number if marked else None, focus or [frames[-1].number]
    peers, numbers = _peers(sequence, cited), {heard.number for heard in cited}
    shown = {heard.number for heard in frames} - _idle_beacons(frames, numbers)
    rows, first = _rows(sequence, peers, shown, numbers, number), States(sequence)
    # A pass may measure the DUT's sweep first, so its last one is the trial.
    swept = charts.sweep_charts(sequence, focus if message else [frames[-1].number])
    return Exhibit(
        addresses=list(sequence.addresses),
        peers=peers,
        names={end: sequence.names.get(end, "Peer") for end in (*sequence.addresses, *peers)},
        first_states={peer: first.between(sequence.addresses[0], peer) for peer in rows[0].states},
        frames=_shortened(rows, number or min(focus), message),
        marked=number,
        decoded=_decoded(sequence, [marked, *cited] if marked else cited),
        charts=swept + charts.hold_off_charts(sequence, focus),
    )


def packet_comments(
    title: str, message: str, frames: list[int], shown: Exhibit | None
) -> dict[int, str]:
    """What Wireshark is to say of each frame of a finding."""
    if not frames:
        return {}
    comments = dict.fromkeys(frames, f"Cited by the finding at frame {frames[0]}")
    if shown and shown.marked:
        comments[shown.marked] = f"{title}, at this frame: {message}"
    return comments | {frames[0]: f"{title}: {message}"}
