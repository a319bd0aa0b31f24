"""The part of `shall init` that finds the DUT among the BSSs that were heard."""

import argparse
import contextlib

from dot11shall.errors import InputError, RigError
from dot11shall.frames import phy
from dot11shall.testbeds import scan
from dot11shall.testbeds.advertisement import Advertisement
from dot11shall.testbeds.linux.link import AGENT_COMMAND, start_agent
from dot11shall.text import counted, from_octets, one_line, printable

_MOST_LISTED = 20


def hear(options: argparse.Namespace, radio: str, frequency: int | None) -> scan.Neighbourhood:
    if options.capture:
        return scan.in_capture(options.capture)
    in_band = tuple(each for each in phy.FREQUENCIES if options.band in (None, phy.band(each)))
    try:
        with start_agent(AGENT_COMMAND) as agent:
            return scan.on_air(
                agent,
                radio,
                (frequency,) if frequency else in_band,
                ssid=options.ssid,
                country=options.country,
                tell=lambda text: print(printable(text), flush=True),
            )
    except RigError as error:
        raise InputError(f"cannot listen: {error}") from None


def _listed(bsss: list[Advertisement]) -> str:
    lines = [f"\n  {bss}" for bss in bsss[:_MOST_LISTED]]
    if len(bsss) > _MOST_LISTED:
        lines.append(f"\n  and {len(bsss) - _MOST_LISTED} more")
    return "".join(lines)


def _why_none(bsss: list[Advertisement], ssid: bytes | None, address: str | None) -> str:
    links = [bss for bss in bsss if bss.multi_link and bss.multi_link.mld_address == address]
    if links:
        return (
            f"{address} is the MLD address of a multi-link AP, which is tested on one of its "
            f"links; give one as --address:{_listed(links)}"
        )
    if carriers := [bss for bss in bsss if ssid in bss.nontransmitted_ssids]:
        return (
            f"'{from_octets(ssid or b'')}' is a nontransmitted BSS, which sends no Beacon itself; "
            f"test the BSS that speaks for it:{_listed(carriers)}"
        )
    if not bsss:
        return "no Beacon or Probe Response of any AP was heard"
    # Those that come nearest are listed first.
    bsss = sorted(
        bsss, key=lambda bss: (bss.ssid != ssid and bss.address != address, bool(bss.ssid))
    )
    hint = ""
    if not all(bss.ssid for bss in bsss):
        hint = "\nIf one with a hidden SSID is the DUT, name it with --address beside --ssid."
    return f"no BSS fits the options. {counted(len(bsss), 'AP')} heard:{_listed(bsss)}{hint}"


def _ask_which(bsss: list[Advertisement]) -> Advertisement:
    for number, bss in enumerate(bsss, 1):
        print(f"  {number}  {bss}")
    while True:
        try:
            answer = input("Which of these is the DUT [1]: ").strip() or "1"
        except EOFError:
            raise InputError("the questions were not answered, so nothing is written") from None
        with contextlib.suppress(KeyError):
            return {str(number): bss for number, bss in enumerate(bsss, 1)}[answer]
        print(f"  '{one_line(answer)}' is not a number from 1 to {len(bsss)}")


def choose(
    bsss: list[Advertisement],
    options: argparse.Namespace,
    address: str | None,
    frequency: int | None,
    *,
    asks: bool,
) -> Advertisement:
    ssid = None if options.ssid is None else options.ssid.encode()

    def fits(bss: Advertisement) -> bool:
        # Only its address can show that a hidden one is meant.
        named = ssid in (None, bss.ssid) or (address is not None and not bss.ssid)
        in_place = frequency in (None, bss.frequency) and options.band in (
            None,
            phy.band(bss.frequency),
        )
        return named and address in (None, bss.address) and (in_place or not bss.frequency)

    fitting = list(filter(fits, bsss))
    if not fitting:
        raise InputError(_why_none(bsss, ssid, address))
    if len(fitting) == 1:
        return fitting[0]
    if asks:
        return _ask_which(fitting)
    raise InputError(f"{len(fitting)} BSSs fit; choose with --address or --band:{_listed(fitting)}")
