"""Faults against the DILS, CAC and DAC requirements."""

from dot11shall.faults.admission import (  # noqa: F401 - they fill the registry
    authentication_control,
    dils,
)
