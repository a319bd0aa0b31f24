"""The suites of an RSNA, and the choices that one kind of security leaves open."""

from dataclasses import dataclass
from enum import IntEnum


class AkmSuite(IntEnum):
    """The suite type in an AKM suite selector. `security/akm.py` says what each stands for."""

    IEEE_8021X = 1
    PSK = 2
    FT_PSK = 4
    IEEE_8021X_SHA256 = 5
    PSK_SHA256 = 6
    SAE = 8
    FT_SAE = 9
    SUITE_B_192 = 12
    FILS_SHA256 = 14
    FILS_SHA384 = 15
    OWE = 18

    @property
    def label(self) -> str:
        return self.name.replace("IEEE_8021X", "802.1X").replace("_", "-")


class Cipher(IntEnum):
    """The suite type in a cipher suite selector."""

    # Only ever a group cipher of a DUT. The tester names it back, and cannot use it.
    TKIP = 2
    CCMP_128 = 4
    BIP_CMAC_128 = 6
    GCMP_128 = 8
    GCMP_256 = 9
    CCMP_256 = 10
    BIP_GMAC_128 = 11
    BIP_GMAC_256 = 12
    BIP_CMAC_256 = 13

    @property
    def label(self) -> str:
        return self.name.replace("_", "-")

    @property
    def key_octets(self) -> int:
        return 32 if self is Cipher.TKIP or self.name.endswith("256") else 16

    @property
    def galois(self) -> bool:
        """Whether it runs AES in Galois/counter mode."""
        return self in (Cipher.GCMP_128, Cipher.GCMP_256, Cipher.BIP_GMAC_128, Cipher.BIP_GMAC_256)


# In the order in which the tester prefers them.
PAIRWISE_CIPHERS = (Cipher.CCMP_128, Cipher.GCMP_256, Cipher.GCMP_128, Cipher.CCMP_256)
GROUP_MANAGEMENT_CIPHERS = (
    Cipher.BIP_CMAC_128,
    Cipher.BIP_GMAC_128,
    Cipher.BIP_GMAC_256,
    Cipher.BIP_CMAC_256,
)


@dataclass(frozen=True)
class Rsn:
    """None leaves a choice open. A device is then set up as is usual, or read from its RSNE."""

    akm: AkmSuite | None = None
    pairwise: Cipher | None = None
    group_data: Cipher | None = None
    group_management: Cipher | None = None
    mfp: bool | None = None
    # How SAE finds its password element. False is hunting-and-pecking, and None allows both.
    hash_to_element: bool | None = None
    # The one finite cyclic group of SAE or OWE.
    group: int | None = None
    # Whether an SAE AP asks every peer for a token.
    anti_clogging: bool = False
