"""Options that the commands and the pytest plugin share. It imports nothing slow."""

from collections.abc import Callable
from pathlib import Path

from dot11shall.edition import Edition

AddOption = Callable[..., object]
SIGNING = "sign the folder's manifest with this Ed25519 private key"


def add_only(add: AddOption) -> None:
    add("--only", metavar="IDS", help="requirement IDs or families, such as CLASS-08,STATE")


def add_edition(add: AddOption, description: str) -> None:
    add("--edition", choices=[edition.value for edition in Edition], help=description)


def add_security(add: AddOption, more: str) -> None:
    meaning = f"the security of the scenarios that name none, such as SAE; {more}"
    add("--security", metavar="NAME", help=meaning)


def add_testbed(add: AddOption) -> None:
    """A run takes each that is given, and the doctor the last."""
    names = "model (default), model-pair, virtual-hostapd, virtual-wpa-supplicant, virtual-iwd"
    add(
        "--testbed", metavar="NAME|FILE", action="append", help=f"{names}, virtual-model, or a file"
    )


def add_extension(add: AddOption) -> None:
    meaning = "a folder with your own requirements, features and steps; may be repeated"
    add("--extension", metavar="DIR", type=Path, action="append", default=[], help=meaning)


def add_output_options(add: AddOption) -> None:
    add("--out", metavar="DIR", type=Path, help="results folder (default: a new one in reports/)")
    add("--waivers", metavar="FILE", type=Path, help="known failures that are not to exit 1")
    add("--sign-key", metavar="FILE", type=Path, help=SIGNING)
    for option, meaning in (
        ("--report-number", "the report's number (default: made from the time)"),
        ("--lab", "the laboratory's name, for the report"),
        ("--operator", "who tests, for the report"),
        ("--dut-name", "the DUT's name, for the report"),
        ("--firmware", "the DUT's firmware version, for the report"),
    ):
        add(option, metavar="TEXT", help=meaning)


def add_run_options(add: AddOption) -> None:
    add_testbed(add)
    add_edition(add, "default: draft for the model, published for real devices")
    add_only(add)
    add_security(add, "or all, for each that the DUT declares (default: the testbed's own)")
    add("--seed", metavar="N", type=int, help="seeds every random choice (default 0)")
    add("--fault", metavar="NAME", help="break the model; `shall list --faults` names the faults")
    add("--variant", metavar="NAME", help="use a legal variant of the model, or a lossy medium")
    add_extension(add)
    add_output_options(add)
