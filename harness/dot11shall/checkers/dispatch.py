"""The checkers' needs, as tables by kind of frame."""

from collections.abc import Iterable
from typing import Any

from dot11shall.checkers.checker import Checker
from dot11shall.checkers.needs import (
    EVERY_KIND,
    AfterTransition,
    BeforeTransition,
    Handler,
    Need,
    OnAcknowledged,
    OnAir,
    OnDescribed,
    OnDmgAir,
    OnSent,
)
from dot11shall.frames.kinds import Kind


def _kinds(needs: Iterable[Need[Any]]) -> set[Kind]:
    return {kind for need in needs for kind in need.kinds}


class Dispatch:
    def __init__(self, checkers: Iterable[Checker]) -> None:
        self._needs = [need for checker in checkers for need in checker.needs()]
        self.on_dmg_air = self._handlers(OnDmgAir)
        self.on_air = self._handlers(OnAir)
        self.on_described = self._handlers(OnDescribed)
        self.on_sent = self._handlers(OnSent)
        self.before_transition = self._handlers(BeforeTransition)
        self.after_transition = self._handlers(AfterTransition)
        self.on_acknowledged = self._handlers(OnAcknowledged)
        # At 60 GHz the scan skips nothing, so those needs ask nothing more of it.
        anywhere = [need for need in self._needs if not isinstance(need, OnDmgAir)]
        unthinned = [need for need in anywhere if not need.thinned]
        # The kinds of which some checker needs any frames, every frame, and every Ack.
        self.needed = _kinds(anywhere)
        self.needed_in_full = _kinds(unthinned)
        self.needed_with_acks = _kinds(n for n in unthinned if isinstance(n, OnAcknowledged))

    def _handlers(self, point: type[Need[Handler]]) -> dict[Kind, tuple[Handler, ...]]:
        table: dict[Kind, tuple[Handler, ...]] = dict.fromkeys(EVERY_KIND, ())
        for need in self._needs:
            if isinstance(need, point):
                for kind in need.kinds:
                    table[kind] += (need.handler,)
        return table
