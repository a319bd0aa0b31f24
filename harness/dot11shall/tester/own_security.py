"""Gives a setup the security that its scenario names, or else the run's."""

from dataclasses import replace

from dot11shall.bss import Role, Security, Setup
from dot11shall.suites import Rsn
from dot11shall.tester.outcomes import NotApplicable, NotTested
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import Unnamed

_ON_THE_PSK = (Security.PSK, Security.PSK_MFP, Security.PSK_SHA256)


def follows_the_run(named: str | None) -> bool:
    """`named` is what the group "security" of `vocabulary.USING` has matched."""
    return named is None or named in list(Unnamed)


def secured(session: Session, setup: Setup, named: str | None = None) -> Setup:
    if named and not follows_the_run(named):
        # Scenarios set these two side by side, so a DUT's RSNE must not turn one into the other.
        mfp = {Security.PSK: False, Security.PSK_MFP: True}.get(Security(named))
        return replace(setup, security=Security(named), rsn=Rsn(mfp=mfp))
    session.require_role(setup.role)
    security = session.own_security.security
    if named == Unnamed.ANY_RSNA_WITH_MFP and not session.own_security.apply(setup).mfp:
        return secured(session, setup, Security.PSK_MFP)
    if not security.rsna or security.fils:
        if named == Unnamed.ANY_RSNA:
            return secured(session, setup, Security.PSK)
        if named == Unnamed.OWN_RSNA:
            raise NotApplicable(
                f"it is for a security with a 4-way handshake, and the run has {security}"
            )
    if security is not Security.OPEN:
        _require_possible(setup.role, security)
    return session.own_security.apply(setup)


def require_mfp(session: Session) -> None:
    if not session.setup.mfp:
        raise NotApplicable(
            f"it is about MFP, which the DUT does not use with {session.setup.security}"
        )


def require_lasting_authentication(session: Session) -> None:
    if session.setup.security.fils:
        raise NotApplicable("the keys of a FILS authentication serve one association")


def _require_possible(role: Role, security: Security) -> None:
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
