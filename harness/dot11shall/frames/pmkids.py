"""The keys that a frame names in its RSNE."""

from dot11shall.frames import elements, rsne
from dot11shall.frames.elements import Id
from dot11shall.frames.fields import MalformedField


def named(among: bytes) -> tuple[bytes, ...]:
    """An RSNE that is missing or cut off names none."""
    try:
        return rsne.read(elements.find(among, Id.RSN) or b"").pmkids
    except MalformedField:
        return ()
