"""Keeps a scenario's frames: all in its capture file, and the telling ones in the record."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from dot11shall.bss import Role
from dot11shall.checkers.settings import SweepSettings
from dot11shall.frames.capture import pcapng
from dot11shall.frames.dmg import SWEEP_KINDS
from dot11shall.reports import folder, wireshark
from dot11shall.reports.exhibits import selection
from dot11shall.reports.exhibits.frame_sequence import FrameSequence, Heard
from dot11shall.runner import cases, keys
from dot11shall.runner.cases import Case
from dot11shall.runner.run import Run
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.events import EventLog, StimulusBegan
from dot11shall.tester.experiments.admission.events import HeldBack
from dot11shall.tester.trace import Seen
from dot11shall.verdicts import Capture, Exhibit, ScenarioResult, Verdict

_WITHOUT_STATES = (Role.MESH_STA, Role.OCB_STA)
_CHARTED = ("DILS", "SLS", "DMG")
_EXPLAINED = (Verdict.FAIL, Verdict.INCONCLUSIVE)


def _sequence(run: Run, attempts: Attempts, frames: list[Seen], cited: list[int]) -> FrameSequence:
    """The attempt, or the attempts, in which the cited frames lie. Without any, the last."""
    first, last = (min(cited), max(cited)) if cited else (len(frames), len(frames))
    starts = [number for number in attempts.starts if number <= len(frames)]
    start = max((number for number in starts if number <= first), default=1)
    end = min((number for number in starts if number > last), default=len(frames) + 1)
    session, own = attempts.session, run.testbed.dut.addresses
    role = session.setup.role if session.configured else None
    # A DUT that is set up again forgets its states, and no frame shows that.
    set_up_at = session.log.configured_at if end > len(frames) else 0
    unbroken = set_up_at < first and not any(start < number < end for number in starts)
    start = max(start, set_up_at + 1) if unbroken else start
    return FrameSequence(
        [
            Heard(
                seen.number,
                seen.time - frames[0].time,
                seen.frame,
                seen.on_air,
                seen.packet,
                seen.acknowledged,
                attempts.steps.get(seen.number, []),
            )
            for seen in frames[start - 1 : end - 1]
        ],
        own,
        run.edition,
        session.bench.sweep_settings if role else SweepSettings(),
        dmg=bool(role and role.dmg),
        names=dict.fromkeys(own, "DUT") | {peer.address: "Tester" for peer in session.peers[:1]},
        live=bool(session.peers),
        has_states=unbroken and role not in (None, *_WITHOUT_STATES),
    )


def _example(run: Run, case: Case, log: EventLog, frames: list[Seen]) -> list[int] | None:
    """Where to look, if this is the pass that is to illustrate its requirement."""
    own = (c.name for c in cases.read(case.path) if c.requirement is case.requirement)
    earlier = (run.results.get(name) for name in own if name != case.name)
    shown = [each.exhibit for each in earlier if each and each.exhibit]
    if any(exhibit.charts for exhibit in shown):
        return None
    if held := log.latest(HeldBack):
        return [held.frame]
    charted = case.requirement.family in _CHARTED
    if shown and not (charted and any(seen.frame.kind in SWEEP_KINDS for seen in frames)):
        return None
    began = log.latest(StimulusBegan) and log.stimulated_at < len(frames)
    return [log.stimulated_at + 1] if began else []


def _under_earlier_securities(run: Run, case: Case) -> list[ScenarioResult]:
    if case.under is None:
        return []
    earlier = (None, *run.securities[1 : run.securities.index(case.under)])
    found = (run.results.get(replace(case, under=security).name) for security in earlier)
    return [result for result in found if result]


def _show(
    run: Run, case: Case, attempts: Attempts, result: ScenarioResult, frames: list[Seen]
) -> None:
    def exhibit(focus: list[int], message: str = "") -> Exhibit | None:
        return selection.exhibit(_sequence(run, attempts, frames, focus), focus, message)

    # What a scenario finds under many securities is drawn under the first.
    troubled = result.in_passing or result.verdict in _EXPLAINED
    earlier = _under_earlier_securities(run, case) if troubled else []
    for rule, finding in result.in_passing.items():
        if not any(rule in each.in_passing for each in earlier):
            finding.exhibit = exhibit(finding.frames, finding.message)
    if result.verdict in _EXPLAINED:
        if not any(result.ended_like(each) for each in earlier):
            result.exhibit = exhibit(result.frames, result.message)
    elif result.verdict is Verdict.PASS and case.under is None:
        focus = _example(run, case, attempts.session.log, frames)
        result.exhibit = None if focus is None else exhibit(focus)
        if result.exhibit and case.requirement.family not in _CHARTED:
            result.exhibit.charts = []


def _comments(result: ScenarioResult) -> dict[int, list[str]]:
    findings = [(str(result.verdict), result.message, result.frames, result.exhibit)]
    for rule, each in result.in_passing.items():
        findings.append((f"FAIL of {rule}, in passing", each.message, each.frames, each.exhibit))
    comments = defaultdict(list)
    for finding in findings:
        for number, text in selection.packet_comments(*finding).items():
            comments[number].append(text)
    return dict(comments)


def keep(
    run: Run, out: Path, case: Case, attempts: Attempts, result: ScenarioResult, slug: str
) -> Capture:
    frames = attempts.trace.frames if attempts.trace else []
    try:
        if frames:
            _show(run, case, attempts, result, frames)
    except Exception as error:  # no verdict may be lost for the sake of a picture
        result.notes.append(f"its frames could not be drawn: {error!r}")
    packets = [(seen.time, seen.packet, seen.comment) for seen in frames]
    comments, rule = _comments(result), case.requirement
    # Not in the file's own comment: with that, mergecap 4.0 makes a damaged file of many captures.
    about = [f"{rule.id}, clause {rule.clause}: {rule.rule}", f"Scenario: {case.name}"]
    cited = {*result.frames, *(n for each in result.in_passing.values() for n in each.frames)}
    result.keys = keys.of_trace(attempts.trace, cited) if attempts.trace else []
    if result.keys:
        about.append(f"Decrypt with: {wireshark.command(f'{slug}.pcapng', result.keys)}")
    comments[1] = about + comments.get(1, [])
    for number, lines in comments.items():
        if 0 < number <= len(packets):
            time, packet, comment = packets[number - 1]
            packets[number - 1] = (time, packet, "\n".join([comment, *lines]).strip())
    path = folder.write_capture(out, rule.id, slug, pcapng.encode(packets))
    return Capture(path=path, frames=len(frames))
