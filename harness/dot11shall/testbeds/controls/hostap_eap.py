"""How wpa_supplicant is given the run's certificates: as blobs, so that no file must reach it."""

from dot11shall.security.credentials import Credentials

# The name of each blob, by the setting of a network that refers to it.
_BLOBS = {"ca_cert": "shall-ca", "client_cert": "shall-client", "private_key": "shall-key"}


def blob_commands(credentials: Credentials) -> list[str]:
    """FLUSH deletes what they set."""
    contents = (credentials.trusted[0], credentials.holder.chain[0], credentials.holder.key)
    return [
        f"SET blob {name} {content.hex()}"
        for name, content in zip(_BLOBS.values(), contents, strict=True)
    ]


def network_settings(credentials: Credentials) -> dict[str, object]:
    blobs = {setting: f'"blob://{name}"' for setting, name in _BLOBS.items()}
    return {"eap": "TLS", "identity": credentials.identity.encode().hex(), **blobs}
