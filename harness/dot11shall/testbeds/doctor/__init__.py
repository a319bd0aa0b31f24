"""Proves a rig before anyone blames the DUT. A run makes the quick checks too."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from dot11shall.errors import RigError
from dot11shall.testbeds.doctor import channel, computer, declaration, link, presence, transmission
from dot11shall.testbeds.doctor.examination import (
    Caution,
    Examination,
    RadioTrouble,
    Skipped,
    Status,
    Trouble,
)
from dot11shall.testbeds.equipment import Equipment
from dot11shall.tester.outcomes import Outcome

Check = Callable[[Examination], str]

# Each needs all before it.
_RADIO: dict[str, Check] = {
    "computer": computer.reachable,
    "privileges": computer.privileges,
    "monitor mode": computer.monitor_mode,
    "daemons": computer.daemons,
    "radio": computer.opens,
    "domain": computer.domain,
    "transmission": transmission.leaves,
}
_DUT: dict[str, Check] = {
    "Control": presence.control,
    "channel": channel.proven,
    "DUT heard": presence.heard,
}
_THOROUGH: dict[str, Check] = {
    "injection": link.injection,
    "Acks": link.acks,
    "TSF": link.tsf,
    "loss": link.loss,
    "timestamps": link.timestamps,
    "declaration": declaration.fits,
}


class Result(NamedTuple):
    check: str
    status: Status
    seen: str
    fix: str = ""
    radio_at_fault: bool = False


class RadioError(RigError):
    """The DUT is not heard, and the cause is the tester's radio."""


def _run(name: str, check: Check, examination: Examination) -> Result:
    try:
        return Result(name, Status.OK, check(examination))
    except Caution as caution:
        return Result(name, Status.WARN, caution.seen, caution.fix)
    except Trouble as trouble:
        return Result(
            name, Status.FAIL, trouble.seen, trouble.fix, isinstance(trouble, RadioTrouble)
        )
    except Skipped as skipped:
        return Result(name, Status.SKIP, str(skipped))
    except (RigError, Outcome) as error:
        return Result(name, Status.FAIL, str(error), "Mend that, and run the checks again")


def examine(equipment: Equipment) -> Iterator[Result]:
    examination, failed = Examination(equipment), None
    for name, check in (_RADIO | _DUT | _THOROUGH).items():
        if failed:
            yield Result(name, Status.SKIP, f"it needs the check '{failed}' to pass")
            continue
        yield (result := _run(name, check, examination))
        if result.status is Status.FAIL and name not in _THOROUGH:
            failed = name


def _require(checks: dict[str, Check], examination: Examination) -> None:
    for name, check in checks.items():
        if (result := _run(name, check, examination)).status is Status.FAIL:
            raise (RadioError if result.radio_at_fault else RigError)(
                f"{result.seen}. {result.fix}"
            )


def require_radio(equipment: Equipment) -> None:
    _require(_RADIO, Examination(equipment))


def require_dut(equipment: Equipment, *, surveys: bool) -> None:
    _require(_DUT, Examination(equipment, surveys))


def radio_works(equipment: Equipment) -> bool:
    """An adapter that was unplugged and is back has lost the run's interfaces."""
    return _run("", computer.still_open, Examination(equipment)).status is not Status.FAIL
