"""Faults against the FD requirements."""

from typing import Any

from dot11shall.bss import FdOption, PhyType, Width
from dot11shall.edition import Edition
from dot11shall.faults.registry import fault
from dot11shall.frames import discovery, discovery_layers, phy
from dot11shall.frames.discovery import BITS, Field
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import DATA, Action
from dot11shall.frames.phy import Rate
from dot11shall.model.fils.discovery import FilsDiscoveryAtAp, FilsDiscoveryAtSta
from dot11shall.units import TU

Options = frozenset[FdOption]


def fields_of(ap: FilsDiscoveryAtAp, information: bytes) -> tuple[int, dict[Field, bytes]]:
    frame = discovery.read(information, ap.context.edition)
    return frame.control, frame.fields


def joined(information: bytes, control: int, fields: dict[Field, bytes]) -> bytes:
    """The same Action field with other contents, and a Length that counts them."""
    if Field.LENGTH in fields:
        after = list(fields.values())[list(fields).index(Field.LENGTH) + 1 :]
        fields[Field.LENGTH] = bytes([len(b"".join(after))])
    return information[:2] + control.to_bytes(2, "little") + b"".join(fields.values())


@fault("FD-01")
class DiscoveryElementsAreReversed(FilsDiscoveryAtAp):
    """The Vendor Specific element comes first, and the Reduced Neighbor Report last."""

    def discovery_elements(self) -> list[bytes]:
        return super().discovery_elements()[::-1]


@fault("FD-01")
class IndicationLacksItsRealm(FilsDiscoveryAtAp):
    """The FILS Indication element counts one realm, and holds none."""

    def discovery_elements(self) -> list[bytes]:
        report, indication, vendor = super().discovery_elements()
        return [report, indication and indication[:1] + b"\x02" + indication[2:4], vendor]


@fault("FD-02")
class PresenceBitWithoutField(FilsDiscoveryAtAp):
    """The AP-CSN bit is set, and the field is left out."""

    def discovery_information(self) -> bytes:
        information = super().discovery_information()
        control, fields = fields_of(self, information)
        fields.pop(Field.AP_CSN, None)
        return joined(information, control, fields)


@fault("FD-02")
class CcfsWithoutItsBit(FilsDiscoveryAtAp):
    """The CCFS-1 bit is forgotten when there is no Primary Channel field."""

    def discovery_information(self) -> bytes:
        information = super().discovery_information()
        control, fields = fields_of(self, information)
        if Field.PRIMARY_CHANNEL not in fields:
            control &= ~(1 << BITS[FdOption.CCFS_1])
        return joined(information, control, fields)


@fault("FD-02")
class CcfsComesBeforeRsn(FilsDiscoveryAtAp):
    """CCFS-1 and FD RSN Information are in the order that the draft strikes out."""

    def discovery_information(self) -> bytes:
        information = super().discovery_information()
        control, fields = fields_of(self, information)
        if Field.RSN in fields:
            fields[Field.RSN] = fields.pop(Field.RSN)
        return joined(information, control, fields)


@fault("FD-03")
class SsidLengthIsNotLessOne(FilsDiscoveryAtAp):
    """SSID Length is the length itself."""

    def values(self, options: Options) -> dict[str, Any]:
        values = super().values(options)
        return values | {"ssid_length": len(values["ssid"]) % 32}


@fault("FD-03")
class ShortSsidKeepsFullLength(FilsDiscoveryAtAp):
    """With a Short SSID, SSID Length is still that of the full SSID."""

    def values(self, options: Options) -> dict[str, Any]:
        return super().values(options) | {"ssid_length": len(self.setup.ssid) - 1}


@fault("FD-04")
class ShortSsidIsBigEndian(FilsDiscoveryAtAp):
    """The Short SSID's octets are in the wrong order."""

    def values(self, options: Options) -> dict[str, Any]:
        values = super().values(options)
        return values | {"ssid": values["ssid"][::-1]} if FdOption.SHORT_SSID in options else values


@fault("FD-04")
class LongSsidIsCut(FilsDiscoveryAtAp):
    """Only 31 octets of the SSID are sent."""

    def values(self, options: Options) -> dict[str, Any]:
        values = super().values(options)
        return values | {"ssid": values["ssid"][:31]}


@fault("FD-05", Edition.DRAFT)
class TbttOffsetIsRoundedUp(FilsDiscoveryAtAp):
    """Next TBTT Offset is rounded up."""

    def next_tbtt_offset(self, remaining: int) -> int:
        return -(-remaining // TU)


@fault("FD-05", Edition.DRAFT)
class TbttOffsetIsInMilliseconds(FilsDiscoveryAtAp):
    """Next TBTT Offset counts milliseconds, not TUs."""

    def next_tbtt_offset(self, remaining: int) -> int:
        return super().next_tbtt_offset(remaining * 1024 // 1000)


@fault("FD-05", Edition.DRAFT)
class TbttOffsetAssumes100Tu(FilsDiscoveryAtAp):
    """Next TBTT Offset counts down from 100 TU, whatever the beacon interval."""

    def next_tbtt_offset(self, remaining: int) -> int:
        return (super().next_tbtt_offset(remaining) + 100 - self.setup.beacon_interval) % 256


@fault("FD-06")
class LengthCountsItself(FilsDiscoveryAtAp):
    """Length includes its own octet."""

    def values(self, options: Options) -> dict[str, Any]:
        return with_length(self, options, super().values(options), 1)


@fault("FD-06")
class LengthCountsTheElements(FilsDiscoveryAtAp):
    """Length runs to the end of the frame."""

    def values(self, options: Options) -> dict[str, Any]:
        extra = len(b"".join(self.discovery_elements()))
        return with_length(self, options, super().values(options), extra)


def with_length(
    ap: FilsDiscoveryAtAp, options: Options, values: dict[str, Any], extra: int
) -> dict[str, Any]:
    right = discovery_layers.body(ap.context.edition, options | {FdOption.LENGTH}, **values)
    return values | {"length": fields_of(ap, right)[1][Field.LENGTH][0] + extra}


@fault("FD-07")
class PrivacyIsAlwaysSet(FilsDiscoveryAtAp):
    """Privacy is 1 in an open BSS too."""

    def capability(self) -> dict[str, int]:
        return super().capability() | {"privacy": 1}


@fault("FD-07")
class EssIsNeverSet(FilsDiscoveryAtAp):
    """ESS is 0."""

    def capability(self) -> dict[str, int]:
        return super().capability() | {"ess": 0}


@fault("FD-08")
class StreamsAreNotLessOne(FilsDiscoveryAtAp):
    """The number of spatial streams is sent as it is."""

    def capability(self) -> dict[str, int]:
        return super().capability() | {"streams": min(self.setup.phy.streams, 4)}


@fault("FD-08")
class EightStreamsAreReserved(FilsDiscoveryAtAp):
    """More than five streams are counted on into the reserved values."""

    def capability(self) -> dict[str, int]:
        return super().capability() | {"streams": self.setup.phy.streams - 1}


@fault("FD-08")
class SplitChannelCountsAs80(FilsDiscoveryAtAp):
    """An 80+80 MHz BSS is announced as 80 MHz wide."""

    def capability(self) -> dict[str, int]:
        split = self.setup.phy.width is Width.MHZ_80_80
        return super().capability() | ({"width": 2} if split else {})


@fault("FD-08")
class ErpCountsAsDsss(FilsDiscoveryAtAp):
    """Every BSS without HT is announced as HR/DSSS."""

    def capability(self) -> dict[str, int]:
        non_ht = self.setup.phy.type < PhyType.HT
        return super().capability() | ({"phy_type": 0} if non_ht else {})


@fault("FD-09")
class MultipleBssidsAreHidden(FilsDiscoveryAtAp):
    """The Multiple BSSIDs bit is never set."""

    def capability(self) -> dict[str, int]:
        return super().capability() | {"multiple_bssids": 0}


@fault("FD-10")
class MinimumRateIsOffByOne(FilsDiscoveryAtAp):
    """FILS Minimum Rate counts from 1, which takes the highest into the reserved values."""

    def capability(self) -> dict[str, int]:
        return super().capability() | {"minimum_rate": self.minimum_rate + 1}


@fault("FD-10", Edition.DRAFT)
class ApIgnoresItsMinimumRate(FilsDiscoveryAtAp):
    """The AP sends management frames at its lowest rate, whatever it announces."""

    def rate(self, frame: Frame) -> Rate | None:
        rate = super().rate(frame)
        return rate if frame.type == DATA or rate is None else Rate.non_ht(phy.OFDM_KBPS[0])


@fault("FD-10", Edition.DRAFT)
class StaIgnoresMinimumRate(FilsDiscoveryAtSta):
    """The STA sends at its lowest rate, whatever its AP announces."""

    def rate(self, frame: Frame) -> Rate | None:
        return Rate.non_ht(phy.OFDM_KBPS[0])


@fault("FD-11")
class PrimaryChannelIsTheCenter(FilsDiscoveryAtAp):
    """Primary Channel is the center of a wide channel."""

    def values(self, options: Options) -> dict[str, Any]:
        values = super().values(options)
        if self.setup.phy.width is not Width.MHZ_20:
            values["primary_channel"] += 2
        return values


@fault("FD-11")
class OperatingClassIsOfAnotherBand(FilsDiscoveryAtAp):
    """Operating Class is always that of 2.4 GHz."""

    def operating_class(self) -> int:
        return 81


@fault("FD-11")
class OperatingClassHasTheOtherSecondary(FilsDiscoveryAtAp):
    """At 2.4 GHz, a secondary channel above the primary gets the class for one below it."""

    def operating_class(self) -> int:
        right = super().operating_class()
        return 84 if right == 83 else right


@fault("FD-11")
class PrimaryChannelComesAlone(FilsDiscoveryAtAp):
    """The Primary Channel bit brings no Operating Class field."""

    def discovery_information(self) -> bytes:
        information = super().discovery_information()
        control, fields = fields_of(self, information)
        fields.pop(Field.OPERATING_CLASS, None)
        return joined(information, control, fields)


@fault("FD-11", Edition.DRAFT)
class PrimaryChannelInAnyPpdu(FilsDiscoveryAtAp):
    """Primary Channel is sent in a 20 MHz BSS too, where no PPDU is a duplicate."""

    def options(self) -> Options:
        return super().options() | {FdOption.PRIMARY_CHANNEL}


@fault("FD-12")
class CcfsIn160Mhz(FilsDiscoveryAtAp):
    """CCFS-1 is sent in a contiguous 160 MHz BSS too."""

    def options(self) -> Options:
        contiguous = self.setup.phy.width is Width.MHZ_160
        return super().options() | ({FdOption.CCFS_1} if contiguous else set())


@fault("FD-12")
class CcfsIsTheFirstSegment(FilsDiscoveryAtAp):
    """CCFS-1 holds the center of segment 0."""

    def values(self, options: Options) -> dict[str, Any]:
        return super().values(options) | {"ccfs_1": 42}


@fault("FD-12")
class CcfsInHtPpdu(FilsDiscoveryAtAp):
    """FILS Discovery frames go in HT PPDUs, and keep their CCFS-1."""

    def rate(self, frame: Frame) -> Rate | None:
        in_ht = frame.action is Action.FILS_DISCOVERY
        return Rate(PhyType.HT, phy.MCS_KBPS[0]) if in_ht else super().rate(frame)


@fault("FD-13")
class ApCsnIsStale(FilsDiscoveryAtAp):
    """AP-CSN is one behind the Beacon's."""

    def values(self, options: Options) -> dict[str, Any]:
        return super().values(options) | {"ap_csn": self.ap_csn - 1}


@fault("FD-13")
class AnoIsAlwaysPrivate(FilsDiscoveryAtAp):
    """Access Network Options is 0, whatever the Interworking element says."""

    def values(self, options: Options) -> dict[str, Any]:
        return super().values(options) | {"ano": 0}


@fault("FD-14")
class RsnInformationHas4Octets(FilsDiscoveryAtAp):
    """FD RSN Information has the 4-bit selectors that the draft strikes out."""

    def discovery_information(self) -> bytes:
        information = super().discovery_information()
        control, fields = fields_of(self, information)
        if Field.RSN in fields:
            fields[Field.RSN] = fields[Field.RSN][:2] + b"\xf4\x14"
        return joined(information, control, fields)


@fault("FD-14")
class NoCipherIs15(FilsDiscoveryAtAp):
    """An absent cipher suite is still sent as 15, which is now reserved."""

    def rsn_information(self) -> dict[str, int]:
        selectors = super().rsn_information()
        return {name: 15 if n == discovery.NO_SUITE else n for name, n in selectors.items()}


@fault("FD-14")
class AkmIsAlwaysSha256(FilsDiscoveryAtAp):
    """The AKM selector says FILS-SHA256 in every BSS."""

    def rsn_information(self) -> dict[str, int]:
        return super().rsn_information() | {"akm": 1}


@fault("FD-15")
class ReservedControlBitIsSet(FilsDiscoveryAtAp):
    """The top bit of FILS Discovery Frame Control is 1."""

    def discovery_information(self) -> bytes:
        information = super().discovery_information()
        control, fields = fields_of(self, information)
        return joined(information, control | 0x8000, fields)


@fault("FD-15")
class ReservedCapabilityBitIsSet(FilsDiscoveryAtAp):
    """B8 of FD Capability is 1."""

    def capability(self) -> dict[str, int]:
        return super().capability() | {"reserved": 1}
