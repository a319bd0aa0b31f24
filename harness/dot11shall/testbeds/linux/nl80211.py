"""The few nl80211 commands that the agent needs."""

from pathlib import Path
from typing import Any

from pyroute2 import IW
from pyroute2.netlink import NLM_F_ACK, NLM_F_DUMP, NLM_F_REQUEST
from pyroute2.netlink.nl80211 import NL80211_NAMES, nl80211cmd

RADIOS, INTERFACES = Path("/sys/class/ieee80211"), Path("/sys/class/net")


def command(name: str, *, dump: bool = False, **attributes: Any) -> list[Any]:
    message = nl80211cmd()
    message["cmd"] = NL80211_NAMES[f"NL80211_CMD_{name}"]
    message["attrs"] = [[f"NL80211_ATTR_{key}", value] for key, value in attributes.items()]
    # An Ack would come after the answer to a GET, and be left unread.
    flags = NLM_F_DUMP if dump else 0 if name.startswith("GET") else NLM_F_ACK
    with IW() as iw:
        return list(iw.nlm_request(message, msg_type=iw.prid, msg_flags=NLM_F_REQUEST | flags))


def wiphy(name: str) -> int | None:
    """The index of the radio that has this name, or an interface of this name."""
    for index in (RADIOS / name / "index", INTERFACES / name / "phy80211" / "index"):
        if index.exists():
            return int(index.read_text())
    return None


def is_up(interface: str) -> bool:
    return bool(int((INTERFACES / interface / "flags").read_text(), 16) & 1)


def is_monitor(name: str) -> bool:
    kind, radiotap = INTERFACES / name / "type", 803
    return kind.exists() and int(kind.read_text()) == radiotap


def country() -> str:
    with IW() as iw:
        return str(next(iter(iw.get_regulatory_domain())).get_attr("NL80211_ATTR_REG_ALPHA2"))
