"""The Control for an AP that is simply switched on."""

from dataclasses import replace

from dot11shall.bss import Setup
from dot11shall.frames.frame import Frame
from dot11shall.security.certificates import uses_eap
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.virtual.relay import template_in
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Control
from dot11shall.units import TU

_DISCOVERY_INTERVAL = 20 * TU
# Of the first simulated radio, on which the virtual lab starts its DUT.
_GUEST_INTERFACE = "wlan0"


class SwitchedOn(Control):
    slow_to_configure = True

    def __init__(self, site: Site) -> None:
        assert site.config.bss
        self._site, self._bss = site, site.config.bss
        self._template: Frame | None = None

    def fit(self, setup: Setup) -> Setup:
        bss = self._bss
        role = next(role for role in self._site.device.roles if role.accepts_associations)
        # An AP may offer several RSNAs at once. Its RSNE will show whether it has this one.
        may_offer = setup.security is bss.security or (setup.security.rsna and bss.security.rsna)
        if setup.role is not role or not may_offer:
            raise NotTested(
                f"the DUT stays as it is set up ({role}, {bss.security}), and the scenario needs "
                f"it otherwise ({setup.role}, {setup.security})"
            )
        lacks_passphrase = setup.security.has_passphrase and bss.passphrase is None
        if lacks_passphrase and setup.security is not bss.security:
            raise NotTested(
                f"the scenario needs {setup.security}, and control.bss has no passphrase"
            )
        self._site.require(setup)
        passphrase = bss.passphrase.get_secret_value() if bss.passphrase else setup.passphrase
        return replace(setup, ssid=bss.ssid, passphrase=passphrase)

    def configure(self, setup: Setup) -> None:
        """It is as `fit` has made the setup. Only RADIUS and the virtual lab's relay must start."""
        if uses_eap(setup) and self._site.radius:
            self._site.radius.start()
        relay, self.relays_discovery = self._site.relay, False
        if relay is None:
            return
        relay.stop()
        if setup.discovery:
            self._template = template_in(relay.new_log()) or self._template
        if setup.discovery and self._template:
            relay.start(self._template, _DISCOVERY_INTERVAL, _GUEST_INTERFACE)
            self.relays_discovery = True
