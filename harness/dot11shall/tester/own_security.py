"""Gives a setup the security that its scenario names, or else the run's."""

from dataclasses import replace

from dot11shall.bss import Role, Security, Setup
from dot11shall.frames import elements
from dot11shall.frames.elements import Id
from dot11shall.frames.kinds import BSS_DESCRIPTIONS
from dot11shall.security.profile import Profile
from dot11shall.suites import Rsn
from dot11shall.tester.outcomes import NotApplicable, NotTested
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import Unnamed

_ON_THE_PSK = (Security.PSK, Security.PSK_MFP, Security.PSK_SHA256)


def follows_the_run(named: str | None) -> bool:
    """`named` is what the group "security" of `vocabulary.USING` has matched."""
    return named is None or named in list(Unnamed)


def security_for(own: Profile, named: str | None) -> Profile:
    """What a scenario that says `named` has in a run whose security is `own`."""
    if named and not follows_the_run(named):
        return Profile(Security(named))
    if named == Unnamed.ANY_RSNA_WITH_MFP and not own.apply(Setup(Role.AP)).mfp:
        return Profile(Security.PSK_MFP)
    if named == Unnamed.ANY_RSNA and not _has_handshake(own.security):
        return Profile(Security.PSK)
    return own


def is_for(own: Profile, named: str | None) -> bool:
    """Whether a run has the scenario at all. Others cover its ground without an RSNA."""
    return named != Unnamed.OWN_RSNA or _has_handshake(own.security)


def _has_handshake(security: Security) -> bool:
    return security.rsna and not security.fils


def secured(session: Session, setup: Setup, named: str | None = None) -> Setup:
    own = session.own_security
    profile = security_for(own, named)
    if profile is not own:
        # Scenarios set these two side by side, so a DUT's RSNE must not turn one into the other.
        mfp = {Security.PSK: False, Security.PSK_MFP: True}.get(profile.security)
        return replace(setup, security=profile.security, rsn=Rsn(mfp=mfp))
    session.require_role(setup.role)
    if not is_for(own, named):
        raise NotApplicable(
            f"it is for a security with a 4-way handshake, and the run has {own.security}"
        )
    if own.security is not Security.OPEN:
        require_possible(setup.role, own.security)
    return own.apply(setup)


def require_open_system(session: Session) -> None:
    security = session.setup.security
    if security.sae or security.fils or security is Security.SHARED_KEY:
        raise NotApplicable(f"{security} has an authentication algorithm of its own")


def require_mfp(session: Session) -> None:
    if not session.setup.mfp:
        raise NotApplicable(
            f"it is about MFP, which the DUT does not use with {session.setup.security}"
        )


def require_no_fils_offer(session: Session) -> None:
    """An AP that is only switched on may offer FILS beside the run's security."""
    described = session.bench.radio.from_dut(0, lambda seen: seen.frame.kind in BSS_DESCRIPTIONS)
    if any(elements.find(seen.frame.elements, Id.FILS_INDICATION) for seen in described):
        raise NotApplicable("it is for an AP without FILS, and the DUT advertises FILS")


def require_lasting_authentication(session: Session) -> None:
    if session.setup.security.fils:
        raise NotApplicable("the keys of a FILS authentication serve one association")


def require_possible(role: Role, security: Security) -> None:
    if role in (Role.AP, Role.STA):
        return
    if role is Role.OCB_STA:
        raise NotApplicable(f"outside a BSS there is no {security}")
    if role is Role.MESH_STA:
        if security is Security.SAE:
            raise NotTested("the tester has no authenticated mesh peering exchange")
        raise NotApplicable(f"a mesh BSS has no {security}")
    if security is Security.SHARED_KEY or (security.fils and not role.s1g):
        raise NotApplicable(f"the {role} role has no {security}")
    if not role.infrastructure and (security.ft or security is Security.OWE):
        raise NotApplicable(f"{security} exists only in an infrastructure BSS")
    if security.fils or not (role.s1g or security in _ON_THE_PSK):
        raise NotTested(f"the tester has no {security} toward the {role} role")
