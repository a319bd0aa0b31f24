"""Wrong and unusual versions of the model, kept outside its code.

A fault breaks one requirement and must be caught. A variant is legal and must never FAIL.
"""

from dot11shall.faults import (  # noqa: F401 - they fill the registry
    admission,
    dmg,
    fils,
    states,
    variants,
)
from dot11shall.faults.registry import FAULTS, VARIANTS, Deviation, substitution

__all__ = ["FAULTS", "VARIANTS", "Deviation", "substitution"]
