"""All that it takes to add a Control, an Air or a step. No other module is public."""

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import RigError
from dot11shall.frames.frame import Frame
from dot11shall.testbeds.plug_ins import PlugInSettings
from dot11shall.tester.facade import Tester
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import AckReport, AggregatingAir, Air, Control, Sample, TimedAir

__all__ = [
    "AckReport",
    "AggregatingAir",
    "Air",
    "Control",
    "Frame",
    "NotTested",
    "PlugInSettings",
    "RigError",
    "Role",
    "Sample",
    "Security",
    "Setup",
    "Tester",
    "TimedAir",
]
