"""One end of the TLS handshake inside EAP-TLS, in memory, and the keys that it exports."""

import contextlib
from functools import lru_cache

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import load_der_private_key
from OpenSSL import SSL, crypto

from dot11shall.frames.eap import Type
from dot11shall.security.credentials import Credentials
from dot11shall.security.eap_keys import EapKeys

_EAP_TYPE = bytes([Type.TLS])
# By RFC 9190 the server ends TLS 1.3 with this octet of application data.
_SUCCESS_INDICATION = b"\0"
# OpenSSL would otherwise send the root, which the other end must have anyway.
_MODE_NO_AUTO_CHAIN = 0x08
_CHUNK = 1 << 16
_CODES = SSL.X509VerificationCodes
_FLAWS = {
    _CODES.ERR_CERT_HAS_EXPIRED: "has expired",
    _CODES.ERR_CERT_NOT_YET_VALID: "is not yet valid",
    _CODES.ERR_INVALID_PURPOSE: "is not meant for that end of TLS",
    **dict.fromkeys(
        (
            _CODES.ERR_UNABLE_TO_GET_ISSUER_CERT,
            _CODES.ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY,
            _CODES.ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE,
            _CODES.ERR_CERT_SIGNATURE_FAILURE,
            _CODES.ERR_DEPTH_ZERO_SELF_SIGNED_CERT,
            _CODES.ERR_SELF_SIGNED_CERT_IN_CHAIN,
        ),
        "is not signed by a CA that the suite trusts (eap.ca)",
    ),
}
# In the alerts that an end sends for a certificate which it does not take.
_ABOUT_A_CERTIFICATE = ("certificate", "unknown ca", "decrypt error", "access denied")


def _verified(connection: SSL.Connection, _: crypto.X509, code: int, depth: int, ok: int) -> bool:
    if not ok:
        flaw = _FLAWS.get(code, f"does not verify (OpenSSL's error {code})")
        of_a_ca = depth > 0 and code in (_CODES.ERR_CERT_HAS_EXPIRED, _CODES.ERR_CERT_NOT_YET_VALID)
        connection.set_app_data(f"comes from a CA whose own {flaw}" if of_a_ca else flaw)
    return bool(ok)


@lru_cache(maxsize=16)
def _context(credentials: Credentials) -> SSL.Context:
    context = SSL.Context(SSL.TLS_METHOD)
    context.set_min_proto_version(SSL.TLS1_2_VERSION)
    if not credentials.tls_1_3:
        context.set_max_proto_version(SSL.TLS1_2_VERSION)
    context.set_options(SSL.OP_NO_TICKET)
    context.set_session_cache_mode(SSL.SESS_CACHE_OFF)
    context.set_mode(_MODE_NO_AUTO_CHAIN)
    if credentials.suite_b:
        context.set_cipher_list(b"ECDHE-ECDSA-AES256-GCM-SHA384:ECDHE-RSA-AES256-GCM-SHA384")
        context.set_tls13_ciphersuites(b"TLS_AES_256_GCM_SHA384")
        context.set_tmp_ecdh(ec.SECP384R1())
    own, *above = map(x509.load_der_x509_certificate, credentials.holder.chain)
    context.use_certificate(own)
    for certificate in above:
        context.add_extra_chain_cert(certificate)
    context.use_privatekey(load_der_private_key(credentials.holder.key, None))  # type: ignore[arg-type]
    store = context.get_cert_store()
    assert store
    store.set_flags(crypto.X509StoreFlags.PARTIAL_CHAIN)
    for ca in credentials.trusted:
        store.add_cert(crypto.X509.from_cryptography(x509.load_der_x509_certificate(ca)))
    context.set_verify(SSL.VERIFY_PEER | SSL.VERIFY_FAIL_IF_NO_PEER_CERT, _verified)
    return context


def unusable(credentials: Credentials) -> str:
    """Why OpenSSL will not work with these, such as a key that is too short."""
    try:
        _context(credentials)
    except SSL.Error as error:
        return _reason(error)
    except TypeError:
        return "its kind of key cannot sign"
    return ""


def _reason(error: SSL.Error) -> str:
    queue = error.args[0] if error.args and isinstance(error.args[0], list) else []
    return str(queue[0][2]) if queue else "the other end closed the connection"


class Tls:
    def __init__(self, credentials: Credentials, *, server: bool) -> None:
        self._connection = SSL.Connection(_context(credentials))
        self._server = server
        if server:
            self._connection.set_accept_state()
        else:
            self._connection.set_connect_state()
        self.keys: EapKeys | None = None
        self.problem = ""

    @property
    def version(self) -> str:
        return self._connection.get_protocol_version_name().replace("v", " ")

    def exchange(self, records: bytes) -> bytes:
        """Takes one flight of the other end's, and returns its own, which may be an alert."""
        if records:
            self._connection.bio_write(records)
        try:
            self._go_on()
        except SSL.WantReadError:
            pass
        except SSL.Error as error:
            self.keys, self.problem = None, self.problem or self._explain(error)
        flight = b""
        with contextlib.suppress(SSL.WantReadError):
            while True:
                flight += self._connection.bio_read(_CHUNK)
        return flight

    def _go_on(self) -> None:
        if self.problem:
            return
        if self.keys is None:
            self._connection.do_handshake()
            self.keys = self._export()
            if self._server and self._is_1_3:
                self._connection.send(_SUCCESS_INDICATION)
        # With TLS 1.3 a client learns only now that its certificate was refused.
        while True:
            self._connection.recv(_CHUNK)

    @property
    def _is_1_3(self) -> bool:
        return self._connection.get_protocol_version() >= SSL.TLS1_3_VERSION

    def _export(self) -> EapKeys:
        connection, export = self._connection, self._connection.export_keying_material
        if self._is_1_3:
            material = export(b"EXPORTER_EAP_TLS_Key_Material", 128, _EAP_TYPE)
            method_id = export(b"EXPORTER_EAP_TLS_Method-Id", 64, _EAP_TYPE)
        else:
            material = export(b"client EAP encryption", 128)
            method_id = (connection.client_random() or b"") + (connection.server_random() or b"")
        return EapKeys(material[:64], material[64:], _EAP_TYPE + method_id)

    def _explain(self, error: SSL.Error) -> str:
        own, other = ("server", "client") if self._server else ("client", "server")
        if flaw := self._connection.get_app_data():
            return f"the {other}'s certificate {flaw}"
        reason = _reason(error)
        alert = reason.partition("alert ")[2]
        if any(words in alert for words in _ABOUT_A_CERTIFICATE):
            return f"the {other} refused the {own}'s certificate, with the TLS alert {alert!r}"
        if alert:
            return f"the {other} ended TLS with the alert {alert!r}; a certificate may not suit it"
        return f"TLS with the {other} failed: {reason}"
