"""The table of the testbed file that names certificates for EAP-TLS."""

from dataclasses import replace
from functools import cached_property
from typing import Literal, Self

from pydantic import field_validator, model_validator

from dot11shall.errors import InputError
from dot11shall.security.certificates import IDENTITY, Certificates
from dot11shall.security.credentials import Credentials, Holder
from dot11shall.testbeds.tables import File, Secret
from dot11shall.tester.declaration import Section

# What the User-Name attribute of RADIUS holds.
_LONGEST_IDENTITY = 253


class HolderConfig(Section):
    """A certificate and its private key. Each file is PEM or DER."""

    certificate: File
    """It may also hold the certificates of the CAs between this one and eap.ca."""
    key: File
    password: Secret | None = None
    """For a key that is encrypted."""

    @cached_property
    def holder(self) -> Holder:
        from dot11shall.security import certificate_files, tls  # slow, and seldom needed

        password = self.password.get_secret_value() if self.password else None
        holder = certificate_files.read_holder(self.certificate, self.key, password)
        if reason := tls.unusable(Credentials(holder, (), IDENTITY, tls_1_3=True, suite_b=False)):
            raise InputError(f"TLS cannot use the certificate in {self.certificate}: {reason}")
        return holder

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        try:
            assert self.holder
        except InputError as error:
            raise ValueError(str(error)) from None
        return self


class EapConfig(Section):
    """EAP-TLS, for 802.1X and FILS. A certificate that is not named here is made for the run."""

    identity: str = IDENTITY
    """The client's. The realm of FILS is what follows its @."""
    ca: File | None = None
    """The CAs that the suite trusts besides its own, in PEM or DER."""
    client: HolderConfig | None = None
    """What the suite shows an AP that has a RADIUS server of its own."""
    server: HolderConfig | None = None
    """What the suite shows a STA that already trusts a CA."""
    tls: Literal["1.2", "1.3"] = "1.3"
    """The highest version that the suite uses."""

    @field_validator("identity")
    @classmethod
    def _fits_radius(cls, identity: str) -> str:
        if not identity.isprintable() or not 1 <= len(identity.encode()) <= _LONGEST_IDENTITY:
            raise ValueError(f"it must have 1 to {_LONGEST_IDENTITY} octets, all printable")
        return identity

    @field_validator("ca")
    @classmethod
    def _holds_certificates(cls, ca: File) -> File:
        from dot11shall.security import certificate_files

        try:
            certificate_files.read_certificates(ca)
        except InputError as error:
            raise ValueError(str(error)) from None
        return ca

    @model_validator(mode="after")
    def _trusts_someone(self) -> Self:
        if (self.client or self.server) and not self.ca:
            raise ValueError("the key 'eap.ca' is missing; the other end's certificate needs it")
        return self

    @cached_property
    def certificates(self) -> Certificates:
        """The same for as long as the run lasts, so that a DUT is given them only once."""
        certificates = Certificates(
            self.identity,
            client=self.client.holder if self.client else None,
            server=self.server.holder if self.server else None,
            tls_1_3=self.tls == "1.3",
        )
        if self.ca is None:
            return certificates
        from dot11shall.security import certificate_files

        return replace(certificates, cas=certificate_files.read_certificates(self.ca))
