"""The key hierarchy of fast BSS transition, and what protects a transition's reassociation."""

from typing import NamedTuple

from cryptography.hazmat.primitives import keywrap

from dot11shall.bss import Setup
from dot11shall.frames import elements, ft, rsne
from dot11shall.frames.elements import Id, pack_address
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.frames.ft import Fte
from dot11shall.security.akm import Ptk, akm_of
from dot11shall.security.ciphers import IntegrityKey, TemporalKey
from dot11shall.security.handshake import GroupKeys
from dot11shall.security.hashing import aes_cmac, digest
from dot11shall.security.hierarchy import KeyHierarchy
from dot11shall.suites import Cipher

KEY_NAME_OCTETS = 16
_SALT_OCTETS = 16
# The transaction sequence numbers that go into the MIC.
_REQUEST, _RESPONSE = 5, 6
# In the order in which the MIC covers them. The last is optional.
_COVERED = (Id.RSN, Id.MOBILITY_DOMAIN, Id.FAST_BSS_TRANSITION, Id.RSN_EXTENSION)


def _counted(value: bytes) -> bytes:
    return bytes([len(value)]) + value


def _key_name(setup: Setup, text: bytes) -> bytes:
    return digest(akm_of(setup.akm).hash, text)[:KEY_NAME_OCTETS]


class PmkR0(NamedTuple):
    key: bytes
    name: bytes
    r0kh_id: bytes

    @classmethod
    def derive(cls, setup: Setup, xxkey: bytes, mdid: bytes, r0kh_id: bytes, spa: str) -> "PmkR0":
        """`xxkey` is the PSK, or the PMK of SAE."""
        akm = akm_of(setup.akm)
        context = _counted(setup.ssid.encode()) + mdid + _counted(r0kh_id) + pack_address(spa)
        key_data = akm.derive(xxkey, b"FT-R0", context, akm.pmk_octets + _SALT_OCTETS)
        key, salt = key_data[: akm.pmk_octets], key_data[akm.pmk_octets :]
        return cls(key, _key_name(setup, b"FT-R0N" + salt), r0kh_id)


class PmkR1:
    def __init__(self, setup: Setup, pmk_r0: PmkR0, r1kh_id: bytes, aa: str, spa: str) -> None:
        self._setup, self._akm = setup, akm_of(setup.akm)
        self._addresses = pack_address(aa) + pack_address(spa)
        holders = r1kh_id + pack_address(spa)
        self.name = _key_name(setup, b"FT-R1N" + pmk_r0.name + holders)
        self._key = self._akm.derive(pmk_r0.key, b"FT-R1", holders, self._akm.pmk_octets)

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        context = snonce + anonce + self._addresses
        return self._akm.ptk(self._key, b"FT-PTK", context, self._setup.pairwise_cipher)


class FtHierarchy(KeyHierarchy):
    """The keys of an initial mobility domain association.

    `response` holds the elements of its (Re)Association Response. The FTE there names the key
    holders, and the 4-way handshake repeats it and the MDE octet for octet.
    """

    def __init__(
        self, setup: Setup, xxkey: bytes, aa: str, spa: str, response: bytes, *, pmkid: bytes = b""
    ) -> None:
        super().__init__(setup, xxkey, aa, spa, pmkid=pmkid)
        fte = Fte.read(response)
        mde = elements.whole(response, Id.MOBILITY_DOMAIN) or elements.mobility_domain(setup)
        self._repeated = mde + elements.whole(response, Id.FAST_BSS_TRANSITION)
        self.pmk_r0 = PmkR0.derive(setup, xxkey, mde[2:4], fte.r0kh_id, spa)
        self._pmk_r1 = PmkR1(setup, self.pmk_r0, fte.r1kh_id, aa, spa)

    def ptk(self, anonce: bytes, snonce: bytes) -> Ptk:
        return self._pmk_r1.ptk(anonce, snonce)

    def handshake_elements(self) -> bytes:
        named = rsne.with_pmkids(rsne.of(self.setup), self._pmk_r1.name)
        timeouts = ft.TIMEOUTS if self.setup.role.accepts_associations else b""
        return named + self._repeated + timeouts + rsne.extension(self.setup)


def authentication_elements(setup: Setup, pmk_r0_name: bytes, mde: bytes, fte: Fte) -> bytes:
    """Of an FT Authentication Request or Response."""
    return rsne.with_pmkids(rsne.of(setup), pmk_r0_name) + mde + fte.encode()


class Transition:
    """The keys that one FT authentication has set up, at either end.

    `fte` is that of the FT Authentication Response. Whatever reads a frame raises MalformedField
    unless the frame belongs to this transition.
    """

    def __init__(self, setup: Setup, pmk_r0: PmkR0, aa: str, spa: str, fte: Fte) -> None:
        self._setup, self.pmk_r0 = setup, pmk_r0
        self.fte = Fte(pmk_r0.r0kh_id, fte.r1kh_id, fte.anonce, fte.snonce)
        self._addresses = pack_address(spa) + pack_address(aa)
        self._pmk_r1 = PmkR1(setup, pmk_r0, fte.r1kh_id, aa, spa)
        self._ptk = self._pmk_r1.ptk(fte.anonce, fte.snonce)
        # Made once, as a repeated frame must not restart the packet numbers.
        self.pairwise_key = TemporalKey(self._ptk.tk, setup.pairwise_cipher)

    def request_elements(self, mde: bytes, *, ap_has_rsnxe: bool) -> bytes:
        return self._signed(_REQUEST, mde, self.fte, with_rsnxe=ap_has_rsnxe)

    def response_elements(self, mde: bytes, request: bytes, group: GroupKeys) -> bytes:
        fte = self.fte
        if gtk := group.gtk:
            head = gtk.key_id.to_bytes(2, "little") + bytes([len(gtk.key)]) + bytes(8)
            fte = fte._replace(gtk=head + keywrap.aes_key_wrap(self._ptk.kek, gtk.key))
        if self._setup.mfp and (igtk := group.igtk):
            head = igtk.key_id.to_bytes(2, "little") + igtk.ipn.to_bytes(6, "little")
            wrapped = keywrap.aes_key_wrap(self._ptk.kek, igtk.key)
            fte = fte._replace(igtk=head + bytes([len(igtk.key)]) + wrapped)
        sta_has_rsnxe = elements.find(request, Id.RSN_EXTENSION) is not None
        return self._signed(_RESPONSE, mde, fte, with_rsnxe=sta_has_rsnxe)

    def check_request(self, among: bytes) -> None:
        self._checked(_REQUEST, among)

    def read_response(self, among: bytes) -> GroupKeys:
        fte, setup = self._checked(_RESPONSE, among), self._setup
        gtk = igtk = None
        if setup.group_cipher is not Cipher.TKIP:
            fields = Fields(fte.gtk, "GTK subelement")
            key_id = fields.number(2, "Key Info") & 3
            fields.take(1 + 8, "Key Length or RSC")
            key = self._unwrapped(fields.rest, setup.group_cipher, "GTK")
            gtk = TemporalKey(key, setup.group_cipher, key_id=key_id)
        if setup.mfp:
            fields, cipher = Fields(fte.igtk, "IGTK subelement"), setup.group_management_cipher
            key_id, ipn = fields.number(2, "Key ID"), fields.number(6, "IPN")
            fields.take(1, "Key Length")
            key = self._unwrapped(fields.rest, cipher, "IGTK")
            igtk = IntegrityKey(key, cipher, key_id=key_id, ipn=ipn)
        return GroupKeys(gtk, igtk)

    def _unwrapped(self, wrapped: bytes, cipher: Cipher, name: str) -> bytes:
        try:
            key = keywrap.aes_key_unwrap(self._ptk.kek, wrapped)
        except (keywrap.InvalidUnwrap, ValueError):
            key = b""
        if len(key) != cipher.key_octets:
            raise MalformedField(f"{name} subelement", f"wraps no key of {cipher.label}")
        return key

    def _signed(self, number: int, mde: bytes, fte: Fte, *, with_rsnxe: bool) -> bytes:
        """The RSNXE goes only to a peer that has one, as older ones leave it out of the MIC."""
        named = rsne.with_pmkids(rsne.of(self._setup), self._pmk_r1.name)
        own_rsnxe = rsne.extension(self._setup)
        rsnxe = own_rsnxe if with_rsnxe else b""
        fte = fte._replace(rsnxe_used=bool(own_rsnxe), element_count=4 if rsnxe else 3)
        mic = self._mic(number, named + mde + fte.encode() + rsnxe, fte.element_count)
        return named + mde + fte._replace(mic=mic).encode() + rsnxe

    def _checked(self, number: int, among: bytes) -> Fte:
        fte = Fte.read(among)
        if (fte.anonce, fte.snonce) != (self.fte.anonce, self.fte.snonce):
            raise MalformedField("FTE", "has other nonces than the FT authentication")
        if self._pmk_r1.name not in rsne.pmkids(among):
            raise MalformedField("RSNE", "does not name the PMK-R1")
        if fte.mic != self._mic(number, among, fte.element_count):
            raise MalformedField("MIC field of the FTE", "is wrong")
        return fte

    def _mic(self, number: int, among: bytes, element_count: int) -> bytes:
        named, mde, fte, rsnxe = (elements.whole(among, each) for each in _COVERED)
        blank = fte[:4] + bytes(ft.MIC_OCTETS) + fte[4 + ft.MIC_OCTETS :]
        text = named + mde + blank + (rsnxe if element_count > 3 else b"")
        return aes_cmac(self._ptk.kck, self._addresses + bytes([number]) + text)
