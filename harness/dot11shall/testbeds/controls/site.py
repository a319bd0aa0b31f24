"""What every Control of a real device is built from."""

from collections.abc import Callable, Container
from dataclasses import dataclass

from dot11shall.bss import Discovery, Phy, Role, Security, Setup
from dot11shall.security.certificates import Certificates, uses_eap
from dot11shall.security.credentials import Credentials
from dot11shall.testbeds.radius import RadiusServer
from dot11shall.testbeds.shell import Shell
from dot11shall.testbeds.tables import ControlConfig
from dot11shall.testbeds.virtual.relay import DiscoveryRelay
from dot11shall.tester.declaration import Dut, Feature
from dot11shall.tester.outcomes import NotTested


@dataclass(frozen=True)
class Site:
    config: ControlConfig
    device: Dut
    frequency: int
    shell: Shell
    # None where the Air is not Linux's, whose agent serves it.
    radius: RadiusServer | None
    certificates: Certificates
    tell: Callable[[str], None]
    # In the virtual lab only.
    relay: DiscoveryRelay | None = None
    # The regulatory domain, which a device needs in the 6 GHz band.
    country: str | None = None

    def radius_server(self) -> tuple[str, int, str]:
        if self.radius is None:
            raise NotTested("RADIUS is served only beside a Linux radio")
        return self.radius.start()

    def credentials(self, setup: Setup) -> Credentials | None:
        """What a STA must be given for this setup."""
        needed = uses_eap(setup) and not setup.role.accepts_associations
        return self.certificates.for_dut(setup.akm) if needed else None

    def require(
        self,
        setup: Setup,
        *,
        roles: Container[Role] = tuple(Role),
        securities: Container[Security] = tuple(Security),
        more: bool = False,
    ) -> None:
        """Refuse what the Control cannot set up. `more` is interworking.

        What an AP announces by itself needs no setting up, so any Control will do for that.
        """
        plain = Setup(setup.role)
        beyond = {
            f"the {setup.role} role": setup.role not in roles,
            f"a BSS with {setup.security}": setup.security not in securities,
            "another PHY type, width or number of streams": setup.phy != Phy(),
            "the conditions of a DILS element": setup.restriction is not None,
            "multiple BSSIDs": setup.multiple_bssids,
            "the fields of FILS Discovery frames": setup.discovery not in (None, Discovery()),
            "interworking": setup.access_network is not None and not more,
            "a second MAC entity": setup.mms,
            "S1G authentication control": self._switches_s1g_control(setup),
            "other sectors or timers": (setup.beams, setup.association_time_ms)
            != (plain.beams, plain.association_time_ms),
        }
        for what, asked in beyond.items():
            if asked:
                raise NotTested(f"the {self.config.kind} Control cannot set up {what}")

    def _switches_s1g_control(self, setup: Setup) -> bool:
        """A control is known to be off only in a device that does not declare it."""
        wanted = {Feature.CAC: setup.centralized_control, Feature.DAC: setup.distributed_control}
        return setup.role.s1g and any(
            on or (on is False and feature in self.device.features)
            for feature, on in wanted.items()
        )
