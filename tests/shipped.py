"""Runs the suite's scenarios on a model AP that keeps its own settings, behind a fixed Control."""

import inspect
from dataclasses import fields
from random import Random

import compose
from dot11shall import faults
from dot11shall.bss import Setup
from dot11shall.edition import Edition
from dot11shall.runner import cases
from dot11shall.security.profile import Profile
from dot11shall.testbeds import in_process
from dot11shall.testbeds.controls.site import Site
from dot11shall.testbeds.controls.switched_on import SwitchedOn
from dot11shall.testbeds.tables import ControlConfig
from dot11shall.tester.attempts import Attempts
from dot11shall.tester.declaration import features_for
from dot11shall.verdicts import worst


def site(dut, frequency, **control):
    """With nothing but what a Control needs to say whether it can set a DUT up."""
    given = {"config": ControlConfig.model_validate(control), "device": dut, "frequency": frequency}
    return Site(**dict.fromkeys(field.name for field in fields(Site)) | given)


def call(session, kind, text, table=None):
    found = compose.definition(kind, text)
    given = {"session": session, "datatable": table} | (found.parser.parse_arguments(text) or {})
    found.step_func(**{name: given[name] for name in inspect.signature(found.step_func).parameters})


def _ports(setup, dut, deviations, frequency, edition):
    air, model, server, *_ = in_process.build(compose.model(), edition, deviations, Random(0))

    def tune(setup):
        air.frequency = frequency
        return frequency

    model._tune = tune
    model.configure(setup)
    bss = {"ssid": setup.ssid, "security": setup.security, "passphrase": setup.passphrase}
    fixed = SwitchedOn(site(dut, frequency, kind="none", bss=bss))
    return in_process.Ports(air, fixed, server)


def _attempt(case, setup, dut, deviations, frequency, edition):
    ports = lambda: _ports(setup, dut, deviations, frequency, edition)  # noqa: E731
    pixit = compose.model().pixit.model_copy(update={"join_timeout_ms": 1000})
    attempts = Attempts(ports, dut, pixit, edition, Random(0), None, Profile(setup.security))

    def perform():
        for kind, text, *table in compose._steps(case):
            attempts.before_step(text, precondition=kind == "given")
            call(attempts.session, kind, text, *table)

    return attempts.judge(perform), attempts.in_passing.breaches


class Verdicts:
    """`setup` is how the AP really is. The suite knows only its SSID, security and `features`."""

    def __init__(self, rules, setup, features, *, patch=None, frequency=5975):
        edition = Edition.PUBLISHED
        declared = (*features, *features_for(Setup(setup.role, setup.security)))
        dut = compose.model().dut.model_copy(update={"roles": (setup.role,), "features": declared})
        if isinstance(patch, str):
            deviations = (faults.FAULTS[patch],)
        else:
            deviations = (faults.Deviation("own", "", patch=patch),) if patch else ()
        self.judgements, self.in_passing = {}, set()
        for case in cases.shipped():
            if case.requirement.id.startswith(rules) and case.holds_in(edition):
                judgement, breaches = _attempt(case, setup, dut, deviations, frequency, edition)
                self.judgements.setdefault(case.requirement.id, {})[case.name] = judgement
                self.in_passing |= breaches.keys()

    def having(self, verdict):
        """The rules whose scenarios come to this verdict."""
        return {
            rule
            for rule, by_name in self.judgements.items()
            if worst(judgement.verdict for judgement in by_name.values()) == verdict
        }

    def messages(self, verdict):
        everything = (each for by_name in self.judgements.values() for each in by_name.values())
        return {each.message for each in everything if each.verdict == verdict}
