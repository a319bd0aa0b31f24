"""An AP that is only switched on is judged on the FILS Discovery frames that it sends."""

import struct
import zlib
from dataclasses import replace

import pytest

import compose
from dot11shall.bss import Discovery, FdOption, Phy, PhyType, Role, Security, Setup, Width
from dot11shall.frames import elements
from dot11shall.frames.elements import Extension, Id
from dot11shall.frames.kinds import BROADCAST, Kind
from dot11shall.model.access_point import AccessPoint
from dot11shall.model.fils.discovery import FilsDiscoveryAtAp
from dot11shall.suites import Cipher, Rsn
from dot11shall.tester.declaration import Feature
from dot11shall.units import TU
from shipped import Verdicts

AP = Setup(Role.AP, Security.SAE, "Vendor Wi-Fi 7", discovery=Discovery(), access_network=2)
EVERY_RULE = {f"FD-{number:02}" for number in range(1, 16)} - {"FD-05"}
ALWAYS = {"FD-01", "FD-02", "FD-03", "FD-04", "FD-12", "FD-15"}
# With these a configurable AP would run every scenario.
FEATURES = [Feature.FILS_DISCOVERY, Feature.FILS_DISCOVERY_OPTIONS, Feature.PHY_OPTIONS]


def judged(setup=AP, rules="FD", **options):
    return Verdicts(rules, setup, FEATURES, **options)


@pytest.mark.parametrize(
    ("setup", "frequency", "passed"),
    [
        (AP, 5975, EVERY_RULE),
        (
            replace(AP, security=Security.OWE, rsn=Rsn(pairwise=Cipher.GCMP_256), ssid="x" * 32),
            5975,
            EVERY_RULE,
        ),
        (
            replace(AP, phy=Phy(PhyType.VHT, Width.MHZ_160, 4), beacon_interval=200),
            5180,
            EVERY_RULE,
        ),
        (replace(AP, discovery=Discovery(frozenset({FdOption.SHORT_SSID}))), 5975, ALWAYS),
        (replace(AP, multiple_bssids=True, access_network=None), 5975, EVERY_RULE),
    ],
    ids=["SAE", "OWE", "VHT", "no option", "multiple BSSIDs"],
)
def test_it_passes_the_rules_that_its_frames_exercise_and_no_others(setup, frequency, passed):
    verdicts = judged(setup, frequency=frequency)
    assert verdicts.having("PASS") == passed
    assert verdicts.having("NOT_TESTED") | verdicts.having("NOT_APPLICABLE") == EVERY_RULE - passed
    assert not verdicts.in_passing
    names = [n for by in verdicts.judgements.values() for n in by if by[n].verdict == "PASS"]
    assert all(name.endswith("with its usual settings") for name in names)


@pytest.mark.parametrize(
    ("fault", "rule"),
    [
        ("discovery-elements-are-reversed", "FD-01"),
        ("presence-bit-without-field", "FD-02"),
        ("ssid-length-is-not-less-one", "FD-03"),
        ("length-counts-itself", "FD-06"),
        ("ess-is-never-set", "FD-07"),
        ("streams-are-not-less-one", "FD-08"),
        ("operating-class-is-of-another-band", "FD-11"),
        ("ano-is-always-private", "FD-13"),
        ("akm-is-always-sha-256", "FD-14"),
        ("reserved-capability-bit-is-set", "FD-15"),
    ],
)
def test_a_fault_is_caught(fault, rule):
    verdicts = judged(rules=rule, patch=fault)
    assert verdicts.having("FAIL") == verdicts.in_passing == {rule}


def test_an_ap_that_sends_none_is_inconclusive():
    verdicts = judged(replace(AP, discovery=None))
    assert verdicts.having("INCONCLUSIVE") == EVERY_RULE
    assert verdicts.messages("INCONCLUSIVE") == {
        "the DUT declares FILS Discovery, but sent no such frame in 1000 ms"
    }


def test_unsolicited_probe_responses_are_named_as_the_reason():
    class Unsolicited(FilsDiscoveryAtAp):
        def send_discovery(self):
            body = bytes(8) + b"\x64\x00\x11\x00" + elements.ssid(AP.ssid)
            self.mac.send_management(Kind.PROBE_RESPONSE, BROADCAST, body)

    (message,) = judged(rules="FD-01", patch=Unsolicited).messages("INCONCLUSIVE")
    assert "broadcast Probe Responses, as an AP may do instead" in message


def eht_ap(capability, short_ssid, operating_class):
    """At 320 MHz, with another BSSID and a frame every 20 TU. Its octets are not the layers'.

    It has 4 streams up to 80 MHz, 3 at 160 MHz and, for EHT, 2 at 320 MHz.
    """
    own = [
        b"\x23" + bytes(6) + b"\x0c" + bytes(10) + bytes.fromhex("aaff aaff eaff eaff"),
        b"\x24" + bytes.fromhex("000002 00 fcff 05 03 07 0f 06"),
        b"\x6c" + bytes(2) + b"\x02" + bytes(8) + bytes.fromhex("444444 333333 222222"),
        b"\x6a" + bytes.fromhex("01 11000000 04 0f 1f"),
    ]
    profile = bytes.fromhex("5302 1100") + elements.ssid("guest") + bytes.fromhex("5503 010100")
    added = b"".join(elements.element(Id.EXTENSION, body) for body in own)
    added += elements.element(Id.MULTIPLE_BSSID, b"\x01\x00" + bytes([len(profile)]) + profile)
    replaced = (bytes([Extension.HE_CAPABILITIES]), bytes([Extension.HE_OPERATION]))
    fields = b"\x04\x22\x63\x14" + bytes(8) + b"\x64\x00" + struct.pack("<I", short_ssid)
    fields += b"\x04" + struct.pack("<HBB", capability, operating_class, 5)
    neighbor_and_power = bytes.fromhex("c905 00018305ff c302 18fe")

    class Eht(AccessPoint):
        def stamp(self, frame, start):
            frame = super().stamp(frame, start)
            if frame.kind is not Kind.BEACON:
                return frame
            for delay in range(20, 100, 20):
                self.after(delay * TU, self.send_discovery)
            kept = b"".join(
                elements.element(found, body)
                for found, body in elements.parse(frame.elements)
                if not (found == Id.EXTENSION and body[:1] in replaced)
            )
            return frame.with_body(frame.body[:12] + kept + added, protected=False)

        def send_discovery(self):
            self.send_management(Kind.ACTION, BROADCAST, fields + neighbor_and_power)

    return Eht


def capability(width=4, streams=4, phy=PhyType.EHT, multiple_bssids=1):
    return 0x03 | width << 2 | streams - 1 << 5 | multiple_bssids << 9 | phy << 10


OWN, GUEST = zlib.crc32(AP.ssid.encode()), zlib.crc32(b"guest")
OF_THE_RADIO = ALWAYS - {"FD-04"} | {"FD-06", "FD-08", "FD-09", "FD-10", "FD-11"}


@pytest.mark.parametrize(
    ("frame", "passed"),
    [
        ((capability(), OWN, 137), OF_THE_RADIO | {"FD-04", "FD-07"}),
        ((capability(3, 3, PhyType.HE), OWN, 134), OF_THE_RADIO | {"FD-04", "FD-07"}),
        ((capability(streams=2), GUEST, 131), OF_THE_RADIO),
    ],
    ids=["for EHT STAs", "for HE STAs", "for another member"],
)
def test_an_eht_ap_is_held_to_its_own_beacons(frame, passed):
    verdicts = judged(replace(AP, discovery=None), patch=eht_ap(*frame))
    assert verdicts.having("PASS") == passed
    assert verdicts.having("FAIL") | verdicts.having("INCONCLUSIVE") | verdicts.in_passing == set()


@pytest.mark.parametrize(
    ("frame", "rule"),
    [
        ((capability(width=2), OWN, 137), "FD-08"),
        ((capability(streams=1), OWN, 137), "FD-08"),
        ((capability(phy=PhyType.VHT), OWN, 137), "FD-08"),
        ((capability(multiple_bssids=0), OWN, 137), "FD-09"),
        ((capability(), OWN, 129), "FD-11"),
    ],
)
def test_an_eht_ap_fails_where_they_disagree(frame, rule):
    verdicts = judged(replace(AP, discovery=None), rule, patch=eht_ap(*frame))
    assert verdicts.having("FAIL") == verdicts.in_passing == {rule}


@pytest.mark.parametrize(
    ("settings", "verdict"), [("its usual settings", "PASS"), ("VHT, 80 MHz", "NOT_APPLICABLE")]
)
def test_a_run_under_wep_has_no_ht(settings, verdict):
    steps = [
        ("given", f"the DUT is an AP that sends FILS Discovery frames, with {settings}"),
        ("when", "the tester listens for several beacon intervals"),
        ("then", "each FILS Discovery frame's Maximum PHY Type is 1"),
    ]
    assert compose.run(steps, security="Shared Key")[0].verdict == verdict
