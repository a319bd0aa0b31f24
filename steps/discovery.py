"""FILS Discovery frames: how the DUT is set up to send them, and what must hold of them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from dot11shall.bss import Discovery, FdOption, PhyType, Role, Security, Setup, Width
from dot11shall.checkers.fils import discovery_claims as claims
from dot11shall.checkers.fils.discovery_claims import Claim
from dot11shall.checkers.fils.discovery_values import BEACON_VALUES, FRAME_FIELDS
from dot11shall.edition import Edition
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.tester.experiments.fils import discovery, minimum_rate
from dot11shall.tester.outcomes import Misstep
from dot11shall.tester.own_security import secured
from dot11shall.tester.peers.access_point import AccessPointPeer
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import one_of

PHY_TYPES = {kind.label: kind for kind in PhyType if kind <= PhyType.VHT}
PLAIN = "its usual settings"
SETTING = "|".join(
    [
        one_of([PLAIN, "no option", "multiple BSSIDs", *Security, *FdOption, *Width, *PHY_TYPES]),
        r"\d streams|access network type \d+|minimum rate \d|an SSID of length \d+",
        r"a beacon interval of \d+ TU",
    ]
)
# A security may stand anywhere among the settings. Without one, the run's holds.
NAMED_SECURITY = rf"(?=(?:, with (?:.*, )?(?P<security>{one_of(Security)})(?:,|$))?)"
ELEMENTS = {elements.name(each).removesuffix(" element"): each for each in Id}
PPDUS = {"non-HT OFDM": PhyType.ERP_OFDM, "HT": PhyType.HT, "VHT": PhyType.VHT}
FIELD, WIDTH = one_of(FRAME_FIELDS), one_of(Width)
# What can be said of a field. Each pattern's groups are the arguments of its function.
PREDICATES: dict[str, Callable[..., Claim]] = {
    rf"equals the Beacon's ({one_of(BEACON_VALUES)})": lambda field, value: claims.EqualsBeacon(
        field, BEACON_VALUES[value]
    ),
    r"is (\d+)": lambda field, value: claims.Within(field, int(value), int(value)),
    r"is from (\d+) to (\d+)": lambda field, low, high: claims.Within(field, int(low), int(high)),
    r"is not from (\d+) to (\d+)": lambda field, low, high: claims.Outside(
        field, int(low), int(high)
    ),
    "names a rate of its Maximum PHY Type": claims.NamesRate,
    r"has (\d+) octets?": lambda field, octets: claims.HasOctets(field, int(octets)),
    rf"counts the octets of ({FIELD})(?:, less (\d+))?": lambda field, of, less: (
        claims.CountsOctetsOf(field, FRAME_FIELDS[of], int(less or 0))
    ),
    rf"counts the octets of the fields after ({FIELD})": lambda field, after: (
        claims.CountsOctetsAfter(field, FRAME_FIELDS[after])
    ),
    rf"comes with ({FIELD})": lambda field, other: claims.ComesWith(field, FRAME_FIELDS[other]),
    "is absent": claims.Absent,
    rf"is absent if the BSS is ({WIDTH}) wide": lambda field, width: claims.Absent(
        field, if_width=Width(width)
    ),
    rf"is absent unless the BSS is ({WIDTH}) wide": lambda field, width: claims.Absent(
        field, unless_width=Width(width)
    ),
    rf"is absent unless the PPDU is ({one_of(PPDUS)})": lambda field, ppdu: claims.Absent(
        field, unless_ppdu=PPDUS[ppdu]
    ),
}
EDITION = rf", in the ({one_of(Edition)}) edition"


def claim_of(field: str, predicate: str) -> Claim:
    if field not in FRAME_FIELDS:
        raise Misstep(f"a FILS Discovery frame has no '{field}'; it has {', '.join(FRAME_FIELDS)}")
    if limited := re.fullmatch(f"(.*){EDITION}", predicate):
        return claims.InEdition(Edition(limited[2]), claim_of(field, limited[1]))
    for pattern, make in PREDICATES.items():
        if found := re.fullmatch(pattern, predicate):
            return make(FRAME_FIELDS[field], *found.groups())
    raise Misstep(f"'{predicate}' is nothing that can be said of a field; see docs/fils.md")


def apply(setup: Setup, setting: str) -> Setup:
    phy, sending = setup.phy, setup.discovery or Discovery()
    number = int("".join(filter(str.isdigit, setting)) or 0)
    if setting in (PLAIN, *Security):
        return setup
    if setting in (*FdOption, "no option"):
        options = {*(sending.options or ()), *(o for o in FdOption if o == setting)}
        return replace(setup, discovery=replace(sending, options=frozenset(options)))
    if setting in list(Width):
        return replace(setup, phy=replace(phy, width=Width(setting)))
    if setting in PHY_TYPES:
        return replace(setup, phy=replace(phy, type=PHY_TYPES[setting]))
    if setting.endswith("streams"):
        return replace(setup, phy=replace(phy, streams=number))
    if setting.startswith("minimum rate"):
        return replace(setup, discovery=replace(sending, minimum_rate=number))
    if setting.startswith("access network"):
        return replace(setup, access_network=number)
    if setting.startswith("a beacon interval"):
        return replace(setup, beacon_interval=number)
    if setting.startswith("an SSID"):
        return replace(setup, ssid=(setup.ssid * 7)[:number])
    return replace(setup, multiple_bssids=True)


@given(
    parsers.re(
        f"the DUT is an AP that sends FILS Discovery frames{NAMED_SECURITY}"
        rf"(?:, with (?P<settings>(?:{SETTING})(?:, (?:{SETTING}))*))?"
    )
)
def sends_discovery(session: Session, settings: str | None, security: str | None) -> None:
    setup = secured(session, Setup(Role.AP, discovery=Discovery()), security)
    for setting in settings.split(", ") if settings else ():
        setup = apply(setup, setting)
    discovery.configure_sender(session, setup)


@when("the tester listens for several beacon intervals")
def listens(session: Session) -> None:
    discovery.listen(session)


@when("the DUT is told to send every combination of the options in turn")
def every_combination(session: Session) -> None:
    discovery.listen_to_every_combination(session)


@then(
    parsers.re(
        rf"each FILS Discovery frame's (?P<field>{FIELD}) "
        rf"(?P<predicate>(?:{'|'.join(PREDICATES)})(?:{EDITION})?)"
    )
)
def each_frame(session: Session, field: str, predicate: str) -> None:
    discovery.expect(session, [claim_of(field, predicate)])


@then("in each FILS Discovery frame, as far as it has these fields")
def each_frame_by_table(session: Session, datatable: Sequence[Sequence[str]] | None) -> None:
    if not datatable or any(len(row) != 2 for row in datatable):
        raise Misstep("it needs a table of two columns: a field, and what holds of it")
    discovery.expect(session, [claim_of(field, predicate) for field, predicate in datatable])


@then(
    parsers.re(
        rf"each FILS Discovery frame's (?P<field>{FIELD}) should equal "
        rf"the Beacon's (?P<value>{one_of(BEACON_VALUES)})"
    )
)
def should_equal(session: Session, field: str, value: str) -> None:
    discovery.recommend(session, claims.EqualsBeacon(FRAME_FIELDS[field], BEACON_VALUES[value]))


@then(
    parsers.re(
        rf"each FILS Discovery frame's (?P<field>{FIELD}) gives the whole TUs until the next TBTT"
    )
)
def counts_down(session: Session, field: str) -> None:
    discovery.expect_time_to_tbtt(session, FRAME_FIELDS[field])


@then("each FILS Discovery frame has the fields that its presence bits announce, in order")
def as_announced(session: Session) -> None:
    discovery.expect(session, [claims.FieldsAsAnnounced(), claims.FieldsInOrder()])


@then(
    parsers.re(
        "each FILS Discovery frame's elements are whole, and in the order "
        rf"(?P<names>(?:{one_of(ELEMENTS)})(?:, (?:{one_of(ELEMENTS)}))*)"
    )
)
def elements_in_order(session: Session, names: str) -> None:
    order = tuple(ELEMENTS[name] for name in names.split(", "))
    discovery.expect(session, [claims.ElementsInOrder(order)])


@given(parsers.re(r"the tester's FILS Discovery frames give minimum rate (?P<value>[0-4])"))
def announces(session: Session, value: str) -> None:
    minimum_rate.announce(session, session.peer_as("the tester", AccessPointPeer), int(value))


@then("the DUT sends the tester no frame slower than the tester's FILS Minimum Rate")
def keeps_testers_minimum(session: Session) -> None:
    minimum_rate.expect_testers_minimum_kept(session)


@then("the DUT sends the tester no frame slower than its own FILS Minimum Rate")
def keeps_own_minimum(session: Session) -> None:
    minimum_rate.expect_own_minimum_kept(session)
