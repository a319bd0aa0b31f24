"""Which rules a capture can judge, and how much of each."""

_BOTH_WAYS = "frames between an AP or PCP and its STAs"
_CAPABILITY = "that the element is whole, and its bit fits the sender's elements or --activated"

# None stands for all of it.
EXTENT: dict[str, str | None] = {
    "STATE-03": "that an OCB STA sends data, and no authentication or association frame",
    "STATE-04": "that a mesh STA sends peering frames, and neither requests nor grants association",
    "STATE-09": "that an answer has a status, and that no association follows a refusal",
    "STATE-10": "algorithm and sequence numbers, and that each frame has its procedure's fields",
    "STATE-11": "all but whether an AP's SAE Commit was a reply",
    "STATE-12": None,
    "STATE-16": "reassociations that name an AP whose association with the STA is in the capture",
    "STATE-18": "that data flows, and that no STA in an IBSS requests or grants association",
    "CLASS-03": _BOTH_WAYS,
    "CLASS-05": _BOTH_WAYS,
    "CLASS-06": "links whose FILS authentication is in the capture",
    "CLASS-08": "the replies of APs",
    "CLASS-10": "the replies of APs",
    "CLASS-11": "what a STA sends, not what it ignores",
    "FILS-01": "the answer to a group that is unassigned or was refused before, and what follows",
    "FILS-02": "that the PMKID which an AP selects is one of those offered",
    "FILS-03": "the status of a refusal without EAP-Initiate/Re-auth, and what follows",
    "FILS-05": "that public keys of groups 19 to 21 are valid, and that none repeats",
    "FILS-08": None,
    **dict.fromkeys([f"FD-{number:02}" for number in range(1, 16)]),
    "FD-10": "the value; in the draft edition also the AP's later rates, if the capture has them",
    "FD-11": "all but whether an OFDM PPDU of a wide BSS was a non-HT duplicate",
    "FD-12": "all but whether an OFDM PPDU of an 80+80 MHz BSS was a non-HT duplicate",
    "DILS-01": None,
    "DILS-02": None,
    "DILS-03": "what an AP sends, not what a STA ignores",
    "DILS-04": None,
    "DILS-06": "STAs that acknowledged an element whose MAC filter or user priority shut them out",
    "DILS-10": "that a STA waits whose address differs from the pattern, read either way",
    "CAC-01": "APs whose capability bit, or --activated, tells whether the control is on",
    "CAC-02": None,
    "CAC-03": _CAPABILITY,
    "CAC-06": "STAs that acknowledged threshold 0",
    "DAC-01": _CAPABILITY,
    "DAC-02": "the length, and that the minimum interval is not above the maximum",
}
