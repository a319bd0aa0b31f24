"""The Control for an AP that is simply switched on."""

from dataclasses import replace

from dot11shall.bss import Setup
from dot11shall.testbeds.controls.site import Site
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control


class SwitchedOn(Control):
    slow_to_configure = True

    def __init__(self, site: Site) -> None:
        assert site.config.bss
        self._site, self._bss = site, site.config.bss

    def fit(self, setup: Setup) -> Setup:
        bss = self._bss
        role = next(role for role in self._site.device.roles if role.accepts_associations)
        if (setup.role, setup.security) != (role, bss.security):
            raise NotTested(
                f"the DUT stays as it is set up ({role}, {bss.security}), and the scenario needs "
                f"it otherwise ({setup.role}, {setup.security})"
            )
        self._site.require(setup)
        passphrase = bss.passphrase.get_secret_value() if bss.passphrase else setup.passphrase
        return replace(setup, ssid=bss.ssid, passphrase=passphrase)

    def configure(self, setup: Setup) -> None:
        """It is as `fit` has made the setup."""
