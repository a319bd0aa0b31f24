"""What was measured, with its limits: single values, statistics, and the times of sweeps."""

from collections import defaultdict

from dot11shall.reports.document import matrix
from dot11shall.reports.document.blocks import Block, Figures, Heading, Table, Text
from dot11shall.reports.pictures import Picture, gallery
from dot11shall.verdicts import Measurement, Record, ScenarioResult


def _amount(value: float, unit: str) -> str:
    return f"{value:g} {'µs' if unit == 'us' else unit}".rstrip()


def _limits(measurement: Measurement) -> str:
    bounds = {"≥": measurement.minimum, "≤": measurement.maximum}
    stated = ((sign, at) for sign, at in bounds.items() if at is not None)
    return ", ".join(f"{sign} {_amount(at, measurement.unit)}" for sign, at in stated)


def _values(scenarios: list[tuple[str, ScenarioResult]]) -> list[Block]:
    rows, unlimited = [], defaultdict[tuple[str, str], list[float]](list)
    for rule, scenario in scenarios:
        for m in scenario.measurements:
            if limits := _limits(m):
                tolerance = "" if m.tolerance is None else _amount(m.tolerance, m.unit)
                cells = [m.name, _amount(m.value, m.unit), limits, tolerance]
                rows.append([rule, scenario.name, *cells, scenario.verdict])
            else:
                unlimited[m.name, m.unit].append(m.value)
    ranges = [
        [name, str(len(values)), _amount(min(values), unit), _amount(max(values), unit)]
        for (name, unit), values in unlimited.items()
    ]
    head = ["ID", "Scenario", "Quantity", "Measured", "Limit", "Tolerance", "Verdict"]
    tables = [
        Table(head, rows, "itsnnnv"),
        Table(["Without a limit", "Times measured", "Least", "Most"], ranges, "tnnn"),
    ]
    return [Heading("Values"), *tables] if rows or ranges else []


def _timelines(record: Record, kind: str) -> list[Picture]:
    """Of one pass for each requirement."""
    examples = ((result.id, matrix.example(result)) for result in record.requirements)
    return [
        picture._replace(caption=f"{rule}: {scenario.name}.")
        for rule, scenario in examples
        if scenario and scenario.exhibit
        if any(chart.kind == kind for chart in scenario.exhibit.charts)
        for picture in gallery.timelines(scenario.exhibit)[-1:]
    ]


def blocks(record: Record) -> list[Block]:
    scenarios = [(r.id, scenario) for r in record.requirements for scenario in r.scenarios]
    statistics = [
        [
            rule,
            t.name,
            t.test,
            str(t.sample_size),
            f"{t.p_value:.3g}",
            f"{t.significance:g}",
            s.verdict,
        ]
        for rule, s in scenarios
        for t in s.statistics
    ]
    found = _values(scenarios)
    if statistics:
        head = ["ID", "Quantity", "Test", "Samples", "p", "Fails below", "Verdict"]
        key = (
            "A sample that is known only within a bracket is shared out over it in the histogram. "
            "A dashed line is the count that is expected or, for an event, the most that is."
        )
        histograms = [picture for pair in scenarios for picture in gallery.histograms(*pair)]
        found += [Heading("Statistics"), Table(head, statistics, "itsnnnv"), Text(key)]
        found.append(Figures(histograms, small=True))
    if held := _timelines(record, "hold-off"):
        key = "One pass of each rule. Tall marks are the AP's frames with a DILS element."
        found += [Heading("DILS hold-offs"), Text(key), Figures(held)]
    if swept := _timelines(record, "sweep"):
        key = (
            "One pass of each rule, with frame numbers in brackets. Interframe times were held to "
            f"within {record.pixit.get('ifs_tolerance_ns', 0):,} ns."
        )
        found += [Heading("DMG sweeps"), Text(key), Figures(swept)]
    return found or [Text("No value was measured. The PIXIT gives the timeouts and tolerances.")]
