"""The run's certificates for a STA, in the forms that a command or a person can install."""

import shutil
import tempfile
from pathlib import Path

from dot11shall.security.credentials import Credentials

PKCS_12_PASSWORD = "shall"
_FILES = {
    "ca_certificate": "ca.pem",
    "client_certificate": "client.pem",
    "client_key": "client.key",
}
PLACEHOLDERS = ("identity", *_FILES)


def as_text(credentials: Credentials) -> dict[str, str]:
    """By placeholder. PEM text also reaches a DUT over SSH, which the name of a file does not."""
    from dot11shall.security import certificate_files  # X.509 is slow to import

    return {
        "identity": credentials.identity,
        "ca_certificate": certificate_files.certificate_as_pem(credentials.trusted[0]),
        "client_certificate": certificate_files.certificate_as_pem(credentials.holder.chain[0]),
        "client_key": certificate_files.key_as_pem(credentials.holder.key),
    }


class CertificateFolders:
    """Only their owner can read them, and they go when the Control is closed."""

    def __init__(self) -> None:
        self._folders: dict[Credentials, Path] = {}

    def of(self, credentials: Credentials) -> Path:
        from dot11shall.security import certificate_files

        if credentials not in self._folders:
            folder, texts = Path(tempfile.mkdtemp(prefix="shall-eap-")), as_text(credentials)
            self._folders[credentials] = folder
            for placeholder, name in _FILES.items():
                (folder / name).write_text(texts[placeholder], encoding="ascii")
            bundle = certificate_files.as_pkcs_12(credentials.holder, PKCS_12_PASSWORD)
            (folder / "client.p12").write_bytes(bundle)
        return self._folders[credentials]

    def remove(self) -> None:
        while self._folders:
            shutil.rmtree(self._folders.popitem()[1], ignore_errors=True)
