"""FILS Discovery frames (8.6.8.38): an AP sends them, and a STA keeps to their minimum rate."""

import contextlib
from dataclasses import replace
from typing import Any

from dot11shall.bss import FdOption, PhyType, Role, Security, Setup, Width
from dot11shall.frames import discovery, discovery_layers, fils, phy, rsne
from dot11shall.frames.elements import Id, element
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, Action, Kind
from dot11shall.frames.phy import Rate
from dot11shall.model.access_point import AccessPointPart
from dot11shall.model.mac import Mac
from dot11shall.model.station import StationPart
from dot11shall.units import TU, US

# After each TBTT. They fall on no TU boundary, as a real channel's delays would see to.
_DELAYS = [int(tu * TU) for tu in (19.45, 39.55, 59.5, 79.6)]
_AP_CSN = 0xA7
_WIDTHS = {Width.MHZ_20: 0, Width.MHZ_40: 1, Width.MHZ_80: 2}
_AKM_SELECTORS = {Security.FILS_SHA256: 1, Security.FILS_SHA384: 2}
# The global operating classes of channel 6 or 36, as the model's wide BSSs use them.
_CLASSES = {Width.MHZ_80: 128, Width.MHZ_160: 129, Width.MHZ_80_80: 130}


def slowest_rate_from(kbps: int, setup: Setup) -> Rate:
    rates = phy.DSSS_KBPS if setup.phy.type is PhyType.HR_DSSS else phy.OFDM_KBPS
    return Rate.non_ht(next((rate for rate in rates if rate >= kbps), rates[-1]))


class FilsDiscoveryAtAp(AccessPointPart):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        settings = self.setup.discovery
        assert settings
        self.chosen_options = settings.options
        self.minimum_rate = settings.minimum_rate or 0
        self.ap_csn = _AP_CSN

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.role is Role.AP and setup.discovery is not None

    def advertised_elements(self) -> bytes:
        return element(Id.AP_CSN, bytes([self.ap_csn]))

    def tbtt(self) -> None:
        for delay in _DELAYS:
            self.mac.after(delay, self.send_discovery)

    def send_discovery(self) -> None:
        body = self.discovery_information() + b"".join(self.discovery_elements())
        self.mac.send_management(Kind.ACTION, BROADCAST, body)

    def discovery_information(self) -> bytes:
        options = self.options()
        return discovery_layers.body(self.context.edition, options, **self.values(options))

    def options(self) -> frozenset[FdOption]:
        """What the operator chose, or else everything, as far as this BSS has it to tell."""
        setup, chosen = self.setup, self.chosen_options
        # In a wide BSS these frames go out as non-HT duplicates.
        duplicate = setup.phy.width is not Width.MHZ_20
        possible = {
            FdOption.PRIMARY_CHANNEL: duplicate
            or not self.context.edition.limits_primary_channel_to_duplicates,
            FdOption.CCFS_1: setup.phy.width is Width.MHZ_80_80,
            FdOption.ANO: setup.access_network is not None,
            FdOption.RSN: setup.security.rsna,
            FdOption.MOBILITY_DOMAIN: False,
        }
        wanted = set(FdOption) - {FdOption.SHORT_SSID} if chosen is None else chosen
        return frozenset(option for option in wanted if possible.get(option, True))

    def values(self, options: frozenset[FdOption]) -> dict[str, Any]:
        ssid = self.setup.ssid.encode()
        return {
            "ssid": discovery.short_ssid(ssid) if FdOption.SHORT_SSID in options else ssid,
            "capability": tuple(self.capability().items()),
            "operating_class": self.operating_class(),
            "primary_channel": phy.channel_number(self.context.frequency),
            "ap_csn": self.ap_csn,
            "ano": self.setup.access_network,
            "rsn": tuple(self.rsn_information().items()),
            "ccfs_1": phy.SECOND_SEGMENT,
        }

    def capability(self) -> dict[str, int]:
        own = phy.in_band(self.setup.phy, self.context.frequency)
        if self.setup.security is Security.SHARED_KEY:
            own = replace(own, type=min(own.type, PhyType.ERP_OFDM))  # WEP rules out HT
        return {
            "ess": 1,
            "privacy": self.setup.security is not Security.OPEN,
            "width": _WIDTHS.get(own.width, 3),
            "streams": min(own.streams, 5) - 1,
            "multiple_bssids": self.setup.multiple_bssids,
            "phy_type": own.type,
            "minimum_rate": self.minimum_rate,
        }

    def operating_class(self) -> int:
        if phy.in_6_ghz(self.context.frequency):
            return phy.operating_class_6_ghz(self.context.frequency)
        width, low_band = self.setup.phy.width, self.context.frequency < 5000
        if width is Width.MHZ_40:
            return 83 if low_band else 116
        return _CLASSES.get(width, 81 if low_band else 115)

    def rsn_information(self) -> dict[str, int]:
        setup, security = self.setup, self.setup.security
        return {
            "capabilities": rsne.read(rsne.of(self.setup)[2:]).capabilities if security.rsna else 0,
            "group_data": setup.group_cipher,
            "group_management": setup.group_management_cipher if setup.mfp else discovery.NO_SUITE,
            "pairwise": setup.pairwise_cipher,
            "akm": _AKM_SELECTORS.get(security, 0),
        }

    def discovery_elements(self) -> list[bytes]:
        # One neighbor on this channel whose next TBTT is unknown.
        channel = phy.channel_number(self.context.frequency)
        neighbor = bytes([0, 1, self.operating_class(), channel, 255])
        return [
            element(Id.REDUCED_NEIGHBOR_REPORT, neighbor),
            fils.indication(self.setup) if self.setup.security.fils else b"",
            element(Id.VENDOR_SPECIFIC, b"\x02\x5a\x11\x01shall"),
        ]

    def next_tbtt_offset(self, remaining: int) -> int:
        return remaining // TU

    def stamp(self, frame: Frame, start: int) -> Frame:
        if frame.action is not Action.FILS_DISCOVERY:
            return frame
        tsf, interval = self.mac.tsf(start), self.setup.beacon_interval * TU
        offset = self.next_tbtt_offset(interval - tsf * US % interval)
        body = discovery_layers.timed(frame.body, self.context.edition, tsf, offset)
        return frame.with_body(body, protected=False)

    def rate(self, frame: Frame) -> Rate | None:
        minimum = discovery.minimum_kbps(self.setup.phy.type, self.minimum_rate)
        return slowest_rate_from(0 if frame.group_addressed else minimum or 0, self.setup)


class FilsDiscoveryAtSta(StationPart):
    def __init__(self, mac: Mac) -> None:
        super().__init__(mac)
        self.minimum_kbps: dict[str, int] = {}

    @classmethod
    def called_for(cls, setup: Setup) -> bool:
        return setup.role is Role.STA and setup.security.fils

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.action is Action.FILS_DISCOVERY:
            with contextlib.suppress(MalformedField):
                capability = discovery.read(frame.body, self.context.edition).capability
                self.minimum_kbps[peer] = (capability and capability.minimum_kbps) or 0

    def rate(self, frame: Frame) -> Rate | None:
        minimum = self.minimum_kbps.get(frame.ra, 0)
        return slowest_rate_from(minimum, self.setup)
