"""Devices with a second MAC entity: under an MM-SME, or reached by on-channel tunneling."""

from dot11shall.frames import actions, elements
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, Kind, Status
from dot11shall.model.station import Station, StationPart


class MmSme(StationPart):
    """It lets the entity that associates first speak for the device's other one."""

    coordinated: Station

    def association_elements(self) -> bytes:
        return elements.mms((self.address, self.coordinated.address), single_aid=True)

    def single_aid_granted(self, response: Frame) -> bool:
        mms = elements.read_mms(response.elements)
        return mms is not None and mms[1]

    def association_answered(self, response: Frame, ap: str) -> None:
        if response.status == Status.SUCCESS and self.single_aid_granted(response):
            self.coordinated.associated(response, ap)


class Tunnel(StationPart):
    """It passes what comes by on-channel tunneling to the entity on the other band."""

    tunneled: "TunneledStation"

    def handle(self, frame: Frame, peer: str) -> None:
        if (inner := actions.untunnel(frame, from_ap=True)) and inner.ta:
            self.tunneled.receive(inner, inner.ta)


class TunneledStation(Station):
    """A MAC entity on another band. Until it is enabled, only the tunnel carries its frames."""

    carrier: Station

    def join_through(self, carrier: Station, bssid: str) -> None:
        self.lower.on_air = False
        self.carrier, self.target = carrier, bssid
        self.associate(bssid)

    def enable_on_air(self) -> None:
        self.lower.on_air = True

    def send(self, frame: Frame) -> None:
        if self.lower.on_air:
            super().send(frame)
        elif frame.kind in ASSOCIATION_REQUESTS and self.carrier.bssid:
            body = actions.tunnel(frame.kind, frame.body, frame.ra, self.address)
            self.carrier.send_management(Kind.ACTION, self.carrier.bssid, body)
