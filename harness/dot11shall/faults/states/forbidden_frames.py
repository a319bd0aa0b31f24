"""Frames that several faults make the model send, against its own rules."""

from dot11shall.frames import build
from dot11shall.frames.kinds import (
    Algorithm,
    Kind,
    Status,
)
from dot11shall.model.mac import Mac


def transmit_anyway(mac: Mac, kind: Kind, peer: str, body: bytes) -> None:
    """Send a frame past the model's own transmit filter."""
    mac.lower.send(build.management(kind, peer, mac.address, mac.bssid_toward(peer), body))


def request_association(mac: Mac, peer: str) -> None:
    body = build.association_request_body(mac.setup, mac.context.frequency)
    transmit_anyway(mac, Kind.ASSOCIATION_REQUEST, peer, body)


def accept_association(mac: Mac, peer: str) -> None:
    body = build.association_response_body(mac.setup, mac.context.frequency, Status.SUCCESS)
    transmit_anyway(mac, Kind.ASSOCIATION_RESPONSE, peer, body)


def request_authentication(mac: Mac, peer: str) -> None:
    body = build.authentication_body(Algorithm.OPEN_SYSTEM, 1)
    transmit_anyway(mac, Kind.AUTHENTICATION, peer, body)
