"""Proves the channel from the frames that are heard. nl80211 may say that it is set, and err."""

import contextlib
from collections import Counter
from collections.abc import Iterable

from dot11shall.frames import radiotap
from dot11shall.frames.frame import MalformedFrame
from dot11shall.frames.phy import channel_name
from dot11shall.testbeds.doctor import adapters, presence
from dot11shall.testbeds.doctor.examination import Caution, Examination, RadioTrouble, Skipped
from dot11shall.testbeds.linux.radio import LinuxRadio
from dot11shall.tester.ports import Sample
from dot11shall.tester.trace import Seen
from dot11shall.units import MS

_LISTENING = 500 * MS
_UNTUNED = (
    "The radio is not where it was tuned. Stop whatever else sets its channel, or try another "
    "kernel or adapter"
)


def _frequencies(frames: Iterable[Sample | Seen]) -> Counter[int]:
    counts = Counter[int]()
    for each in frames:
        with contextlib.suppress(MalformedFrame):
            counts[radiotap.read(each.packet).frequency] += 1
    del counts[0]
    return counts


def proven(examination: Examination) -> str:
    """In a shielded box there is nothing to hear until the DUT has been set up."""
    answered = presence.is_heard(examination)
    air, session = examination.equipment.air, examination.session
    frames: list[Sample | Seen] = [*session.bench.radio.trace.frames] if session else []
    frames += [] if answered else examination.listen(_LISTENING)
    own = [each for each in frames if each.frame.ta in air.addresses]
    # Without a sniffer, the tester's frames come back as they were written, with no channel.
    others = [each for each in frames if each.frame.ta not in air.addresses]
    wanted = f"{channel_name(air.frequency)} ({air.frequency} MHz)"
    for whose, heard in (("the tester's frames", own), ("frames", others)):
        if air.frequency in (counts := _frequencies(heard)):
            return f"{whose} are heard on {wanted}"
        if counts:
            actual = counts.most_common(1)[0][0]
            raise RadioTrouble(f"{whose} are heard on {actual} MHz, not on {wanted}", _UNTUNED)
    if others:
        raise Skipped("this radio does not say on which channel it hears a frame")
    _require_hearing_when_active(examination)
    raise Caution(
        f"no frame at all is heard, so nothing proves that the radio is on {wanted}",
        "If the DUT is on, try the radio on a channel with other traffic, and check its antenna",
    )


def _require_hearing_when_active(examination: Examination) -> None:
    air, config = examination.equipment.air, examination.radio
    if not (isinstance(air, LinuxRadio) and air.addresses and config.active) or config.sniffer:
        return
    with air.only_listening():
        heard = examination.listen(_LISTENING)
    if heard and not examination.listen(_LISTENING):
        raise RadioTrouble(
            f"{config.phy} hears frames in plain monitor mode, and none in active monitor mode",
            f"Use {adapters.RECOMMENDED}. This one can still be the sniffer",
        )
