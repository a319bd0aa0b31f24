"""Air times of the DMG control PHY, and the interframe spaces of a DMG BSS."""

from functools import cache

from dot11shall.units import US

SBIFS, SIFS, PIFS, MBIFS = 1 * US, 3 * US, 8 * US, 9 * US
# The draft gives none, and implementations differ. This is ns-3's.
USUAL_LBIFS = 18 * US
LOWEST_FREQUENCY = 56_000
_CHIPS_PER_US, _PROPAGATION = 1760, 100


@cache
def air_time(octets: int) -> int:
    """Of an MPDU of this length without its FCS, to the nearest nanosecond."""
    data_bits = 8 * (octets + 4 - 6)
    codewords = 1 + -(-data_bits // 168)
    chips = 7552 + 32 * (88 + data_bits + 168 * codewords)
    return round(chips * US / _CHIPS_PER_US)


SSW_TIME = air_time(22)
# An SSW-Ack takes as long.
FEEDBACK_TIME = air_time(24)
# And a Grant Ack.
GRANT_TIME = air_time(23)
# From one frame of a sweep to the next on the same antenna.
SSW_STEP = SSW_TIME + SBIFS


def microseconds(duration: int) -> int:
    """Rounded up, as in a Duration field."""
    return max(-(-duration // US), 0)


def ssw_slot(frames: int) -> int:
    """The length of one slot of an A-BFT."""
    return US * microseconds(_PROPAGATION + frames * SSW_STEP - SBIFS + FEEDBACK_TIME + 2 * MBIFS)
