"""Faults against the FILS and FD requirements, and against the states of a FILS link."""

from dot11shall.faults.fils import (  # noqa: F401 - they fill the registry
    authentication,
    discovery,
    states,
)
