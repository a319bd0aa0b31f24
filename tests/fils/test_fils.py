"""FILS authentication: its frames against tshark, its feature tables, and DUTs that send junk.

The virtual lab is the proof of the keys themselves, as no test vectors are published.
"""

import itertools
import json
import subprocess
import sys
from dataclasses import replace
from random import Random

import pytest
from scapy.utils import RawPcapReader

from air import AP, STA
from dot11shall.bss import Role, Security, Setup
from dot11shall.frames import build, elements, fils, radiotap
from dot11shall.frames.elements import Extension
from dot11shall.frames.fields import MalformedField
from dot11shall.frames.frame import Frame
from dot11shall.frames.kinds import Kind
from dot11shall.runner import cases
from dot11shall.security import ecdh, fils_exchange
from dot11shall.security.erp import ErpKeys
from dot11shall.security.fils_keys import Party, Pmksa
from dot11shall.tester.authentication.fils_station import BadKey
from dot11shall.tester.server import AuthenticationServer
from support import ROOT, by_id, shall, shipped_testbed, tshark

SETUP = Setup(Role.STA, Security.FILS_SHA256)


def test_the_tables_hold_each_of_the_36_combinations_once():
    rows = [
        tuple(case.example[column] for column in ("group", "PMKID", "EAP"))
        for case in cases.shipped()
        if "PMKID" in case.example and case.requirement.id not in ("FILS-04", "STATE-24")
    ]
    columns = [set(column) for column in zip(*rows, strict=True)]
    assert list(map(len, columns)) == [3, 4, 3]
    assert sorted(rows) == sorted(itertools.product(*columns))


def test_tshark_finds_the_same_fields(model_runs, tmp_path):
    merged = tmp_path / "all.pcapng"
    captures = sorted(model_runs["published"][0].glob("evidence/FILS-0[257]/*.pcapng"))
    subprocess.run(["mergecap", "-a", "-w", merged, *captures], check=True)
    with RawPcapReader(str(merged)) as reader:
        frames = [Frame(radiotap.mpdu(packet)) for packet, _ in reader]
    names = ["fixed.finite_cyclic_group", "fixed.finite_field_element", "ext_tag.fils.nonce"]
    names += ["ext_tag.fils.session", "pmkid.akms"]
    where = "wlan.fixed.auth.alg in {4, 5} && wlan.fixed.status_code == 0"
    rows = tshark(merged, "frame.number", *(f"wlan.{name}" for name in names), where=where)
    assert {row["wlan.fixed.finite_cyclic_group"] for row in rows} == {"", "19", "20", "21"}
    for number, *shown in (row.values() for row in rows):
        ours = fils.read(frames[int(number) - 1])
        octets = (ours.public_key, ours.nonce, ours.session, b"".join(ours.pmkids[:1]))
        assert shown == [str(ours.group or ""), *(value.hex() for value in octets)]
    sealed = "wlan.ext_tag.fils.encrypted_data"
    rows = tshark(merged, "frame.number", sealed, where=sealed)
    assert rows
    for number, encrypted in (row.values() for row in rows):
        frame = frames[int(number) - 1]
        assert frame.body[frame.sealed_from :].hex() == encrypted


@pytest.mark.parametrize(("group", "wrong"), [*itertools.product(ecdh.CURVES, BadKey)])
def test_an_invalid_public_key_is_rejected(group, wrong):
    own, peer = (ecdh.EphemeralKey(group, Random(seed)) for seed in (1, 2))
    assert own.shared_secret(peer.public_key) == peer.shared_secret(own.public_key)
    with pytest.raises(MalformedField, match=f"Element field is no point of group {group}"):
        own.shared_secret(wrong.made_from(peer.public_key))


def exchange():
    random, server = Random(0), AuthenticationServer()
    server.enrol(erp_keys := ErpKeys.generate("example.com", random))
    request = fils_exchange.Request(SETUP, random, [], erp_keys, 19)
    decision, sta = server.decide(request.fields.wrapped_data), Party(STA, request.fields)
    own_key = ecdh.EphemeralKey(19, random)
    return request, *fils_exchange.accept(SETUP, random, sta, AP, decision, own_key)


def test_no_cut_and_no_changed_octet_of_an_association_frame_opens():
    _, _, keys = exchange()
    body = build.association_request_body(SETUP, 2437)
    body = keys.seal(body, keys.confirmation(from_ap=False), from_ap=False)
    assert keys.open(build.management(Kind.ASSOCIATION_REQUEST, AP, STA, AP, body))
    for at in range(len(body)):
        for damaged in (body[:at], body[:at] + bytes([body[at] ^ 1]) + body[at + 1 :]):
            with pytest.raises(MalformedField):
                keys.open(build.management(Kind.ASSOCIATION_REQUEST, AP, STA, AP, damaged))


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"session": bytes(8)}, "FILS Session"),
        ({"group": None}, "Finite Cyclic Group"),
        ({"wrapped_data": None}, "FILS Wrapped Data"),
        ({"wrapped_data": b"\x06\x00\x00\x09\x02"}, "Length field of the EAP-Finish"),
    ],
)
def test_an_answer_that_contradicts_its_request_names_the_field(change, named):
    request, answer, keys = exchange()
    assert request.finish(STA, AP, answer).temporal_key.key == keys.temporal_key.key
    with pytest.raises(MalformedField, match=named):
        request.finish(STA, AP, replace(answer, **change))


def test_fragments_of_an_element_are_joined():
    first = elements.extension(Extension.FILS_WRAPPED_DATA, bytes(254))
    joined = elements.find_extension(first + b"\xf2\x02ab\xf2\x01c", Extension.FILS_WRAPPED_DATA)
    assert joined == bytes(254) + b"ab"


@pytest.mark.parametrize("kind", [Kind.AUTHENTICATION, "Association"])
def test_a_dut_that_cuts_its_fils_frames_short_fails_with_the_field_named(kind):
    script = [sys.executable, ROOT / "tests" / "cutting_dut.py", kind]
    judged = json.loads(subprocess.run(script, capture_output=True, check=True).stdout)
    assert len(judged) > 40
    for verdict, message in judged:
        assert verdict == "FAIL", message
        assert any(word in message for word in (" field", " element", "RSNE", "AES-SIV")), message


def test_an_ap_that_caches_nothing_is_judged_on_the_rest_of_the_tree(tmp_path):
    testbed = tmp_path / "no-cache.toml"
    testbed.write_text(shipped_testbed("model").replace('"FILS PMKSA caching",', ""))
    shall("run", "--testbed", testbed, "--only", "FILS", "--out", tmp_path / "out")
    verdicts = [by_id(tmp_path / "out")[f"FILS-0{n}"]["verdict"] for n in range(1, 9)]
    assert verdicts == ["PASS", "NOT_APPLICABLE", *["PASS"] * 6]


def test_keys_stay_out_of_their_holders_text():
    pmksa = Pmksa(b"name", b"the PMK")
    assert "the PMK" not in repr(pmksa)
    assert SETUP.passphrase not in repr(SETUP)
