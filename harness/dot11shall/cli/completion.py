"""`shall completion`, and the words that a shell is offered."""

import argparse
from collections.abc import Callable, Iterable

import argcomplete
from argcomplete.completers import DirectoriesCompleter, FilesCompleter
from argcomplete.shell_integration import shellcode

from dot11shall import requirements, resources


def _only(prefix: str) -> Iterable[str]:
    before, comma, _ = prefix.rpartition(",")
    return (before + comma + name for name in (*requirements.families(), *requirements.catalogue()))


def _testbed(prefix: str) -> Iterable[str]:
    files = FilesCompleter(["toml"])
    return [*(path.stem for path in resources.TESTBEDS.glob("*.toml")), *files(prefix)]


def _deviations(kind: str) -> Iterable[str]:
    from dot11shall import faults  # slow to import

    return faults.FAULTS if kind == "fault" else faults.VARIANTS


def _securities(prefix: str) -> Iterable[str]:
    from dot11shall.bss import Security

    return [*Security, "all"]


_WORDS: dict[str, Callable[[str], Iterable[str]]] = {
    "only": _only,
    "testbed": _testbed,
    "security": _securities,
    "fault": lambda _: _deviations("fault"),
    "variant": lambda _: _deviations("variant"),
}


def _words(prefix: str, action: argparse.Action, **_: object) -> list[str]:
    if action.dest in _WORDS:
        return list(_WORDS[action.dest](prefix))
    metavar = str(action.metavar)
    if metavar.endswith("DIR"):
        return list(DirectoriesCompleter()(prefix))
    files = FilesCompleter()
    return list(files(prefix)) if metavar in ("FILE", "CAPTURE") else []


def offer(parser: argparse.ArgumentParser) -> None:
    """Answers the shell, and ends the process."""
    argcomplete.autocomplete(parser, default_completer=_words)  # type: ignore[arg-type]


def main(options: argparse.Namespace) -> int:
    print(shellcode(["shall"], use_defaults=False, shell=options.shell))
    return 0
