"""The DMG rules beside beamforming."""

from pytest_bdd import given, parsers, then, when

from dot11shall.bss import Role, Setup
from dot11shall.tester.configuration import configure
from dot11shall.tester.experiments.dmg import aggregation, dmg_frames
from dot11shall.tester.own_security import secured
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import USING

BITS = "(?P<bits>13|14) bits of length"


@given(
    parsers.re(rf"a (?P<role>DMG AP|PCP) expects to answer associations in (?P<time>\d+) ms{USING}")
)
def association_time(session: Session, role: str, time: str, security: str | None) -> None:
    configure(session, secured(session, Setup(Role(role), association_time_ms=int(time)), security))


@then(parsers.re(r"its AssocRespConfirmTime field is (?P<field>\d+)"))
def confirm_time(session: Session, field: str) -> None:
    dmg_frames.expect_confirm_time(session, int(field))


@then(parsers.re("it answers a Probe Request to (?P<to>the broadcast address|its own address)"))
def answers_probe(session: Session, to: str) -> None:
    dmg_frames.expect_probe_answered(session, broadcast=to == "the broadcast address")


@when(parsers.re(r"it is given an MSDU of (?P<octets>\d+) octets for the tester"))
def long_msdu(session: Session, octets: str) -> None:
    dmg_frames.send_msdu(session, int(octets))


@then("it sends no fragment")
def no_fragment(session: Session) -> None:
    dmg_frames.expect_no_fragment(session)


@when("the tester sets up block ack and sends a BlockAckReq")
def block_ack(session: Session) -> None:
    dmg_frames.request_block_ack(session)


@then("the TA of its BlockAck is its own address, with the group bit clear")
def own_ta(session: Session) -> None:
    dmg_frames.expect_own_ta(session)


@then(parsers.re(f"the A-MPDU in which it sends a burst of MSDUs has delimiters with {BITS}"))
def sends_delimiters(session: Session, bits: str) -> None:
    aggregation.expect_delimiters_sent(session, dmg=bits == "13")


@then(parsers.re(f"it delivers the MSDUs of an A-MPDU whose delimiters have {BITS}"))
def reads_delimiters(session: Session, bits: str) -> None:
    aggregation.expect_delimiters_read(session, dmg=bits == "13")
