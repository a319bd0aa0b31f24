"""`shall verify`."""

import argparse
from pathlib import Path

from dot11shall.errors import InputError
from dot11shall.reports import folder, manifest, signing
from dot11shall.reports.folder import MANIFEST, PUBLIC_KEY, SIGNATURE
from dot11shall.text import counted, one_line


def _without_manifest(out: Path) -> int:
    if folder.read_record(out).is_early:
        raise InputError(
            f"{out} was written before Shall kept a manifest, so nothing shows whether it has "
            f"changed; `shall report {out}` gives it one"
        )
    print(f"removed: {MANIFEST}", one_line(f"{out} has lost its manifest."), sep="\n")
    return 1


def main(options: argparse.Namespace) -> int:
    out: Path = options.folder
    folder.require_finished(out)
    wanted = signing.public_key(options.key) if options.key else None
    contents = folder.read(out / MANIFEST)
    if contents is None:
        return _without_manifest(out)
    signature = signing.check(out, contents, wanted)
    try:
        listed = manifest.parse(out / MANIFEST, contents)
    except InputError:
        if signature.sound:
            raise
        print(f"changed: {MANIFEST}", signature.statement, sep="\n")
        return 1
    differences = manifest.differences(listed, manifest.survey(out))
    if PUBLIC_KEY in listed and not (out / SIGNATURE).exists():
        differences.append(("removed", SIGNATURE))
    for what, name in differences:
        print(one_line(f"{what}: {name}"))
    if (out / folder.JOURNAL).exists():
        print(f"not covered: {folder.JOURNAL}, which only `shall run --resume` reads")
    if differences or not signature.sound:
        print(one_line(f"{out} does not match its manifest."), signature.statement, sep="\n")
        return 1
    folder.read_record(out)  # a newer format may promise more than this version can check
    print(one_line(f"{out} matches its manifest: {counted(len(listed), 'file')}."))
    print(signature.statement)
    return 0
