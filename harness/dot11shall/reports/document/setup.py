"""What was tested and how: the facts of the first page, the rig, the PICS and the PIXIT."""

from dot11shall.reports import folder, securities, wording
from dot11shall.reports.document.blocks import Block, Checklist, Fact, Facts, Heading, Table, Text
from dot11shall.reports.document.securities import key_blocks
from dot11shall.reports.manifest import Seal
from dot11shall.text import counted
from dot11shall.verdicts import Record

_UNSTATED = "not stated"
_MOST_DEVICES = 20
_STACK = ("hostapd", "wpasupplicant", "wpa_supplicant", "iwd", "linux")
_PIXIT = {
    "reply_timeout_ms": "How long the DUT may take to act on a frame",
    "settle_ms": "The least pause after a change of state",
    "join_timeout_ms": "How long the DUT may take to start or join a BSS",
    "timing_tolerance_us": "Tolerance on hold-offs and slots",
    "ifs_tolerance_ns": "Tolerance on DMG interframe times",
    "sampling_budget_s": "The longest that one statistical scenario may sample",
}


def _stated(facts: dict[str, object]) -> list[Fact]:
    return [(name, str(value)) for name, value in facts.items() if value not in (None, "")]


def _rig(record: Record) -> str:
    rig = wording.place(record)
    if record.from_captures:
        frames = sum(capture.frames for capture in record.captures)
        return f"{counted(len(record.captures), 'capture file')}, {counted(frames, 'frame')}"
    return f"{rig[:1].upper()}{rig[1:]}, testbed {record.testbed}"


def _daemon(record: Record) -> str:
    """In the virtual lab, the DUT's firmware is its daemon and the kernel."""
    if not record.on_simulated_radios or record.dut_is_model:
        return ""
    # Version 0.2.0 listed every daemon that the guest had, and the kernel only by its package.
    control = record.equipment.get("Control", "").replace("_", "")
    names = _STACK if "linux" in record.versions else (control,)
    return ", ".join(f"{name} {record.versions[name]}" for name in names if name in record.versions)


def identification(record: Record) -> list[Fact]:
    identity = record.dut_identity
    return _stated(
        {
            "Device under test": wording.subject(record),
            "Vendor and model": " ".join(filter(None, (identity.vendor, identity.model))),
            "Firmware": identity.firmware or _daemon(record) or _UNSTATED,
            "Serial number": identity.serial,
            "MAC address": record.dut and record.dut_address,
            "Laboratory": record.lab or _UNSTATED,
            "Operator": record.operator or _UNSTATED,
            "Started": wording.moment(record.started),
            "Finished": wording.moment(record.finished),
            "Rig": _rig(record),
            **wording.rig_notes(record),
            "Suite": f"Shall {record.versions.get('dot11shall', '')}",
            "Extended with": ", ".join(record.extensions),
            "Edition": f"{record.edition}: {record.edition_source}",
            "Security": securities.of_run(record),
            "Seed": record.seed,
            "Variant": record.variant,
            "Selection": record.only or "all requirements",
        }
    )


def _captures(record: Record) -> list[Block]:
    files: list[Block] = [
        Facts(
            _stated(
                {"File": c.path, "Frames": f"{c.frames:,}", "SHA-256": record.sha256.get(c.path)}
            )
        )
        for c in record.captures
    ]
    rows = [[d.address, d.role or "", f"{d.frames:,}"] for d in record.devices[:_MOST_DEVICES]]
    shown = (
        f"The busiest {len(rows)} of {record.device_count:,}."
        if record.device_count > len(rows)
        else ""
    )
    devices: list[Block] = [
        Heading("Transmitters"),
        Table(["Address", "Role", "Frames"], rows, "stn"),
    ]
    return [
        Heading("Captures"),
        *files,
        *(devices if rows else []),
        *([Text(shown)] if shown else []),
    ]


def _pics(record: Record) -> list[Block]:
    pics = record.pics
    if pics is None:
        why = (
            "A capture comes with no declaration: each device's role is read from its frames."
            if record.from_captures
            else "This record does not hold the DUT's declaration."
        )
        return [Text(why)]
    return [
        Text("The roles that the DUT is declared to take:"),
        Checklist(list(pics.roles.items())),
        Text("The features that it is declared to have:"),
        Checklist(list(pics.features.items())),
        Table(["Declaration", "Value"], [list(item) for item in pics.values.items()], "st"),
    ]


def blocks(record: Record, seal: Seal) -> list[Block]:
    versions = ", ".join(f"{name} {version}" for name, version in record.versions.items())
    rig = _stated(
        {"Rig": _rig(record), **record.equipment, "Software": versions, "Command": record.command}
    )
    pixit = [[key, f"{value:,}", _PIXIT.get(key, "")] for key, value in record.pixit.items()]
    integrity = {
        f"SHA-256 of {folder.RESULTS}": seal.digest,
        "Signing key": f"Ed25519, {seal.signer}"
        if seal.signer
        else "none: the manifest is not signed",
    }
    return [
        Heading("Rig"),
        Facts(rig),
        *(_captures(record) if record.from_captures else []),
        Heading("PICS: the DUT's declaration"),
        *_pics(record),
        Heading("PIXIT: the settings of the test"),
        Table(["Setting", "Value", "Meaning"], pixit, "snt"),
        *key_blocks(record),
        Heading("Integrity"),
        Text(
            f"This report is made from {folder.RESULTS} in its results folder. The command "
            f"shall verify compares every file of that folder with the manifest, {folder.MANIFEST}."
        ),
        Facts(_stated({**integrity})),
    ]
