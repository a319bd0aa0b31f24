"""The manifest, its signature, `shall verify`, and what `shall report` may not cover up."""

import os
import shutil
import subprocess

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import (
    BestAvailableEncryption,
    Encoding,
    NoEncryption,
    PrivateFormat,
)

from dot11shall.reports import manifest, signing, wording
from dot11shall.reports.publish import Outputs, publish
from reporting import command, html_text, made_up, unauthenticated_request
from support import require

CAPTURE = "evidence/CLASS-03/fail-1.pcapng"


def save_key(path, key, encryption=None):
    pem = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, encryption or NoEncryption())
    path.write_bytes(pem)
    return path


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Two key pairs, and a folder that the first has signed."""
    lab = tmp_path_factory.mktemp("lab")
    for name in ("own", "other"):
        key = Ed25519PrivateKey.generate()
        save_key(lab / f"{name}.key", key)
        (lab / f"{name}.pub").write_bytes(signing.as_pem(key.public_key()))
    (lab / "air").write_bytes(unauthenticated_request())
    command("check", lab / "air", "--sign-key", lab / "own.key", "--out", lab / "signed")
    return lab


@pytest.fixture
def signed(lab, tmp_path):
    return shutil.copytree(lab / "signed", tmp_path / "out")


@pytest.fixture
def unsigned(signed):
    (signed / "SHA256SUMS.sig").unlink()
    (signed / "SHA256SUMS.pub").unlink()
    manifest.write(signed, manifest.survey(signed), None)
    return signed


def named(done):
    return [
        line
        for line in done.stdout.splitlines()
        if line.startswith(("changed", "removed", "added"))
    ]


def append(path):
    path.write_bytes(path.read_bytes() + b"\n")


def test_verify_names_each_file_that_was_changed_removed_or_added(unsigned):
    assert command("verify", unsigned).returncode == 0
    append(unsigned / CAPTURE)
    (unsigned / "report.pdf").unlink()
    (unsigned / "evidence" / ".new\x1b\n").touch()
    os.mkfifo(unsigned / "pipe")
    done = command("verify", unsigned)
    assert done.returncode == 1
    assert named(done) == [
        r"added: evidence/.new\x1b\n",
        f"changed: {CAPTURE}",
        "added: pipe",
        "removed: report.pdf",
    ]


def test_standard_tools_accept_the_manifest_and_its_signature(signed, lab):
    require("sha256sum")
    require("openssl")
    (signed / "odd\\name\n\udcff").touch()
    manifest.write(signed, manifest.survey(signed), signing.private_key(lab / "own.key"))
    assert command("verify", signed).returncode == 0
    subprocess.run(
        ["sha256sum", "--check", "--strict", "--quiet", "SHA256SUMS"], cwd=signed, check=True
    )
    verify = "openssl pkeyutl -verify -rawin -in SHA256SUMS -sigfile SHA256SUMS.sig -pubin -inkey"
    subprocess.run([*verify.split(), lab / "own.pub"], cwd=signed, check=True)


def test_a_signature_names_its_key_and_only_that_key_verifies(signed, lab):
    fingerprint = signing.fingerprint(signing.public_key(lab / "own.pub"))
    done = command("verify", signed, "--key", lab / "own.pub")
    assert (done.returncode, fingerprint in done.stdout) == (0, True)
    assert fingerprint in html_text(signed)
    assert command("verify", signed, "--key", lab / "other.pub").returncode == 1


@pytest.mark.parametrize(
    "forgery", ["new digests", "new key", "no signature", "no manifest", "garbage"]
)
def test_a_forged_manifest_does_not_pass(signed, lab, forgery):
    if forgery.startswith("new"):
        append(signed / "results.json")
        key = signing.private_key(lab / "other.key") if forgery == "new key" else None
        manifest.write(signed, manifest.survey(signed), key)
    elif forgery == "garbage":
        (signed / "SHA256SUMS").write_text("garbage")
    else:
        (signed / ("SHA256SUMS.sig" if forgery == "no signature" else "SHA256SUMS")).unlink()
    assert command("verify", signed, "--key", lab / "own.pub").returncode == 1
    # Without the lab's key, another signer shows only by the fingerprint.
    assert command("verify", signed).returncode == (forgery != "new key")


def test_an_unsigned_folder_does_not_pass_for_a_signed_one(unsigned, lab):
    done = command("verify", unsigned, "--key", lab / "own.pub")
    assert (done.returncode, "not signed" in done.stdout) == (1, True)


def test_a_damaged_manifest_exits_2(unsigned):
    (unsigned / "SHA256SUMS").write_bytes((unsigned / "SHA256SUMS").read_bytes()[:30])
    done = command("verify", unsigned)
    assert (done.returncode, "line 1" in done.stderr) == (2, True)


def test_making_the_reports_again_covers_up_no_change(unsigned, lab):
    append(unsigned / "results.json")
    append(unsigned / CAPTURE)
    done = command("report", unsigned, "--sign-key", lab / "own.key")
    assert "results.json has changed" in done.stdout
    assert "results.json has changed" in html_text(unsigned)
    assert named(command("verify", unsigned)) == [f"changed: {CAPTURE}", "changed: results.json"]


def test_signed_reports_are_restored_but_not_replaced(signed, lab, tmp_path, monkeypatch):
    (signed / "report.pdf").unlink()
    shutil.rmtree(signed / "allure-results")
    assert command("report", signed).returncode == 0
    assert command("verify", signed, "--key", lab / "own.pub").returncode == 0
    monkeypatch.setattr(wording, "TITLE", "A later version's title")
    refused = command("report", signed)
    assert (refused.returncode, "--sign-key" in refused.stderr) == (2, True)
    assert command("report", signed, "--out", tmp_path / "copy").returncode == 0
    assert wording.TITLE in html_text(tmp_path / "copy")
    assert wording.TITLE not in html_text(signed)
    assert command("report", signed, "--sign-key", lab / "other.key").returncode == 0
    assert command("verify", signed, "--key", lab / "other.pub").returncode == 0


def test_a_forged_manifest_is_not_signed_anew(signed, lab):
    append(signed / CAPTURE)
    manifest.write(signed, manifest.survey(signed), None)
    assert command("report", signed, "--sign-key", lab / "own.key").returncode == 2


def test_a_resumed_run_replaces_the_views_and_leaves_its_journal_out(signed):
    (signed / "journal.jsonl").touch()
    publish(signed, made_up({"FD-01": "PASS"}), Outputs())
    done = command("verify", signed)
    assert (done.returncode, "not signed" in done.stdout) == (0, True)
    assert "not covered: journal.jsonl" in done.stdout
    assert len(list(signed.glob("allure-results/*-result.json"))) == 119


def test_keys_from_ssh_keygen_and_with_a_passphrase(tmp_path, monkeypatch):
    require("ssh-keygen")
    subprocess.run(
        ["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / "id"], check=True
    )
    listed = subprocess.check_output(["ssh-keygen", "-l", "-f", tmp_path / "id.pub"], text=True)
    key = signing.private_key(tmp_path / "id")
    assert signing.fingerprint(key.public_key()) == listed.split()[1]
    assert signing.public_key(tmp_path / "id.pub") == key.public_key()
    monkeypatch.setenv("SHALL_KEY_PASSPHRASE", "right")
    locked = save_key(tmp_path / "locked", key, BestAvailableEncryption(b"right"))
    assert signing.private_key(locked).public_key() == key.public_key()


@pytest.mark.parametrize(
    ("name", "passphrase", "cause"),
    [
        ("missing", "", "No such file"),
        ("public", "", "holds no private key"),
        ("cut", "", "is damaged"),
        ("curve", "", "not an Ed25519 key"),
        ("locked", "", "put its passphrase in SHALL_KEY_PASSPHRASE"),
        ("locked", "wrong", "does not open"),
        ("out/key", "", "would be sent with it"),
    ],
)
def test_a_bad_key_is_refused_before_the_run(lab, tmp_path, monkeypatch, name, passphrase, cause):
    shutil.copy(lab / "own.pub", tmp_path / "public")
    (tmp_path / "cut").write_bytes((lab / "own.key").read_bytes()[:50])
    save_key(tmp_path / "curve", ec.generate_private_key(ec.SECP256R1()))
    save_key(tmp_path / "locked", Ed25519PrivateKey.generate(), BestAvailableEncryption(b"right"))
    monkeypatch.setenv("SHALL_KEY_PASSPHRASE", passphrase)
    done = command("check", lab / "air", "--sign-key", tmp_path / name, "--out", tmp_path / "out")
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "out").exists()
