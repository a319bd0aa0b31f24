"""The tester as a FILS STA, toward a DUT that is a FILS AP."""

from dataclasses import dataclass, replace
from enum import StrEnum

from dot11shall.bss import Setup
from dot11shall.frames import build, fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.security import ecdh
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_exchange import Request
from dot11shall.security.fils_keys import FilsKeys, Pmksa, delivered_group_key
from dot11shall.tester.bench import Bench
from dot11shall.tester.outcomes import Breach, Inconclusive, NotTested
from dot11shall.tester.peers.base import Peer
from dot11shall.tester.peers.station import Exchange, StationPeer
from dot11shall.tester.trace import Seen


class Group(StrEnum):
    ABSENT = "no group"
    SUPPORTED = "a supported group"
    UNSUPPORTED = "an unsupported group"


class Pmkids(StrEnum):
    ABSENT = "no PMKID"
    UNKNOWN = "an unknown PMKID"
    MATCHING = "a matching PMKID"
    SEVERAL = "several PMKIDs of which one matches"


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
    erp: bool
    bad_key: BadKey | None = None
    # A group to offer in place of the one that the DUT was set up with.
    other_group: int | None = None


def request_fils(peer: Peer, fields: FilsFields) -> Exchange:
    body = build.authentication_body(fields.algorithm, 1) + bytes(fields)
    frame = peer.management(Kind.AUTHENTICATION, body)
    return Exchange(*peer.request(frame, {Kind.AUTHENTICATION}, lambda f: f.transaction != 1))


class FilsStationPeer(StationPeer):
    # Of the latest first frame.
    offered: Request

    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup)
        self.by_erp = True
        # A PMKSA that the DUT is known to hold.
        self.cached: Pmksa | None = None
        self.keys: FilsKeys | None = None
        self.wrong_key_auth = False
        # What was wrong with the latest successful (Re)Association Response.
        self.defect: MalformedField | None = None
        self._erp_keys = ErpKeys.generate(dut_setup.realm, bench.random)
        bench.server.enrol(self._erp_keys)

    def share_pmksa(self) -> None:
        pmksa = Pmksa.generate(self.setup.security, self.bench.random)
        try:
            self.bench.control.add_pmksa(self.address, pmksa)
            self.cached, self.by_erp = pmksa, False
        except NotTested:
            self.earn_pmksa()

    def earn_pmksa(self) -> None:
        """Leave one in the DUT's cache by an association, and go back to State 1."""
        self.by_erp = True
        self.reach(4)
        assert self.keys
        self.cached, self.by_erp = self.keys.pmksa, False
        self.bench.settle()
        self.tear_down(Kind.DEAUTHENTICATION)
        self.key = self.keys = None
        self.bench.settle()

    def usual_offer(self) -> Offer:
        group = Group.SUPPORTED if self.setup.pfs_group else Group.ABSENT
        return Offer(group, Pmkids.ABSENT if self.by_erp else Pmkids.MATCHING, self.by_erp)

    def offer(self, offer: Offer) -> Exchange:
        random, setup = self.bench.random, self.setup
        before, after = (Pmksa.generate(setup.security, random) for _ in range(2))
        pmksas = [before] if offer.pmkids is Pmkids.UNKNOWN else []
        if offer.pmkids in (Pmkids.MATCHING, Pmkids.SEVERAL):
            assert self.cached, "a step must first give the DUT a PMKSA"
            several = offer.pmkids is Pmkids.SEVERAL
            pmksas = [before, self.cached, after] if several else [self.cached]
        group = None if offer.group is Group.ABSENT else setup.pfs_group or min(ecdh.CURVES)
        group = offer.other_group or group
        self.offered = Request(setup, random, pmksas, self._erp_keys if offer.erp else None, group)
        fields = self.offered.fields
        if offer.group is Group.UNSUPPORTED:
            fields = replace(fields, group=fils.UNASSIGNED_GROUPS[-1])
        if offer.bad_key:
            fields = replace(fields, public_key=offer.bad_key.made_from(fields.public_key))
        return request_fils(self, fields)

    def take_keys(self, exchange: Exchange) -> FilsFields:
        """Derive the keys from the DUT's acceptance of the latest offer, and return its fields."""
        reply = exchange.require(success=True)
        try:
            answer = fils.read(reply.frame)
            self.keys = self.offered.finish(self.address, self.dut, answer)
        except MalformedField as defect:
            raise unsound(reply, defect, exchange.frames) from None
        return answer

    def authenticate(self) -> None:
        self.take_keys(self.offer(self.usual_offer()))

    def protect_association(self, body: bytes) -> bytes:
        if self.keys is None:
            return body
        secret = self.keys.confirmation(from_ap=False, wrong=self.wrong_key_auth)
        return self.keys.seal(body, secret, from_ap=False)

    def start_rsna(self, response: Frame) -> None:
        self.defect = None
        if self.keys:
            try:
                self.group_key = delivered_group_key(self.keys.open(response))
                self.key = self.keys.temporal_key
            except MalformedField as defect:
                self.defect = defect

    def require_association(self, exchange: Exchange) -> Seen:
        reply = exchange.require(success=True)
        if self.defect:
            raise unsound(reply, self.defect, exchange.frames)
        return reply

    def reach(self, state: int) -> None:
        if state == 3:
            raise Inconclusive("a FILS link has no State 3")
        if state > 1:
            self.authenticate()
        if state == 4:
            self.associate()


def unsound(seen: Seen, defect: MalformedField, frames: list[int]) -> Breach:
    return Breach(f"expected sound FILS fields; the DUT sent {seen}, in which {defect}", frames)
