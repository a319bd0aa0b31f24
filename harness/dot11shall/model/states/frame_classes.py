"""The model's reading of the class table in 10.3.3. The judge keeps its own."""

from dot11shall.bss import Role, Setup
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import (
    ACTIONS,
    ASSOCIATION_REQUESTS,
    ASSOCIATION_RESPONSES,
    DATA,
    FROM_DS,
    TO_DS,
    Action,
    Category,
    Kind,
)

_CLASS_2 = ASSOCIATION_REQUESTS | ASSOCIATION_RESPONSES | {Kind.DISASSOCIATION}
_ALWAYS_CLASS_3 = {Kind.PS_POLL, Kind.POLL, Kind.SPR, Kind.DMG_DTS}
_BLOCK_ACK = {Kind.BLOCK_ACK, Kind.BLOCK_ACK_REQ}
_CLASS_1_CATEGORIES = {Category.PUBLIC, Category.SELF_PROTECTED, Category.UNPROTECTED_DMG}
_LINK_MEASUREMENT = {Action.LINK_MEASUREMENT_REQUEST, Action.LINK_MEASUREMENT_REPORT}
_TRAFFIC_STREAM = {Action.ADDTS_REQUEST, Action.ADDTS_RESPONSE, Action.DELTS}


def frame_class(frame: Frame, setup: Setup, *, direct_link: bool) -> int:
    ibss = setup.role is Role.IBSS_STA
    open_pbss = setup.role.pbss and not setup.security.rsna
    if frame.type == DATA:
        dls = direct_link and not frame.flags & (TO_DS | FROM_DS)
        return 1 if ibss or setup.role.pbss or dls else 3
    if frame.kind in ACTIONS:
        if ibss or frame.category in _CLASS_1_CATEGORIES:
            return 1
        if setup.role.dmg and frame.action in _LINK_MEASUREMENT:
            return 1
        return 1 if open_pbss and frame.action not in _TRAFFIC_STREAM else 3
    if frame.kind in _BLOCK_ACK:
        return 1 if ibss or open_pbss else 3
    if frame.kind in _ALWAYS_CLASS_3:
        return 3
    return 2 if frame.kind in _CLASS_2 else 1
