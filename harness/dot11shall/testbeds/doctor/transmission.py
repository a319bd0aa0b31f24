"""Checks that frames leave the tester's radio, which needs no answer from the DUT."""

from dot11shall.bss import Role, Setup
from dot11shall.frames import build
from dot11shall.frames.kinds import Kind
from dot11shall.testbeds.doctor.examination import Caution, Examination, RadioTrouble, Skipped
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.units import MS

_TRIES, _WAIT = 10, 50 * MS
_FIX = (
    "Check radio.country, as Linux drops what a channel's rules forbid. Otherwise this driver or "
    "kernel does not inject"
)


def _is_seen_to_leave(examination: Examination) -> bool:
    """By a second radio or, without one, by the transmit status that the driver reports."""
    air, dut = examination.equipment.air, examination.testbed.dut.address
    own = air.addresses[0]
    body = build.probe_request_body(Setup(Role.STA, ssid="shall doctor"), air.frequency)
    probe = build.management(Kind.PROBE_REQUEST, dut, own, dut, body)
    for number in range(_TRIES):
        before = air.statuses if isinstance(air, LinuxRadio) else 0
        air.send(probe.numbered(number))
        heard = examination.listen(_WAIT)
        if examination.hears_itself and any(sample.frame.ta == own for sample in heard):
            return True
        if not examination.hears_itself and isinstance(air, LinuxRadio) and air.statuses > before:
            return True
    return False


def _nothing_leaves(examination: Examination) -> RadioTrouble:
    if sniffer := examination.radio.sniffer:
        return RadioTrouble(
            f"nothing leaves this radio: the sniffer {sniffer} hears none of its frames",
            f"{_FIX}, or the sniffer is deaf or on another channel",
        )
    if examination.hears_itself:
        return RadioTrouble(
            "nothing leaves this radio: it does not show the frames that it is given",
            "Check the instrument, and that its plug-in's listen returns them too",
        )
    return RadioTrouble("nothing leaves this radio: its driver reports no frame as sent", _FIX)


def leaves(examination: Examination) -> str:
    if not examination.equipment.air.addresses:
        raise Skipped("the tester sends nothing on this rig")
    if _is_seen_to_leave(examination):
        if examination.hears_itself:
            return "the tester's frames are heard on the air"
        return "the driver reports the tester's frames as sent"
    if examination.hears_itself:
        raise _nothing_leaves(examination)
    # Some drivers send well, and report nothing.
    raise Caution(
        "the driver reports no frame as sent, so only the DUT's answer can show that they leave",
        "Name a second radio in radio.sniffer",
    )


def require(examination: Examination) -> None:
    """Before the DUT is blamed for not answering."""
    if examination.equipment.air.addresses and not _is_seen_to_leave(examination):
        raise _nothing_leaves(examination)
