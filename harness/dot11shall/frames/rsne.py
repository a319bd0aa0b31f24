"""The RSN element and the RSN Extension element."""

import struct
from functools import lru_cache
from typing import NamedTuple

from dot11shall.bss import Setup
from dot11shall.frames import elements
from dot11shall.frames.elements import IEEE_OUI, Id, element
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.suites import AkmSuite, Cipher

MFP_REQUIRED, MFP_CAPABLE = 0x40, 0x80
# In the first octet of Extended RSN Capabilities.
_HASH_TO_ELEMENT = 0x20


def suite(suite_type: int) -> bytes:
    return IEEE_OUI + bytes([suite_type])


class Rsne(NamedTuple):
    """The element may end after any field, and these are the defaults for the rest."""

    group_data: bytes = suite(Cipher.CCMP_128)
    pairwise: tuple[bytes, ...] = (suite(Cipher.CCMP_128),)
    akms: tuple[bytes, ...] = (suite(AkmSuite.IEEE_8021X),)
    capabilities: int = 0
    pmkids: tuple[bytes, ...] = ()
    group_management: bytes = suite(Cipher.BIP_CMAC_128)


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


def pmkids(among: bytes) -> tuple[bytes, ...]:
    try:
        return read(elements.find(among, Id.RSN) or b"").pmkids
    except MalformedField:
        return ()


def hashes_to_element(among: bytes) -> bool:
    body = elements.find(among, Id.RSN_EXTENSION)
    return bool(body and body[0] & _HASH_TO_ELEMENT)


def _counted(items: tuple[bytes, ...]) -> bytes:
    return struct.pack("<H", len(items)) + b"".join(items)


def encode(rsne: Rsne) -> bytes:
    """It ends where the rest would be the defaults, but not before RSN Capabilities."""
    body = b"\1\0" + rsne.group_data + _counted(rsne.pairwise) + _counted(rsne.akms)
    body += struct.pack("<H", rsne.capabilities)
    if rsne.group_management != Rsne().group_management:
        body += _counted(rsne.pmkids) + rsne.group_management
    elif rsne.pmkids:
        body += _counted(rsne.pmkids)
    return element(Id.RSN, body)


@lru_cache(maxsize=256)
def of(setup: Setup) -> bytes:
    if not setup.security.rsna:
        return b""
    rsne = Rsne(suite(setup.group_cipher), (suite(setup.pairwise_cipher),), (suite(setup.akm),))
    if setup.mfp:
        management = suite(setup.group_management_cipher)
        rsne = rsne._replace(capabilities=MFP_CAPABLE | MFP_REQUIRED, group_management=management)
    return encode(rsne)


def with_pmkids(rsne: bytes, *pmkids: bytes) -> bytes:
    """The same element, naming these keys."""
    return encode(read(rsne[2:])._replace(pmkids=pmkids)) if pmkids else rsne


def extension(setup: Setup) -> bytes:
    """The RSNXE, which says only that a device can use hash-to-element."""
    if not setup.security.sae or setup.rsn.hash_to_element is False:
        return b""
    return element(Id.RSN_EXTENSION, bytes([_HASH_TO_ELEMENT]))


def requested(setup: Setup, *pmkids: bytes) -> bytes:
    """The security elements of a plain (Re)Association Request."""
    return with_pmkids(of(setup), *pmkids) + elements.mobility_domain(setup) + extension(setup)
