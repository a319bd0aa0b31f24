"""Builds MAC headers and management frames with scapy.

Senders add the sequence number with `Frame.numbered`.
"""

import struct
from functools import lru_cache, partial
from typing import Any

from dot11shall.bss import PhyType, Role, Security, Setup
from dot11shall.frames import dmg_build, dmg_timing, elements, fils, phy, rsne, s1g_beacon
from dot11shall.frames.dmg import Abft, Allocation
from dot11shall.frames.dmg_timing import microseconds
from dot11shall.frames.elements import Id, element, pack_address
from dot11shall.frames.frame import LLC_SNAP, MESH_CONTROL_PRESENT, Frame
from dot11shall.frames.kinds import BROADCAST, CODES, FROM_DS, TO_DS, Kind, Status
from dot11shall.frames.scapy_fields import built
from dot11shall.units import US

EAPOL = 0x888E
# IEEE 802's Local Experimental EtherType 1: no host stack reacts to it.
TEST_ETHERTYPE = 0x88B5

_ESS, _IBSS, _PRIVACY = 0x0001, 0x0002, 0x0010
_DMG_PBSS, _DMG_INFRASTRUCTURE, _DMG_CBAP_ONLY, _DMG_PRIVACY = 0x02, 0x03, 0x04, 0x10
_AID_MARK = 0xC000

# Octets after the TA.
_CONTROL_BODIES = {
    Kind.BLOCK_ACK_REQ: b"\x04\x00" + bytes(2),
    Kind.BLOCK_ACK: b"\x04\x00" + bytes(10),
}


def _built(layer: str, **fields: Any) -> bytes:
    from scapy.layers import dot11  # slow to import, and `shall list` does without it

    return built(getattr(dot11, layer), **fields)


def _header(kind: Kind, flags: int = 0, **fields: Any) -> bytes:
    frame_type, subtype, _ = CODES[kind]
    return _built("Dot11", type=frame_type, subtype=subtype, FCfield=flags, **fields)


def _big_endian(value: int) -> int:
    """scapy declares Capability Information and Duration/ID as big-endian fields."""
    return int.from_bytes(value.to_bytes(2, "little"), "big")


@lru_cache(maxsize=1024)
def management(kind: Kind, ra: str, ta: str, bssid: str, body: bytes = b"") -> Frame:
    return Frame(_header(kind, addr1=ra, addr2=ta, addr3=bssid) + body)


@lru_cache(maxsize=1024)
def control(kind: Kind, ra: str, ta: str = BROADCAST, aid: int = 1) -> Frame:
    """Any control frame. scapy omits some TAs."""
    if kind in dmg_build.KINDS:
        return dmg_build.control(kind, ra, ta)
    frame_type, subtype, _ = CODES[kind]
    duration_id = _AID_MARK | aid if kind is Kind.PS_POLL else 0
    start = struct.pack("<BBH", subtype << 4 | frame_type << 2, 0, duration_id)
    if kind in (Kind.ACK, Kind.CTS):
        return Frame(start + pack_address(ra))
    return Frame(start + pack_address(ra) + pack_address(ta) + _CONTROL_BODIES.get(kind, b""))


def llc(ethertype: int, payload: bytes) -> bytes:
    return LLC_SNAP + ethertype.to_bytes(2, "big") + payload


def data(kind: Kind, ds: int, ra: str, ta: str, address3: str, msdu: bytes = b"") -> Frame:
    qos = _built("Dot11QoS") if kind in (Kind.QOS_DATA, Kind.QOS_NULL) else b""
    return Frame(_header(kind, ds, addr1=ra, addr2=ta, addr3=address3) + qos + msdu)


def mesh_data(ra: str, ta: str, mesh_sequence: int, msdu: bytes) -> Frame:
    """An MSDU for a mesh peer itself, or for all of them."""
    if ra == BROADCAST:
        header = _header(Kind.QOS_DATA, FROM_DS, addr1=ra, addr2=ta, addr3=ta)
    else:
        header = _header(Kind.QOS_DATA, TO_DS | FROM_DS, addr1=ra, addr2=ta, addr3=ra, addr4=ta)
    time_to_live = 31
    mesh_control = struct.pack("<BBI", 0, time_to_live, mesh_sequence)
    return Frame(header + bytes([0, MESH_CONTROL_PRESENT]) + mesh_control + msdu)


def capability(setup: Setup) -> int:
    """Capability Information, whose first octet is DMG Parameters in a DMG BSS."""
    private = setup.security is not Security.OPEN
    if setup.role.dmg:
        bss_type = _DMG_PBSS if setup.role.pbss else _DMG_INFRASTRUCTURE
        return bss_type | _DMG_CBAP_ONLY | (_DMG_PRIVACY if private else 0)
    bss_type = {Role.IBSS_STA: _IBSS, Role.MESH_STA: 0}.get(setup.role, _ESS)
    return bss_type | (_PRIVACY if private else 0)


def authentication_body(algorithm: int, transaction: int, status: int = Status.SUCCESS) -> bytes:
    return _built("Dot11Auth", algo=algorithm, seqnum=transaction, status=status)


def reason_body(reason: int) -> bytes:
    return reason.to_bytes(2, "little")


def _rates(setup: Setup, frequency: int) -> bytes:
    if setup.role.dmg or setup.role.s1g:
        return b""
    if setup.role is Role.AP and setup.security.sae and setup.rsn.hash_to_element:
        return phy.rates(frequency, setup.phy.type, phy.Selector.HASH_TO_ELEMENT)
    return phy.rates(frequency, setup.phy.type)


def _capabilities(setup: Setup, wmm: bytes, frequency: int, extra: bytes, *, of_bss: bool) -> bytes:
    """The elements that end a frame. Only a BSS describes its operation."""
    if setup.role.dmg or setup.role.s1g or setup.security is Security.SHARED_KEY:
        return extra  # HT goes with none of DMG, S1G and WEP
    own, operates_on = phy.in_band(setup.phy, frequency), frequency if of_bss else 0
    band = phy.band(frequency)
    has_vht = band == "5" or own.type is PhyType.VHT
    return (
        (b"" if band == "6" else phy.ht(own, operates_on))
        + (fils.CAPABLE if setup.security.fils else b"")
        + (phy.vht(own, operates_on) if has_vht else b"")
        + phy.he(own, frequency, of_bss=of_bss)
        + extra
        + (wmm if own.type >= PhyType.HT else b"")
    )


def probe_request_body(setup: Setup, frequency: int) -> bytes:
    if setup.role is Role.MESH_STA:
        return elements.ssid("") + phy.rates(frequency) + elements.mesh_id(setup.ssid)
    body = elements.ssid(setup.ssid) + _rates(setup, frequency)
    if phy.in_6_ghz(frequency):
        body += phy.he(phy.in_band(setup.phy, frequency), frequency, of_bss=False)
    return body


def _early_and_late(security: bytes) -> tuple[bytes, bytes]:
    """The RSNE, MDE and FTE come before the PHY's elements, and newer ones after them."""
    early = late = b""
    for element_id, body in elements.parse(security):
        if element_id in (Id.RSN, Id.MOBILITY_DOMAIN, Id.FAST_BSS_TRANSITION):
            early += element(element_id, body)
        else:
            late += element(element_id, body)
    return early, late


def association_request_body(
    setup: Setup, frequency: int, current_ap: str | None = None, security: bytes | None = None
) -> bytes:
    """A Reassociation Request's body when `current_ap` is given.

    `security` takes the place of the usual security elements.
    """
    early, late = _early_and_late(rsne.requested(setup) if security is None else security)
    fields = {"cap": _big_endian(capability(setup)), "listen_interval": 10}
    if current_ap:
        fixed = _built("Dot11ReassoReq", current_AP=current_ap, **fields)
    else:
        fixed = _built("Dot11AssoReq", **fields)
    return (
        fixed
        + elements.ssid(setup.ssid)
        + _rates(setup, frequency)
        + early
        + _capabilities(setup, elements.WMM_INFORMATION, frequency, late, of_bss=False)
    )


def association_response_body(
    setup: Setup,
    frequency: int,
    status: int,
    aid: int = 1,
    extra: bytes = b"",
    security: bytes | None = None,
) -> bytes:
    """`security` takes the place of the usual security elements."""
    early, late = _early_and_late(elements.mobility_domain(setup) if security is None else security)
    aid_field = _AID_MARK | aid if status == Status.SUCCESS else 0
    fixed = _built(
        "Dot11AssoResp", cap=_big_endian(capability(setup)), status=status, AID=aid_field
    )
    if setup.role.s1g:
        # An S1G AP gives the AID in an element, and has no AID field.
        fixed = fixed[:-2] + element(Id.AID_RESPONSE, struct.pack("<HBH", aid, 0, 0))
    if setup.role.dmg and elements.find(extra, Id.DMG_OPERATION) is None:
        extra += dmg_build.operation(setup.association_time_ms)
    return (
        fixed
        + _rates(setup, frequency)
        + early
        + extra
        + _capabilities(setup, elements.WMM_PARAMETERS, frequency, late, of_bss=True)
    )


@lru_cache(maxsize=256)
def _bss_description(setup: Setup, frequency: int, extra: bytes, beacon: bool) -> bytes:
    mesh = setup.role is Role.MESH_STA
    parts = [
        struct.pack("<HH", setup.beacon_interval, capability(setup)),
        elements.ssid("" if mesh else setup.ssid),
        _rates(setup, frequency),
    ]
    if frequency < 5000 and not (setup.role.dmg or setup.role.s1g):
        parts.append(element(Id.DSSS_PARAMETER_SET, bytes([phy.channel_number(frequency)])))
    if setup.role is Role.IBSS_STA:
        parts.append(elements.NO_ATIM_WINDOW)
    elif beacon:
        parts.append(elements.EMPTY_TIM)
    parts += [rsne.of(setup), elements.mobility_domain(setup)]
    if mesh:
        return b"".join([*parts, elements.mesh_id(setup.ssid), elements.MESH_CONFIGURATION, extra])
    if setup.security.fils:
        extra += fils.indication(setup)
    extra += rsne.extension(setup)
    if setup.access_network is not None:
        extra = element(Id.INTERWORKING, bytes([setup.access_network])) + extra
    if setup.multiple_bssids:
        parts.append(elements.MULTIPLE_BSSID)
    wmm = elements.WMM_INFORMATION if setup.role is Role.IBSS_STA else elements.WMM_PARAMETERS
    return b"".join([*parts, _capabilities(setup, wmm, frequency, extra, of_bss=True)])


def probe_response_body(setup: Setup, frequency: int, tsf: int, extra: bytes = b"") -> bytes:
    return struct.pack("<Q", tsf) + _bss_description(setup, frequency, extra, False)


def beacon_body(setup: Setup, frequency: int, tsf: int, extra: bytes = b"") -> bytes:
    return struct.pack("<Q", tsf) + _bss_description(setup, frequency, extra, True)


def _dmg_elements(setup: Setup, extra: bytes) -> bytes:
    return elements.ssid(setup.ssid) + rsne.of(setup) + extra


def bti(
    setup: Setup,
    bssid: str,
    tsf: int,
    extra: bytes,
    sectors: int,
    abft: Abft | None = None,
    allocations: tuple[Allocation, ...] = (),
) -> list[tuple[int, Frame]]:
    """Each DMG Beacon of a BTI, with its time after the first.

    They start on whole microseconds, so that each Timestamp is exact.
    """
    fixed = (setup.beacon_interval, capability(setup), _dmg_elements(setup, extra))
    beacon_at = partial(dmg_build.beacon, bssid, abft=abft, allocations=allocations)
    step = microseconds(dmg_timing.air_time(len(beacon_at(tsf, *fixed).data)) + dmg_timing.SBIFS)
    return [
        (n * step * US, beacon_at(tsf + n * step, *fixed, duration=left * step, cdown=left))
        for n, left in enumerate(reversed(range(sectors)))
    ]


def beacon(
    setup: Setup, frequency: int, ta: str, bssid: str, tsf: int, extra: bytes = b""
) -> Frame:
    if setup.role.dmg:
        return bti(setup, bssid, tsf, extra, 1)[0][1]
    if setup.role.s1g:
        return s1g_beacon.build(setup, bssid, tsf, extra)
    return management(Kind.BEACON, BROADCAST, ta, bssid, beacon_body(setup, frequency, tsf, extra))
