"""The evidence opens with the run's keys, and a user's own secret is nowhere."""

import base64
import hashlib
import os
import re
import shlex
import subprocess

import pytest

from bench_plug_ins import install, write_testbed
from dot11shall.reports import wireshark
from dot11shall.security.certificates import OF_THE_MODEL
from dot11shall.suites import AkmSuite
from reporting import html_text, pdf_text, squeezed
from support import require, scenarios, shall, shipped_testbed

SSID, PASSPHRASE = "Büro, 1", "the lab's own"
PSK = hashlib.pbkdf2_hmac("sha1", PASSPHRASE.encode(), SSID.encode(), 4096, 32)
FIELDS = ["-Y", "wlan.fc.protected == 1", "-T", "fields", "-e", "wlan.fc.type_subtype"]
FIELDS += ["-e", "llc.type", "-e", "wlan.fixed.reason_code"]


def ap_model(folder):
    path = folder / "ap.toml"
    declared = 'roles = ["AP"]\nfeatures = ["Shared Key", "SAE"]\n'
    path.write_text(shipped_testbed("model").split("roles = ")[0] + declared, encoding="utf-8")
    return path


def protected(command, out):
    """What tshark reads in each protected frame: its EtherType, or its reason code."""
    require("tshark")
    line, home = f"{command} {shlex.join(FIELDS)}", {"HOME": str(out.parent)}
    done = subprocess.run(
        line, shell=True, cwd=out, env=os.environ | home, capture_output=True, text=True, check=True
    )
    rows = [row.split("\t") for row in done.stdout.splitlines()]
    return [(int(kind, 16), ethertype or reason) for kind, ethertype, reason in rows]


def with_key_file(path):
    return f"WIRESHARK_CONFIG_DIR=evidence tshark -r {path}"


@pytest.mark.parametrize("cipher", ["CCMP-128", "CCMP-256", "GCMP-128", "GCMP-256"])
def test_the_key_file_opens_data_and_a_deauthentication(tmp_path, cipher):
    out, options = tmp_path / "out", ("--only", "STATE-01", "--security", f"SAE with {cipher}")
    assert shall("run", "--testbed", ap_model(tmp_path), *options, "--out", out).returncode == 0
    (path,) = out.rglob("ap-keeps-state-4-for-one-sta-while-another-in-state-4-deauth*")
    frames = protected(with_key_file(path), out)
    # The tester's QoS Data, the AP's group addressed relay of it, and a Deauthentication.
    assert {kind for kind, _ in frames} == {0x28, 0x20, 0x0C}
    assert all(read for _, read in frames)
    assert wireshark.KEY_FILE in (out / "SHA256SUMS").read_text()


def test_it_opens_wep_and_is_absent_where_no_key_was_used(tmp_path):
    options = ("run", "--testbed", ap_model(tmp_path), "--only", "STATE-01", "--out")
    shall(*options, tmp_path / "open")
    assert not (tmp_path / "open" / wireshark.KEY_FILE).exists()
    assert "80211_keys" not in html_text(tmp_path / "open")
    shall(*options, out := tmp_path / "wep", "--security", "Shared Key")
    (path,) = out.rglob("ap-keeps-state-4-for-one-sta-while-another-in-state-4-deauth*")
    assert (0x28, "0x88b5") in protected(with_key_file(path), out)


def test_every_capture_of_a_run_with_more_keys_than_wireshark_takes_opens(tmp_path):
    out = tmp_path / "out"
    options = ("--security", "SAE", "--fault", "old-ap-stays-associated", "--jobs", 2)
    shall("run", "--only", "STATE-01,STATE-08,STATE-13,STATE-14,STATE-17", *options, "--out", out)
    rows = re.findall(r'^"tk",', (out / wireshark.KEY_FILE).read_text(), re.M)
    assert len(rows) > wireshark.MOST_KEYS
    assert shall("report", out).returncode == shall("verify", out).returncode == 0
    page = html_text(out)
    general = re.search(r"WIRESHARK_CONFIG_DIR=.*?pcapng", page)[0]
    of_finding = re.search(r"Decrypt with\s+(tshark -r \S+(?: -o '\S+')+)", page)[1]
    assert squeezed(general) in squeezed(pdf_text(out, "-layout"))
    last = [each["capture"]["path"] for each in scenarios(out) if each["keys"]][-1]
    comment = re.search(rb"Decrypt with: (tshark [ -~]*')", (out / last).read_bytes())[1].decode()
    for command, folder in ((general, out), (of_finding, out), (comment, (out / last).parent)):
        data = [read for kind, read in protected(command, folder) if kind == 0x28]
        assert data
        assert all(data)


def everything(done, out):
    outputs = {"the terminal": (done.stdout + done.stderr).encode()}
    outputs |= {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    if (out / "report.pdf").exists():
        outputs["the PDF's text"] = pdf_text(out).encode()
    return outputs


def assert_no_secret(done, out):
    # However its apostrophe is quoted or escaped.
    secrets = re.compile(f"thelab.{{0,12}}sown|{PASSPHRASE.encode().hex()}|{PSK.hex()}".encode())
    for name, contents in everything(done, out).items():
        plain = re.sub(rb"\s|:|\xe2\x80\x8b", b"", contents).lower()
        assert PSK not in contents, name
        assert not secrets.search(plain), name


def fixed_ap(folder, has, passphrase=PASSPHRASE, options="", commands=""):
    bss = f'ssid = "{SSID}", security = "{has}", passphrase = "{passphrase}"'
    control = f'kind = "none"\nbss = {{ {bss} }}\n{commands}'
    return write_testbed(folder, control, f'security = "{has}"{options}', features='"MFP"')


def run(folder, testbed):
    options = ("--testbed", testbed, "--only", "STATE-01,CLASS-10", "--out", folder / "out")
    return shall("run", *options, env=install(folder))


@pytest.mark.parametrize(
    ("security", "passphrase"), [("PSK", PASSPHRASE), ("PSK", PSK.hex()), ("SAE", PASSPHRASE)]
)
def test_a_failed_run_shows_no_passphrase_and_no_psk(tmp_path, security, passphrase):
    fault = ', fault = "no-disassociation-in-state-2"'
    done = run(tmp_path, fixed_ap(tmp_path, security, passphrase, fault))
    assert (done.returncode, (tmp_path / "out" / wireshark.KEY_FILE).exists()) == (1, True)
    assert_no_secret(done, tmp_path / "out")


def test_nor_does_the_error_of_a_command_that_prints_them(tmp_path):
    logged = [PASSPHRASE, PASSPHRASE.encode().hex(), PSK.hex(), PSK.hex(" "), PSK.hex(":").upper()]
    (tmp_path / "log").write_text(" ".join(logged), encoding="utf-8")
    commands = '[control.commands]\ncheck = "cat log; exit 1"'
    done = run(tmp_path, fixed_ap(tmp_path, "PSK", commands=commands))
    assert (done.returncode, "the check command exited with 1" in done.stdout) == (3, True)
    assert (tmp_path / "out" / "journal.jsonl").exists()
    assert_no_secret(done, tmp_path / "out")


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("passphrase =", "passphase ="),
        (f'"{PASSPHRASE}"', PASSPHRASE),
        (f'"{PASSPHRASE}"', f'["{PASSPHRASE}"]'),
        (PASSPHRASE, PASSPHRASE * 6),
        (f'ssid = "{SSID}", ', ""),
    ],
)
def test_nor_does_a_mistake_in_the_testbed_file(tmp_path, right, wrong):
    testbed = fixed_ap(tmp_path, "PSK")
    testbed.write_text(testbed.read_text(encoding="utf-8").replace(right, wrong), encoding="utf-8")
    done = run(tmp_path, testbed)
    assert done.returncode == 2
    assert_no_secret(done, tmp_path / "out")


@pytest.mark.parametrize(("holder", "status"), [("of_supplicant", 0), ("of_server", 3)])
def test_a_private_key_is_nowhere_whether_its_certificate_is_taken_or_not(tmp_path, holder, status):
    credentials = getattr(OF_THE_MODEL, holder)(AkmSuite.IEEE_8021X)
    files = {"ca": credentials.trusted[0], "crt": credentials.holder.chain[0]}
    for name, contents in (files | {"key": credentials.holder.key}).items():
        (tmp_path / name).write_bytes(contents)
    control = f'kind = "none"\nbss = {{ ssid = "{SSID}", security = "802.1X" }}'
    eap = '[eap]\nca = "ca"\nclient = { certificate = "crt", key = "key" }'
    options = 'security = "802.1X", server = true'
    done = run(tmp_path, write_testbed(tmp_path, control, options, more=eap))
    assert (done.returncode, "certificate" in done.stdout) == (status, bool(status)), done.stdout
    secret = credentials.holder.key[-32:]
    forms = (secret, secret.hex().encode(), base64.b64encode(credentials.holder.key)[-40:])
    for name, contents in everything(done, tmp_path / "out").items():
        assert not any(form in contents for form in forms), name
