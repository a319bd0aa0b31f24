"""Repeats the latest sweep until its trials decide a claim.

Sweep frames are not acknowledged, so a trial is repeated as often as the loss calls for.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from dot11shall.tester.events import Event
from dot11shall.tester.experiments.dmg import sweeps
from dot11shall.tester.experiments.dmg.trial import Trial
from dot11shall.tester.outcomes import Basis, Breach, Inconclusive
from dot11shall.tester.session import Session

# Above so many copies, frames do get lost.
_COPIES_WITHOUT_LOSS = 4


@dataclass(frozen=True)
class AliveAfterSweep(Event):
    """The DUT has given a sign of life, so what it left unsent in the trials before counts."""


class Evidence(NamedTuple):
    """What one trial says of a claim. A breach or a doubt is its text and its frames."""

    shown: bool = False
    breach: tuple[str, list[int]] | None = None
    doubt: tuple[str, list[int]] | None = None
    basis: Basis = Basis.RACE


Claim = Callable[[Trial], Evidence]


def _judged(session: Session, claim: Claim, swept: sweeps.Swept) -> tuple[Trial, Evidence]:
    trial = Trial(session, swept)
    evidence = claim(trial)
    if evidence.breach:
        raise Breach(*evidence.breach, evidence.basis)
    return trial, evidence


def _trials(session: Session, claim: Claim, repeats: int) -> Iterator[tuple[Trial, Evidence]]:
    """A breach in any logged trial stands, whatever an earlier one showed."""
    yield from [_judged(session, claim, swept) for swept in sweeps.trials(session)]
    for _ in range(repeats):
        yield _judged(session, claim, sweeps.repeat(session))


def expect_no_breach(session: Session, claim: Claim) -> None:
    """Twice if frames get lost, since the DUT may have missed what it was to act on."""
    logged, injector = sweeps.trials(session), sweeps.injector(session)
    needed = 2 if session.bench.radio.copies > _COPIES_WITHOUT_LOSS else 1
    for _, evidence in _trials(session, claim, needed - len(logged)):
        if evidence.doubt:
            raise Inconclusive(*evidence.doubt)
    if session.log.position(AliveAfterSweep) <= sweeps.trials(session)[-1].until:
        injector.prove_alive()
        session.log.add(AliveAfterSweep())


def expect_shown(
    session: Session, claim: Claim, what: str, owed_if: Callable[[Trial], bool] | None = None
) -> None:
    """Repeat until a trial shows `what`. The DUT fails without it only if it owed it in one."""
    bench, first = session.bench, sweeps.trials(session)[0].after + 1
    doubt, owed = None, False
    for trial, evidence in _trials(session, claim, 2 * bench.radio.copies - 1):
        if evidence.shown:
            return
        doubt = evidence.doubt or doubt
        owed |= bool(owed_if and owed_if(trial))
    if doubt:
        raise Inconclusive(*doubt)
    last = bench.position
    message = f"none of the trials from frame {first} to frame {last} showed {what}"
    if owed_if and not owed:
        message += ", and none came as far as that phase"
    elif owed and (alive := sweeps.driver(session).prove_alive()):
        message += f", though the DUT was there in {alive.place}"
        raise Breach(message, [first], Basis.SILENCE)
    raise Inconclusive(message, [first] if first <= last else [])
