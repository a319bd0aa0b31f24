"""The parameters in which CAPI says a security."""

from dot11shall.bss import Security, Setup
from dot11shall.suites import AkmSuite, Cipher

# An AP's KEYMGNT and a STA's Type. CAPI has no Shared Key, and no realm for FILS.
_NAMES = {
    Security.OPEN: ("NONE", "OPEN"),
    Security.PSK: ("WPA2-PSK", "PSK"),
    Security.PSK_MFP: ("WPA2-PSK", "PSK"),
    Security.PSK_SHA256: ("WPA2-PSK-256", "PSK"),
    Security.FT: ("FT-PSK", "PSK"),
    Security.SAE: ("SAE", "SAE"),
    Security.FT_SAE: ("SAE", "SAE"),
    Security.OWE: ("OWE", "OWE"),
    Security.IEEE_8021X: ("WPA2-ENT", "EAPTLS"),
}
SECURITIES = tuple(_NAMES)


def _options(setup: Setup) -> dict[str, object]:
    """Only what departs from the usual, which an agent from before WPA3 would refuse."""
    options: dict[str, object] = {"PMF": "Required" if setup.mfp else "Disabled"}
    # With MFP, sigma-dut would choose the AKM with SHA-256 by itself.
    if setup.mfp or setup.security is not Security.PSK:
        options["AKMSuiteType"] = str(int(setup.akm))
    if setup.pairwise_cipher is not Cipher.CCMP_128:
        options["PairwiseCipher"] = f"AES-{setup.pairwise_cipher.label}"
        options["GroupCipher"] = f"AES-{setup.group_cipher.label}"
    if setup.mfp and setup.group_management_cipher is not Cipher.BIP_CMAC_128:
        options["GroupMgntCipher"] = setup.group_management_cipher.label
    if setup.rsn.group:
        options["ECGroupID"] = setup.rsn.group
    if setup.security.sae and setup.rsn.hash_to_element is not None:
        options["sae_pwe"] = "h2e" if setup.rsn.hash_to_element else "looping"
    return options


def of_ap(setup: Setup) -> dict[str, object]:
    """For ap_set_security."""
    security = setup.security
    if not security.rsna:
        return {"KEYMGNT": _NAMES[security][0]}
    suite_b = setup.akm is AkmSuite.SUITE_B_192
    parameters: dict[str, object] = {"KEYMGNT": "SuiteB" if suite_b else _NAMES[security][0]}
    if security.has_passphrase:
        parameters["PSK"] = setup.passphrase
    if setup.rsn.anti_clogging:
        parameters["AntiCloggingThreshold"] = 0
    return parameters | _options(setup)


def of_sta(setup: Setup) -> dict[str, object]:
    """For sta_set_security."""
    security = setup.security
    parameters: dict[str, object] = {"Type": _NAMES[security][1]}
    if setup.role.pbss:
        parameters["network_mode"] = "PBSS"
    if not security.rsna:
        return parameters
    parameters["KeyMgmtType"] = "OWE" if security is Security.OWE else "WPA2"
    if setup.pairwise_cipher is Cipher.CCMP_128:
        parameters["EncpType"] = "AES-CCMP"
    if security.has_passphrase:
        parameters["passphrase"] = setup.passphrase
    return parameters | _options(setup)
