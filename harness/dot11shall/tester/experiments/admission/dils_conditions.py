"""The conditions of a DILS element that the tester sends, made to fit the DUT or to miss it."""

from dataclasses import dataclass

from dot11shall.frames import admission_layers, dils
from dot11shall.tester.declaration import Dut
from dot11shall.tester.experiments.admission import ranges
from dot11shall.tester.outcomes import NotApplicable, NotTested

# A locally administered OI, which no vendor owns.
_UNKNOWN_OI = b"\x06\x5a\x7e"


@dataclass(frozen=True)
class Conditions:
    user_priority: int | None = None
    pattern: tuple[int, ...] | None = None
    vendor_specific: bytes | None = None
    reserved: bool = False

    def element(self, fils_time: int) -> bytes:
        ranges.require_fils_time(fils_time)
        subfields = (self.user_priority, self.pattern, self.vendor_specific)
        return admission_layers.dils(fils_time, *subfields, reserved=self.reserved)


def pattern(dut: Dut, length: int, differs_at: int | None = None) -> tuple[int, ...]:
    """With one bit changed, a pattern differs from the address in whichever order it is read."""
    bits = dils.address_bits(dut.address, length)
    if differs_at is not None:
        ranges.require("the bit that differs", differs_at, 0, length - 1)
        bits[differs_at] ^= 1
    elif dut.dils.b7 is None and bits != bits[::-1]:
        raise NotTested(
            f"the last {length} bits of the DUT's address do not read the same both ways, and "
            "the testbed does not give dut.dils.b7"
        )
    return tuple(bits[::-1] if dut.dils.b7 == "most significant" else bits)


def vendor_condition(dut: Dut, *, met: bool) -> bytes:
    condition = dut.dils.vendor_met if met else dut.dils.vendor_unmet
    if condition is None:
        raise NotApplicable(f"the DUT declares no dut.dils.vendor_{'met' if met else 'unmet'}")
    return bytes.fromhex(condition)


def unknown_vendor_condition(dut: Dut) -> bytes:
    """An OI that the DUT cannot know, with the category that it would meet."""
    return _UNKNOWN_OI + bytes.fromhex(dut.dils.vendor_met or "00000001")[3:]
