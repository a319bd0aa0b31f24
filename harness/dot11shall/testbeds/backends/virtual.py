"""Real daemons on simulated radios, in a QEMU guest that stands for this computer."""

from functools import cached_property
from random import Random
from typing import TYPE_CHECKING

from dot11shall.testbeds.backend import Traits
from dot11shall.testbeds.config import Testbed
from dot11shall.testbeds.equipment import Equipment
from dot11shall.testbeds.linux.link import AgentLink
from dot11shall.testbeds.rig import Rig
from dot11shall.testbeds.shell import Shell
from dot11shall.testbeds.tables import LINUX, GuestClock
from dot11shall.testbeds.virtual import daemons, relay
from dot11shall.tester.ports import Ports

if TYPE_CHECKING:
    from dot11shall.testbeds.virtual.guest import Guest


class GuestEquipment(Equipment):
    computer_name = "the guest"
    computer_advice = "Mend that, or the [virtual] table"
    _guest: "Guest | None" = None

    @cached_property
    def here(self) -> AgentLink:
        from dot11shall.testbeds.virtual import guest  # imports what only Unix has

        virtual = self.testbed.virtual
        booted = self._guest = self._stack.enter_context(
            guest.boot(kvm=virtual.kvm, tell=self.tell, kernel=virtual.kernel, clock=virtual.clock)
        )
        self._keep(booted.agent)
        shell = Shell(booted.agent, None, self.folder, self.testbed.recovery.reset_timeout_s)
        if script := daemons.start_script(self.testbed):
            what = "the command that starts the DUT"
            shell.require(what, shell.run(what, script))
        return booted.agent

    @cached_property
    def _relay(self) -> relay.DiscoveryRelay | None:
        control = self.testbed.control
        if self._guest and control and control.kind in ("hostapd", "none") and not control.ssh:
            return relay.DiscoveryRelay(self._guest.agent)
        return None

    @property
    def reset_script(self) -> str | None:
        """The default start script also ends the daemon that it started before."""
        if self.testbed.recovery.reset or self.testbed.virtual.start:
            return self.testbed.recovery.reset
        return daemons.start_script(self.testbed)

    def ports(self, random: Random) -> Ports:
        ports = super().ports(random)
        if self._guest and self._guest.clock is GuestClock.LOCKSTEP:
            return ports._replace(tell=lambda message: None)  # nothing takes long
        return ports

    def versions(self) -> dict[str, str]:
        from dot11shall.testbeds.virtual import stack

        if not self._guest:
            return {}
        return stack.versions(self._guest, Shell(self._guest.agent, None, self.folder, 10))

    def facts(self) -> dict[str, str]:
        if not self._guest:
            return {}
        facts = {"Clock": self._guest.clock.statement}
        if self._relay and self._relay.has_sent:
            facts["FILS Discovery frames"] = relay.STATEMENT
        return facts


class VirtualLab(Rig):
    place = "simulated radios"
    equipment_type = GuestEquipment

    @property
    def traits(self) -> Traits:
        in_lockstep = self.testbed.virtual.clock is GuestClock.LOCKSTEP
        return Traits(skips_idle_time=in_lockstep, parallel=True)

    @staticmethod
    def validate(testbed: Testbed) -> None:
        Rig.validate(testbed)
        assert testbed.radio
        if testbed.radio.kind != LINUX:
            raise ValueError(f"radio.kind: this testbed needs {LINUX!r}")
        if testbed.radio.ssh:
            raise ValueError("radio.ssh: the radios of a virtual testbed are in its guest")


BACKEND = VirtualLab
