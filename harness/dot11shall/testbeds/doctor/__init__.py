"""Proves a rig before anyone blames the DUT. A run makes the quick checks too."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from dot11shall.errors import RigError
from dot11shall.testbeds.doctor import (
    channel,
    computer,
    declaration,
    joining,
    link,
    presence,
    transmission,
)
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
    "security": joining.joins,
    "declaration": declaration.fits,
}


class Result(NamedTuple):
    check: str
    status: Status
    seen: str
    fix: str = ""
    # What a run raises for it.
    error: type[RigError] = RigError


class RadioError(RigError):
    """The DUT is not heard, and the cause is the tester's radio."""


class CredentialsError(RigError):
    """A passphrase or a certificate is wrong, which no reset of the DUT mends."""


def _error_for(trouble: Trouble) -> type[RigError]:
    if isinstance(trouble, joining.WrongCredentials):
        return CredentialsError
    return RadioError if isinstance(trouble, RadioTrouble) else RigError


def _run(name: str, check: Check, examination: Examination) -> Result:
    try:
        return Result(name, Status.OK, check(examination))
    except Caution as caution:
        return Result(name, Status.WARN, caution.seen, caution.fix)
    except Trouble as trouble:
        return Result(name, Status.FAIL, trouble.seen, trouble.fix, _error_for(trouble))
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
            raise result.error(f"{result.seen}. {result.fix}")


def require_radio(equipment: Equipment) -> None:
    _require(_RADIO, Examination(equipment))


def require_dut(equipment: Equipment, *, surveys: bool) -> None:
    _require(_DUT, Examination(equipment, surveys))


def require_credentials(equipment: Equipment) -> None:
    """Any other failure to join may be the DUT's, and is left to the scenarios."""
    testbed = equipment.testbed
    if testbed.dut_is_model or not testbed.own_security.security.rsna:
        return
    try:
        joining.joins(Examination(equipment))
    except joining.WrongCredentials as trouble:
        raise CredentialsError(f"{trouble.seen}. {trouble.fix}") from None
    except Caution as caution:
        equipment.tell(f"Warning: {caution.seen}. {caution.fix}.")
    except (Trouble, Skipped, RigError, Outcome):
        return


def radio_works(equipment: Equipment) -> bool:
    """An adapter that was unplugged and is back has lost the run's interfaces."""
    return _run("", computer.still_open, Examination(equipment)).status is not Status.FAIL
