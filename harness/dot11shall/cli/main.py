"""Parses the command line, and imports a command only when it is the one asked for."""

import argparse
import importlib
import io
import os
import signal
import sys

from dot11shall import streams
from dot11shall.cli import lab_arguments, outputs
from dot11shall.errors import InputError
from dot11shall.garbage import tune_garbage_collector
from dot11shall.runner import arguments
from dot11shall.text import printable

BAD_INPUT = 2
_INTERRUPTED = 130


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        from importlib.metadata import version

        print(f"shall {version('dot11shall')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="shall", description="A conformance suite for the IEEE 802.11 MAC."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser(
        "run",
        help="judge a DUT, or the model",
        epilog="Exit status: 1 for a FAIL; else 3 for an ERROR, an INCONCLUSIVE or nothing "
        "judged; 2 for bad input; otherwise 0.",
    )
    arguments.add_run_options(run.add_argument)
    run.add_argument(
        "--resume",
        metavar="DIR",
        nargs="?",
        const=True,
        help="finish the run in DIR, or in --out, that was killed or had ERRORs",
    )
    run.add_argument(
        "--jobs",
        metavar="N",
        type=int,
        help="worker processes (default: one for each core in a long run on the model, else 1)",
    )
    run.set_defaults(module="run")

    lab_arguments.add_commands(commands.add_parser)

    check = commands.add_parser(
        "check",
        help="judge capture files",
        epilog="Exit status: 1 for a FAIL; else 3 if nothing was judged; 2 for bad input; "
        "otherwise 0.",
    )
    check.add_argument("captures", nargs="+", metavar="CAPTURE", help="pcap or pcapng; - is stdin")
    arguments.add_edition(check.add_argument, "default: published")
    check.add_argument("--dut", metavar="MAC", help="judge this device alone")
    arguments.add_only(check.add_argument)
    check.add_argument(
        "--activated",
        metavar="LIST",
        help="which of DILS, CAC and DAC the --dut is known to have on, separated by commas",
    )
    check.add_argument("--merge", action="store_true", help="judge the files as one, in time order")
    check.add_argument(
        "--reply-timeout",
        metavar="MS",
        type=int,
        default=500,
        help="how long a device may take to act on a frame (default 500)",
    )
    arguments.add_output_options(check.add_argument)
    sweeps = check.add_argument_group("DMG sector sweeps")
    sweeps.add_argument(
        "--timestamps",
        choices=("start", "end"),
        help="which end of a frame they mark (default: as each sweep shows)",
    )
    for name, unit, meaning in (
        ("--ifs-tolerance", "NS", "for interframe times (default: 2500)"),
        ("--lbifs", "NS", "the devices' LBIFS (default: 18000)"),
        ("--bf-retry-limit", "N", "dot11BFRetryLimit, if it is known"),
        ("--bf-txss-time", "US", "dot11BFTXSSTime, if it is known"),
    ):
        sweeps.add_argument(name, metavar=unit, type=int, help=meaning)
    check.set_defaults(module="check")

    listing = commands.add_parser("list", help="show the requirements, scenarios and faults")
    view = listing.add_mutually_exclusive_group()
    view.add_argument("--json", action="store_true", help="one object for each requirement")
    view.add_argument("--faults", action="store_true", help="describe the faults and variants")
    view.add_argument("--steps", action="store_true", help="the steps that a scenario can use")
    view.add_argument("--securities", action="store_true", help="the names that --security takes")
    arguments.add_extension(listing.add_argument)
    listing.set_defaults(module="listing")

    selftest = commands.add_parser(
        "selftest",
        help="show that every fault is caught and no legal variant fails",
        epilog="Exit status: 1 if a fault is missed or a variant fails; 2 for bad input.",
    )
    arguments.add_only(selftest.add_argument)
    selftest.add_argument(
        "--seeds", metavar="N", type=int, default=4, help="runs over a lossy medium (default 4)"
    )
    arguments.add_security(selftest.add_argument, "or all (default: no security, and then SAE)")
    selftest.set_defaults(module="selftest")
    outputs.add_commands(commands.add_parser)

    completion = commands.add_parser("completion", help="print a shell's completion script")
    completion.add_argument("shell", choices=("bash", "zsh", "fish", "powershell"))
    completion.set_defaults(module="completion")
    return parser


def main(argv: list[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # for a console that lacks a character
    with streams.forgiving():
        return _command(argv)


def _command(argv: list[str] | None) -> int:
    parser = _parser()
    if "_ARGCOMPLETE" in os.environ:
        from dot11shall.cli import completion

        completion.offer(parser)
    options = parser.parse_args(argv)
    # A job that is cancelled gets the same orderly end as one stopped with Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    tune_garbage_collector()
    try:
        status: int = importlib.import_module(f"dot11shall.cli.{options.module}").main(options)
    except InputError as error:
        print(f"shall: {printable(str(error))}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("shall: interrupted", file=sys.stderr)
        return _INTERRUPTED
    return status
