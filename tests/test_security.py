"""Keys and ciphers against traffic that other implementations protected, and against tshark."""

import pytest
from scapy.utils import RawPcapReader

from dot11shall.bss import Role, Security, Setup
from dot11shall.frames import elements, radiotap, rsne
from dot11shall.frames.frame import Frame, MalformedFrame
from dot11shall.frames.kinds import Action, Kind
from dot11shall.security.akm import akm_of
from dot11shall.security.ciphers import IntegrityKey, TemporalKey, WepKey
from dot11shall.security.ft import FtHierarchy
from dot11shall.security.hierarchy import KeyHierarchy, psk
from dot11shall.suites import Cipher
from dot11shall.tester.peers.base import eapol_key
from support import public_capture, tshark


def frames_of(name):
    frames = []
    with RawPcapReader(str(public_capture(name))) as reader:
        for packet, _ in reader:
            try:
                frames.append(Frame(radiotap.mpdu(packet)))
            except MalformedFrame:
                continue
    return frames


def pairwise_key(frames, security, passphrase):
    request = next(f for f in frames if f.kind is Kind.ASSOCIATION_REQUEST)
    response = next(f for f in frames if f.kind is Kind.ASSOCIATION_RESPONSE)
    ssid = elements.find(request.elements, elements.Id.SSID).decode()
    domain = (elements.find(request.elements, elements.Id.MOBILITY_DOMAIN) or b"")[:2]
    setup = Setup(Role.STA, security, ssid, mobility_domain=domain)
    fte = elements.whole(response.elements, elements.Id.FAST_BSS_TRANSITION)
    first, second, *_ = filter(None, map(eapol_key, frames))
    parties = (setup, psk(passphrase, ssid), request.ra, request.ta)
    keys = FtHierarchy(*parties, fte) if security.ft else KeyHierarchy(*parties)
    return TemporalKey(keys.ptk(first.nonce, second.nonce).tk)


@pytest.mark.parametrize("security", [security for security in Security if security.rsna])
def test_each_advertised_akm_has_a_row(security):
    advertised = rsne.read(rsne.of(Setup(Role.AP, security))[2:]).akms
    assert advertised == (rsne.suite(akm_of(security.akm).selector),)


def test_the_psk_of_the_standards_test_vector():
    assert psk("password", "IEEE").hex().startswith("f42c6fc52df0ebef9ebb4b90b38a5f90")


@pytest.mark.parametrize(
    ("name", "security", "passphrase"),
    [
        ("wireshark-wpa-Induction.pcap.gz", Security.PSK, "Induction"),
        ("wireshark-wpa2-ft-psk.pcapng.gz", Security.FT, "12345678"),
    ],
)
def test_data_from_a_public_capture_decrypts(name, security, passphrase):
    frames = frames_of(name)
    protected = next(f for f in frames if f.protected and not f.group_addressed)
    assert pairwise_key(frames, security, passphrase).unprotect(protected).msdu
    assert pairwise_key(frames, security, "another passphrase").unprotect(protected) is None


def test_protected_management_frames_from_a_public_capture_decrypt():
    frames = frames_of("wireshark-wpa-test-decode-mgmt.pcap.gz")
    key = pairwise_key(frames, Security.PSK_MFP, "12345678")
    names = [key.unprotect(frame).name for frame in frames if frame.protected]
    assert names == [Action.ADDBA_REQUEST, Action.DELBA, Kind.DEAUTHENTICATION]


def test_the_wep_challenge_from_a_public_capture_decrypts():
    _, second, third, _ = (
        f for f in frames_of("wireshark-wep.pcapng.gz") if f.kind == "Authentication"
    )
    assert WepKey(bytes.fromhex("1234567890")).unprotect(third).elements == second.elements
    assert WepKey(bytes(5)).unprotect(third) is None


@pytest.mark.parametrize(
    "scenario",
    [
        "ap-using-psk-moves-from-state-3-to-4-with-the-rsna",
        "sta-using-psk-with-mfp-moves-from-state-3-to-4-with-the-rsna",
        "dmg-ap-using-psk-moves-from-state-3-to-4-with-the-rsna",
        "ap-using-ft-moves-from-state-3-to-4-with-the-rsna",
    ],
)
def test_tshark_decrypts_the_models_data_from_the_passphrase(model_runs, scenario):
    capture = model_runs["draft"][0] / "evidence" / "STATE-13" / f"{scenario}.pcapng"
    key = 'uat:80211_keys:"wpa-pwd","shall-test-passphrase:shall"'
    rows = tshark(capture, "llc.type", where="wlan.fc.protected == 1", options=[key])
    assert rows[0] == {"llc.type": "0x88b5"}


@pytest.mark.parametrize(
    ("cipher", "mic"),
    [
        (Cipher.BIP_CMAC_128, "48dfbfa7b8278872"),
        (Cipher.BIP_GMAC_128, "3ed862fb0f3338dd3386c897e2ed053d"),
        (Cipher.BIP_GMAC_256, "23be59dcc7022ee383627ebb1017ddfc"),
    ],
)
def test_bip_gives_the_standards_test_vectors(cipher, mic):
    igtk = bytes.fromhex("4ea9543e09cf2b1eca66ffc58bdecbcf") + bytes(range(16))
    key = IntegrityKey(igtk[: cipher.key_octets], cipher, ipn=3)
    clear = Frame(bytes.fromhex("c0000000 ffffffffffff 020000000000 020000000000 0900 0200"))
    protected = key.protect(clear)
    assert protected.data.hex().endswith(f"0400040000000000{mic}")
    assert key.verifies(protected)
    assert not key.verifies(clear)
    assert not key.verifies(Frame(protected.data[:24] + b"\3" + protected.data[25:]))


def test_psk_sha256_from_a_public_capture_decrypts():
    frames = frames_of("wireshark-wpa2-psk-mfp.pcapng.gz")
    key = pairwise_key(frames, Security.PSK_SHA256, "12345678")
    assert key.unprotect(next(f for f in frames if f.protected and not f.group_addressed)).msdu


def test_a_psk_may_be_given_in_hexadecimal():
    assert psk(psk("password", "IEEE").hex().upper(), "other") == psk("password", "IEEE")
