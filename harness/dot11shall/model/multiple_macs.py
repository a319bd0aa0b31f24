"""Devices with a second MAC entity: under an MM-SME, or reached by on-channel tunneling."""

from dot11shall.bss import Setup
from dot11shall.frames import actions, elements
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ASSOCIATION_REQUESTS, Kind
from dot11shall.model.context import Context
from dot11shall.model.station import Station


class MainStation(Station):
    """The MAC entity that associates first, and speaks for the device's other one."""

    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.coordinated: Station | None = None
        self.tunneled: TunneledStation | None = None

    def association_elements(self) -> bytes:
        if self.coordinated is None:
            return b""
        return elements.mms((self.address, self.coordinated.address), single_aid=True)

    def single_aid_granted(self, response: Frame) -> bool:
        mms = elements.read_mms(response.elements)
        return mms is not None and mms[1]

    def associated(self, response: Frame, ap: str) -> None:
        super().associated(response, ap)
        if self.coordinated and self.single_aid_granted(response):
            self.coordinated.associated(response, ap)

    def handle(self, frame: Frame, peer: str) -> None:
        if self.tunneled and (inner := actions.untunnel(frame, from_ap=True)) and inner.ta:
            self.tunneled.receive(inner, inner.ta)
        else:
            super().handle(frame, peer)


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
