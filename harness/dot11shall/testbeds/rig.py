"""A backend with a radio: it is opened on first use, and its DUT is kept going."""

import contextlib
from collections.abc import Iterator
from random import Random
from typing import ClassVar

from dot11shall.errors import RigError
from dot11shall.testbeds import doctor
from dot11shall.testbeds.backend import Backend
from dot11shall.testbeds.config import Testbed
from dot11shall.testbeds.equipment import Equipment
from dot11shall.tester.ports import Ports
from dot11shall.units import SECOND

# So many recoveries in a row may fail before the remaining scenarios are given up.
_MOST_FAILURES = 3


class Rig(Backend):
    equipment_type: ClassVar[type[Equipment]]
    _equipment: Equipment | None = None
    _trouble: RigError | None = None
    _failures = 0
    _began = False

    @staticmethod
    def validate(testbed: Testbed) -> None:
        for name, table in testbed.rig_tables.items():
            if table is None:
                raise ValueError(f"a {testbed.kind} testbed needs a [{name}] table")

    @property
    def equipment(self) -> Equipment:
        self._equipment = self._equipment or self.equipment_type(
            self.testbed, self.folder, self.edition, self.deviations, lambda text: self.tell(text)
        )
        return self._equipment

    @property
    def working(self) -> bool:
        return self._trouble is None

    def connect(self, random: Random) -> Ports:
        if not self._began:
            self._began = True
            self._begin()
        elif self._trouble:
            self.recover()
        if self._trouble:
            raise self._trouble
        return self.equipment.ports(random)

    def close(self) -> None:
        equipment, self._equipment = self._equipment, None
        if equipment:
            equipment.close()

    def examine(self) -> Iterator[doctor.Result]:
        return doctor.examine(self.equipment)

    def _begin(self) -> None:
        """A rig that has never worked is set up wrongly, and is not tried again."""
        try:
            doctor.require_radio(self.equipment)
            self._revive(has_worked=False)
            doctor.require_credentials(self.equipment)
        except RigError as error:
            self._trouble, self._failures = error, _MOST_FAILURES
        self._note_versions()

    def _note_versions(self) -> None:
        with contextlib.suppress(RigError):  # the next scenario finds out what is wrong
            self.versions |= self.equipment.versions()

    def take_stock(self) -> None:
        if not self._equipment:
            return
        self.facts |= self._equipment.facts()
        # Such a command may start another daemon for each role.
        if self.testbed.control and self.testbed.control.commands.configure:
            self._note_versions()

    def recover(self) -> bool:
        if self._failures >= _MOST_FAILURES:
            return False
        events = len(self.events)
        try:
            self._revive(has_worked=True)
        except RigError as error:
            self._trouble, self._failures = error, self._failures + 1
            last = (
                "; the remaining scenarios are given up" if self._failures == _MOST_FAILURES else ""
            )
            self.note(f"The DUT did not come back: {error}{last}")
            return False
        if self._trouble and len(self.events) == events:
            self.note("The DUT is back")
        self._trouble, self._failures = None, 0
        return len(self.events) > events

    def _ailment(self, *, surveys: bool = False) -> RigError | None:
        try:
            doctor.require_dut(self.equipment, surveys=surveys)
        except RigError as error:
            return error
        return None

    def _revive(self, *, has_worked: bool) -> None:
        """Each remedy in turn, from the mildest."""
        if not (ailment := self._ailment(surveys=not has_worked)):
            return
        if (
            isinstance(ailment, doctor.RadioError)
            or not self.equipment.connected
            or (has_worked and not doctor.radio_works(self.equipment))
        ):
            self.note(f"The radio is opened again: {ailment}")
            self.close()
            doctor.require_radio(self.equipment)
            if not (ailment := self._ailment()):
                return
        elif has_worked:
            self.equipment.forget_controls()
            if not (again := self._ailment()):
                self.note(f"The DUT was set up again: {ailment}")
                return
            ailment = again
        hopeless = isinstance(ailment, doctor.RadioError | doctor.CredentialsError)
        if hopeless or not self.equipment.reset_script:
            raise ailment
        self.note(f"The DUT is reset: {ailment}")
        self.equipment.reset_dut()
        computer = self.equipment.here
        until = computer.now() + self.testbed.recovery.reset_timeout_s * SECOND
        while True:
            self.equipment.forget_controls()
            if not (ailment := self._ailment()):
                return
            if computer.now() > until:
                raise ailment
            computer.sleep(SECOND)
