"""The options of the commands that set a lab up. It imports nothing slow."""

import argparse
from collections.abc import Callable
from pathlib import Path

from dot11shall.runner import arguments

EXAMPLES = ("vendor-ap", "vendor-sta", "observed-pair", "wpa3-ap-6ghz")
CONTROLS = ("none", "hostapd", "wpa_supplicant", "capi", "shell", "operator")


def add_commands(add: Callable[..., argparse.ArgumentParser]) -> None:
    init = add(
        "init",
        help="write a testbed file",
        epilog="At a terminal it asks for what the options leave open.",
    )
    init.add_argument("file", metavar="FILE", type=Path, help="it must not exist yet")
    whole = init.add_mutually_exclusive_group()
    whole.add_argument("--example", choices=EXAMPLES, help="write this example")
    whole.add_argument("--schema", action="store_true", help="write the JSON Schema instead")
    whole.add_argument(
        "--listen", action="store_true", help="find the AP on the air, and fill in what it says"
    )
    whole.add_argument("--capture", metavar="CAPTURE", type=Path, help="find it in this file")
    init.add_argument("--role", type=str.upper, choices=("AP", "STA"), help="the DUT's")
    init.add_argument("--name", help="the DUT's, for reports")
    init.add_argument("--address", metavar="MAC", help="the DUT's; of an AP, its BSSID")
    init.add_argument("--channel", metavar="N", help="its number, or its frequency in MHz")
    init.add_argument("--band", choices=("2.4", "5", "6"), help="in GHz")
    init.add_argument("--country", metavar="CC", help="the regulatory domain; 6 GHz needs one")
    init.add_argument("--phy", help="the tester's radio")
    init.add_argument("--control", choices=CONTROLS, help="how the DUT is operated")
    init.add_argument("--host", metavar="[USER@]HOST", help="the DUT, for SSH or CAPI")
    init.add_argument("--ssid", help="of an AP without a Control, or to listen for")
    init.add_argument("--security", metavar="NAME", help="the DUT's own, such as open, PSK or SAE")
    init.set_defaults(module="init")

    doctor = add(
        "doctor",
        help="check the rig before a run",
        epilog="Exit status: 1 if a check failed; 2 for bad input; otherwise 0.",
    )
    arguments.add_testbed(doctor.add_argument)
    doctor.set_defaults(module="doctor")
