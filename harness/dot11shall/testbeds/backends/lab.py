"""A device on a bench, reached through a radio on this computer or on another."""

import tempfile
from pathlib import Path

from dot11shall.errors import RigError
from dot11shall.testbeds.equipment import Equipment
from dot11shall.testbeds.rig import Rig


class LabEquipment(Equipment):
    def _claim_dut(self) -> None:
        """The agent locks the radio. This keeps a run with another radio off the same DUT."""
        from filelock import FileLock  # slow to import

        dut = self.testbed.dut.address
        path = Path(tempfile.gettempdir(), f"dot11shall-{dut.replace(':', '')}.lock")
        try:
            self._stack.enter_context(FileLock(path, mode=0o666, timeout=0))
        except TimeoutError:
            raise RigError(f"another run is testing {dut}; wait for its end") from None
        except OSError as error:
            raise RigError(f"cannot lock {path}: {error.strerror}") from error


class Lab(Rig):
    place = "a physical radio"
    equipment_type = LabEquipment


BACKEND = Lab
