"""What a model device is made of, and which deviations reach its parts."""

from random import Random

import pytest

from dot11shall.bss import Discovery, Restriction, Role, Security, Setup
from dot11shall.edition import Edition
from dot11shall.faults import FAULTS, VARIANTS, substitution
from dot11shall.medium import Clock, Medium
from dot11shall.model.admission.dils import DilsAtSta
from dot11shall.model.context import Context, Options
from dot11shall.model.device import Device

FILS = Security.FILS_SHA256


def device(setup, *deviations):
    random = Random(0)
    context = Context(Medium(Clock(), random), random, Edition.DRAFT, 2437, Options())
    addresses = ("02:00:00:00:00:01", "02:00:00:00:00:02")
    return Device(context, addresses, setup, substitution(deviations))


@pytest.mark.parametrize(
    ("setup", "classes"),
    [
        (Setup(Role.AP), "AccessPoint AuthenticationMethod"),
        (Setup(Role.AP, Security.FT), "AccessPoint FtAtAp"),
        (Setup(Role.AP, FILS, discovery=Discovery()), "AccessPoint FilsAtAp FilsDiscoveryAtAp"),
        (Setup(Role.AP, FILS, restriction=Restriction(5)), "AccessPoint FilsAtAp DilsAtAp"),
        (Setup(Role.STA, Security.SAE, dils=True), "Station Sae"),
        (Setup(Role.STA, FILS, dils=True), "Station FilsAtSta FilsDiscoveryAtSta DilsAtSta"),
        (Setup(Role.S1G_STA), "Station AuthenticationMethod AuthenticationControlAtSta"),
        (Setup(Role.DMG_STA, mms=True), "DmgStation Station AuthenticationMethod MmSme"),
        (Setup(Role.OCB_STA), "OcbStation"),
    ],
)
def test_a_device_holds_only_what_its_setup_calls_for(setup, classes):
    assert {built.__name__ for built in device(setup).classes} == set(classes.split())


def may_change(deviation, setup):
    """As `shall selftest` asks before it skips a scenario."""
    return any(deviation.changes(built) for built in device(setup).classes)


@pytest.mark.parametrize(
    ("variant", "changed"),
    [
        ("lingers-after-fils-time", Setup(Role.STA, FILS, dils=True)),
        ("seals-more-elements", Setup(Role.STA, FILS)),
        ("joins-unsteadily", Setup(Role.S1G_STA)),
        ("partial-sweeps", Setup(Role.DMG_STA)),
    ],
)
def test_a_variant_is_tried_only_on_a_device_that_it_changes(variant, changed):
    assert may_change(VARIANTS[variant], changed)
    assert not may_change(VARIANTS[variant], Setup(Role.STA))


def test_a_fault_that_adds_a_part_is_tried_where_the_plain_model_lacks_that_part():
    fault, setup = FAULTS["fils-alone-binds"], Setup(Role.STA, FILS)
    assert device(setup).part(DilsAtSta) is None
    assert device(setup, fault).part(DilsAtSta) is not None
    assert may_change(fault, setup)
