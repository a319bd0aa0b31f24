"""What an operator tells a device to be: its role and the BSS's settings."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    AP = "AP"
    STA = "STA"
    IBSS_STA = "IBSS STA"
    MESH_STA = "mesh STA"
    OCB_STA = "OCB STA"
    DMG_AP = "DMG AP"
    DMG_STA = "DMG STA"
    PCP = "PCP"
    PBSS_STA = "PBSS STA"

    @property
    def dmg(self) -> bool:
        return self in _DMG

    @property
    def pbss(self) -> bool:
        return self in (Role.PCP, Role.PBSS_STA)

    @property
    def infrastructure(self) -> bool:
        return self in _INFRASTRUCTURE

    @property
    def accepts_associations(self) -> bool:
        return self in (Role.AP, Role.DMG_AP, Role.PCP)

    @property
    def partner(self) -> "Role":
        """The role at the other end of a link."""
        return _PARTNERS.get(self, self)


_DMG = frozenset({Role.DMG_AP, Role.DMG_STA, Role.PCP, Role.PBSS_STA})
_INFRASTRUCTURE = frozenset({Role.AP, Role.STA, Role.DMG_AP, Role.DMG_STA})
_PAIRS = {Role.AP: Role.STA, Role.DMG_AP: Role.DMG_STA, Role.PCP: Role.PBSS_STA}
_PARTNERS = _PAIRS | {sta: ap for ap, sta in _PAIRS.items()}


class Security(StrEnum):
    OPEN = "no security"
    SHARED_KEY = "Shared Key"
    PSK = "PSK"
    PSK_MFP = "PSK with MFP"
    SAE = "SAE"
    FT = "FT"

    @property
    def rsna(self) -> bool:
        return self not in (Security.OPEN, Security.SHARED_KEY)

    @property
    def mfp(self) -> bool:
        return self in (Security.PSK_MFP, Security.SAE)


@dataclass(frozen=True)
class Setup:
    """One configuration of a device. Its keys are test values, public on purpose."""

    role: Role
    security: Security = Security.OPEN
    ssid: str = "shall"
    passphrase: str = "shall-test-passphrase"
    wep_key: bytes = b"shall"
    mobility_domain: bytes = b"\xa1\xb2"
    ibss_bssid: str = "02:5a:11:00:1b:55"
    mms: bool = False
