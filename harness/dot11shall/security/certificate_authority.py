"""Makes the suite's own CA, and a certificate for the client and for the server."""

from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from dot11shall.security.credentials import Holder, Issued
from dot11shall.security.hashing import SHA256, SHA384, hmac

Key = ec.EllipticCurvePrivateKey | Ed25519PrivateKey

SERVER_NAME = "server.shall.example"
# A DUT without a network may never have had its clock set.
_FROM = datetime(1970, 1, 1, tzinfo=UTC)
_FOR_EVER = datetime(9999, 12, 31, tzinfo=UTC)
_LIFETIME = timedelta(days=365)


def _name(common_name: str) -> x509.Name:
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, common_name)])


def _key_usage(*, ca: bool) -> x509.KeyUsage:
    unused = ("content_commitment", "key_encipherment", "data_encipherment", "key_agreement")
    off = dict.fromkeys((*unused, "encipher_only", "decipher_only"), False)
    return x509.KeyUsage(digital_signature=not ca, key_cert_sign=ca, crl_sign=ca, **off)


class Authority:
    def __init__(self, name: str, key: Key, until: datetime) -> None:
        self._name, self._key, self._until = _name(name), key, until
        self._serial_number = 0
        own = self._draft(self._name, key, ca=True)
        identifier = x509.SubjectKeyIdentifier.from_public_key(key.public_key())
        self.certificate = self._sign(own.add_extension(identifier, critical=False))

    def _draft(self, subject: x509.Name, key: Key, *, ca: bool) -> x509.CertificateBuilder:
        self._serial_number += 1
        draft = x509.CertificateBuilder(
            self._name, subject, key.public_key(), self._serial_number, _FROM, self._until
        )
        draft = draft.add_extension(x509.BasicConstraints(ca, None), critical=True)
        return draft.add_extension(_key_usage(ca=ca), critical=True)

    def _sign(self, draft: x509.CertificateBuilder) -> bytes:
        algorithm = None
        if isinstance(self._key, ec.EllipticCurvePrivateKey):
            algorithm = SHA384 if self._key.key_size > 256 else SHA256
        return draft.sign(self._key, algorithm).public_bytes(Encoding.DER)

    def certify(self, name: str, key: Key, *, server: bool) -> Holder:
        purpose = ExtendedKeyUsageOID.SERVER_AUTH if server else ExtendedKeyUsageOID.CLIENT_AUTH
        draft = self._draft(_name(name), key, ca=False)
        for extension in (
            x509.ExtendedKeyUsage([purpose]),
            x509.SubjectAlternativeName([x509.DNSName(name)]),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(self._key.public_key()),
        ):
            draft = draft.add_extension(extension, critical=False)
        private = key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
        return Holder((self._sign(draft),), private)


def issue(seed: bytes, *, suite_b: bool, for_model: bool) -> Issued:
    def key(owner: str) -> Key:
        secret = hmac(SHA384, seed, f"{owner} {suite_b}".encode())
        if suite_b:
            return ec.derive_private_key(int.from_bytes(secret[:47]), ec.SECP384R1())
        # Unlike ECDSA's, its signatures have one length, so a frame's airtime is always the same.
        if for_model:
            return Ed25519PrivateKey.from_private_bytes(secret[:32])
        return ec.derive_private_key(int.from_bytes(secret[:31]), ec.SECP256R1())

    # A DUT may keep an earlier run's CA, and must not take this one for it.
    mark = hmac(SHA256, seed, f"name {suite_b}".encode())[:4].hex()
    until = _FOR_EVER if for_model else datetime.now(UTC) + _LIFETIME
    ca = Authority(f"Shall test CA {mark}", key("CA"), until)
    return Issued(
        ca.certificate,
        ca.certify("client.shall.example", key("client"), server=False),
        ca.certify(SERVER_NAME, key("server"), server=True),
    )
