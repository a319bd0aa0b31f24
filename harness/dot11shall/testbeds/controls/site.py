"""What every Control of a real device is built from."""

from collections.abc import Callable, Container
from dataclasses import dataclass

from dot11shall.bss import Discovery, Phy, Role, Security, Setup
from dot11shall.testbeds.radius import RadiusServer
from dot11shall.testbeds.shell import Shell
from dot11shall.testbeds.tables import ControlConfig
from dot11shall.testbeds.virtual.relay import DiscoveryRelay
from dot11shall.tester.declaration import Dut
from dot11shall.tester.outcomes import NotTested


@dataclass(frozen=True)
class Site:
    config: ControlConfig
    device: Dut
    frequency: int
    shell: Shell
    # None where the Air is not Linux's, whose agent serves it.
    radius: RadiusServer | None
    tell: Callable[[str], None]
    # In the virtual lab only.
    relay: DiscoveryRelay | None = None

    def radius_server(self) -> tuple[str, int, str]:
        if self.radius is None:
            raise NotTested("RADIUS is served only beside a Linux radio")
        return self.radius.start()

    def require(
        self,
        setup: Setup,
        *,
        roles: Container[Role] = tuple(Role),
        securities: Container[Security] = tuple(Security),
        more: bool = False,
    ) -> None:
        """Refuse what the Control cannot set up. `more` is FILS Discovery and interworking."""
        plain = Setup(setup.role)
        beyond = {
            f"the {setup.role} role": setup.role not in roles,
            f"a BSS with {setup.security}": setup.security not in securities,
            "another PHY type, width or number of streams": setup.phy != Phy(),
            "a DILS element": setup.restriction is not None,
            "multiple BSSIDs": setup.multiple_bssids,
            "the fields of FILS Discovery frames": setup.discovery not in (None, Discovery()),
            "FILS Discovery": setup.discovery and not more,
            "interworking": setup.access_network is not None and not more,
            "a second MAC entity": setup.mms,
            "S1G authentication control": setup.centralized_control or setup.distributed_control,
            "other sectors or timers": (setup.beams, setup.association_time_ms)
            != (plain.beams, plain.association_time_ms),
        }
        for what, asked in beyond.items():
            if asked:
                raise NotTested(f"the {self.config.kind} Control cannot set up {what}")
