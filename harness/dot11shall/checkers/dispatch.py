"""The checkers' needs, as tables by kind of frame.

A live run makes an engine for each attempt, which meets few kinds. So entries are made on use.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from dot11shall.checkers.checker import Checker
from dot11shall.checkers.needs import (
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


class _Table(dict[Kind, list[Handler]]):
    def __init__(self, point: type[Need[Handler]], needs: list[Need[Any]]) -> None:
        self._needs = [need for need in needs if type(need) is point]

    def __missing__(self, kind: Kind) -> list[Handler]:
        found = self[kind] = [need.handler for need in self._needs if kind in need.kinds]
        return found


class Dispatch:
    def __init__(self, checkers: Iterable[Checker]) -> None:
        needs = [need for checker in checkers for need in checker.needs()]
        self.on_dmg_air = _Table(OnDmgAir, needs)
        self.on_air = _Table(OnAir, needs)
        self.on_described = _Table(OnDescribed, needs)
        self.on_sent = _Table(OnSent, needs)
        self.before_transition = _Table(BeforeTransition, needs)
        self.after_transition = _Table(AfterTransition, needs)
        self.on_acknowledged = _Table(OnAcknowledged, needs)
        # At 60 GHz the scan skips nothing, so those needs ask nothing more of it.
        self._anywhere = [need for need in needs if not isinstance(need, OnDmgAir)]

    @cached_property
    def needed(self) -> set[Kind]:
        """The kinds of which some checker needs any frames."""
        return _kinds(self._anywhere)

    @cached_property
    def needed_in_full(self) -> set[Kind]:
        return _kinds(need for need in self._anywhere if not need.thinned)

    @cached_property
    def needed_with_acks(self) -> set[Kind]:
        return _kinds(n for n in self._anywhere if isinstance(n, OnAcknowledged) and not n.thinned)
