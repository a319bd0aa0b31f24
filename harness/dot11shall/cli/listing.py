"""`shall list`."""

import argparse
import json

from dot11shall import faults, requirements
from dot11shall.bss import Role, Security, Setup
from dot11shall.plugin import bdd
from dot11shall.requirements import extension
from dot11shall.runner import cases
from dot11shall.security import profile


def _list_steps() -> None:
    bdd.step_modules()
    for definition in bdd.definitions():
        print(f"{(definition.type or 'any').title():<5} {definition.parser.name}")


def _list_securities() -> None:
    for security in Security:
        suites = profile.describe(Setup(Role.AP, security)) if security.rsna else ""
        print(f"{security:<13} {suites}".rstrip())
    print('\nOptions follow "with", as in "SAE with hash-to-element and GCMP-256".')


def main(options: argparse.Namespace) -> int:
    extension.add(options.extension)
    if options.steps:
        _list_steps()
        return 0
    if options.securities:
        _list_securities()
        return 0
    if options.faults:
        order = list(requirements.catalogue())
        broken = sorted(faults.FAULTS.values(), key=lambda f: order.index(f.requirement or ""))
        for deviation in (*broken, *faults.VARIANTS.values()):
            edition = f" ({deviation.edition} edition)" if deviation.edition else ""
            under = f" (under {deviation.security})" if deviation.security else ""
            owner = deviation.requirement or "variant"
            print(f"{owner:<9} {deviation.name:<42} {deviation.description}{edition}{under}")
        return 0
    known = cases.known()
    entries = [
        (
            requirement,
            [case.name for case in known if case.requirement is requirement],
            [name for name, fault in faults.FAULTS.items() if fault.requirement == requirement.id],
        )
        for requirement in requirements.catalogue().values()
    ]
    if options.json:
        objects = [
            vars(requirement) | {"scenarios": scenarios, "faults": names}
            for requirement, scenarios, names in entries
        ]
        print(json.dumps(objects, indent=1))
        return 0
    print(f"{'ID':<9} {'Clause':<21} {'Level':<6} {'Scenarios':>9} {'Faults':>6}  Rule")
    for requirement, scenarios, names in entries:
        edition = " (draft edition only)" if requirement.draft_only else ""
        heading = f"{requirement.id:<9} {requirement.clause:<21} {requirement.level:<6}"
        print(f"{heading} {len(scenarios):>9} {len(names):>6}  {requirement.rule}{edition}")
    return 0
