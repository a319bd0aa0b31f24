"""Checks what the testbed file declares of the DUT against what its frames advertise."""

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Algorithm, Kind
from dot11shall.testbeds.controls.hostap import BuiltWithout
from dot11shall.testbeds.doctor.examination import Caution, Examination, Skipped, Trouble
from dot11shall.tester.configuration import configure
from dot11shall.tester.declaration import Feature, features_for
from dot11shall.tester.liveness import prove_alive
from dot11shall.tester.outcomes import Inconclusive, NotTested
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.session import Session

_PRIVACY = 0x10
_RM_ENABLED_CAPABILITIES = 70
_ALGORITHMS = {Security.SAE: Algorithm.SAE, Security.SHARED_KEY: Algorithm.SHARED_KEY}


def _mismatch(frame: Frame, setup: Setup) -> str | None:
    """How a Probe Response or an Association Request differs from the security that was set up."""
    security, body = setup.security, elements.find(frame.elements, Id.RSN)
    if body is None:
        wep = (
            frame.kind is Kind.PROBE_RESPONSE and len(frame.body) > 10 and frame.body[10] & _PRIVACY
        )
        fits = not security.rsna and (not wep or security is Security.SHARED_KEY)
        return None if fits else "WEP or WPA" if wep else "no RSNE"
    try:
        own = rsne.read(body)
    except MalformedField as defect:
        return f"an RSNE in which {defect}"
    if not security.rsna or rsne.suite(setup.akm) not in own.akms:
        return f"an RSNE with the AKM types {', '.join(str(akm[-1]) for akm in own.akms)}"
    if own.group_data != rsne.suite(setup.group_cipher):
        return f"the group cipher {own.group_data[-1]}, which the tester lacks"
    if setup.mfp and not own.capabilities & rsne.MFP_CAPABLE:
        return "no MFP"
    return "MFP required" if own.capabilities & rsne.MFP_REQUIRED and not setup.mfp else None


def require_as_set_up(examination: Examination, session: Session) -> Frame:
    response = prove_alive(session, patient=True).frame
    if mismatch := _mismatch(response, session.setup):
        config = examination.testbed.control
        key = "control.bss.security" if config and config.bss else "dut.features"
        raise Trouble(
            f"the DUT should have {session.setup.security}, but advertises {mismatch}",
            f"Correct {key}, or how the DUT is set up",
        )
    return response


def _request(session: Session, ap: AccessPointPeer) -> Frame | None:
    """None for an algorithm that the tester does not finish here."""
    security = session.setup.security
    if security in _ALGORITHMS:
        since = session.bench.position
        ap.invite()
        ap.expect(
            since, lambda f: f.algorithm == _ALGORITHMS[security], f"{security} Authentication"
        )
        return None
    request = ap.answer_request(Answer.ACCEPT, ap.invite).frame
    if mismatch := _mismatch(request, session.setup):
        raise Inconclusive(f"it asks to associate with {mismatch}")
    return request


def _advertisement(examination: Examination, setup: Setup) -> Frame | None:
    session = examination.new_session()
    try:
        configure(session, setup)
        if isinstance(session.tester, AccessPointPeer):
            return _request(session, session.tester)
        return require_as_set_up(examination, session)
    except (RigError, Inconclusive) as error:
        raise Trouble(
            f"the DUT should have {setup.security}, but {error}",
            "Take it out of dut.features, or mend what sets it up",
        ) from None


def fits(examination: Examination) -> str:
    dut, plain = examination.testbed.dut, examination.plain_setup()
    if plain.role not in (Role.AP, Role.STA):
        raise Skipped(f"it is checked for an AP and a STA, and the DUT is {plain.role}")
    declared, shown, frames = set(dut.features), [], list[Frame]()
    lacks = []
    for setup in (Setup(plain.role, security) for security in Security):
        # A FILS STA asks for nothing until it has keys.
        if set(features_for(setup)) <= declared and not (
            setup.security.fils and plain.role is Role.STA
        ):
            try:
                frames += filter(None, [_advertisement(examination, setup)])
                shown.append(str(setup.security))
            except BuiltWithout as lack:
                lacks.append(f"{setup.security} is declared, but {lack}")
            except NotTested:
                continue
    if not frames:
        raise Skipped("the Control could set nothing up that shows the DUT's capabilities")
    measures = elements.find(frames[0].elements, _RM_ENABLED_CAPABILITIES)
    advertised = {
        Feature.BLOCK_ACK_SETUP: elements.find(frames[0].elements, Id.HT_CAPABILITIES) is not None,
        # A STA tells of this only to an AP that has radio measurement.
        **(
            {Feature.LINK_MEASUREMENT: bool(measures and measures[0] & 1)}
            if plain.role is Role.AP
            else {}
        ),
    }
    for feature, there in advertised.items():
        if feature in declared and not there:
            fix = "Take it out of dut.features, or switch it on (block ack comes with HT)"
            raise Trouble(f"the DUT is declared to have {feature}, but does not advertise it", fix)
    for feature in (
        feature for feature, there in advertised.items() if there and feature not in declared
    ):
        seen = f"the DUT advertises {feature}, which is not declared"
        raise Caution(seen, f"Add '{feature}' to dut.features, or its scenarios will not run")
    if lacks:
        fix = "Their scenarios will be NOT_TESTED. Take them out of dut.features, or build them in"
        raise Caution("; ".join(lacks), fix)
    return f"as advertised with {', '.join(shown)}"
