"""The kinds of block. Each template has one rule for each; all their strings are plain text."""

from dataclasses import dataclass, field

from dot11shall.reports.pictures import Picture
from dot11shall.verdicts import RequirementResult

Fact = tuple[str, str]


@dataclass
class Text:
    text: str


@dataclass
class Heading:
    text: str


@dataclass
class Facts:
    rows: list[Fact]


@dataclass
class Table:
    head: list[str]
    rows: list[list[str]]
    # One letter for each column: `i` a requirement's ID, `v` a verdict, `n` a number, `s` a short
    # text, `t` a text that takes up the room that is left.
    columns: str


@dataclass
class Checklist:
    items: list[tuple[str, bool]]


@dataclass
class Figures:
    pictures: list[Picture]
    # Two side by side.
    small: bool = False


@dataclass
class Row:
    id: str
    clause: str
    level: str
    rule: str
    label: str
    tally: str
    remarks: list[str]
    # For the HTML page, which also unfolds its scenarios.
    _result: RequirementResult


@dataclass
class Matrix:
    areas: list[tuple[str, list[Row]]]


@dataclass
class Scenarios:
    """For each requirement its ID, and the names of its scenarios by verdict and reason."""

    groups: list[tuple[str, list[tuple[str, str, list[str]]]]]


@dataclass
class Decoded:
    title: str
    marked: bool
    fields: list[Fact]
    octets: str


@dataclass
class Account:
    """One finding."""

    title: str
    gherkin: list[tuple[str, bool]]
    expected: str
    observed: str
    facts: list[Fact]
    # The file in the results folder that holds its frames.
    evidence: str
    command: str
    # What shows its capture decrypted.
    decrypt: str
    frames: list[Decoded]
    figures: list[Figures]
    # On paper, a requirement's later findings go without pictures and with one decoded frame.
    brief: bool


@dataclass
class Case:
    """A requirement that failed or stayed undecided, with its findings."""

    anchor: str
    id: str
    label: str
    rule: str
    facts: list[Fact]
    accounts: list[Account]
    # What tells the same again: further findings in passing, and those under further securities.
    further: Table | None


Block = Text | Heading | Facts | Table | Checklist | Figures | Matrix | Scenarios | Case


@dataclass
class Section:
    anchor: str
    title: str
    blocks: list[Block] = field(default_factory=list)


@dataclass
class Document:
    title: str
    number: str
    subject: str
    lab: str
    operator: str
    conclusion: str
    explanation: str
    marks: list[str]
    disclaimer: str
    facts: list[Fact]
    # What is counted, the total, and the count of each verdict.
    counts: list[tuple[str, int, list[tuple[str, int]]]]
    counts_note: str
    sections: list[Section]
    # Every scenario, which the HTML page has in its matrix.
    annex: Section | None
