"""Whose certificate each end of EAP-TLS shows, and whom it trusts."""

import secrets
from dataclasses import dataclass, field, replace
from functools import cache

from dot11shall.bss import Security, Setup
from dot11shall.security.credentials import Credentials, Holder, Issued
from dot11shall.suites import AkmSuite

IDENTITY = "tester@shall.example"


def uses_eap(setup: Setup) -> bool:
    return setup.security.fils or setup.security is Security.IEEE_8021X


@dataclass(frozen=True)
class Certificates:
    """What the testbed names, and for the rest what is made for the run when first needed."""

    identity: str = IDENTITY
    cas: tuple[bytes, ...] = ()
    client: Holder | None = None
    server: Holder | None = None
    tls_1_3: bool = True
    # The suite's own keys are derived from it.
    seed: bytes = field(default_factory=lambda: secrets.token_bytes(32), repr=False)

    @property
    def realm(self) -> str:
        return self.identity.partition("@")[2]

    def _issued(self, akm: AkmSuite) -> Issued:
        return _issue(self.seed, suite_b=akm is AkmSuite.SUITE_B_192)

    def _credentials(self, holder: Holder, akm: AkmSuite) -> Credentials:
        trusted = (*self.cas, self._issued(akm).ca)
        suite_b = akm is AkmSuite.SUITE_B_192
        return Credentials(holder, trusted, self.identity, self.tls_1_3, suite_b)

    def of_supplicant(self, akm: AkmSuite) -> Credentials:
        return self._credentials(self.client or self._issued(akm).client, akm)

    def of_server(self, akm: AkmSuite) -> Credentials:
        return self._credentials(self.server or self._issued(akm).server, akm)

    def for_dut(self, akm: AkmSuite) -> Credentials:
        """What a Control hands a STA: never a key of the user's, and the one CA of the server."""
        from dot11shall.security import certificate_files

        issued = self._issued(akm)
        ca = certificate_files.anchor(self.server, self.cas) if self.server else issued.ca
        return replace(self._credentials(issued.client, akm), trusted=(ca,))


# The model's keys are test values, public on purpose, so that no Control has to hand them over.
OF_THE_MODEL = Certificates(seed=b"the reference model")


@cache
def _issue(seed: bytes, *, suite_b: bool) -> Issued:
    from dot11shall.security import certificate_authority  # X.509 is slow to import

    return certificate_authority.issue(seed, suite_b=suite_b, for_model=seed == OF_THE_MODEL.seed)
