"""The keys of one FILS shared key authentication, and the association frames that they protect."""

from dataclasses import dataclass, field
from random import Random

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV

from dot11shall.bss import Security, Setup
from dot11shall.frames import elements, fils
from dot11shall.frames.elements import Extension, extension, pack_address
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.security.akm import akm_of
from dot11shall.security.ciphers import TemporalKey
from dot11shall.security.handshake import GroupKeys
from dot11shall.security.hashing import digest, hmac
from dot11shall.suites import Cipher

_PMKID_OCTETS, _RSC_OCTETS = 16, 8


@dataclass(frozen=True)
class Pmksa:
    pmkid: bytes
    pmk: bytes = field(repr=False)

    @classmethod
    def generate(cls, security: Security, random: Random) -> "Pmksa":
        return cls(
            random.randbytes(_PMKID_OCTETS), random.randbytes(akm_of(security.akm).pmk_octets)
        )


@dataclass(frozen=True)
class Party:
    """One end's share of the two Authentication frames."""

    address: str
    fields: FilsFields


class FilsKeys:
    def __init__(
        self, setup: Setup, sta: Party, ap: Party, source: Pmksa | bytes, dh_secret: bytes
    ) -> None:
        """`source` is a cached PMKSA, or the rMSK from which a new one is made."""
        akm = akm_of(setup.akm)
        self._hash, self._mfp = akm.hash, setup.mfp
        self._sta, self._ap = sta, ap
        nonces = sta.fields.nonce + ap.fields.nonce
        context = pack_address(sta.address) + pack_address(ap.address) + nonces
        # The Diffie-Hellman secret goes into whichever key is the first to be new.
        if isinstance(source, Pmksa):
            self.pmksa, context = source, context + dh_secret
        else:
            pmkid = digest(self._hash, sta.fields.wrapped_data or b"")[:_PMKID_OCTETS]
            self.pmksa = Pmksa(pmkid, hmac(self._hash, nonces, source + dh_secret))
        ptk = akm.ptk(self.pmksa.pmk, b"FILS PTK Derivation", context, setup.pairwise_cipher)
        self._ick, self._kek = ptk.kck, AESSIV(ptk.kek)
        self.temporal_key = TemporalKey(ptk.tk, setup.pairwise_cipher)

    def _ends(self, from_ap: bool) -> tuple[Party, Party]:
        return (self._ap, self._sta) if from_ap else (self._sta, self._ap)

    def key_auth(self, *, from_ap: bool) -> bytes:
        sender, receiver = self._ends(from_ap)
        text = sender.fields.nonce + receiver.fields.nonce
        text += pack_address(sender.address) + pack_address(receiver.address)
        text += sender.fields.public_key + receiver.fields.public_key
        return hmac(self._hash, self._ick, text)

    def confirmation(
        self, *, from_ap: bool, group_keys: GroupKeys | None = None, wrong: bool = False
    ) -> bytes:
        """The elements that a (Re)Association frame carries encrypted."""
        key_auth = self.key_auth(from_ap=from_ap)
        secret = extension(Extension.FILS_KEY_CONFIRMATION, key_auth[::-1] if wrong else key_auth)
        if group_keys is None:
            return secret
        delivery = bytes(_RSC_OCTETS) + group_keys.kdes(mfp=self._mfp)
        return secret + extension(Extension.KEY_DELIVERY, delivery)

    def _associated_data(self, clear: bytes, from_ap: bool) -> list[bytes]:
        sender, receiver = self._ends(from_ap)
        addresses = [pack_address(sender.address), pack_address(receiver.address)]
        return [*addresses, sender.fields.nonce, receiver.fields.nonce, clear]

    def seal(self, body: bytes, secret: bytes, *, from_ap: bool) -> bytes:
        clear = body + fils.session(self._sta.fields.session)
        return clear + self._kek.encrypt(secret, self._associated_data(clear, from_ap))

    def decrypt(self, frame: Frame) -> bytes:
        from_ap, end = frame.ta == self._ap.address, frame.sealed_from
        elements.require_whole(frame.elements)
        session = fils.sized(frame.elements, Extension.FILS_SESSION, fils.SESSION_OCTETS)
        if end is None or session != self._sta.fields.session:
            raise MalformedField("FILS Session element", "is not that of the authentication")
        clear, sealed = frame.body[:end], frame.body[end:]
        try:
            secret = self._kek.decrypt(sealed, self._associated_data(clear, from_ap))
        except (InvalidTag, ValueError):
            problem = "does not verify under the KEK" if sealed else "is missing"
            raise MalformedField("AES-SIV data", problem) from None
        elements.require_whole(secret)
        return secret

    def open(self, frame: Frame) -> bytes:
        """The encrypted elements of a (Re)Association frame that confirms these keys."""
        secret, from_ap = self.decrypt(frame), frame.ta == self._ap.address
        key_auth = fils.sized(secret, Extension.FILS_KEY_CONFIRMATION, self._hash.digest_size)
        if key_auth != self.key_auth(from_ap=from_ap):
            raise MalformedField("Key-Auth field", "does not confirm the keys")
        return secret


def delivered_group_keys(secret: bytes, setup: Setup) -> GroupKeys:
    delivery = elements.find_extension(secret, Extension.KEY_DELIVERY)
    keys = GroupKeys.read((delivery or b"")[_RSC_OCTETS:], setup)
    data, management = setup.group_cipher, setup.group_management_cipher
    if delivery is None:
        problem = "is missing"
    elif keys.gtk is None and data is not Cipher.TKIP:
        problem = f"holds no GTK KDE with a {data.key_octets}-octet key"
    elif keys.igtk is None and setup.mfp:
        problem = f"holds no IGTK KDE with a {management.key_octets}-octet key"
    else:
        return keys
    raise MalformedField("Key Delivery element", problem)
