"""What a full EAP authentication leaves: a PMK for the 4-way handshake, a PMKSA, and ERP keys."""

from dataclasses import dataclass, field, replace

from dot11shall.bss import Setup
from dot11shall.security.akm import Ptk, akm_of
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_keys import Pmksa
from dot11shall.security.hashing import hmac
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.suites import AkmSuite

_PMKID_OCTETS = 16


@dataclass(frozen=True, repr=False)
class EapKeys:
    msk: bytes
    emsk: bytes
    session_id: bytes

    def for_erp(self, realm: str) -> ErpKeys:
        return ErpKeys(self.emsk, self.session_id, realm)


class EapHierarchy(KeyHierarchy):
    """On the MSK of an EAP authentication that has just ended, or on a cached PMKSA."""

    def __init__(
        self,
        setup: Setup,
        source: bytes | Pmksa,
        aa: str,
        spa: str,
        offered: tuple[bytes, ...] = (),
    ) -> None:
        cached = source if isinstance(source, Pmksa) else None
        pmk = source.pmk if isinstance(source, Pmksa) else source[: akm_of(setup.akm).pmk_octets]
        super().__init__(setup, pmk, aa, spa, offered=offered)
        if setup.security.fils:
            # Its EAPOL-Key frames have no MIC, so this PTK begins with the KEK.
            self.akm = replace(self.akm, kck_octets=0)
        self._named_by_kck = cached is None and setup.akm is AkmSuite.SUITE_B_192
        if cached:
            self.pmkid = cached.pmkid
        elif not self._named_by_kck:
            self.pmkid = self._name(pmk)
        # With Suite B there is none until the first PTK.
        self.pmksa = Pmksa(self.pmkid, pmk) if self.pmkid else None

    def _name(self, key: bytes) -> bytes:
        return hmac(self.akm.hash, key, b"PMK Name" + self.aa + self.spa)[:_PMKID_OCTETS]

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        ptk = super().ptk(anonce, snonce)
        if self._named_by_kck:
            self.pmksa = Pmksa(self._name(ptk.kck), self.pmk)
        return ptk


@dataclass(frozen=True)
class EarnedKeys:
    """Those that FILS goes on with."""

    pmksa: Pmksa
    # Only the supplicant and the server have them.
    erp_keys: ErpKeys | None = field(default=None, repr=False)
