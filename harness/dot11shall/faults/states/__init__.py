"""Faults against the STATE and CLASS requirements."""

from dot11shall.faults.states import (  # noqa: F401 - they fill the registry
    association,
    authentication,
    classes,
    eap,
    ft,
    ibss_and_multiple_macs,
    mfp,
    owe,
    sae,
    state_variable,
)
