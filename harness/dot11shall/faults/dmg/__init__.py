"""Faults against the DMG and SLS requirements."""

from dot11shall.faults.dmg import (  # noqa: F401 - they fill the registry
    general,
    sector_sweep,
    sweep_feedback,
    sweep_roles,
)
