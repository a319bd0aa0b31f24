"""The reference MAC in this process, on the simulated medium."""

from random import Random

from dot11shall.testbeds import in_process
from dot11shall.testbeds.backend import Backend, Traits
from dot11shall.testbeds.config import Testbed
from dot11shall.tester.ports import Ports


class Model(Backend):
    place = "the in-process model"

    @property
    def traits(self) -> Traits:
        return Traits(
            repeatable=True,
            skips_idle_time=True,
            simulates_air=True,
            parallel=True,
            starts_at_once=True,
        )

    @staticmethod
    def validate(testbed: Testbed) -> None:
        for name, table in testbed.rig_tables.items():
            if table is not None:
                raise ValueError(f"a model testbed has no [{name}] table")

    def connect(self, random: Random) -> Ports:
        return in_process.build(self.testbed, self.edition, self.deviations, random)


BACKEND = Model
