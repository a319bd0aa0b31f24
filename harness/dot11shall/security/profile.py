"""A security as users name it, such as "SAE" or "SAE with hash-to-element and GCMP-256"."""

import re
from dataclasses import dataclass, replace
from typing import Any

from dot11shall.bss import Security, Setup
from dot11shall.errors import InputError, nearest
from dot11shall.security.ecdh import CURVES
from dot11shall.suites import PAIRWISE_CIPHERS, AkmSuite, Cipher, Rsn

_RSNA = frozenset(security for security in Security if security.rsna)
_SAE = frozenset(security for security in Security if security.sae)
# The field of Rsn that each option sets, its value, and the securities that take it.
_OPTIONS: dict[str, tuple[str, Any, frozenset[Security]]] = {
    "SHA256": ("akm", AkmSuite.IEEE_8021X_SHA256, frozenset({Security.IEEE_8021X})),
    "Suite B": ("akm", AkmSuite.SUITE_B_192, frozenset({Security.IEEE_8021X})),
    "hash-to-element": ("hash_to_element", True, _SAE),
    "hunting-and-pecking": ("hash_to_element", False, _SAE),
    **{f"group {group}": ("group", group, _SAE | {Security.OWE}) for group in CURVES},
    "anti-clogging": ("anti_clogging", True, _SAE),
    **{cipher.label: ("pairwise", cipher, _RSNA) for cipher in PAIRWISE_CIPHERS},
    "MFP": ("mfp", True, _RSNA),
    "no MFP": ("mfp", False, _RSNA - {Security.PSK_MFP}),
}
_OTHER_NAMES = {"open": Security.OPEN, "none": Security.OPEN, "ft-psk": Security.FT}


@dataclass(frozen=True)
class Profile:
    security: Security = Security.OPEN
    rsn: Rsn = Rsn()  # noqa: RUF009 - it is frozen

    @classmethod
    def parse(cls, name: str) -> "Profile":
        """Capitals do not matter."""
        head, _, tail = " ".join(name.lower().split()).partition(" with ")
        known = {security.lower(): security for security in Security} | _OTHER_NAMES
        if head not in known:
            raise InputError(f"unknown security {name!r}; use one of {_listed(list(Security))}")
        security, choices = known[head], dict[str, Any]()
        options = {option.lower(): option for option in _OPTIONS if security in _OPTIONS[option][2]}
        for word in re.split(r",? and |, ?", tail) if tail else ():
            if not options:
                raise InputError(f"the security {str(security)!r} takes no options")
            if word not in options:
                raise InputError(
                    f"{security} has no option {word!r}; did you mean "
                    f"{options[nearest(word, options)]!r}? It has {_listed(list(options.values()))}"
                )
            choice, value, _ = _OPTIONS[options[word]]
            if choices.setdefault(choice, value) != value:
                raise InputError(f"the options in {name!r} contradict each other")
        if security is Security.PSK and choices.get("mfp"):
            security, choices["mfp"] = Security.PSK_MFP, None
        if choices.get("akm") is AkmSuite.SUITE_B_192:
            choices = {
                "pairwise": Cipher.GCMP_256,
                "group_management": Cipher.BIP_GMAC_256,
            } | choices
        return cls(security, Rsn(**choices))

    def __str__(self) -> str:
        chosen = [
            option
            for option, (choice, value, _) in _OPTIONS.items()
            if getattr(self.rsn, choice) == value
        ]
        if not chosen:
            return str(self.security)
        joint = " and " if self.security is Security.PSK_MFP else " with "
        return self.security + joint + " and ".join(chosen)

    def apply(self, setup: Setup) -> Setup:
        return replace(setup, security=self.security, rsn=self.rsn)


def _listed(names: list[str]) -> str:
    return ", ".join(repr(str(name)) for name in names)


def describe(setup: Setup) -> str:
    """The suites of an RSNA, for a report."""
    parts = [f"AKM {setup.akm.label}", setup.pairwise_cipher.label]
    if setup.group_cipher is not setup.pairwise_cipher:
        parts.append(f"group cipher {setup.group_cipher.label}")
    parts.append(f"MFP with {setup.group_management_cipher.label}" if setup.mfp else "no MFP")
    if setup.rsn.hash_to_element is not None:
        parts.append("hash-to-element" if setup.rsn.hash_to_element else "hunting-and-pecking")
    return ", ".join(parts)
