"""What an operator tells a device to be: its role and the BSS's settings."""

from dataclasses import dataclass, field
from enum import IntEnum, StrEnum

from dot11shall.suites import AkmSuite, Cipher, Rsn

BEACON_INTERVAL_TU = 100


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
    S1G_AP = "S1G AP"
    S1G_STA = "S1G STA"

    @property
    def dmg(self) -> bool:
        return self in _DMG

    @property
    def s1g(self) -> bool:
        return self in (Role.S1G_AP, Role.S1G_STA)

    @property
    def pbss(self) -> bool:
        return self in (Role.PCP, Role.PBSS_STA)

    @property
    def infrastructure(self) -> bool:
        return self in _INFRASTRUCTURE

    @property
    def accepts_associations(self) -> bool:
        return self in _PAIRS

    @property
    def partner(self) -> "Role":
        """The role at the other end of a link."""
        return _PARTNERS.get(self, self)


_DMG = frozenset({Role.DMG_AP, Role.DMG_STA, Role.PCP, Role.PBSS_STA})
_INFRASTRUCTURE = frozenset(
    {Role.AP, Role.STA, Role.DMG_AP, Role.DMG_STA, Role.S1G_AP, Role.S1G_STA}
)
_PAIRS = {
    Role.AP: Role.STA,
    Role.DMG_AP: Role.DMG_STA,
    Role.PCP: Role.PBSS_STA,
    Role.S1G_AP: Role.S1G_STA,
}
_PARTNERS = _PAIRS | {sta: ap for ap, sta in _PAIRS.items()}


class Security(StrEnum):
    OPEN = "no security"
    SHARED_KEY = "Shared Key"
    PSK = "PSK"
    PSK_MFP = "PSK with MFP"
    PSK_SHA256 = "PSK-SHA256"
    SAE = "SAE"
    OWE = "OWE"
    IEEE_8021X = "802.1X"
    FT = "FT"
    FT_SAE = "FT-SAE"
    FILS_SHA256 = "FILS-SHA256"
    FILS_SHA384 = "FILS-SHA384"

    @property
    def rsna(self) -> bool:
        return self in _AKMS

    @property
    def akm(self) -> AkmSuite:
        """The usual one. It must be an RSNA."""
        return _AKMS[self]

    @property
    def mfp(self) -> bool:
        """Whether it usually has management frame protection. `Setup.mfp` says if it does."""
        return self in _WITH_MFP

    @property
    def sae(self) -> bool:
        return self in (Security.SAE, Security.FT_SAE)

    @property
    def ft(self) -> bool:
        return self in (Security.FT, Security.FT_SAE)

    @property
    def has_passphrase(self) -> bool:
        return self.rsna and not self.fils and self not in (Security.OWE, Security.IEEE_8021X)

    @property
    def fils(self) -> bool:
        return self in (Security.FILS_SHA256, Security.FILS_SHA384)


_AKMS = {
    Security.PSK: AkmSuite.PSK,
    Security.PSK_MFP: AkmSuite.PSK,
    Security.PSK_SHA256: AkmSuite.PSK_SHA256,
    Security.SAE: AkmSuite.SAE,
    Security.OWE: AkmSuite.OWE,
    Security.IEEE_8021X: AkmSuite.IEEE_8021X,
    Security.FT: AkmSuite.FT_PSK,
    Security.FT_SAE: AkmSuite.FT_SAE,
    Security.FILS_SHA256: AkmSuite.FILS_SHA256,
    Security.FILS_SHA384: AkmSuite.FILS_SHA384,
}
_WITH_MFP = frozenset(
    {
        Security.PSK_MFP,
        Security.PSK_SHA256,
        Security.SAE,
        Security.OWE,
        Security.IEEE_8021X,
        Security.FT_SAE,
    }
)


class PhyType(IntEnum):
    """Numbered as in the FD Capability field."""

    HR_DSSS = 0
    ERP_OFDM = 1
    HT = 2
    VHT = 3
    HE = 4
    EHT = 5

    @property
    def label(self) -> str:
        return self.name.replace("HR_", "HR/").replace("_", "-")


class Width(StrEnum):
    MHZ_20 = "20 MHz"
    MHZ_40 = "40 MHz"
    MHZ_80 = "80 MHz"
    MHZ_160 = "160 MHz"
    MHZ_80_80 = "80+80 MHz"
    MHZ_320 = "320 MHz"


@dataclass(frozen=True)
class Phy:
    type: PhyType = PhyType.HT
    width: Width = Width.MHZ_20
    streams: int = 1


class FdOption(StrEnum):
    """What a bit of FILS Discovery Frame Control switches on."""

    SHORT_SSID = "Short SSID"
    LENGTH = "Length"
    CAPABILITY = "FD Capability"
    PRIMARY_CHANNEL = "Primary Channel"
    AP_CSN = "AP-CSN"
    ANO = "Access Network Options"
    RSN = "FD RSN Information"
    CCFS_1 = "CCFS-1"
    MOBILITY_DOMAIN = "Mobility Domain"


@dataclass(frozen=True)
class Discovery:
    """How an AP sends FILS Discovery frames. None leaves the choice to the device."""

    options: frozenset[FdOption] | None = None
    minimum_rate: int | None = None


class Admits(StrEnum):
    HIGH_PRIORITY = "STAs with priority 4 to 7 traffic"
    ANY_TRAFFIC = "STAs with any traffic"
    EVERY_STA = "STAs with or without traffic"


@dataclass(frozen=True)
class Restriction:
    """Whom an AP's DILS element lets in at once, and how long the others wait."""

    fils_time: int
    admits: Admits | None = None
    # The last bits of the addresses that it admits, the least significant first.
    pattern: tuple[int, ...] | None = None
    by_vendor: bool = False


@dataclass(frozen=True)
class DacParameters:
    """Tac in TUs; TImin and TImax in beacon intervals."""

    slot: int
    minimum: int
    maximum: int


@dataclass(frozen=True)
class Beams:
    """A DMG STA's antennas, and the transmit sectors of each."""

    antennas: int = 1
    sectors: int = 4

    @property
    def total(self) -> int:
        return self.antennas * self.sectors


@dataclass(frozen=True)
class Setup:
    """One configuration of a device. Its keys are test values, public on purpose."""

    role: Role
    security: Security = Security.OPEN
    ssid: str = "shall"
    passphrase: str = field(default="shall-test-passphrase", repr=False)
    wep_key: bytes = field(default=b"shall", repr=False)
    mobility_domain: bytes = b"\xa1\xb2"
    ibss_bssid: str = "02:5a:11:00:1b:55"
    mms: bool = False
    # The finite cyclic group that a FILS AP supports, or that a FILS STA offers.
    pfs_group: int | None = None
    realm: str = "shall.example"
    phy: Phy = Phy()
    discovery: Discovery | None = None
    multiple_bssids: bool = False
    # The Access Network Options of an AP with interworking.
    access_network: int | None = None
    beacon_interval: int = BEACON_INTERVAL_TU
    # dot11DILSActivated, and what an AP then announces. Without a restriction, the AP chooses.
    dils: bool = False
    restriction: Restriction | None = None
    # S1G authentication control, and the parameters that an AP assigns. None leaves it to an AP.
    centralized_control: bool | None = False
    distributed_control: bool | None = False
    dac_parameters: DacParameters | None = None
    # A device without DMG options keeps its own, and the tester never relies on these defaults.
    beams: Beams = Beams()
    association_time_ms: int = 500
    rsn: Rsn = Rsn()  # noqa: RUF009 - it is frozen

    @property
    def akm(self) -> AkmSuite:
        return self.rsn.akm or self.security.akm

    @property
    def mfp(self) -> bool:
        return self.security.mfp if self.rsn.mfp is None else self.rsn.mfp

    @property
    def pairwise_cipher(self) -> Cipher:
        return self.rsn.pairwise or (Cipher.GCMP_128 if self.role.dmg else Cipher.CCMP_128)

    @property
    def group_cipher(self) -> Cipher:
        return self.rsn.group_data or self.pairwise_cipher

    @property
    def group_management_cipher(self) -> Cipher:
        return self.rsn.group_management or Cipher.BIP_CMAC_128
