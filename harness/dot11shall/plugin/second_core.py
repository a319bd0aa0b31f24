"""Shares a long run on the model with a forked process. A seed's results do not depend on it."""

import multiprocessing
import os
import signal
import sys
from collections.abc import Callable, Iterator
from itertools import groupby
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess

import pytest

from dot11shall.plugin.items import CASE, RESULT_PROPERTY
from dot11shall.plugin.journal import Entry
from dot11shall.plugin.run import Run

# Below this many scenarios, what the second process must import costs more than it saves.
_WORTHWHILE = 300


def _run(items: list[pytest.Item]) -> Iterator[pytest.Item]:
    for item, following in zip(items, [*items[1:], None], strict=True):
        item.ihook.pytest_runtest_protocol(item=item, nextitem=following)
        yield item


class SecondCore:
    def __init__(
        self, run: Run, parents_own: list[object], done: Callable[[pytest.Item], None]
    ) -> None:
        """`parents_own` are the plug-ins that write; `done` hears of what the other process ran."""
        self._run, self._parents_own, self._done = run, parents_own, done
        self._child: BaseProcess | None = None

    # Before the progress display has started its thread.
    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
        if self._run.testbed.kind != "model" or cores < 2 or len(session.items) < _WORTHWHILE:
            return
        # Whole requirements, as a scenario's picture depends on those before it.
        by_requirement = groupby(session.items, lambda item: item.stash[CASE].requirement.id)
        self._shares = [list(items) for _, items in by_requirement]
        context = multiprocessing.get_context("fork")
        self._tickets, writing = os.pipe()
        os.write(writing, bytes(len(self._shares)))
        os.close(writing)
        self._results, sending = context.Pipe(duplex=False)
        self._child = context.Process(target=self._work, args=(session, sending), daemon=True)
        self._child.start()
        sending.close()

    def _claim(self, shares: Iterator[list[pytest.Item]]) -> Iterator[list[pytest.Item]]:
        """One process starts from each end, and the tickets run out where they meet."""
        while os.read(self._tickets, 1):
            yield next(shares)

    def _work(self, session: pytest.Session, sending: Connection) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        self._results.close()
        for plugin in self._parents_own:
            session.config.pluginmanager.unregister(plugin)
        try:
            for share in self._claim(reversed(self._shares)):
                for item in _run(share):
                    sending.send(dict(item.user_properties).get(RESULT_PROPERTY))
        except BrokenPipeError:
            pass  # the run was killed

    def pytest_runtestloop(self, session: pytest.Session) -> bool | None:
        if not self._child:
            return None
        items, results = {item.name: item for item in session.items}, self._run.results
        try:
            for share in self._claim(iter(self._shares)):
                for _ in _run(share):
                    self._gather(items, timeout=0)
            self._gather(items, timeout=None)
            # Should the other process have died.
            if left := [item for name, item in items.items() if name not in results]:
                list(_run(left))
        finally:
            self._child.kill()
            self._child.join()
            for name in filter(results.__contains__, items):
                results[name] = results.pop(name)  # into the order of a run on one core
        return True

    def _gather(self, items: dict[str, pytest.Item], timeout: float | None) -> None:
        while self._results.poll(timeout):
            try:
                line = self._results.recv()
            except (EOFError, OSError):
                return
            if line and (entry := Entry.model_validate_json(line)).result:
                self._run.take(entry)
                self._run.keep(line)
                self._done(items[entry.result.name])
