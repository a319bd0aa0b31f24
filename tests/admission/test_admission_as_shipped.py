"""An AP that is only switched on is judged on the elements of admission control that it sends."""

from dataclasses import replace

import pytest

import compose
from dot11shall.bss import Admits, Discovery, Restriction, Role, Security, Setup
from dot11shall.frames.elements import Id, element
from dot11shall.model.admission.authentication_control import AuthenticationControlAtAp
from dot11shall.model.admission.dils import DilsAtAp
from dot11shall.tester.declaration import Feature
from dot11shall.tester.outcomes import NotTested
from dot11shall.units import MS
from shipped import Verdicts, site

DILS_RULES = ("DILS-01", "DILS-02", "DILS-03", "DILS-04")
S1G_RULES = ("CAC-01", "CAC-02", "CAC-03", "DAC-01", "DAC-02")
AP = Setup(Role.AP, Security.OWE, "vendor", dils=True)
S1G_AP = Setup(Role.S1G_AP, Security.SAE, "vendor")
BY_PRIORITY, BY_ADDRESS = Restriction(9, Admits.HIGH_PRIORITY), Restriction(200, pattern=(1, 0))
FOR_ALL = Restriction(9, Admits.EVERY_STA)
CAC, DAC = Feature.CAC, Feature.DAC


def dils(restriction, **options):
    setup = replace(AP, dils=restriction is not None, restriction=restriction)
    return Verdicts(DILS_RULES, setup, [Feature.DILS], **options)


def s1g(on, declared, **options):
    cac, dac = (None if feature in on else False for feature in (CAC, DAC))
    setup = replace(S1G_AP, centralized_control=cac, distributed_control=dac)
    return Verdicts(S1G_RULES, setup, declared, frequency=2437, **options)


def assert_passes_only(verdicts, passed, inconclusive=()):
    assert verdicts.having("PASS") == set(passed)
    assert verdicts.having("INCONCLUSIVE") == set(inconclusive)
    assert verdicts.having("FAIL") | verdicts.having("ERROR") | verdicts.in_passing == set()


def test_the_rule_on_priority_gets_no_pass_without_that_field():
    assert_passes_only(dils(BY_PRIORITY), DILS_RULES)
    assert_passes_only(dils(BY_ADDRESS), DILS_RULES[:3])


def test_an_element_that_comes_only_now_and_then_is_waited_for():
    class UnderLoad(DilsAtAp):
        def advertised_elements(self):
            return super().advertised_elements() if 600 * MS < self.mac.now < 750 * MS else b""

    assert_passes_only(dils(BY_PRIORITY, patch=UnderLoad), DILS_RULES)


def test_an_ap_that_sends_no_dils_element_is_inconclusive():
    verdicts = dils(None)
    assert_passes_only(verdicts, (), DILS_RULES)
    assert verdicts.messages("INCONCLUSIVE") == {
        "the DUT declares DILS, but sent no DILS element in 1000 ms"
    }


@pytest.mark.parametrize(
    ("fault", "restriction", "rule"),
    [
        ("absent-subfields-are-sent", BY_ADDRESS, "DILS-01"),
        ("admitting-all-names-no-condition", FOR_ALL, "DILS-02"),
        ("priority-octet-is-all-ones", FOR_ALL, "DILS-03"),
    ],
)
def test_a_dils_fault_is_caught(fault, restriction, rule):
    verdicts = dils(restriction, patch=fault)
    assert verdicts.having("FAIL") == verdicts.in_passing == {rule}


def test_low_priority_first_draws_a_warning():
    judgements = dils(BY_PRIORITY, patch="low-priority-goes-first").judgements["DILS-04"]
    assert [len(each.warnings) for each in judgements.values() if each.verdict == "PASS"] == [1]


@pytest.mark.parametrize(
    ("on", "declared", "passed", "inconclusive"),
    [
        ([CAC, DAC], [CAC, DAC], S1G_RULES[1:], []),
        ([CAC], [CAC], ["CAC-02", "CAC-03", "DAC-01"], []),
        ([DAC], [DAC], ["CAC-01", "CAC-03", "DAC-01", "DAC-02"], []),
        ([], [], ["CAC-01", "CAC-03", "DAC-01"], []),
        ([DAC], [CAC, DAC], ["DAC-01", "DAC-02"], ["CAC-02", "CAC-03"]),
        ([], [CAC, DAC], [], S1G_RULES[1:]),
    ],
)
def test_an_s1g_ap_is_judged_on_the_controls_that_are_on(on, declared, passed, inconclusive):
    assert_passes_only(s1g(on, declared), passed, inconclusive)


class BitsAreClear(AuthenticationControlAtAp):
    def capability_bits(self):
        return False, False


class DistributedElementIsCutOff(AuthenticationControlAtAp):
    def distributed_element(self, parameters):
        return element(Id.AUTHENTICATION_CONTROL, b"\x15\x40")


@pytest.mark.parametrize(
    ("fault", "on", "rules"),
    [
        ("threshold-outlives-the-control", [DAC], {"CAC-01"}),
        ("centralized-element-has-3-octets", [CAC, DAC], {"CAC-02"}),
        ("centralized-bit-is-always-set", [DAC], {"CAC-03"}),
        (BitsAreClear, [CAC, DAC], {"CAC-03", "DAC-01"}),
        ("minimum-comes-before-maximum", [DAC], {"DAC-02"}),
        (DistributedElementIsCutOff, [DAC], {"DAC-02"}),
    ],
)
def test_an_s1g_fault_is_caught_and_fails_no_other_rule(fault, on, rules):
    verdicts = s1g(on, on, patch=fault)
    assert verdicts.having("FAIL") == verdicts.in_passing == rules


def test_any_control_takes_what_an_ap_announces_by_itself_and_nothing_else():
    dut = compose.model().dut.model_copy(update={"features": (DAC,)})
    require = site(dut, 2437, kind="operator").require
    require(replace(AP, discovery=Discovery()))
    require(replace(S1G_AP, distributed_control=None))
    for refused in (
        replace(AP, restriction=BY_PRIORITY),
        replace(AP, discovery=Discovery(minimum_rate=2)),
        replace(S1G_AP, distributed_control=True),
        S1G_AP,  # nothing would switch off the control that it declares
    ):
        with pytest.raises(NotTested):
            require(refused)
