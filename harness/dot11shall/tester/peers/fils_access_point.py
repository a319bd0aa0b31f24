"""The tester as a FILS AP, toward a DUT that is a FILS STA."""

from collections.abc import Callable
from dataclasses import replace

from dot11shall.bss import FdOption, Setup
from dot11shall.frames import build, discovery_layers, fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import BROADCAST, FILS_SHARED_KEY, Kind, Status
from dot11shall.security import ecdh, erp, fils_exchange
from dot11shall.security.ecdh import EphemeralKey
from dot11shall.security.erp import Decision, ErpKeys, Reauth
from dot11shall.security.fils_keys import FilsKeys, Party, Pmksa
from dot11shall.security.handshake import GroupKeys
from dot11shall.tester.bench import Bench
from dot11shall.tester.outcomes import Inconclusive
from dot11shall.tester.peers.access_point import AccessPointPeer, Answer
from dot11shall.tester.peers.fils_station import BadKey, unsound
from dot11shall.tester.trace import Seen
from dot11shall.units import TU


class FilsAccessPointPeer(AccessPointPeer):
    def __init__(self, bench: Bench, address: str, dut_setup: Setup) -> None:
        super().__init__(bench, address, dut_setup)
        self.keys: FilsKeys | None = None
        self.refusal: int = Status.INVALID_PMKID
        self.bad_key: BadKey | None = None
        self.wrong_key_auth = False
        # The first frame of the DUT's that was wrong, and how.
        self.defect: tuple[Frame, MalformedField] | None = None
        # With a value, it sends FILS Discovery frames that have it as FILS Minimum Rate.
        self.minimum_rate: int | None = None
        self._pmksa: Pmksa | None = Pmksa.generate(dut_setup.security, bench.random)
        self._group_keys = GroupKeys.generate(self.setup, bench.random)
        self._next_discovery = 0

    def share_erp_keys(self) -> None:
        """In place of the PMKSA that it would otherwise give the DUT."""
        keys, self._pmksa = ErpKeys.generate(self.setup.realm, self.bench.random), None
        self.bench.control.add_erp_keys(keys)
        self.bench.server.enrol(keys)

    def _share_pmksa(self) -> None:
        """Before every prompt, as a STA may drop a PMKSA after a failure."""
        if self._pmksa:
            self.bench.control.add_pmksa(self.address, self._pmksa)

    def invite(self) -> None:
        if self.minimum_rate is not None:
            # The rate binds a slow DUT only once it has acted on a FILS Discovery frame.
            self.bench.radio.idle(self.bench.window)
        self._share_pmksa()
        super().invite()

    def invite_to_roam(self) -> None:
        self._share_pmksa()
        super().invite_to_roam()

    # Answers

    def answer_authentication(self, request: Frame) -> None:
        # Open System would lead to a full EAP authentication, which the tester does not run.
        if request.algorithm not in FILS_SHARED_KEY or request.transaction != 1:
            return
        status, rest = self.refusal, b""
        if self.on_authentication is Answer.ACCEPT:
            try:
                status, rest = self._decide(request)
            except MalformedField as defect:
                self.defect = self.defect or (request, defect)
                status = Status.FILS_AUTHENTICATION_FAILURE
        body = build.authentication_body(request.algorithm, 2, status) + rest
        self.changed_at = self.send(self.management(Kind.AUTHENTICATION, body)).number

    def _decide(self, request: Frame) -> tuple[int, bytes]:
        if fils.group_of(request) not in (None, *ecdh.CURVES):
            return Status.UNSUPPORTED_GROUP, b""
        fields, random = fils.read(request), self.bench.random
        fils_exchange.require_suites(fields, self.setup.security)
        if fields.wrapped_data is not None:
            Reauth.read(fields.wrapped_data, erp.INITIATE)
        elif not fields.pmkids:
            raise MalformedField("FILS Wrapped Data element", "is missing, and so is a PMKID")
        basis = self._basis(fields)
        if basis is None:
            return Status.CHALLENGE_FAILURE if fields.wrapped_data else Status.INVALID_PMKID, b""
        own_key = EphemeralKey(fields.group, random) if fields.group else None
        sta = Party(self.dut, fields)
        answer, keys = fils_exchange.accept(self.setup, random, sta, self.address, basis, own_key)
        if self.bad_key:
            answer = replace(answer, public_key=self.bad_key.made_from(answer.public_key))
        else:
            self.keys, self.state = keys, max(self.state, 2)
        return Status.SUCCESS, bytes(answer)

    def _basis(self, fields: FilsFields) -> Pmksa | Decision | None:
        if self._pmksa and self._pmksa.pmkid in fields.pmkids:
            return self._pmksa
        decision = self.bench.server.decide(fields.wrapped_data) if fields.wrapped_data else None
        return decision if decision and decision.rmsk else None

    def answer_association(self, request: Frame) -> None:
        if self.keys is None:
            return
        try:
            self.keys.open(request)
        except MalformedField as defect:
            self.defect = self.defect or (request, defect)
        else:
            super().answer_association(request)

    def protect_association(self, body: bytes) -> bytes:
        """Refusals too, as Linux drops a response that it cannot decrypt."""
        assert self.keys
        group_keys = self._group_keys if self.state == 4 else None
        secret = self.keys.confirmation(
            from_ap=True, group_keys=group_keys, wrong=self.wrong_key_auth
        )
        return self.keys.seal(body, secret, from_ap=True)

    def record_association(self) -> None:
        assert self.keys
        self.state, self.key = 4, self.keys.temporal_key
        self.own_group_key = self._group_keys.gtk

    # Preconditions

    def require_sound(self) -> None:
        if self.defect:
            frame, defect = self.defect
            seen = self.heard(0, lambda heard: heard is frame)[0]
            raise unsound(seen, defect, seen.numbers)

    def expect(self, since: int, accept: Callable[[Frame], object], what: str) -> Seen:
        seen = super().expect(since, lambda frame: accept(frame) or self.defect, what)
        self.require_sound()
        return seen

    def reach(self, state: int) -> None:
        if state == 3:
            raise Inconclusive("a FILS link has no State 3")
        super().reach(state)

    def tick(self, now: int) -> int | None:
        next_beacon = super().tick(now)
        if next_beacon is None or self.minimum_rate is None:
            return next_beacon
        if now >= self._next_discovery:
            self._next_discovery = now + 20 * TU
            capability = {"privacy": 1, "phy_type": self.setup.phy.type}
            body = discovery_layers.body(
                self.bench.edition,
                frozenset({FdOption.CAPABILITY}),
                ssid=self.setup.ssid.encode(),
                capability=(*capability.items(), ("minimum_rate", self.minimum_rate)),
            )
            offset = (next_beacon - now) // TU
            body = discovery_layers.timed(body, self.bench.edition, self.tsf, offset)
            self.send(self.management(Kind.ACTION, body, BROADCAST))
        return min(next_beacon, self._next_discovery)
