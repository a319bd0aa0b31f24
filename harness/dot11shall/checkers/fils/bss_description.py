"""What a Beacon says of its BSS, as far as a FILS Discovery frame repeats it."""

from typing import NamedTuple

from dot11shall.bss import PhyType, Width
from dot11shall.frames import elements, phy
from dot11shall.frames.elements import Extension, Id
from dot11shall.frames.fields import Fields, MalformedField
from dot11shall.frames.frame import Frame

_ESS, _PRIVACY = 0x01, 0x10
_UP_TO_160 = (Width.MHZ_20, Width.MHZ_40, Width.MHZ_80, Width.MHZ_160)
_HE_VHT_INFORMATION, _HE_CO_HOSTED, _HE_6_GHZ_INFORMATION = 1 << 14, 1 << 15, 1 << 17
# In the first octet of the HE, and of the EHT, PHY Capabilities Information field.
_HE_160, _HE_80_80, _EHT_320 = 0x08, 0x10, 0x02


class Channel(NamedTuple):
    primary: int | None
    width: Width = Width.MHZ_20
    second_segment: int = 0
    # EHT STAs may be given a wider channel than the others.
    eht_width: Width | None = None
    # None without a secondary channel.
    secondary_above: bool | None = None


class Description(NamedTuple):
    frequency: int
    beacon_interval: int
    ess: bool
    privacy: bool
    # None if the Beacon hides it.
    ssid: bytes | None
    multiple_bssids: bool
    # Whether it also describes other members of a multiple BSSID set.
    other_members: bool
    country: bool
    ap_csn: bytes | None
    access_network: bytes | None
    operating_class: int | None
    rsne: bytes | None
    channel: Channel = Channel(None)
    # What may stand as its highest PHY and its number of streams.
    phy_types: frozenset[PhyType] = frozenset()
    streams: frozenset[int] = frozenset()
    # What is wrong with the elements that the last three come from.
    defect: str | None = None


def describe(beacon: Frame, frequency: int) -> Description | None:
    if len(beacon.body) < 12:
        return None
    among = beacon.elements
    found = dict(reversed(list(elements.parse(among))))
    ssid, classes = found.get(Id.SSID, b""), found.get(Id.SUPPORTED_OPERATING_CLASSES)
    description = Description(
        frequency,
        int.from_bytes(beacon.body[8:10], "little"),
        bool(beacon.body[10] & _ESS),
        bool(beacon.body[10] & _PRIVACY),
        ssid if any(ssid) else None,
        Id.MULTIPLE_BSSID in found,
        len(found.get(Id.MULTIPLE_BSSID, b"")) > 1,
        Id.COUNTRY in found,
        found.get(Id.AP_CSN),
        found[Id.INTERWORKING][:1] if Id.INTERWORKING in found else None,
        classes[0] if classes else None,
        found.get(Id.RSN),
    )
    try:
        channel = _channel(found, among, frequency)
        streams = _streams(found, among, channel)
        phy_types = _phy_types(found, among, streams, frequency)
        return description._replace(
            channel=channel,
            phy_types=phy_types,
            streams=frozenset(n for kind in phy_types for n in streams.get(kind, ())),
        )
    except MalformedField as defect:
        return description._replace(defect=str(defect))


def _in_map(mcs_map: int) -> int:
    return max((n + 1 for n in range(8) if mcs_map >> 2 * n & 3 != 3), default=1)


def _in_eht_map(mcs_map: bytes) -> set[int]:
    """Each octet has the streams for some MCSs: to receive, and above that to transmit."""
    return {max(octet & 0x0F for octet in mcs_map), max(octet >> 4 for octet in mcs_map)} - {0}


def _streams(found: dict[int, bytes], among: bytes, channel: Channel) -> dict[PhyType, set[int]]:
    """For each PHY with a capabilities element, the most streams in either direction.

    A BSS of more than 80 MHz may also give those that it has at its full width.
    """
    streams = {}
    if Id.HT_CAPABILITIES in found:
        mcs_set = Fields(found[Id.HT_CAPABILITIES][3:], "HT Capabilities element").take(16, "MCS")
        received = max((n + 1 for n in range(4) if mcs_set[n]), default=1)
        sent = (mcs_set[12] >> 2 & 3) + 1 if mcs_set[12] & 3 == 3 else received
        streams[PhyType.HT] = {received, sent}
    if Id.VHT_CAPABILITIES in found:
        fields = Fields(found[Id.VHT_CAPABILITIES][4:], "VHT Capabilities element")
        streams[PhyType.VHT] = {_in_map(fields.number(4, f"{way} MCS Map")) for way in ("Rx", "Tx")}
    he = elements.find_extension(among, Extension.HE_CAPABILITIES)
    if he is None:
        return streams
    # Masks the bits that announce the maps for wider channels.
    wider = 0 if (channel.eht_width or channel.width) in _UP_TO_160[:3] else 0xFF
    fields = Fields(he[6:], "HE Capabilities element")
    he_widths = fields.take(11, "HE PHY Capabilities Information")[0] & wider
    maps = 1 + (he_widths & (_HE_160 | _HE_80_80)).bit_count()
    streams[PhyType.HE] = {_in_map(fields.number(2, "HE-MCS Map")) for _ in range(2 * maps)}
    if (eht := elements.find_extension(among, Extension.EHT_CAPABILITIES)) is not None:
        fields = Fields(eht[2:], "EHT Capabilities element")
        eht_widths = fields.take(9, "EHT PHY Capabilities Information")[0] & wider
        maps = 1 + (he_widths & _HE_160).bit_count() + (eht_widths & _EHT_320).bit_count()
        streams[PhyType.EHT] = {
            count for _ in range(maps) for count in _in_eht_map(fields.take(3, "EHT-MCS Map"))
        }
    return streams


def _phy_types(
    found: dict[int, bytes], among: bytes, streams: dict[PhyType, set[int]], frequency: int
) -> frozenset[PhyType]:
    """The highest PHY that the drafts know, and any that came after them."""
    rates = found.get(Id.SUPPORTED_RATES, b"") + found.get(Id.EXTENDED_SUPPORTED_RATES, b"")
    ofdm = any((rate & 0x7F) * 500 in phy.OFDM_KBPS for rate in rates)
    non_ht = PhyType.ERP_OFDM if ofdm else PhyType.HR_DSSS
    types = {max(kind for kind in (non_ht, *streams) if kind <= PhyType.VHT)}
    if PhyType.VHT in types and frequency < 5000:
        types.add(PhyType.HT)  # VHT at 2.4 GHz is a vendor's extension
    if PhyType.HE in streams:
        types = types - {non_ht} | {PhyType.HE}
    if elements.find_extension(among, Extension.EHT_CAPABILITIES) is not None:
        types.add(PhyType.EHT)
    return frozenset(types)


def _wide(channel: Channel, first: int, second: int) -> Channel:
    """A channel of 80 MHz or more, from its two Channel Center Frequency Segment fields."""
    if not second:
        return channel._replace(width=Width.MHZ_80)
    if abs(second - first) == 8:
        return channel._replace(width=Width.MHZ_160)
    return channel._replace(width=Width.MHZ_80_80, second_segment=second)


def _channel(found: dict[int, bytes], among: bytes, frequency: int) -> Channel:
    # A sniffer also hears neighboring channels, so its own frequency counts only as a last resort.
    heard_on = phy.channel_number(frequency) if frequency >= 5000 else None
    channel = Channel(next(iter(found.get(Id.DSSS_PARAMETER_SET, b"")), heard_on))
    third_segment, vht = 0, found.get(Id.VHT_OPERATION)
    if Id.HT_OPERATION in found:
        fields = Fields(found[Id.HT_OPERATION], "HT Operation element")
        primary, information = fields.number(1, "Primary Channel"), fields.number(5, "Information")
        forty = information & 3 and information & 4
        channel = Channel(primary, Width.MHZ_40 if forty else Width.MHZ_20)
        channel = channel._replace(secondary_above=information & 3 == 1 if forty else None)
        third_segment = information >> 13 & 0xFF
    if (he := elements.find_extension(among, Extension.HE_OPERATION)) is not None:
        fields = Fields(he, "HE Operation element")
        parameters = fields.number(6, "HE Operation Parameters")
        vht = fields.take(3, "VHT Operation") if parameters & _HE_VHT_INFORMATION else vht
        fields.take(1 if parameters & _HE_CO_HOSTED else 0, "Max Co-Hosted BSSID Indicator")
        if parameters & _HE_6_GHZ_INFORMATION:
            primary, control, first, second = fields.take(4, "6 GHz Operation Information")
            channel = Channel(primary, _UP_TO_160[control & 3])
            channel = _wide(channel, first, second) if control & 3 == 3 and second else channel
    if vht is not None:
        width, first, second = Fields(vht, "VHT Operation element").take(3, "Information")
        if width == 2:
            channel = channel._replace(width=Width.MHZ_160)
        elif width:
            channel = _wide(channel, first, second or third_segment)
    eht = elements.find_extension(among, Extension.EHT_OPERATION)
    if eht and eht[0] & 1:
        control = Fields(eht[5:], "EHT Operation element").number(1, "Control") & 7
        return channel._replace(eht_width=(*_UP_TO_160, Width.MHZ_320)[min(control, 4)])
    return channel
