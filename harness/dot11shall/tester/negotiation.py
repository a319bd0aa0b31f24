"""Picks, from what an AP's RSNE and RSNXE offer, the suites that the tester will ask for."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from dot11shall.bss import Role, Security, Setup
from dot11shall.frames import elements, phy, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.rsne import Rsne
from dot11shall.suites import GROUP_MANAGEMENT_CIPHERS, PAIRWISE_CIPHERS, AkmSuite, Cipher, Rsn

Suite = TypeVar("Suite", AkmSuite, Cipher)

# The AKMs that each security stands for, the tester's favourite first.
_AKMS = {
    Security.PSK: (AkmSuite.PSK, AkmSuite.PSK_SHA256),
    Security.PSK_MFP: (AkmSuite.PSK, AkmSuite.PSK_SHA256),
    Security.IEEE_8021X: (AkmSuite.IEEE_8021X, AkmSuite.IEEE_8021X_SHA256, AkmSuite.SUITE_B_192),
    Security.FT: (AkmSuite.FT_PSK, AkmSuite.FT_SAE),
}


class Mismatch(Exception):
    """Its text ends the sentence "The DUT advertises ..."."""


def _akms(security: Security) -> tuple[AkmSuite, ...]:
    return _AKMS.get(security, (security.akm,))


def _names(selectors: Iterable[bytes], kind: type[AkmSuite] | type[Cipher]) -> str:
    known = {rsne.suite(each): each.label for each in kind}
    names = (known.get(each) or f"{each[:3].hex('-')}:{each[3]}" for each in selectors)
    return ", ".join(names) or "none"


def _pick(what: str, usable: tuple[Suite, ...], offered: tuple[bytes, ...]) -> Suite:
    for suite in usable:
        if rsne.suite(suite) in offered:
            return suite
    needed = " or ".join(suite.label for suite in usable)
    raise Mismatch(f"as {what} {_names(offered, type(usable[0]))}, and not {needed}")


def _read(advertised: bytes) -> Rsne:
    body = elements.find(advertised, Id.RSN)
    if body is None:
        raise Mismatch("no RSNE")
    try:
        return rsne.read(body)
    except MalformedField as defect:
        raise Mismatch(f"an RSNE in which {defect}") from None


def _mfp(setup: Setup, offer: Rsne) -> bool:
    capable = bool(offer.capabilities & rsne.MFP_CAPABLE)
    required = capable and bool(offer.capabilities & rsne.MFP_REQUIRED)
    if not capable and (setup.rsn.mfp or setup.security is Security.PSK_MFP):
        raise Mismatch("no MFP")
    if required and setup.rsn.mfp is False:
        raise Mismatch("MFP as required")
    return required or (capable and setup.mfp)


def _hash_to_element(setup: Setup, advertised: bytes) -> bool:
    offered, wanted = rsne.hashes_to_element(advertised), setup.rsn.hash_to_element
    if wanted and not offered:
        raise Mismatch("no hash-to-element")
    if wanted is False and phy.Selector.HASH_TO_ELEMENT in phy.selectors(advertised):
        raise Mismatch("hash-to-element as required")
    return offered if wanted is None else wanted


@lru_cache(maxsize=64)
def negotiate(setup: Setup, advertised: bytes) -> Setup:
    """`advertised` is the elements of a Beacon or Probe Response. What `setup` has chosen holds."""
    if not setup.security.rsna:
        if elements.find(advertised, Id.RSN) is not None:
            raise Mismatch("an RSNE")
        return setup
    offer, chosen = _read(advertised), setup.rsn
    akm = _pick("AKM", (chosen.akm,) if chosen.akm else _akms(setup.security), offer.akms)
    ciphers = (chosen.pairwise,) if chosen.pairwise else (setup.pairwise_cipher, *PAIRWISE_CIPHERS)
    pairwise = _pick("pairwise cipher", tuple(dict.fromkeys(ciphers)), offer.pairwise)
    group = _pick("group cipher", (*PAIRWISE_CIPHERS, Cipher.TKIP), (offer.group_data,))
    mfp, management = _mfp(setup, offer), None
    if mfp:
        offered = (offer.group_management,)
        management = _pick("group management cipher", GROUP_MANAGEMENT_CIPHERS, offered)
    security = Security.FT_SAE if akm is AkmSuite.FT_SAE else setup.security
    hashes = _hash_to_element(setup, advertised) if security.sae else None
    rsn = Rsn(akm, pairwise, group, management, mfp, hashes, chosen.group, chosen.anti_clogging)
    domain = (elements.find(advertised, Id.MOBILITY_DOMAIN) or b"")[:2]
    if security.ft and len(domain) < 2:
        raise Mismatch("an AKM for FT, but no Mobility Domain element")
    return replace(
        setup, security=security, rsn=rsn, mobility_domain=domain or setup.mobility_domain
    )


def offered_securities(advertised: bytes) -> list[Security]:
    """Those of an RSNA that the tester could use with this AP, each by its most exact name."""
    found = []
    for security in (each for each in Security if each.rsna):
        mfp = False if security is Security.PSK else None
        akm = None if security is Security.IEEE_8021X else security.akm
        try:
            negotiate(Setup(Role.AP, security, rsn=Rsn(akm, mfp=mfp)), advertised)
        except Mismatch:
            continue
        found.append(security)
    return found
