"""The RSN element."""

from enum import IntEnum
from functools import cache
from typing import NamedTuple

from dot11shall.bss import Security, Setup
from dot11shall.frames import elements
from dot11shall.frames.elements import IEEE_OUI, Id, element
from dot11shall.frames.fields import Fields, MalformedField

CCMP, BIP_CMAC_128, GCMP = 4, 6, 8
MFP_CAPABLE = 0x80


class AkmSuite(IntEnum):
    """The suite type in an AKM suite selector. `security/akm.py` says what each stands for."""

    IEEE_8021X = 1
    PSK = 2
    FT_PSK = 4
    SAE = 8
    FILS_SHA256 = 14
    FILS_SHA384 = 15


# What a device with each security advertises.
AKM = {
    Security.PSK: AkmSuite.PSK,
    Security.PSK_MFP: AkmSuite.PSK,
    Security.FT: AkmSuite.FT_PSK,
    Security.SAE: AkmSuite.SAE,
    Security.FILS_SHA256: AkmSuite.FILS_SHA256,
    Security.FILS_SHA384: AkmSuite.FILS_SHA384,
}


def suite(suite_type: int) -> bytes:
    return IEEE_OUI + bytes([suite_type])


class Rsne(NamedTuple):
    """The element may end after any field, and these are the defaults for the rest."""

    group_data: bytes = suite(CCMP)
    pairwise: tuple[bytes, ...] = (suite(CCMP),)
    akms: tuple[bytes, ...] = (suite(AkmSuite.IEEE_8021X),)
    capabilities: int = 0
    pmkids: tuple[bytes, ...] = ()
    group_management: bytes = suite(BIP_CMAC_128)


def read(body: bytes) -> Rsne:
    fields, rsne = Fields(body, "RSNE"), Rsne()

    def counted(octets: int, name: str) -> tuple[bytes, ...]:
        return fields.items(fields.number(2, f"{name} Count"), octets, f"{name} List")

    if (version := fields.number(2, "Version")) != 1:
        raise MalformedField("Version field of the RSNE", f"is {version}")
    return Rsne(
        fields.take(4, "Group Data Cipher Suite") if fields.rest else rsne.group_data,
        counted(4, "Pairwise Cipher Suite") if fields.rest else rsne.pairwise,
        counted(4, "AKM Suite") if fields.rest else rsne.akms,
        fields.number(2, "RSN Capabilities") if fields.rest else rsne.capabilities,
        counted(16, "PMKID") if fields.rest else rsne.pmkids,
        fields.take(4, "Group Management Cipher Suite") if fields.rest else rsne.group_management,
    )


def mfp_capable(among: bytes) -> bool:
    body = elements.find(among, Id.RSN)
    try:
        return body is not None and bool(read(body).capabilities & MFP_CAPABLE)
    except MalformedField:
        return True  # the reading under which an unprotected teardown proves nothing


@cache
def of(setup: Setup) -> bytes:
    if not setup.security.rsna:
        return b""
    # Slow to import, and reading a capture does without it.
    from scapy.layers.dot11 import AKMSuite, Dot11EltRSN, RSNCipherSuite

    cipher = GCMP if setup.role.dmg else CCMP
    layer = Dot11EltRSN(
        group_cipher_suite=RSNCipherSuite(cipher=cipher),
        pairwise_cipher_suites=[RSNCipherSuite(cipher=cipher)],
        akm_suites=[AKMSuite(suite=AKM[setup.security])],
        mfp_capable=setup.security.mfp,
        mfp_required=setup.security.mfp,
    )
    return element(Id.RSN, bytes(layer)[2:22])


def with_pmkids(rsne: bytes, *pmkids: bytes) -> bytes:
    """The same element, naming these keys. It must end with its RSN Capabilities field."""
    if not pmkids:
        return rsne
    return element(Id.RSN, rsne[2:] + len(pmkids).to_bytes(2, "little") + b"".join(pmkids))
