"""FILS Discovery frames: how the DUT is set up to send them, and what must hold of them."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from dot11shall.bss import Discovery, FdOption, PhyType, Role, Security, Setup, Width
from dot11shall.tester.experiments.fils import discovery
from dot11shall.tester.peers.fils_access_point import FilsAccessPointPeer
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
# The checkers judge these frames, here as in a capture. Each phrase stands for one of their rules.
PROPERTIES = {
    "has its elements whole and in order": "FD-01",
    "has the fields that its presence bits announce, in order": "FD-02",
    "gives the length of its SSID field, less one": "FD-03",
    "names the SSID of the Beacons": "FD-04",
    "gives the whole TUs that are left until the next TBTT": "FD-05",
    "counts in Length the octets of the fields after it": "FD-06",
    "has the ESS and Privacy bits of the Beacons": "FD-07",
    "has the width, the streams and the PHY type of the Beacons": "FD-08",
    "says whether the Beacons have a Multiple BSSID element": "FD-09",
    "has a minimum rate that its PHY type defines": "FD-10",
    "has a minimum rate that the DUT keeps to": "FD-10",
    "has the BSS's operating class and primary channel, or neither": "FD-11",
    "has the BSS's second segment, if the BSS has one, or no such field": "FD-12",
    "has the AP-CSN and the Access Network Options of the Beacons": "FD-13",
    "sums up the RSNE of the Beacons in five octets": "FD-14",
    "has no reserved bit set": "FD-15",
}


def apply(setup: Setup, setting: str) -> Setup:
    phy, sending = setup.phy, setup.discovery or Discovery()
    number = int("".join(filter(str.isdigit, setting)) or 0)
    if setting in list(Security):
        return replace(setup, security=Security(setting))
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
    return setup if setting == PLAIN else replace(setup, multiple_bssids=True)


@given(
    parsers.re(
        "the DUT is an AP that sends FILS Discovery frames"
        rf"(?:, with (?P<settings>(?:{SETTING})(?:, (?:{SETTING}))*))?"
    )
)
def sends_discovery(session: Session, settings: str | None) -> None:
    setup = Setup(Role.AP, discovery=Discovery())
    for setting in settings.split(", ") if settings else ():
        setup = apply(setup, setting)
    session.configure(setup)


@when("the tester listens for several beacon intervals")
def listens(session: Session) -> None:
    discovery.listen(session)


@when("the DUT is told to send every combination of the options in turn")
def every_combination(session: Session) -> None:
    discovery.listen_to_every_combination(session)


@then(parsers.re(rf"each FILS Discovery frame (?P<phrase>{one_of(PROPERTIES)})"))
def each_frame(session: Session, phrase: str) -> None:
    if phrase.endswith("keeps to"):
        discovery.require_rates(session)
    discovery.expect_rule(session, PROPERTIES[phrase])


@given(parsers.re(r"the tester's FILS Discovery frames give minimum rate (?P<value>[0-4])"))
def announces(session: Session, value: str) -> None:
    ap = session.peer_as("the tester", FilsAccessPointPeer)
    discovery.announce_minimum_rate(session, ap, int(value))


@then("none of its frames to the tester was slower than that")
def no_slower(session: Session) -> None:
    discovery.expect_no_slower(session, session.peer_as("the tester", FilsAccessPointPeer))
