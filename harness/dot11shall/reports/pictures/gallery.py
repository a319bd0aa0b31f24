"""Which pictures there are of an exhibit or a scenario."""

from dot11shall.reports.pictures import Picture, histogram, ladder, timeline
from dot11shall.verdicts import Exhibit, ScenarioResult


def ladders(exhibit: Exhibit | None, *, live: bool) -> list[Picture]:
    return [ladder.draw(exhibit, live=live)] if exhibit else []


def timelines(exhibit: Exhibit | None, *, live: bool) -> list[Picture]:
    return [timeline.draw(exhibit, chart, live=live) for chart in exhibit.charts] if exhibit else []


def histograms(requirement: str, scenario: ScenarioResult | None) -> list[Picture]:
    statistics = scenario.statistics if scenario else []
    return [histogram.draw(each, requirement) for each in statistics if each.samples]
