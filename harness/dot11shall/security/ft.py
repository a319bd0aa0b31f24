"""The key hierarchy of fast BSS transition."""

from dot11shall.bss import Setup
from dot11shall.frames import elements, rsne
from dot11shall.security.akm import Ptk
from dot11shall.security.hashing import digest
from dot11shall.security.hierarchy import KeyHierarchy

_KEY_NAME_OCTETS, _SALT_OCTETS = 16, 16


def _counted(value: bytes) -> bytes:
    return bytes([len(value)]) + value


class FtHierarchy(KeyHierarchy):
    """`fte` is the Fast BSS Transition element of the association, which names the key holders."""

    def __init__(self, setup: Setup, xxkey: bytes, aa: str, spa: str, fte: bytes) -> None:
        super().__init__(setup, xxkey, aa, spa)
        self._fte, octets = fte, self.akm.pmk_octets
        self.r0kh_id, r1kh_id = elements.key_holders(fte)
        context = _counted(setup.ssid.encode()) + setup.mobility_domain + _counted(self.r0kh_id)
        key_data = self.akm.derive(xxkey, b"FT-R0", context + self.spa, octets + _SALT_OCTETS)
        pmk_r0, salt = key_data[:octets], key_data[octets:]
        self.pmk_r0_name = self._key_name(b"FT-R0N" + salt)
        self.pmk_r1_name = self._key_name(b"FT-R1N" + self.pmk_r0_name + r1kh_id + self.spa)
        self._pmk_r1 = self.akm.derive(pmk_r0, b"FT-R1", r1kh_id + self.spa, octets)

    def _key_name(self, text: bytes) -> bytes:
        return digest(self.akm.hash, text)[:_KEY_NAME_OCTETS]

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        context = snonce + anonce + self.aa + self.spa
        return self.akm.ptk(self._pmk_r1, b"FT-PTK", context, self.setup.pairwise_cipher)

    def handshake_elements(self) -> bytes:
        named = rsne.with_pmkids(rsne.of(self.setup), self.pmk_r1_name)
        return named + elements.mobility_domain(self.setup) + self._fte + rsne.extension(self.setup)
