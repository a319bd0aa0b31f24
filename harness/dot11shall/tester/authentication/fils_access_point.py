"""FILS shared key authentication at the AP, toward a DUT that is a FILS STA."""

from dataclasses import replace

from dot11shall.frames import fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.fils import FilsFields
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_SHARED_KEY, Algorithm, Status
from dot11shall.security import ecdh, erp, fils_exchange
from dot11shall.security.ecdh import EphemeralKey
from dot11shall.security.erp import Decision, Reauth
from dot11shall.security.fils_keys import FilsKeys, Party, Pmksa
from dot11shall.security.handshake import GroupKeys
from dot11shall.tester.authentication.fils_station import BadKey, require_keys
from dot11shall.tester.authentication.method import (
    AccessPointMethod,
    Defect,
    LinkKeys,
    Reply,
    Sender,
)


class FilsAccessPoint(AccessPointMethod):
    """Its `defect` is the first of the DUT's."""

    has_state_3 = False

    def __init__(self, peer: Sender) -> None:
        super().__init__(peer)
        self.keys: FilsKeys | None = None
        self.refusal: int = Status.INVALID_PMKID
        self.bad_key: BadKey | None = None
        self.wrong_key_auth = False
        # Whether it knows no PMKSA, so that the DUT must use ERP.
        self.erp_only = False
        self._made_up = Pmksa.generate(peer.setup.security, peer.bench.random)
        self._group_keys = GroupKeys.generate(peer.setup, peer.bench.random)

    @property
    def _pmksa(self) -> Pmksa | None:
        if self.erp_only:
            return None
        earned = self.peer.bench.earned
        return earned.pmksa if earned else self._made_up

    def provision(self) -> None:
        """A STA may drop a PMKSA after a failure."""
        control = self.peer.bench.control
        if self._pmksa and control.can("add_pmksa"):
            control.add_pmksa(self.peer.address, self._pmksa)

    def require_keys(self) -> FilsKeys:
        return require_keys(self.keys)

    def refuse(self, request: Frame) -> Reply | None:
        algorithm = _algorithm_started(request)
        return None if algorithm is None else Reply(algorithm, 2, self.refusal)

    def answer(self, request: Frame) -> Reply | None:
        if (algorithm := _algorithm_started(request)) is None:
            if request.algorithm == Algorithm.OPEN_SYSTEM:
                self.trouble = "it chose Open System authentication, and so has no keys for FILS"
            return None
        try:
            status, rest = self._decide(request)
        except MalformedField as problem:
            self.defect = self.defect or Defect(request, problem)
            status, rest = Status.FILS_AUTHENTICATION_FAILURE, b""
        completes = status == Status.SUCCESS and not self.bad_key
        return Reply(algorithm, 2, status, rest, completes)

    def _decide(self, request: Frame) -> tuple[int, bytes]:
        if fils.group_of(request) not in (None, *ecdh.CURVES):
            return Status.UNSUPPORTED_GROUP, b""
        fields, random = fils.read(request), self.peer.bench.random
        fils_exchange.require_suites(fields, self.peer.setup)
        if fields.wrapped_data is not None:
            Reauth.read(fields.wrapped_data, erp.INITIATE)
        elif not fields.pmkids:
            raise MalformedField("FILS Wrapped Data element", "is missing, and so is a PMKID")
        basis = self._basis(fields)
        if basis is None:
            return Status.CHALLENGE_FAILURE if fields.wrapped_data else Status.INVALID_PMKID, b""
        own_key = EphemeralKey(fields.group, random) if fields.group else None
        sta = Party(self.peer.dut, fields)
        answer, keys = fils_exchange.accept(
            self.peer.setup, random, sta, self.peer.address, basis, own_key
        )
        if self.bad_key:
            answer = replace(answer, public_key=self.bad_key.made_from(answer.public_key))
        else:
            self.keys = keys
        return Status.SUCCESS, bytes(answer)

    def _basis(self, fields: FilsFields) -> Pmksa | Decision | None:
        if self._pmksa and self._pmksa.pmkid in fields.pmkids:
            return self._pmksa
        decision = (
            self.peer.bench.server.decide(fields.wrapped_data) if fields.wrapped_data else None
        )
        return decision if decision and decision.msk else None

    def takes_association(self, request: Frame) -> bool:
        if self.keys is None:
            return False
        try:
            self.keys.open(request)
        except MalformedField as problem:
            self.defect = self.defect or Defect(request, problem)
            return False
        return True

    def protect_association(self, body: bytes, *, associated: bool) -> bytes:
        """Refusals too, as Linux drops a response that it cannot decrypt."""
        if self.keys is None:
            return body
        group_keys = self._group_keys if associated else None
        secret = self.keys.confirmation(
            from_ap=True, group_keys=group_keys, wrong=self.wrong_key_auth
        )
        return self.keys.seal(body, secret, from_ap=True)

    def keying(self) -> LinkKeys:
        return LinkKeys(self.require_keys().temporal_key, self._group_keys)


def _algorithm_started(request: Frame) -> int | None:
    """Open System would lead to a full EAP authentication, which is no FILS link."""
    starts = request.algorithm in FILS_SHARED_KEY and request.transaction == 1
    return request.algorithm if starts else None
