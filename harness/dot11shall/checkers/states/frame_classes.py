"""The class table of 10.3.3, row by row, as the judge reads it."""

from collections.abc import Callable
from typing import NamedTuple

from dot11shall.bss import Role, Setup
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import ACTIONS, DATA, Action, Category, Kind


class Context(NamedTuple):
    """What the class of a frame depends on, besides the frame."""

    ibss: bool = False
    pbss: bool = False
    dmg: bool = False
    rsna: bool = False
    dls: bool = False

    @classmethod
    def of(cls, setup: Setup) -> "Context":
        role = setup.role
        return cls(role is Role.IBSS_STA, role.pbss, role.dmg, setup.security.rsna)

    @property
    def open_pbss(self) -> bool:
        return self.pbss and not self.rsna


Row = Callable[[Frame, Context], bool]


def _named(*names: str) -> Row:
    return lambda frame, _: frame.name in names


_block_ack = _named(Kind.BLOCK_ACK, Kind.BLOCK_ACK_REQ)
_link_measurement = _named(Action.LINK_MEASUREMENT_REQUEST, Action.LINK_MEASUREMENT_REPORT)
_traffic_stream = _named(Action.ADDTS_REQUEST, Action.ADDTS_RESPONSE, Action.DELTS)

# The first row that matches decides.
_TABLE: tuple[tuple[int, Row], ...] = (
    (1, _named(Kind.RTS, Kind.DMG_CTS, Kind.CTS, Kind.ACK, Kind.CF_END, Kind.CF_END_CF_ACK)),
    (1, _named(Kind.GRANT, Kind.GRANT_ACK, Kind.SSW, Kind.SSW_FEEDBACK, Kind.SSW_ACK)),
    (1, lambda f, c: _block_ack(f, c) and (c.ibss or c.open_pbss)),
    (1, _named(Kind.PROBE_REQUEST, Kind.PROBE_RESPONSE, Kind.BEACON, Kind.DMG_BEACON, Kind.ATIM)),
    (1, _named(Kind.AUTHENTICATION, Kind.DEAUTHENTICATION)),
    (1, lambda f, _: f.category in (Category.PUBLIC, Category.SELF_PROTECTED)),
    (1, lambda f, _: f.category == Category.UNPROTECTED_DMG),
    (1, lambda f, c: f.kind in ACTIONS and c.ibss),
    (1, lambda f, c: _link_measurement(f, c) and c.dmg),
    (1, lambda f, c: f.kind in ACTIONS and c.open_pbss and not _traffic_stream(f, c)),
    (1, lambda f, c: f.type == DATA and (c.ibss or c.dls or c.pbss)),
    (2, _named(Kind.ASSOCIATION_REQUEST, Kind.ASSOCIATION_RESPONSE, Kind.DISASSOCIATION)),
    (2, _named(Kind.REASSOCIATION_REQUEST, Kind.REASSOCIATION_RESPONSE)),
    (3, lambda f, _: f.type == DATA or f.kind in ACTIONS),
    (3, _named(Kind.PS_POLL, Kind.POLL, Kind.SPR, Kind.DMG_DTS)),
    (3, _block_ack),
)


# The table asks nothing else of a frame than these, so each case is looked up in it only once.
_decided: dict[tuple[int, str, str, int | None, Context], int | None] = {}


def frame_class(frame: Frame, context: Context) -> int | None:
    """1, 2 or 3, or None for a frame that the table does not list."""
    case = (frame.type, frame.kind, frame.name, frame.category, context)
    if case not in _decided:
        _decided[case] = next((number for number, row in _TABLE if row(frame, context)), None)
    return _decided[case]
