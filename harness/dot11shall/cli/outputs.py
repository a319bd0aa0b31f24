"""The options and commands that concern a results folder. It imports nothing slow."""

import argparse
from collections.abc import Callable
from pathlib import Path


def add_options(add: Callable[..., object]) -> None:
    add("--out", metavar="DIR", type=Path, help="results folder (default: a new one in reports/)")


def add_commands(add: Callable[..., argparse.ArgumentParser]) -> None:
    """The commands that read a results folder."""
