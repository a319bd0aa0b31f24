"""The non-AP STA's side of FILS: authentication, association, and the AP's minimum rate."""

import contextlib

from dot11shall.bss import Setup
from dot11shall.frames import discovery, fils
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import FILS_SHARED_KEY, Action, Algorithm, Status
from dot11shall.frames.phy import Rate
from dot11shall.model.context import Context, State
from dot11shall.model.discovery import slowest_rate_from
from dot11shall.model.fils import FilsMac
from dot11shall.model.multiple_macs import MainStation
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_exchange import Request
from dot11shall.security.fils_keys import delivered_group_key


class FilsStation(FilsMac, MainStation):
    def __init__(self, context: Context, address: str, setup: Setup) -> None:
        super().__init__(context, address, setup)
        self.erp_keys: ErpKeys | None = None
        self.minimum_kbps: dict[str, int] = {}
        self._request: Request | None = None

    def needs_authentication(self, ap: str) -> bool:
        if not self.setup.security.fils:
            return super().needs_authentication(ap)
        # The keys of one FILS authentication serve one association.
        link = self.link(ap)
        spent = link.fils_keys is None or link.key is link.fils_keys.temporal_key
        return spent or link.state is State.UNAUTHENTICATED

    def choose_algorithm(self, peer: str) -> tuple[Algorithm, bytes]:
        if not self.setup.security.fils:
            return super().choose_algorithm(peer)
        pmksas, random = self.pmksas.get(peer, ()), self.context.random
        self._request = Request(self.setup, random, pmksas, self.erp_keys, self.setup.pfs_group)
        return self._request.fields.algorithm, bytes(self._request.fields)

    def authentication_answered(self, frame: Frame, peer: str) -> None:
        if frame.algorithm not in FILS_SHARED_KEY or frame.status != Status.SUCCESS:
            super().authentication_answered(frame, peer)
            return
        assert self._request
        try:
            keys = self._request.finish(self.address, peer, fils.read(frame))
        except MalformedField:
            self.answer_unsound(peer)
        else:
            self.fils_authenticated(peer, keys)
            self.confirm(peer, success=True)

    def answer_unsound(self, peer: str) -> None:
        self.confirm(peer, success=False)

    def associated(self, response: Frame, ap: str) -> None:
        keys = self.link(ap).fils_keys
        if keys is None:
            if not self.setup.security.fils:
                super().associated(response, ap)
            return
        try:
            group_key = delivered_group_key(self.opened(response, keys))
        except MalformedField:
            return  # as if no response had come
        super().associated(response, ap)
        self.link(ap).group_key = group_key
        self.fils_associated(ap, keys)

    def handle(self, frame: Frame, peer: str) -> None:
        if frame.action is Action.FILS_DISCOVERY and self.setup.security.fils:
            with contextlib.suppress(MalformedField):
                capability = discovery.read(frame.body, self.context.edition).capability
                self.minimum_kbps[peer] = (capability and capability.minimum_kbps) or 0
        super().handle(frame, peer)

    def rate(self, frame: Frame) -> Rate | None:
        minimum = self.minimum_kbps.get(frame.ra, 0)
        return slowest_rate_from(minimum, self.setup) if self.setup.security.fils else None
