"""Sector sweeps in made-up traffic, stamped at each frame's start. All times are microseconds."""

import math

from air import AP, MSDU, STA, Air
from cases.registry import case
from dot11shall.bss import Beams, Role
from dot11shall.checkers.settings import Stamp, SweepSettings
from dot11shall.edition import Edition
from dot11shall.frames import build, dmg_build
from dot11shall.frames.dmg import Abft, Allocation, Ssw
from dot11shall.frames.elements import Id, element
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import TO_DS, Kind

SSW, STEP, FEEDBACK, MBIFS = 14.909, 15.909, 18.255, 9
KNOWN = {"sweeps": SweepSettings(Stamp.START, retry_limit=1, txss_time=500_000)}
OTHERS = "02:00:00:00:0a:00", "02:00:00:00:0b:00"
FIRST, SECOND = 5_000, 9_000


class Sweeps(Air):
    """The STA has AID 1, and the AP announces one beacon interval."""

    def __init__(self, *allocations, abft=None, antennas=1, steady=True):
        super().__init__(role=Role.DMG_AP)
        self.send(Kind.ASSOCIATION_RESPONSE, AP, STA, b"\x07\x00\x00\x00\x01\xc0", ack=False)
        self.tbtt = self.time + 50_000_000
        own = dmg_build.capabilities(AP, Beams(antennas))
        ((_, self.bti),) = build.bti(self.setup, AP, 0, own, 1, abft, allocations)
        # Two other STAs' sweep, of which no rule can be judged, shows that the stamps are steady.
        for n in range(8 * steady):
            ssw = dmg_build.ssw(*OTHERS, 0, Ssw(True, 7 - n, n), Beams())
            self.at(-1000 + n * STEP, ssw)
        self.at(0, self.bti)

    def at(self, time, frame, mark=None):
        self.frames.append((self.tbtt + round(time * 1000), frame))
        self.marks[mark] = len(self.frames)
        return self

    def ssw(self, time, ta, cdown, sector, duration, mark=None, *, responder=False):
        field, ra = Ssw(responder, cdown, sector), AP if ta == STA else STA
        return self.at(time, dmg_build.ssw(ra, ta, math.ceil(duration), field, Beams()), mark)

    def sweep(self, time, ta, mark=None, sectors=(0, 1), *, responder=False):
        """Returns when the next phase is due. The marks are on its first and last frames."""
        for n, sector in enumerate(sectors):
            left = len(sectors) - 1 - n
            name = f"{mark} end" if n else mark
            self.ssw(
                time + n * STEP, ta, left, sector, left * STEP + MBIFS, name, responder=responder
            )
        return time + len(sectors) * STEP - 1 + MBIFS

    def feedback(self, time, mark="feedback", duration=28):
        self.at(time, dmg_build.control(Kind.SSW_FEEDBACK, AP, STA, duration), mark)
        return time + FEEDBACK + MBIFS

    def sls(self, early=None, duration=28, sectors=(0, 1)):
        """The STA initiates. The phase that is `early` comes after SIFS."""
        due = self.sweep(FIRST, STA, "iss", sectors)
        due = self.sweep(due - 6 if early == "rss" else due, AP, "rss", sectors, responder=True)
        due = self.feedback(due - 6 if early == "feedback" else due, duration=duration)
        ack = dmg_build.control(Kind.SSW_ACK, STA, AP)
        return self.at(due - 6 if early == "ack" else due, ack, "ack")


def sp(start=FIRST, duration=3_000, **fields):
    return Allocation(1, 0, start, duration)._replace(**fields)


@case("SLS-01", STA, "ssw")
def duration_ends_with_the_sweep(broken):
    return Sweeps(abft=Abft(2, 8)).ssw(45, STA, 0, 0, 9 if broken else 149, "ssw", responder=True)


@case("SLS-02", STA, "ssw")
def duration_without_mbifs(broken):
    return Sweeps().ssw(FIRST + 1, STA, 0, 0, 0 if broken else MBIFS, "ssw")


@case("SLS-03", STA, "feedback")
def feedback_duration_without_mbifs(broken):
    return Sweeps().sls(duration=19 if broken else 28)


@case("SLS-04", STA, "iss")
def destination_initiates(broken):
    air = Sweeps(sp(source=0, destination=1) if broken else sp())
    air.sweep(FIRST, STA, "iss")
    return air


@case("SLS-06", STA, "iss")
def txss_in_place_of_rxss(broken):
    return Sweeps(sp(initiator_txss=not broken)).sls()


@case("SLS-07", STA, "again", "before")
def repetition_after_sbifs(broken):
    air, change = Sweeps(antennas=2), 0 if broken else 17
    for n, mark in enumerate([None, "before", "again", None]):
        before, after = (0, change) if n < 2 else (change, 0)
        duration = (3 - n) * STEP + MBIFS + after
        air.ssw(FIRST + n * STEP + before, STA, 3 - n, n % 2, duration, mark)
    return air


@case("SLS-08", STA, "first", "second")
def cdown_skips(broken):
    air = Sweeps().ssw(FIRST, STA, 1 + broken, 0, STEP + MBIFS, "first")
    return air.ssw(FIRST + STEP, STA, 0, 1, MBIFS, "second")


@case("SLS-09", STA, "cut", "iss", **KNOWN)
def split_iss(broken):
    air = Sweeps(sp(duration=32), sp(SECOND))
    air.ssw(FIRST, STA, 3, 0, 17.1).ssw(FIRST + STEP, STA, 2, 1, 1.2, "cut")
    air.sweep(SECOND, STA, "iss", (2, 3) if broken else (0, 1, 2, 3))
    return air


@case("SLS-10", AP, "rss")
def rss_is_a_txss_unasked(broken):
    return Sweeps(sp(responder_txss=not broken)).sls()


@case("SLS-11", AP, "iss end", "rss")
def rss_after_sifs(broken):
    return Sweeps().sls("rss" if broken else None)


@case("SLS-12", AP, "iss end", "rss", **KNOWN)
def rss_in_the_next_allocation(broken):
    air = Sweeps(sp(duration=40), sp(SECOND))
    air.sweep(FIRST, STA, "iss")
    air.sweep(SECOND if broken else air.sweep(SECOND, STA), AP, "rss", responder=True)
    return air


@case("SLS-13", STA, "iss end", "again", edition=Edition.DRAFT, **KNOWN)
def restart_too_soon(broken):
    air = Sweeps(sp())
    end = air.sweep(FIRST, STA, "iss") - MBIFS
    air.sweep(end + (30 if broken else 503), STA, "again")
    return air


@case("SLS-14", STA, "rss end", "feedback")
def feedback_after_sifs(broken):
    return Sweeps().sls("feedback" if broken else None)


@case("SLS-15", AP, "feedback", "ack")
def ack_after_sifs(broken):
    return Sweeps().sls("ack" if broken else None)


@case("SLS-16", STA, "feedback", "again")
def feedback_repeated_after_sifs(broken):
    air = Sweeps(sp())
    ack_due = air.feedback(air.sweep(air.sweep(FIRST, STA), AP, responder=True))
    air.feedback(ack_due + FEEDBACK + (3 if broken else 8), "again")
    return air


@case("SLS-17", STA, "iss", "data", "feedback")
def data_before_the_feedback(broken):
    air, data = Sweeps(sp()), build.data(Kind.QOS_DATA, TO_DS, AP, STA, AP, MSDU)
    if not broken:
        return air.sls().at(FIRST + 200, data)
    due = air.sweep(air.sweep(FIRST, STA, "iss"), AP, responder=True)
    air.at(due - 5, data, "data").feedback(due)
    return air


@case("DMG-01", AP, "beacon")
def operation_element_is_short(broken):
    air = Sweeps()
    return air.at(
        100, Frame(air.bti.data + element(Id.DMG_OPERATION, bytes(5 if broken else 10))), "beacon"
    )


@case("DMG-07", STA, "rts")
def bandwidth_signaling_ta(broken):
    return Sweeps().at(FIRST, build.control(Kind.RTS, AP, f"03{STA[2:]}" if broken else STA), "rts")


@case("DMG-09", STA, "data", edition=Edition.DRAFT)
def fragment(broken):
    return Sweeps().at(
        FIRST, build.data(Kind.QOS_DATA, TO_DS | 4 * broken, AP, STA, AP, MSDU), "data"
    )
