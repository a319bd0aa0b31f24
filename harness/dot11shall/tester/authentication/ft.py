"""Fast BSS transition over the air, after Open System authentication or SAE."""

from dataclasses import replace

from dot11shall.bss import Security
from dot11shall.frames import elements, ft, rsne
from dot11shall.frames.elements import Id, pack_address
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.ft import NONCE_OCTETS, Fte
from dot11shall.frames.kinds import BSS_DESCRIPTIONS, Algorithm, Status
from dot11shall.security.ft import (
    KEY_NAME_OCTETS,
    FtHierarchy,
    PmkR0,
    Transition,
    authentication_elements,
)
from dot11shall.security.handshake import GroupKeys
from dot11shall.security.hierarchy import KeyHierarchy, psk
from dot11shall.tester.authentication.method import LinkKeys, Reply, Sender, start
from dot11shall.tester.authentication.open_system import OpenSystemAccessPoint, OpenSystemStation
from dot11shall.tester.authentication.requests import latest_request
from dot11shall.tester.authentication.sae import SaeAccessPoint, SaeStation
from dot11shall.tester.exchange import Exchange
from dot11shall.tester.outcomes import Inconclusive

_R0KH_ID = b"tester"


class FtStation(OpenSystemStation):
    """Its associations are initial ones, except for the reassociation after `start_transition`."""

    algorithm = Algorithm.FT

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        # That of its latest initial mobility domain association.
        self.pmk_r0: PmkR0 | None = None
        self._transition: Transition | None = None
        self.in_transition = False

    @property
    def _advertised(self) -> bytes:
        """The elements of the DUT's latest Beacon or Probe Response."""
        for seen in reversed(self.peer.bench.radio.trace.frames):
            if seen.frame.kind in BSS_DESCRIPTIONS and seen.frame.ta == self.peer.dut:
                return seen.frame.elements
        return b""

    @property
    def _mde(self) -> bytes:
        """A STA repeats the AP's, with its FT Capability and Policy field."""
        own = elements.mobility_domain(replace(self.peer.setup, security=Security.FT))
        return elements.whole(self._advertised, Id.MOBILITY_DOMAIN) or own

    def pmk_r0_of_another_ap(self) -> PmkR0:
        """What an association elsewhere in the mobility domain would have left, with FT-PSK."""
        setup = self.peer.setup
        xxkey = psk(setup.passphrase, setup.ssid)
        return PmkR0.derive(setup, xxkey, self._mde[2:4], _R0KH_ID, self.peer.address)

    def start(self) -> Exchange:
        """It names a key that nobody holds."""
        random = self.peer.bench.random
        name = random.randbytes(KEY_NAME_OCTETS)
        return self._request(name, Fte(_R0KH_ID, snonce=random.randbytes(NONCE_OCTETS)))

    def _request(self, pmk_r0_name: bytes, fte: Fte) -> Exchange:
        setup = self.peer.setup
        if not setup.security.ft:
            setup = replace(setup, security=Security.FT, rsn=replace(setup.rsn, akm=None))
        rest = authentication_elements(setup, pmk_r0_name, self._mde, fte)
        return start(self.peer, Algorithm.FT, rest)

    def start_transition(self, pmk_r0: PmkR0) -> Exchange:
        """FT authentication, whatever comes of it."""
        peer, snonce = self.peer, self.peer.bench.random.randbytes(NONCE_OCTETS)
        self.in_transition = False
        exchange = self._request(pmk_r0.name, Fte(pmk_r0.r0kh_id, snonce=snonce))
        reply = exchange.reply
        if reply and (reply.frame.algorithm, reply.frame.status) == (Algorithm.FT, Status.SUCCESS):
            try:
                fte = Fte.read(reply.frame.elements)._replace(snonce=snonce)
            except MalformedField as problem:
                message = f"no keys can come of the FT authentication: in {reply} {problem}"
                raise Inconclusive(message, exchange.frames) from None
            self._transition = Transition(peer.setup, pmk_r0, peer.dut, peer.address, fte)
            self.in_transition = True
        return exchange

    def authenticate(self) -> None:
        self.in_transition = False
        super().authenticate()

    def request_elements(self, *, reassociation: bool) -> bytes:
        if self._transition and self.in_transition and reassociation:
            has_rsnxe = elements.find(self._advertised, Id.RSN_EXTENSION) is not None
            return self._transition.request_elements(self._mde, ap_has_rsnxe=has_rsnxe)
        initial = super().request_elements(reassociation=reassociation)
        return initial.replace(elements.mobility_domain(self.peer.setup), self._mde, 1)

    def keying(self, response: Frame) -> KeyHierarchy | LinkKeys | None:
        peer, request = self.peer, latest_request(self.peer)
        self.unusable, self.in_transition = None, False
        try:
            if self._transition and request and ft.is_transition(request):
                group_keys = self._transition.read_response(response.elements)
                return LinkKeys(self._transition.pairwise_key, group_keys)
            initial = super().keying(response)
            if not isinstance(initial, KeyHierarchy):
                return None
            keys = FtHierarchy(peer.setup, initial.pmk, peer.dut, peer.address, response.elements)
        except MalformedField as problem:
            self.unusable = problem
            return None
        self.pmk_r0 = keys.pmk_r0
        return keys


class FtAccessPoint(OpenSystemAccessPoint):
    """The tester's APs are one mobility domain, with one R0 key holder."""

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        self._transition: Transition | None = None
        # Those of the latest association, if that was a transition.
        self._link_keys: LinkKeys | None = None

    @property
    def _mde(self) -> bytes:
        return elements.mobility_domain(self.peer.setup)

    @property
    def _fte(self) -> Fte:
        return Fte(_R0KH_ID, pack_address(self.peer.address))

    def answer(self, request: Frame) -> Reply | None:
        if request.algorithm != Algorithm.FT:
            return super().answer(request)
        if request.transaction != 1:
            return None
        peer, held = self.peer, self.peer.bench.pmk_r0s
        if ft.mdid(request.elements) != peer.setup.mobility_domain:
            return self._refuse_for(Status.INVALID_MDE, "the MDE is not the tester's")
        try:
            snonce = Fte.read(request.elements, with_r1kh_id=False).snonce
        except MalformedField as problem:
            return self._refuse_for(Status.INVALID_FTE, str(problem))
        name = next((name for name in rsne.pmkids(request.elements) if name in held), None)
        if name is None:
            return self._refuse_for(Status.INVALID_PMKID, "the RSNE names no PMK-R0 of its own")
        # A repeated request gets the same ANonce, as the DUT may act on either answer.
        if self._transition is None or self._transition.fte.snonce != snonce:
            fte = self._fte._replace(
                anonce=peer.bench.random.randbytes(NONCE_OCTETS), snonce=snonce
            )
            pmk_r0 = PmkR0(held[name], name, _R0KH_ID)
            self._transition = Transition(peer.setup, pmk_r0, peer.address, peer.dut, fte)
        rest = authentication_elements(peer.setup, name, self._mde, self._transition.fte)
        return Reply(Algorithm.FT, 2, rest=rest, completes=True)

    def _refuse_for(self, status: Status, why: str) -> Reply:
        self.trouble = f"the tester had to refuse its FT Authentication Request, in which {why}"
        return Reply(Algorithm.FT, 2, status)

    def refuse(self, request: Frame) -> Reply | None:
        if (request.algorithm, request.transaction) == (Algorithm.FT, 1):
            return Reply(Algorithm.FT, 2, Status.UNSPECIFIED_FAILURE)
        return super().refuse(request)

    def association_status(self, request: Frame) -> int:
        if not ft.is_transition(request):
            return super().association_status(request)
        try:
            if self._transition is None:
                raise MalformedField("FTE", "follows no FT authentication")
            self._transition.check_request(request.elements)
        except MalformedField as problem:
            self.trouble = f"the tester had to refuse its {request.name}, in which {problem}"
            return Status.INVALID_FTE
        return Status.SUCCESS

    def response_elements(self, request: Frame) -> bytes:
        transition, keys, self.trouble = self._transition, self._link_keys, ""
        if transition is None or not ft.is_transition(request):
            self._link_keys = None
            return super().response_elements(request) + self._fte.encode()
        if keys is None or keys.pairwise is not transition.pairwise_key:
            group_keys = GroupKeys.generate(self.peer.setup, self.peer.bench.random)
            keys = self._link_keys = LinkKeys(transition.pairwise_key, group_keys)
        return transition.response_elements(self._mde, request.elements, keys.group)

    def keying(self) -> KeyHierarchy | LinkKeys | None:
        if self._link_keys:
            return self._link_keys
        peer, initial = self.peer, super().keying()
        if not isinstance(initial, KeyHierarchy):
            return None
        response = self._mde + self._fte.encode()
        keys = FtHierarchy(
            peer.setup, initial.pmk, peer.address, peer.dut, response, pmkid=initial.pmkid
        )
        peer.bench.pmk_r0s[keys.pmk_r0.name] = keys.pmk_r0.key
        return keys


# In these two the order of the bases puts SAE between FT and Open System, which it replaces.


class FtSaeStation(FtStation, SaeStation, OpenSystemStation):
    pass


class FtSaeAccessPoint(FtAccessPoint, SaeAccessPoint, OpenSystemAccessPoint):
    pass
