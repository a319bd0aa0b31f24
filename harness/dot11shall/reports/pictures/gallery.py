"""Which pictures there are of an exhibit or a scenario."""

from dot11shall.reports.pictures import Picture, histogram, ladder, timeline
from dot11shall.verdicts import Exhibit, ScenarioResult


def ladders(exhibit: Exhibit | None, *, proven: bool = True) -> list[Picture]:
    return [ladder.draw(exhibit, proven=proven)] if exhibit else []


def timelines(exhibit: Exhibit | None) -> list[Picture]:
    return [timeline.draw(exhibit, chart) for chart in exhibit.charts] if exhibit else []


def histograms(requirement: str, scenario: ScenarioResult | None) -> list[Picture]:
    statistics = scenario.statistics if scenario else []
    return [histogram.draw(each, requirement) for each in statistics if each.samples]
