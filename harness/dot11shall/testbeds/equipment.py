"""The agents, the radio and the Controls of a rig, each opened on first use."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from random import Random
from typing import ClassVar

from dot11shall.bss import Setup
from dot11shall.edition import Edition
from dot11shall.errors import RigError
from dot11shall.faults import Deviation
from dot11shall.security.certificates import OF_THE_MODEL
from dot11shall.security.hierarchy import psk
from dot11shall.testbeds import plug_ins, ssh
from dot11shall.testbeds.config import Testbed
from dot11shall.testbeds.controls.address_renewal import AddressRenewal
from dot11shall.testbeds.controls.combined import BUILT_IN, Combined
from dot11shall.testbeds.controls.data_interface import DataInterface
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.linux.link import AGENT_COMMAND, AGENT_MODULE, AgentLink, start_agent
from dot11shall.testbeds.linux.radio import Background, LinuxRadio
from dot11shall.testbeds.radius import RadiusServer
from dot11shall.testbeds.real_time import RealTimeModel
from dot11shall.testbeds.shell import Shell
from dot11shall.testbeds.tables import LINUX, ControlConfig, SshConfig
from dot11shall.testbeds.virtual import relay
from dot11shall.testbeds.virtual.loss import LossyRadio
from dot11shall.tester.declaration import Dut
from dot11shall.tester.ports import Air, Control, Partner, Ports
from dot11shall.tester.server import AuthenticationServer


@dataclass
class Equipment:
    # For the doctor: where the radio is, and what to do if that cannot be reached.
    computer_name: ClassVar[str] = "this computer"
    computer_advice: ClassVar[str] = "The radio needs Linux, with Shall's agent"

    testbed: Testbed
    # Of the testbed file. Commands start in it.
    folder: Path
    edition: Edition
    deviations: tuple[Deviation, ...]
    tell: Callable[[str], None]

    def __post_init__(self) -> None:
        assert self.testbed.radio
        self.radio = self.testbed.radio
        certificates = OF_THE_MODEL if self.testbed.dut_is_model else self.testbed.eap.certificates
        self._server = AuthenticationServer(certificates)
        self._stack = contextlib.ExitStack()
        self._links: list[AgentLink] = []
        self._controls: dict[str, Combined] = {}

    def close(self) -> None:
        with self._stack:
            self.forget_controls()

    @property
    def connected(self) -> bool:
        return all(link.in_step for link in self._links)

    def versions(self) -> dict[str, str]:
        """Of the DUT's software, where the rig can see it."""
        return {}

    def facts(self) -> dict[str, str]:
        """What a report must say of the rig, and the testbed file does not."""
        return {}

    # Computers

    @cached_property
    def here(self) -> AgentLink:
        return self._keep(self._stack.enter_context(start_agent(AGENT_COMMAND)))

    @cached_property
    def beside_radio(self) -> AgentLink:
        if not (remote := self.radio.ssh):
            return self.here
        command = ssh.command(remote, f"{self.radio.python} -m {AGENT_MODULE}")
        try:
            return self._keep(self._stack.enter_context(start_agent(command)))
        except RigError as error:
            advice = ssh.advice(remote, str(error)) or " Check radio.ssh and radio.python"
            said = str(error).rstrip(".")
            raise RigError(f"cannot start Shall's agent on {remote}: {said}.{advice}") from error

    def _keep(self, link: AgentLink) -> AgentLink:
        self._links.append(link)
        return link

    def _shell(self, remote: SshConfig | None, timeout_s: int) -> Shell:
        testbed = self.testbed
        controls = (testbed.control, testbed.partner and testbed.partner.control)
        given = [each.bss.passphrase for each in controls if each and each.bss]
        given.append(testbed.server.secret)
        secrets = [secret.get_secret_value() for secret in given if secret]
        for bss in (each.bss for each in controls if each and each.bss):
            if bss.passphrase:  # the PSK serves an intruder as well as the passphrase does
                secrets.append(psk(bss.passphrase.get_secret_value(), bss.ssid).hex())
        secrets += [self._radius.secret] if self._radius else []
        return Shell(self.here, remote, self.folder, timeout_s, secrets)

    # The radio

    @cached_property
    def _radius(self) -> RadiusServer | None:
        if self.radio.kind != LINUX:
            return None
        return RadiusServer(self.beside_radio, self.testbed.server, self._server)

    @cached_property
    def _model(self) -> RealTimeModel:
        return RealTimeModel(self.beside_radio, self.testbed, self.edition, self.deviations)

    @cached_property
    def _relay(self) -> relay.DiscoveryRelay | None:
        return None

    @cached_property
    def air(self) -> Air:
        radio = self.radio
        if not self._radius:
            self._claim_dut()
            settings = self._settings(self.testbed.dut, radio.options)
            air: Air = plug_ins.build(plug_ins.AIRS, radio.kind, settings)
            self._stack.callback(getattr(air, "close", lambda: None))
            return air
        tasks: list[Background] = [self._model if self.testbed.dut_is_model else self._radius]
        tasks += [self._relay] if self._relay else []
        opened = (
            LossyRadio(self.beside_radio, radio, *tasks, loss=loss)
            if (loss := self.testbed.virtual.loss)
            else LinuxRadio(self.beside_radio, radio, *tasks)
        )
        self._claim_dut()
        return opened

    def _claim_dut(self) -> None:
        """Keep other runs off the DUT, if they can reach it."""

    def _settings(self, device: Dut, options: dict[str, object]) -> plug_ins.PlugInSettings:
        radio = self.radio
        return plug_ins.PlugInSettings(device.address, radio.frequency, radio.addresses, options)

    # The devices

    def control(self, random: Random) -> Control:
        assert self.testbed.control
        if self.testbed.dut_is_model:
            return self._model.control(random, self._server.decide)
        return self._control_of(self.testbed.dut, self.testbed.control)

    def _control_of(self, device: Dut, config: ControlConfig) -> Combined:
        if device.address not in self._controls:
            shell = self._shell(config.ssh, config.timeout_s)
            own_relay = self._relay if config is self.testbed.control else None
            site = Site(
                config,
                device,
                self.radio.frequency,
                shell,
                self._radius,
                self._server.certificates,
                self.tell,
                own_relay,
                self.radio.country,
            )
            settings = self._settings(device, config.options)
            build_own = BUILT_IN.get(config.kind)
            own = (
                build_own(site)
                if build_own
                else plug_ins.build(plug_ins.CONTROLS, config.kind, settings)
            )
            interface, data = config.data_interface, None
            if interface:
                data = DataInterface(self.beside_radio, interface, device.address)
            renewal = AddressRenewal(self.air, device.address, active=self.radio.active)
            self._controls[device.address] = Combined(site, own, data, renewal)
        return self._controls[device.address]

    @property
    def setup(self) -> Setup | None:
        """How the DUT was last set up."""
        control = self._controls.get(self.testbed.dut.address)
        return control.setup if control else None

    def forget_controls(self) -> None:
        """With them goes all that they assume of their devices."""
        while self._controls:
            with contextlib.suppress(RigError):
                self._controls.popitem()[1].close()

    def ports(self, random: Random) -> Ports:
        air, other = self.air, self.testbed.partner
        if isinstance(air, LinuxRadio):
            air.discard_backlog()
        partner = None
        if other and other.control:
            partner = Partner(other, self._control_of(other, other.control))
        return Ports(air, self.control(random), self._server, self.tell, partner)

    @property
    def reset_script(self) -> str | None:
        return self.testbed.recovery.reset

    def reset_dut(self) -> None:
        recovery, what = self.testbed.recovery, "the reset command"
        shell = self._shell(recovery.ssh, recovery.reset_timeout_s)
        ended = shell.run(what, self.reset_script or "")
        # A DUT that reboots drops the connection that told it to.
        if not (recovery.ssh and ssh.was_cut_off(*ended)):
            shell.require(what, ended)
