"""Checks what the testbed file declares of the DUT against what its frames advertise."""

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm
from dot11shall.testbeds.advertisement import Advertisement, has_block_ack
from dot11shall.testbeds.controls.hostap import BuiltWithout
from dot11shall.testbeds.doctor.examination import Caution, Examination, Skipped, Trouble
from dot11shall.tester.configuration import configure
from dot11shall.tester.declaration import Feature, features_for
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.negotiation import Mismatch, negotiate
from dot11shall.tester.outcomes import Inconclusive, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.session import Session


def _mismatch(frame: Frame, setup: Setup) -> str | None:
    """How a Probe Response or an Association Request differs from the security that was set up."""
    try:
        negotiate(setup, frame.elements)
    except Mismatch as mismatch:
        return str(mismatch)
    return None


def _is_fixed(examination: Examination) -> bool:
    config = examination.testbed.control
    return bool(config and config.bss and not config.commands.configure)


def require_as_set_up(examination: Examination, session: Session) -> Advertisement:
    bss, security = Advertisement(prove_alive(session, patient=True).frame), session.setup.security
    mismatch = _mismatch(bss.frame, session.setup)
    if bss.before_rsna and security is not Security.SHARED_KEY:
        mismatch = bss.security_in_words
    if mismatch is None:
        return bss
    key = "control.bss.security" if _is_fixed(examination) else "dut.features"
    if examination.dut.security and security is examination.testbed.own_security.security:
        key = "dut.security"
    offers = f". It offers {bss.security_in_words}" if bss.securities else ""
    raise Trouble(
        f"the DUT should have {security}, but advertises {mismatch}",
        f"Correct {key}, or how the DUT is set up{offers}",
    )


def configure_as_declared(examination: Examination, session: Session, setup: Setup) -> None:
    """An AP that does not offer it is a mistake of the testbed, where a scenario just moves on."""
    try:
        configure(session, setup)
    except NotTested:
        if session.peers and setup.role.accepts_associations:
            require_as_set_up(examination, session)
        raise


def _request(session: Session, ap: AccessPointPeer) -> Frame | None:
    """None for Shared Key, which its first frame shows."""
    if session.setup.security is Security.SHARED_KEY:
        since = session.bench.position
        ap.invite()
        ap.expect(since, lambda f: f.algorithm == Algorithm.SHARED_KEY, "Shared Key Authentication")
        return None
    request = ap.answer_request(Answer.ACCEPT, ap.invite).frame
    if mismatch := _mismatch(request, session.setup):
        raise Inconclusive(f"it asks to associate with {mismatch}")
    return request


def _advertisement(examination: Examination, setup: Setup) -> Frame | None:
    session = examination.new_session()
    try:
        configure_as_declared(examination, session, setup)
        if isinstance(session.tester, AccessPointPeer):
            return _request(session, session.tester)
        return require_as_set_up(examination, session).frame
    except (RigError, Inconclusive) as error:
        raise Trouble(
            f"the DUT should have {setup.security}, but {error}",
            "Take it out of dut.features, or mend what sets it up",
        ) from None


def _declared_setups(examination: Examination, role: Role) -> list[Setup]:
    if _is_fixed(examination):
        return [examination.plain_setup()]
    return [
        setup
        for setup in (Setup(role, security) for security in Security)
        if set(features_for(setup)) <= set(examination.dut.features)
        and not examination.forbidden(setup)
        # A FILS STA asks for nothing until it has keys.
        and not (setup.security.fils and role is Role.STA)
    ]


def _compare(examination: Examination, frame: Frame, role: Role) -> None:
    declared = examination.dut.features
    if role is Role.AP:
        advertised = Advertisement(frame).features
        checked = [Feature.BLOCK_ACK_SETUP, Feature.LINK_MEASUREMENT]
    else:
        # A STA tells of link measurement only to an AP that has radio measurement.
        advertised = [Feature.BLOCK_ACK_SETUP] if has_block_ack(frame.elements) else []
        checked = [Feature.BLOCK_ACK_SETUP]
    for feature in checked:
        if feature in declared and feature not in advertised:
            fix = "Take it out of dut.features, or switch it on (block ack comes with HT)"
            raise Trouble(f"the DUT is declared to have {feature}, but does not advertise it", fix)
    if _is_fixed(examination):
        offered = Advertisement(frame).securities
        checked += [each for one in offered for each in features_for(Setup(role, one))]
    if missing := [each for each in advertised if each in checked and each not in declared]:
        names = ", ".join(f"'{feature}'" for feature in missing)
        raise Caution(
            f"the DUT advertises {', '.join(missing)}, which is not declared",
            f"Add {names} to dut.features, or the scenarios for that will not run",
        )


def fits(examination: Examination) -> str:
    role = examination.plain_setup().role
    if role not in (Role.AP, Role.STA):
        raise Skipped(f"it is checked for an AP and a STA, and the DUT is {role}")
    shown, frames, lacks = [], list[Frame](), []
    for setup in _declared_setups(examination, role):
        try:
            frames += filter(None, [_advertisement(examination, setup)])
            shown.append(str(setup.security))
        except BuiltWithout as lack:
            lacks.append(f"{setup.security} is declared, but {lack}")
        except NotTested:
            continue
    if not frames:
        raise Skipped("the Control could set nothing up that shows the DUT's capabilities")
    _compare(examination, frames[0], role)
    if lacks:
        fix = "Their scenarios will be NOT_TESTED. Take them out of dut.features, or build them in"
        raise Caution("; ".join(lacks), fix)
    return f"as advertised with {', '.join(shown)}"
