"""Reads the feature files into cases: one for each scenario, or for each row of an outline."""

import re
import zlib
from collections import Counter
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from pytest_bdd.exceptions import GherkinParseError
from pytest_bdd.feature import get_feature
from pytest_bdd.parser import Scenario, ScenarioTemplate

from dot11shall import requirements, resources, user_files
from dot11shall.edition import Edition
from dot11shall.errors import InputError, unknown
from dot11shall.requirements import Requirement, extension
from dot11shall.requirements.extension import Extension
from dot11shall.security.profile import Profile

DRAFT_TAG, SAMPLED_TAG = "draft", "sampled"
# In octets, of the 255 that a file's name may have.
_LONGEST_SLUG = 200
_TITLE = re.compile(r"^\s*(?:Scenario(?: Outline| Template)?|Example):\s*(.*?)\s*$", re.M)


@dataclass(frozen=True)
class Case:
    path: Path
    requirement: Requirement
    template: ScenarioTemplate
    example: dict[str, str]
    draft_only: bool
    # It gathers samples, for as long as the testbed's budget allows.
    sampled: bool
    extension: Extension | None
    # Set in the copies that `--security all` makes for its further securities.
    under: Profile | None = None

    @cached_property
    def scenario(self) -> Scenario:
        return self.template.render(self.example)

    @cached_property
    def plain_name(self) -> str:
        return re.sub("<(.+?)>", lambda m: self.example.get(m[1], m[0]), self.template.name)

    @cached_property
    def name(self) -> str:
        return f"{self.plain_name} [{self.under}]" if self.under else self.plain_name

    @property
    def slug(self) -> str:
        return _slug(self.name)

    @property
    def gherkin(self) -> list[str]:
        """Each step, with the rows of its table as further lines."""
        return [
            f"{step.keyword} {step.name}"
            + "".join(
                f"\n  | {' | '.join(map(str, row))} |"
                for row in (step.datatable.raw() if step.datatable else ())
            )
            for step in self.scenario.steps
        ]

    def holds_in(self, edition: Edition) -> bool:
        return self.requirement.holds_in(edition) and (
            edition is Edition.DRAFT or not self.draft_only
        )


def _slug(name: str) -> str:
    slug = re.sub(r"[\W_]+", "-", name.lower()).strip("-")
    if len(octets := slug.encode()) > _LONGEST_SLUG:
        return f"{octets[:_LONGEST_SLUG].decode(errors='ignore')}-{zlib.crc32(octets):08x}"
    return slug or "scenario"


@cache
def read(path: Path) -> list[Case]:
    raw = user_files.octets(path, "feature file")
    text, owner = user_files.decode(raw, path), extension.owner(path)
    if not re.search(r"^\s*[^#\s]", text, re.M):
        raise InputError(f"{path}: it has no Feature, being empty or nothing but comments")
    try:
        feature = get_feature(str(path.parent), path.name, user_files.encoding(raw))
    except GherkinParseError as error:
        raise InputError(f"{path}: {error}") from None
    # pytest-bdd keeps only the last of two scenarios with one title, and says nothing.
    require_unique(_TITLE.findall(text), str(path))
    cases = []
    for template in feature.scenarios.values():
        requirement = _requirement(path, template)
        rows = [(row, table.tags) for table in template.examples for row in table.as_contexts()]
        for example, tags in rows or [({}, set())]:
            tags = tags | template.tags | feature.tags
            if strange := sorted(tags - {DRAFT_TAG, SAMPLED_TAG}):
                raise InputError(
                    f"{path}:{template.line_number}: @{strange[0]} is not allowed here; "
                    f"a Rule takes a requirement ID, and anything else only @{DRAFT_TAG} "
                    f"or @{SAMPLED_TAG}"
                )
            flags = (DRAFT_TAG in tags, SAMPLED_TAG in tags)
            cases.append(Case(path, requirement, template, dict(example), *flags, owner))
    return cases


def _requirement(path: Path, template: ScenarioTemplate) -> Requirement:
    where = f"{path}:{template.line_number}"
    if template.rule is None or len(template.rule.tags) != 1:
        raise InputError(f"{where}: a scenario belongs in a Rule tagged with one requirement ID")
    (tag,) = template.rule.tags
    if tag not in requirements.catalogue():
        raise InputError(f"{where}: {unknown('requirement', tag, requirements.catalogue())}")
    return requirements.catalogue()[tag]


def require_unique(names: list[str], where: str) -> None:
    """Names that differ only in punctuation count as one, because they name evidence files."""
    counts = Counter(map(_slug, names))
    if repeated := [name for name in names if counts[_slug(name)] > 1]:
        raise InputError(f"{where}: duplicate scenario name {repeated[0]!r}")


def shipped() -> list[Case]:
    return [case for path in sorted(resources.FEATURES.rglob("*.feature")) for case in read(path)]


def known() -> list[Case]:
    """With those of the extensions."""
    paths = (path for each in extension.ADDED for path in each.features)
    return [*shipped(), *(case for path in paths for case in read(path))]
