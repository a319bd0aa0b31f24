"""What `--security` may name on a testbed, and what `all` stands for there."""

from collections.abc import Iterable

from dot11shall.bss import Role, Security, Setup
from dot11shall.errors import InputError
from dot11shall.frames import six_ghz
from dot11shall.frames.phy import in_6_ghz
from dot11shall.security.profile import Profile
from dot11shall.suites import Rsn
from dot11shall.testbeds.config import Testbed
from dot11shall.tester.declaration import declared_securities
from dot11shall.verdicts import ALL_SECURITIES


def spelt(name: str | None) -> str | None:
    """As records and journals have it."""
    if name is None:
        return None
    if name.strip().lower() == ALL_SECURITIES:
        return ALL_SECURITIES
    return str(Profile.parse(name))


def chosen(testbed: Testbed, name: str | None) -> list[Profile]:
    """The scenarios keep their plain names under the first."""
    own, name = testbed.own_security, spelt(name)
    if name is None:
        return [own]
    possible = [each for each in Security if not _obstacle(testbed, each)]
    if name == ALL_SECURITIES:
        return [own, *(_usual(testbed, each) for each in possible if each is not own.security)]
    profile = Profile.parse(name)
    if obstacle := _obstacle(testbed, profile.security):
        raise InputError(
            f"cannot run under {profile.security}: {obstacle}. This testbed has {_listed(possible)}"
        )
    return [profile]


def _obstacle(testbed: Testbed, security: Security) -> str | None:
    if security is testbed.own_security.security:
        return None
    if security not in declared_securities(testbed.declared_dut.features):
        return "the DUT does not declare it in dut.features"
    if _at_6_ghz(testbed) and six_ghz.forbidden(Setup(Role.AP, security)):
        return "the 6 GHz band does not allow it"
    bss = testbed.control and testbed.control.bss
    # In transition mode one BSS offers several AKMs.
    if bss and not (bss.security.rsna and security.rsna):
        return f"the AP stays as it is set up, with {bss.security} (control.bss)"
    return None


def _at_6_ghz(testbed: Testbed) -> bool:
    return testbed.radio is not None and in_6_ghz(testbed.radio.frequency)


def _usual(testbed: Testbed, security: Security) -> Profile:
    if _at_6_ghz(testbed) and not security.mfp:
        return Profile(security, Rsn(mfp=True))  # the band requires it
    return Profile(security)


def _listed(securities: Iterable[Security]) -> str:
    return ", ".join(repr(str(security)) for security in securities)
