"""Elements: reading them out of a frame body, and building the ones that the suite sends."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from functools import lru_cache

from dot11shall.bss import Setup
from dot11shall.frames.fields import MalformedField

IEEE_OUI = b"\x00\x0f\xac"
_SINGLE_AID = 0x04
_OWNER_NON_AP_STA = 0x01


class Id(IntEnum):
    SSID = 0
    SUPPORTED_RATES = 1
    DSSS_PARAMETER_SET = 3
    TIM = 5
    IBSS_PARAMETER_SET = 6
    COUNTRY = 7
    REQUEST = 10
    EDCA_PARAMETER_SET = 12
    TSPEC = 13
    CHALLENGE_TEXT = 16
    MEASUREMENT_REQUEST = 38
    MEASUREMENT_REPORT = 39
    TPC_REPORT = 35
    HT_CAPABILITIES = 45
    RSN = 48
    EXTENDED_SUPPORTED_RATES = 50
    MOBILITY_DOMAIN = 54
    FAST_BSS_TRANSITION = 55
    TIMEOUT_INTERVAL = 56
    SUPPORTED_OPERATING_CLASSES = 59
    HT_OPERATION = 61
    MULTIPLE_BSSID = 71
    BSS_COEXISTENCE = 72
    MANAGEMENT_MIC = 76
    INTERWORKING = 107
    MESH_CONFIGURATION = 113
    MESH_ID = 114
    MESH_PEERING_MANAGEMENT = 117
    EXTENDED_CAPABILITIES = 127
    EXTENDED_SCHEDULE = 144
    DMG_CAPABILITIES = 148
    DMG_OPERATION = 151
    DMG_BEAM_REFINEMENT = 153
    MULTI_BAND = 158
    MMS = 170
    VHT_CAPABILITIES = 191
    VHT_OPERATION = 192
    REDUCED_NEIGHBOR_REPORT = 201
    AID_RESPONSE = 211
    S1G_BEACON_COMPATIBILITY = 213
    S1G_CAPABILITIES = 217
    VENDOR_SPECIFIC = 221
    AUTHENTICATION_CONTROL = 222
    AP_CSN = 239
    FILS_INDICATION = 240
    DILS = 241
    FRAGMENT = 242
    RSN_EXTENSION = 244
    EXTENSION = 255


class Extension(IntEnum):
    """Element ID Extension."""

    FILS_KEY_CONFIRMATION = 3
    FILS_SESSION = 4
    KEY_DELIVERY = 7
    FILS_WRAPPED_DATA = 8
    FILS_NONCE = 13
    OWE_DH_PARAMETER = 32
    HE_CAPABILITIES = 35
    HE_OPERATION = 36
    HE_6_GHZ_BAND_CAPABILITIES = 59
    REJECTED_GROUPS = 92
    ANTI_CLOGGING_TOKEN_CONTAINER = 93
    EHT_OPERATION = 106
    MULTI_LINK = 107
    EHT_CAPABILITIES = 108


_ABBREVIATIONS = {"AP", "BSS", "BSSID", "CSN", "DILS", "FILS", "RSN", "SSID"}
_ABBREVIATIONS |= {"DMG", "EDCA", "EHT", "HE", "DH", "HT", "MIC", "OWE", "S1G", "VHT"}


def name(element_id: int, body: bytes = b"") -> str:
    """What to call an element in a finding."""
    extended = element_id == Id.EXTENSION and body
    try:
        words = (Extension(body[0]) if extended else Id(element_id)).name.split("_")
    except ValueError:
        return f"element {element_id}" + (f"/{body[0]}" if extended else "")
    return " ".join(word if word in _ABBREVIATIONS else word.title() for word in words) + " element"


def element(element_id: int, body: bytes) -> bytes:
    return bytes([element_id, len(body)]) + body


def extension(extension_id: int, body: bytes) -> bytes:
    return element(Id.EXTENSION, bytes([extension_id]) + body)


def parse(elements: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each ID and body, up to the first element that is cut off."""
    offset = 0
    while offset + 2 <= len(elements):
        end = offset + 2 + elements[offset + 1]
        if end > len(elements):
            return
        yield elements[offset], elements[offset + 2 : end]
        offset = end


def require_whole(elements: bytes) -> None:
    rest = elements[sum(2 + len(body) for _, body in parse(elements)) :]
    if len(rest) == 1:
        raise MalformedField(name(rest[0]), "is cut off before its Length")
    if rest:
        problem = f"has Length {rest[1]}, but {len(rest) - 2} octets follow"
        raise MalformedField(name(rest[0], rest[2:]), problem)


def find_extension(elements: bytes, extension_id: int) -> bytes | None:
    """Its body after the Element ID Extension, with any Fragment elements joined on."""
    remaining = parse(elements)
    for found, body in remaining:
        if found == Id.EXTENSION and body and body[0] == extension_id:
            joined = body[1:]
            while len(body) == 255 and (following := next(remaining, (0, b"")))[0] == Id.FRAGMENT:
                body = following[1]
                joined += body
            return joined
    return None


def find(elements: bytes, element_id: int) -> bytes | None:
    return _first_of_each(elements).get(element_id)


@lru_cache(maxsize=256)
def _first_of_each(elements: bytes) -> dict[int, bytes]:
    """Many readers search one frame, and a BSS repeats its elements in every Beacon."""
    return dict(reversed(list(parse(elements))))


def whole(elements: bytes, element_id: int) -> bytes:
    """The element with its ID and length, or nothing."""
    body = find(elements, element_id)
    return b"" if body is None else element(element_id, body)


def pack_address(address: str) -> bytes:
    return bytes.fromhex(address.replace(":", ""))


def ssid(text: str) -> bytes:
    return element(Id.SSID, text.encode())


WMM_INFORMATION = element(Id.VENDOR_SPECIFIC, bytes.fromhex("0050f2 02 00 01 00"))
WMM_PARAMETERS = element(
    Id.VENDOR_SPECIFIC, bytes.fromhex("0050f2 02 01 01 00 00 03a40000 27a40000 42435e00 62322f00")
)
EMPTY_TIM = element(Id.TIM, b"\x00\x01\x00\x00")
NO_ATIM_WINDOW = element(Id.IBSS_PARAMETER_SET, bytes(2))
# HWMP, airtime metric, neighbor offset synchronization, no authentication; accepts peerings.
MESH_CONFIGURATION = element(Id.MESH_CONFIGURATION, bytes([1, 1, 0, 1, 0, 0, 0x09]))


# Room for two BSSIDs, of which only the transmitted one is in use.
MULTIPLE_BSSID = element(Id.MULTIPLE_BSSID, b"\x01")


def mobility_domain(setup: Setup) -> bytes:
    if not setup.security.ft:
        return b""
    return element(Id.MOBILITY_DOMAIN, setup.mobility_domain + b"\x00")


def association_comeback(time_units: int) -> bytes:
    return element(Id.TIMEOUT_INTERVAL, struct.pack("<BI", 3, time_units))


def comeback_time(elements: bytes) -> int | None:
    body = find(elements, Id.TIMEOUT_INTERVAL)
    return int.from_bytes(body[1:], "little") if body and body[0] == 3 else None


def mesh_id(text: str) -> bytes:
    return element(Id.MESH_ID, text.encode())


def mesh_peering(local_link_id: int, peer_link_id: int | None = None) -> bytes:
    peer = b"" if peer_link_id is None else struct.pack("<H", peer_link_id)
    return element(Id.MESH_PEERING_MANAGEMENT, struct.pack("<HH", 0, local_link_id) + peer)


def mms(addresses: tuple[str, ...], *, single_aid: bool) -> bytes:
    """Multiple MAC Sublayers element. The first address is that of the associating STA."""
    control = _OWNER_NON_AP_STA | (_SINGLE_AID if single_aid else 0)
    return element(Id.MMS, bytes([control]) + b"".join(map(pack_address, addresses)))


def read_mms(elements: bytes) -> tuple[tuple[str, ...], bool] | None:
    """The addresses and the Single AID field of an MMS element."""
    body = find(elements, Id.MMS)
    if not body:
        return None
    addresses = tuple(body[at : at + 6].hex(":") for at in range(1, len(body) - 5, 6))
    return addresses, bool(body[0] & _SINGLE_AID)


def multi_band(bssid: str, sta: str) -> bytes:
    """Names a MAC entity in a BSS on channel 2 of the 60 GHz band."""
    # The control bits are where hostap has them. tshark 4.0 reads them in reverse order.
    non_ap_sta_with_address, band_60_ghz, operating_class, channel = 0x0C, 5, 180, 2
    head = bytes([non_ap_sta_with_address, band_60_ghz, operating_class, channel])
    timing = struct.pack("<HQBB", 100, 0, 0, 0)
    return element(Id.MULTI_BAND, head + pack_address(bssid) + timing + pack_address(sta))


def read_multi_band(elements: bytes) -> tuple[str, str] | None:
    """The BSSID and the STA address that a Multi-band element names."""
    body = find(elements, Id.MULTI_BAND)
    return (body[4:10].hex(":"), body[22:28].hex(":")) if body and len(body) >= 28 else None
