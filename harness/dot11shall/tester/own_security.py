"""Gives a setup the security that its scenario names, or else the run's."""

from dataclasses import replace

from dot11shall.bss import Role, Security, Setup
from dot11shall.suites import Rsn
from dot11shall.tester.outcomes import NotApplicable, NotTested
from dot11shall.tester.session import Session
from dot11shall.tester.vocabulary import OWN_RSNA

_ON_THE_PSK = (Security.PSK, Security.PSK_MFP, Security.PSK_SHA256)


def follows_the_run(named: str | None) -> bool:
    """`named` is what the group "security" of `vocabulary.USING` has matched."""
    return named in (None, OWN_RSNA)


def secured(session: Session, setup: Setup, named: str | None = None) -> Setup:
    if named and not follows_the_run(named):
        # Scenarios set these two side by side, so a DUT's RSNE must not turn one into the other.
        mfp = {Security.PSK: False, Security.PSK_MFP: True}.get(Security(named))
        return replace(setup, security=Security(named), rsn=Rsn(mfp=mfp))
    session.require_role(setup.role)
    security = session.own_security.security
    if named and not security.rsna:
        raise NotApplicable(
            f"it is for a run whose security is an RSNA, and this one has {security}"
        )
    if security is not Security.OPEN:
        _require_possible(setup.role, security)
    return session.own_security.apply(setup)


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
