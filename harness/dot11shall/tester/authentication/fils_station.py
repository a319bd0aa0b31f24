"""FILS shared key authentication at the STA, toward a DUT that is a FILS AP."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from dot11shall.frames import build, fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.security import ecdh
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_exchange import Request
from dot11shall.security.fils_keys import FilsKeys, Pmksa, delivered_group_keys
from dot11shall.tester.authentication.method import (
    Defect,
    LinkKeys,
    Sender,
    StationMethod,
    send_request,
)
from dot11shall.tester.declaration import Feature
from dot11shall.tester.exchange import Exchange, unsound
from dot11shall.tester.outcomes import Misstep, NotTested
from dot11shall.tester.server import Policy


class Group(StrEnum):
    ABSENT = "no group"
    SUPPORTED = "a supported group"
    UNSUPPORTED = "an unsupported group"


class Pmkids(StrEnum):
    ABSENT = "no PMKID"
    UNKNOWN = "an unknown PMKID"
    MATCHING = "a matching PMKID"
    SEVERAL = "several PMKIDs of which one matches"

    @property
    def match(self) -> bool:
        return self in (Pmkids.MATCHING, Pmkids.SEVERAL)


class BadKey(StrEnum):
    OFF_THE_CURVE = "off the curve"
    ZERO = "all zeros"
    BEYOND_THE_FIELD = "beyond the field"

    def made_from(self, public_key: bytes) -> bytes:
        if self is BadKey.OFF_THE_CURVE:
            return ecdh.off_the_curve(public_key)
        return (b"\0" if self is BadKey.ZERO else b"\xff") * len(public_key)


@dataclass(frozen=True)
class Offer:
    """What goes into a first FILS Authentication frame."""

    group: Group
    pmkids: Pmkids
    # What the server will do with its EAP-Initiate/Re-auth packet. None leaves the packet out.
    eap: Policy | None
    bad_key: BadKey | None = None
    # A group to offer in place of the one that the DUT was set up with.
    other_group: int | None = None

    @property
    def rests_on_server(self) -> bool:
        sound = self.group is not Group.UNSUPPORTED and not (self.bad_key or self.other_group)
        return sound and self.eap is not None and not self.pmkids.match


class FirstFrame(NamedTuple):
    """An offer as it went on the air, and what it takes to read the answer."""

    exchange: Exchange
    request: Request
    # The one of its PMKIDs that the DUT knows.
    matching: Pmksa | None


def request_fils(peer: Sender, fields: FilsFields) -> Exchange:
    body = build.authentication_body(fields.algorithm, 1) + bytes(fields)
    frame = peer.management(Kind.AUTHENTICATION, body)
    return send_request(peer, frame, lambda answer: answer.transaction != 1)


def _require_erp(exchange: Exchange) -> None:
    """The suite cannot see whether it is the DUT or its own server that turns ERP down."""
    if exchange.reply is None or exchange.reply.frame.status:
        raise NotTested("the scenario needs ERP, which fails with the DUT's own RADIUS server")


class FilsStation(StationMethod):
    has_state_3 = False

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        # A PMKSA that the DUT is known to hold. Without one it authenticates by ERP.
        self.cached: Pmksa | None = None
        # Set where a scenario is about ERP.
        self.erp_only = False
        self.keys: FilsKeys | None = None
        self.wrong_key_auth = False
        self._made_up = ErpKeys.generate(peer.setup.realm, peer.bench.random)
        peer.bench.server.enrol(self._made_up)

    @property
    def _erp_keys(self) -> ErpKeys:
        earned = self.peer.bench.earned
        return (earned.erp_keys if earned else None) or self._made_up

    def usual_offer(self) -> Offer:
        group = Group.SUPPORTED if self.peer.setup.pfs_group else Group.ABSENT
        self.cached = self.cached or self._in_place_of_erp()
        if self.cached:
            return Offer(group, Pmkids.MATCHING, None)
        return Offer(group, Pmkids.ABSENT, Policy.ACCEPT)

    def _in_place_of_erp(self) -> Pmksa | None:
        """Few servers other than the suite's have ERP. Only the first peer has earned a PMKSA."""
        bench = self.peer.bench
        caches = Feature.PMKSA_CACHING in bench.dut.features
        if self.erp_only or not (bench.server.bypassed and bench.earned and caches):
            return None
        return bench.earned.pmksa if self.peer.address == bench.address(0) else None

    def offer(self, offer: Offer) -> FirstFrame:
        random, setup = self.peer.bench.random, self.peer.setup
        before, after = (Pmksa.generate(setup.security, random) for _ in range(2))
        pmksas = [before] if offer.pmkids is Pmkids.UNKNOWN else []
        if offer.pmkids.match:
            if self.cached is None:
                step = "Given it shares a PMKSA with the tester"
                raise Misstep(f"it needs an earlier step such as '{step}'")
            several = offer.pmkids is Pmkids.SEVERAL
            pmksas = [before, self.cached, after] if several else [self.cached]
        group = None if offer.group is Group.ABSENT else setup.pfs_group or min(ecdh.CURVES)
        group = offer.other_group or group
        if offer.bad_key and group is None:
            raise Misstep("it needs a DUT that is set up with a PFS group")
        first = Request(setup, random, pmksas, self._erp_keys if offer.eap else None, group)
        fields = first.fields
        if offer.group is Group.UNSUPPORTED:
            fields = replace(fields, group=fils.UNASSIGNED_GROUPS[-1])
        if offer.bad_key:
            fields = replace(fields, public_key=offer.bad_key.made_from(fields.public_key))
        matching = self.cached if offer.pmkids.match else None
        exchange = request_fils(self.peer, fields)
        if self.peer.bench.server.bypassed and offer.rests_on_server:
            _require_erp(exchange)
        return FirstFrame(exchange, first, matching)

    def take_keys(self, sent: FirstFrame) -> None:
        """Derive the keys from the DUT's acceptance."""
        reply = sent.exchange.require(success=True)
        try:
            self.keys = sent.request.finish(
                self.peer.address, self.peer.dut, fils.read(reply.frame)
            )
        except MalformedField as defect:
            raise unsound(reply, defect, sent.exchange.frames) from None

    def require_keys(self) -> FilsKeys:
        return require_keys(self.keys)

    def authenticate(self) -> None:
        self.take_keys(self.offer(self.usual_offer()))

    def protect_association(self, body: bytes) -> bytes:
        if self.keys is None:
            return body
        secret = self.keys.confirmation(from_ap=False, wrong=self.wrong_key_auth)
        return self.keys.seal(body, secret, from_ap=False)

    def keying(self, response: Frame) -> LinkKeys | None:
        self.defect = None
        if self.keys is None:
            return None
        try:
            group_keys = delivered_group_keys(self.keys.open(response), self.peer.setup)
            return LinkKeys(self.keys.temporal_key, group_keys)
        except MalformedField as problem:
            self.defect = Defect(response, problem)
            return None


def require_keys(keys: FilsKeys | None) -> FilsKeys:
    if keys is None:
        raise Misstep("it needs an earlier step such as 'Given it is in State 5 with the tester'")
    return keys
