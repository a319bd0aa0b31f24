"""What one end of EAP-TLS holds, as plain octets, which take no slow library to pass around."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Holder:
    """A certificate, those of the CAs above it, and its private key as PKCS #8. All are DER."""

    chain: tuple[bytes, ...]
    key: bytes = field(repr=False)


@dataclass(frozen=True)
class Credentials:
    """All that one end needs."""

    holder: Holder
    trusted: tuple[bytes, ...]
    identity: str
    tls_1_3: bool
    suite_b: bool


@dataclass(frozen=True)
class Issued:
    """A CA of the suite's own, and the two certificates that it has signed."""

    ca: bytes
    client: Holder
    server: Holder
