"""What a BSS in the 6 GHz band may be."""

from dataclasses import replace

from dot11shall.bss import Phy, PhyType, Role, Security, Setup

_BAND = "the 6 GHz band"


def forbidden(setup: Setup) -> str | None:
    """Why the band has no such BSS."""
    security = setup.security
    if setup.role not in (Role.AP, Role.STA, Role.MESH_STA):
        return f"{_BAND} has no {setup.role}"
    if security is Security.OPEN:
        return f"{_BAND} allows no open BSS"
    if security is Security.SHARED_KEY:
        return f"{_BAND} allows no WEP"
    if security.has_passphrase and not security.sae:
        return f"{_BAND} allows no PSK, on which {security} rests"
    if setup.rsn.mfp is False:
        return f"{_BAND} requires management frame protection"
    if security.sae and setup.rsn.hash_to_element is False:
        return f"{_BAND} allows no hunting-and-pecking"
    if setup.phy != Phy() and setup.phy.type < PhyType.HE:
        return f"{_BAND} has no {setup.phy.type.label} BSS"
    return None


def fitted(setup: Setup) -> Setup:
    """With the band's choice where the setup leaves one open."""
    rsn = setup.rsn if setup.mfp else replace(setup.rsn, mfp=True)
    if setup.security.sae:
        rsn = replace(rsn, hash_to_element=True)
    return replace(setup, rsn=rsn)
