"""What the doctor's checks share, and the ways in which one ends."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from random import Random
from typing import Any

from dot11shall.bss import Role, Security, Setup
from dot11shall.frames import phy, six_ghz
from dot11shall.testbeds.equipment import Equipment
from dot11shall.testbeds.tables import LINUX
from dot11shall.tester.bench import Bench
from dot11shall.tester.declaration import features_for
from dot11shall.tester.outcomes import NotTested
from dot11shall.tester.ports import Ports, Sample
from dot11shall.tester.session import Session
from dot11shall.tester.trace import Trace


class Status(StrEnum):
    OK = "ok"
    WARN = "warn"
    FAIL = "FAIL"
    SKIP = "skip"


class Trouble(Exception):
    def __init__(self, seen: str, fix: str) -> None:
        super().__init__(seen)
        self.seen, self.fix = seen, fix


class Caution(Trouble):
    """A run may go ahead."""


class RadioTrouble(Trouble):
    """The tester's radio is at fault, so nothing that is done to the DUT can help."""


class Skipped(Exception):
    """The check does not apply to this rig."""


@dataclass
class Examination:
    equipment: Equipment
    # Whether a DUT that is not heard is sought on the other channels, which takes seconds.
    surveys: bool = True

    def __post_init__(self) -> None:
        self.testbed, self.radio = self.equipment.testbed, self.equipment.radio
        self.dut = self.testbed.declared_dut
        # The latest, in which the DUT was set up.
        self.session: Session | None = None
        # How the attempt to hear the DUT has ended. Two checks rest on it.
        self.contact: str | Exception | None = None

    @property
    def hears_itself(self) -> bool:
        """Whether the capture shows the tester's frames as they were on the air."""
        return bool(self.radio.sniffer) or self.radio.kind != LINUX

    def listen(self, duration: int) -> list[Sample]:
        """Every frame, whoever sends it. None is kept."""
        air, heard = self.equipment.air, []
        until = air.now() + duration
        while air.now() < until and (arrived := air.listen(until)):
            heard += [each for each in arrived if isinstance(each, Sample)]
        return heard

    @cached_property
    def computer(self) -> dict[str, Any]:
        if self.radio.kind != LINUX:
            raise Skipped(f"the radio is the plug-in {self.radio.kind!r}")
        facts: dict[str, Any] = self.equipment.beside_radio.call("describe")
        return facts

    @cached_property
    def ports(self) -> Ports:
        return self.equipment.ports(Random(0))

    def new_session(self) -> Session:
        dut, pixit = self.dut, self.testbed.pixit
        trace = Trace(dut.addresses)
        bench = Bench.of(self.ports, trace, dut, pixit, self.equipment.edition, Random(0))
        self.session = Session(dut, lambda: bench)
        return self.session

    @property
    def main_role(self) -> Role:
        """Only an AP and its STAs can be made to answer."""
        return min(self.dut.roles, key=lambda role: Role.AP not in (role, role.partner))

    def forbidden(self, setup: Setup) -> str | None:
        """Why the testbed's band has no such BSS."""
        return six_ghz.forbidden(setup) if phy.in_6_ghz(self.radio.frequency) else None

    def plain_setup(self) -> Setup:
        """The one that the DUT is in, its own, or else the simplest that its Control can make."""
        main, present = self.main_role, self.equipment.setup
        if present and present.role is main and not present.security.fils:
            return present
        roles, own = dict.fromkeys((main, *self.dut.roles)), self.testbed.own_security
        setups = [Setup(role, security) for role in roles for security in Security]
        # A FILS STA asks for nothing until it has keys.
        if main is Role.AP or (main is Role.STA and not own.security.fils):
            setups.insert(0, own.apply(Setup(main)))
        refusals = []
        for setup in (each for each in setups if set(features_for(each)) <= set(self.dut.features)):
            try:
                if not self.forbidden(setup):
                    self.ports.control.fit(setup)
                    return setup
            except NotTested as error:
                refusals.append(error.message)
        if not refusals:
            raise Trouble(
                f"no scenario can set the DUT up: {self.forbidden(setups[0])}",
                "Declare SAE, OWE or 802.1X in dut.features",
            )
        raise Trouble(
            f"no scenario can set the DUT up: {refusals[0]}",
            "See that dut.roles, dut.features and the [control] table agree",
        )
