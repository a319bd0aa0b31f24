"""One Control for a real device, made of all the ways that its testbed has to reach it."""

import contextlib
from collections.abc import Callable

from dot11shall.bss import Setup
from dot11shall.errors import RigError
from dot11shall.security.ciphers import TemporalKey
from dot11shall.testbeds.controls.address_renewal import AddressRenewal
from dot11shall.testbeds.controls.capi import Capi
from dot11shall.testbeds.controls.commands import Commands
from dot11shall.testbeds.controls.data_interface import DataInterface
from dot11shall.testbeds.controls.hostapd import Hostapd
from dot11shall.testbeds.controls.operator import Operator
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.controls.switched_on import SwitchedOn
from dot11shall.testbeds.controls.wpa_supplicant import WpaSupplicant
from dot11shall.tester.ports import ACTIONS, Control

BUILT_IN: dict[str, Callable[[Site], Control]] = {
    "hostapd": Hostapd,
    "wpa_supplicant": WpaSupplicant,
    "capi": Capi,
    "operator": Operator,
    "none": lambda site: Control(),
    "shell": lambda site: Control(),
}


class Combined(Control):
    """The user's commands go first, then the data interface, then the device's own Control."""

    def __init__(
        self, site: Site, own: Control, data: DataInterface | None, renewal: AddressRenewal
    ) -> None:
        self._commands, self._own, self._data = Commands(site), own, data
        self._renewal = renewal
        as_it_is = SwitchedOn(site) if site.config.bss else None
        self._parts = [part for part in (self._commands, data, as_it_is, own) if part]
        self.setup: Setup | None = None
        fixed = isinstance(self._part_for("configure"), SwitchedOn)
        self._meets_old_addresses = fixed and renewal.sends and not renewal.renews
        for part in self._parts:
            part.pause = lambda time: self.pause(time)
        for action in set(ACTIONS) - {"configure", "check"}:
            if self.can(action):
                setattr(self, action, getattr(self._part_for(action), action))

    def _part_for(self, action: str) -> Control:
        return next((part for part in self._parts if part.can(action)), self._own)

    def can(self, action: str) -> bool:
        return self._part_for(action).can(action)

    def close(self) -> None:
        if self.leaves_running and self.setup and self._renewal.keys:
            with contextlib.suppress(RigError):  # the radio may be why it is being closed
                self._renewal.say_goodbye(dmg=self.setup.role.dmg)
        with contextlib.closing(self._own):
            self._commands.close()

    def fit(self, setup: Setup) -> Setup:
        return self._part_for("configure").fit(setup)

    def note_key(self, address: str, key: TemporalKey) -> None:
        self._renewal.keys[address] = key

    def configure(self, setup: Setup) -> None:
        """An AP that is slow to restart keeps running, and meets the tester under new addresses."""
        part = self._part_for("configure")
        renews = self._renewal.renews and part.slow_to_configure
        stays_up = (renews or isinstance(part, SwitchedOn)) and setup.role.accepts_associations
        self._commands.take_note(setup)
        self._own.take_note(setup)
        if not (stays_up and setup == self.setup):
            self.setup = None
            part.configure(setup)
            self.setup, self.relays_discovery = setup, part.relays_discovery
        self.leaves_running = stays_up and self._renewal.sends
        if self.leaves_running:
            self._renewal.start_afresh(dmg=setup.role.dmg)
        if self._meets_old_addresses and setup.security.rsna:
            self.may_hold_old_keys, self._meets_old_addresses = True, False
        if self._data:
            self._data.open(setup)

    def check(self) -> None:
        self._commands.poll()
        for part in self._parts:
            if part.can("check"):
                part.check()
