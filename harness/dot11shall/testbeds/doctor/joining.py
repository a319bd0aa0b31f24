"""Checks that the tester and the DUT can join under the DUT's own security."""

from dot11shall.bss import Role, Setup
from dot11shall.frames import phy
from dot11shall.frames.kinds import Kind
from dot11shall.security.profile import describe
from dot11shall.testbeds.doctor.examination import Caution, Examination, Skipped, Trouble
from dot11shall.tester.configuration import configure
from dot11shall.tester.outcomes import Breach, Inconclusive, NotApplicable, NotTested, Outcome
from dot11shall.tester.peers.base import is_message
from dot11shall.tester.session import Session

# A lost frame must not pass for a wrong key.
_TRIES = 3
_CERTIFICATE_FIX = (
    "Each side needs a valid certificate from a CA that the other trusts. Name them in eap.ca, "
    "and in eap.client for an AP or eap.server for a STA, and check the clock of each side"
)
_RADIUS_FIX = (
    "See that the AP reaches its RADIUS server, and has its secret. If that is to be the suite, "
    "give the AP server.address, server.port and server.secret"
)


class WrongCredentials(Trouble):
    """No scenario could get past them, and none would say anything of the DUT."""


def _stalled_handshake(session: Session) -> str | None:
    """On a PSK, the MIC of message 2 is the first proof of the key."""
    security, frames = session.setup.security, session.bench.radio.trace.frames
    if not security.has_passphrase or security.sae:
        return None
    arrived = any(
        is_message(seen.frame, 2) and (seen.acknowledged or seen.frame.ta == session.dut.address)
        for seen in frames
    )
    if not arrived or any(is_message(seen.frame, 3) for seen in frames):
        return None
    if session.setup.role.accepts_associations:
        return "the DUT gets message 2 of the 4-way handshake, and sends no message 3"
    return "message 2 of the DUT's 4-way handshake has a bad MIC"


def _wrong_passphrase(examination: Examination, seen: str) -> Trouble:
    control = examination.testbed.control
    bss = control.bss if control else None
    if bss is None:
        fix = "See that the Control gives the DUT the passphrase that it is told"
        return WrongCredentials(f"wrong passphrase: {seen}", fix)
    if bss.passphrase is None:
        # What only listens, or stays in State 1, can run without one.
        return Caution(
            f"no passphrase is given, and the tester cannot join with {bss.security} without it",
            "Add control.bss.passphrase, or every scenario that joins will be INCONCLUSIVE",
        )
    return WrongCredentials(f"wrong passphrase: {seen}", "Correct control.bss.passphrase")


def _other_fix(session: Session) -> str:
    since = session.bench.radio.from_dut(0, lambda seen: seen.frame.kind is Kind.PROBE_RESPONSE)
    if since and phy.Selector.EHT in phy.selectors(since[-1].frame.elements):
        return "Let the AP admit STAs without EHT, which the tester lacks"
    if session.setup.role.accepts_associations:
        return "Turn the AP's MAC filter and band steering off, and see that it has room for a STA"
    return "See that the Control makes the DUT join with this security"


def explain(examination: Examination, session: Session, outcome: Outcome) -> Trouble:
    """Why a join has ended as it did."""
    message = outcome.message
    if stalled := _stalled_handshake(session):
        return _wrong_passphrase(examination, stalled)
    if "passphrase" in message:
        return _wrong_passphrase(examination, message)
    if "certificate" in message:
        return WrongCredentials(f"untrusted certificate: {message}", _CERTIFICATE_FIX)
    if "RADIUS" in message:
        return WrongCredentials(f"no authentication server: {message}", _RADIUS_FIX)
    return Trouble(f"no link with {session.setup.security}: {message}", _other_fix(session))


def _attempt(examination: Examination, setup: Setup) -> Session | Trouble:
    session = examination.new_session()
    try:
        configure(session, setup)
        session.tester.connect()
    except (NotApplicable, NotTested) as outcome:
        raise Skipped(outcome.message) from None
    except (Inconclusive, Breach) as outcome:
        return explain(examination, session, outcome)
    return session


def joins(examination: Examination) -> str:
    role, own = examination.main_role, examination.testbed.own_security
    if role not in (Role.AP, Role.STA) or not examination.equipment.air.addresses:
        raise Skipped("it is checked for an AP and a STA that the tester can send to")
    troubles = []
    for _ in range(_TRIES):
        result = _attempt(examination, own.apply(Setup(role)))
        if isinstance(result, Session):
            setup = result.setup
            who = "the tester joins it" if role is Role.AP else "it joins the tester"
            suites = f" ({describe(setup)})" if setup.security.rsna else ""
            return f"{who} with {setup.security}{suites}"
        troubles.append(result)
    # An AP may shun a STA that has failed, which hides the cause of the later failures.
    raise troubles[0]
