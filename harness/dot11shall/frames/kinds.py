"""Frame types, Action frames and field values, under the standard's names."""

from enum import IntEnum, StrEnum

BROADCAST = "ff:ff:ff:ff:ff:ff"

MANAGEMENT, CONTROL, DATA, EXTENSION = range(4)
CONTROL_FRAME_EXTENSION = 6

TO_DS = 0x01
FROM_DS = 0x02
MORE_FRAGMENTS = 0x04
RETRY = 0x08
PROTECTED = 0x40
ORDER = 0x80


class Kind(StrEnum):
    ASSOCIATION_REQUEST = "Association Request"
    ASSOCIATION_RESPONSE = "Association Response"
    REASSOCIATION_REQUEST = "Reassociation Request"
    REASSOCIATION_RESPONSE = "Reassociation Response"
    PROBE_REQUEST = "Probe Request"
    PROBE_RESPONSE = "Probe Response"
    BEACON = "Beacon"
    ATIM = "ATIM"
    DISASSOCIATION = "Disassociation"
    AUTHENTICATION = "Authentication"
    DEAUTHENTICATION = "Deauthentication"
    ACTION = "Action"
    ACTION_NO_ACK = "Action No Ack"
    BLOCK_ACK_REQ = "BlockAckReq"
    BLOCK_ACK = "BlockAck"
    PS_POLL = "PS-Poll"
    RTS = "RTS"
    CTS = "CTS"
    ACK = "Ack"
    CF_END = "CF-End"
    CF_END_CF_ACK = "CF-End+CF-Ack"
    POLL = "Poll"
    SPR = "SPR"
    GRANT = "Grant"
    DMG_CTS = "DMG CTS"
    DMG_DTS = "DMG DTS"
    GRANT_ACK = "Grant Ack"
    SSW = "SSW"
    SSW_FEEDBACK = "SSW-Feedback"
    SSW_ACK = "SSW-Ack"
    DATA = "Data"
    NULL = "Null"
    QOS_DATA = "QoS Data"
    QOS_NULL = "QoS Null"
    DMG_BEACON = "DMG Beacon"
    S1G_BEACON = "S1G Beacon"
    OTHER = "unlisted"


# Type, subtype and, for a control frame extension, the number in B8-B11.
CODES: dict[Kind, tuple[int, int, int]] = {
    Kind.ASSOCIATION_REQUEST: (MANAGEMENT, 0, 0),
    Kind.ASSOCIATION_RESPONSE: (MANAGEMENT, 1, 0),
    Kind.REASSOCIATION_REQUEST: (MANAGEMENT, 2, 0),
    Kind.REASSOCIATION_RESPONSE: (MANAGEMENT, 3, 0),
    Kind.PROBE_REQUEST: (MANAGEMENT, 4, 0),
    Kind.PROBE_RESPONSE: (MANAGEMENT, 5, 0),
    Kind.BEACON: (MANAGEMENT, 8, 0),
    Kind.ATIM: (MANAGEMENT, 9, 0),
    Kind.DISASSOCIATION: (MANAGEMENT, 10, 0),
    Kind.AUTHENTICATION: (MANAGEMENT, 11, 0),
    Kind.DEAUTHENTICATION: (MANAGEMENT, 12, 0),
    Kind.ACTION: (MANAGEMENT, 13, 0),
    Kind.ACTION_NO_ACK: (MANAGEMENT, 14, 0),
    Kind.BLOCK_ACK_REQ: (CONTROL, 8, 0),
    Kind.BLOCK_ACK: (CONTROL, 9, 0),
    Kind.PS_POLL: (CONTROL, 10, 0),
    Kind.RTS: (CONTROL, 11, 0),
    Kind.CTS: (CONTROL, 12, 0),
    Kind.ACK: (CONTROL, 13, 0),
    Kind.CF_END: (CONTROL, 14, 0),
    Kind.CF_END_CF_ACK: (CONTROL, 15, 0),
    Kind.POLL: (CONTROL, CONTROL_FRAME_EXTENSION, 2),
    Kind.SPR: (CONTROL, CONTROL_FRAME_EXTENSION, 3),
    Kind.GRANT: (CONTROL, CONTROL_FRAME_EXTENSION, 4),
    Kind.DMG_CTS: (CONTROL, CONTROL_FRAME_EXTENSION, 5),
    Kind.DMG_DTS: (CONTROL, CONTROL_FRAME_EXTENSION, 6),
    Kind.GRANT_ACK: (CONTROL, CONTROL_FRAME_EXTENSION, 7),
    Kind.SSW: (CONTROL, CONTROL_FRAME_EXTENSION, 8),
    Kind.SSW_FEEDBACK: (CONTROL, CONTROL_FRAME_EXTENSION, 9),
    Kind.SSW_ACK: (CONTROL, CONTROL_FRAME_EXTENSION, 10),
    Kind.DATA: (DATA, 0, 0),
    Kind.NULL: (DATA, 4, 0),
    Kind.QOS_DATA: (DATA, 8, 0),
    Kind.QOS_NULL: (DATA, 12, 0),
    Kind.DMG_BEACON: (EXTENSION, 0, 0),
    Kind.S1G_BEACON: (EXTENSION, 1, 0),
}

TEARDOWNS = frozenset({Kind.DEAUTHENTICATION, Kind.DISASSOCIATION})
ASSOCIATION_REQUESTS = frozenset({Kind.ASSOCIATION_REQUEST, Kind.REASSOCIATION_REQUEST})
ASSOCIATION_RESPONSES = frozenset({Kind.ASSOCIATION_RESPONSE, Kind.REASSOCIATION_RESPONSE})
BEACONS = frozenset({Kind.BEACON, Kind.DMG_BEACON, Kind.S1G_BEACON})
BSS_DESCRIPTIONS = BEACONS | {Kind.PROBE_RESPONSE}
ACTIONS = frozenset({Kind.ACTION, Kind.ACTION_NO_ACK})


class Category(IntEnum):
    QOS = 1
    DLS = 2
    BLOCK_ACK = 3
    PUBLIC = 4
    RADIO_MEASUREMENT = 5
    HT = 7
    SA_QUERY = 8
    SELF_PROTECTED = 15
    DMG = 16
    FST = 18
    UNPROTECTED_DMG = 20


# A receiver that does not know a category returns the frame with this bit set in it.
CATEGORY_ERROR = 0x80


class Action(StrEnum):
    ADDTS_REQUEST = "ADDTS Request"
    ADDTS_RESPONSE = "ADDTS Response"
    DELTS = "DELTS"
    DLS_REQUEST = "DLS Request"
    DLS_RESPONSE = "DLS Response"
    ADDBA_REQUEST = "ADDBA Request"
    ADDBA_RESPONSE = "ADDBA Response"
    DELBA = "DELBA"
    BSS_COEXISTENCE = "20/40 BSS Coexistence Management"
    FILS_DISCOVERY = "FILS Discovery"
    RADIO_MEASUREMENT_REQUEST = "Radio Measurement Request"
    RADIO_MEASUREMENT_REPORT = "Radio Measurement Report"
    LINK_MEASUREMENT_REQUEST = "Link Measurement Request"
    LINK_MEASUREMENT_REPORT = "Link Measurement Report"
    NOTIFY_CHANNEL_WIDTH = "Notify Channel Width"
    SA_QUERY_REQUEST = "SA Query Request"
    SA_QUERY_RESPONSE = "SA Query Response"
    MESH_PEERING_OPEN = "Mesh Peering Open"
    MESH_PEERING_CONFIRM = "Mesh Peering Confirm"
    MESH_PEERING_CLOSE = "Mesh Peering Close"
    ON_CHANNEL_TUNNEL_REQUEST = "On-channel Tunnel Request"
    ANNOUNCE = "Announce"
    BRP = "BRP"
    INFORMATION_REQUEST = "Information Request"
    INFORMATION_RESPONSE = "Information Response"


ACTION_CODES: dict[Action, tuple[Category, int]] = {
    Action.ADDTS_REQUEST: (Category.QOS, 0),
    Action.ADDTS_RESPONSE: (Category.QOS, 1),
    Action.DELTS: (Category.QOS, 2),
    Action.DLS_REQUEST: (Category.DLS, 0),
    Action.DLS_RESPONSE: (Category.DLS, 1),
    Action.ADDBA_REQUEST: (Category.BLOCK_ACK, 0),
    Action.ADDBA_RESPONSE: (Category.BLOCK_ACK, 1),
    Action.DELBA: (Category.BLOCK_ACK, 2),
    Action.BSS_COEXISTENCE: (Category.PUBLIC, 0),
    Action.FILS_DISCOVERY: (Category.PUBLIC, 34),
    Action.RADIO_MEASUREMENT_REQUEST: (Category.RADIO_MEASUREMENT, 0),
    Action.RADIO_MEASUREMENT_REPORT: (Category.RADIO_MEASUREMENT, 1),
    Action.LINK_MEASUREMENT_REQUEST: (Category.RADIO_MEASUREMENT, 2),
    Action.LINK_MEASUREMENT_REPORT: (Category.RADIO_MEASUREMENT, 3),
    Action.NOTIFY_CHANNEL_WIDTH: (Category.HT, 0),
    Action.SA_QUERY_REQUEST: (Category.SA_QUERY, 0),
    Action.SA_QUERY_RESPONSE: (Category.SA_QUERY, 1),
    Action.MESH_PEERING_OPEN: (Category.SELF_PROTECTED, 1),
    Action.MESH_PEERING_CONFIRM: (Category.SELF_PROTECTED, 2),
    Action.MESH_PEERING_CLOSE: (Category.SELF_PROTECTED, 3),
    Action.ON_CHANNEL_TUNNEL_REQUEST: (Category.FST, 5),
    Action.ANNOUNCE: (Category.UNPROTECTED_DMG, 0),
    Action.BRP: (Category.UNPROTECTED_DMG, 1),
    Action.INFORMATION_REQUEST: (Category.DMG, 2),
    Action.INFORMATION_RESPONSE: (Category.DMG, 3),
}


class Algorithm(IntEnum):
    OPEN_SYSTEM = 0
    SHARED_KEY = 1
    FT = 2
    SAE = 3
    FILS = 4
    FILS_PFS = 5
    FILS_PUBLIC_KEY = 6
    PASN = 7


FILS_SHARED_KEY = frozenset({Algorithm.FILS, Algorithm.FILS_PFS})
FILS_ALGORITHMS = FILS_SHARED_KEY | {Algorithm.FILS_PUBLIC_KEY}


class Status(IntEnum):
    SUCCESS = 0
    UNSPECIFIED_FAILURE = 1
    UNSUPPORTED_ALGORITHM = 13
    TRANSACTION_SEQUENCE_ERROR = 14
    CHALLENGE_FAILURE = 15
    R0KH_UNREACHABLE = 28
    REFUSED_TEMPORARILY = 30
    MFP_POLICY_VIOLATION = 31
    REQUEST_DECLINED = 37
    INVALID_ELEMENT = 40
    INVALID_GROUP_CIPHER = 41
    INVALID_PAIRWISE_CIPHER = 42
    INVALID_AKM = 43
    INVALID_PMKID = 53
    INVALID_MDE = 54
    INVALID_FTE = 55
    ANTI_CLOGGING_TOKEN_REQUIRED = 76
    UNSUPPORTED_GROUP = 77
    FILS_AUTHENTICATION_FAILURE = 112
    SAE_HASH_TO_ELEMENT = 126
    SAE_PK = 127


# Refusals for load or policy: too many STAs, try later, no bandwidth, a poor channel, declined,
# another BSS suggested.
BUSY_STATUSES = frozenset({17, 30, 33, 34, 37, 82})


class Reason(IntEnum):
    UNSPECIFIED = 1
    INVALID_AUTHENTICATION = 2
    LEAVING_NETWORK = 3
    INVALID_CLASS_2_FRAME = 6
    INVALID_CLASS_3_FRAME = 7
    LEAVING_BSS = 8
    HANDSHAKE_TIMEOUT = 15
    IEEE_8021X_FAILED = 23


CLASS_REASONS = (Reason.INVALID_CLASS_2_FRAME, Reason.INVALID_CLASS_3_FRAME)
