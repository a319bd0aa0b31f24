import argparse
from dataclasses import dataclass
from dot11shall.reports import folder
from dot11shall import requirements
@dataclass(frozen=True)
class Outputs:
    @classmethod
    def from_arguments(cls, arguments): return cls()
def publish(out, record, outputs, also=None):
    record.rulings = requirements.rulings_on(r.id for r in record.requirements if r.verdict not in ("NOT_TESTED","NOT_APPLICABLE"))
    folder.write_record(out, record)
    return record
