"""`shall report`."""

import argparse
from pathlib import Path

from dot11shall.errors import InputError
from dot11shall.reports import allure, folder, manifest, publish, signing, views
from dot11shall.text import one_line
from dot11shall.verdicts import Record


def _read(out: Path) -> Record:
    record = folder.read_record(out)
    if record.is_early:
        from dot11shall.reports import upgrade

        gherkin = {}
        if any(result.scenarios for result in record.requirements):
            from dot11shall.runner import cases  # slow, and only early records need them

            gherkin = {case.name: case.gherkin for case in cases.shipped()}
        upgrade.fill_in(record, out, gherkin)
    return record


def _write(target: Path, files: dict[str, bytes], problems: views.Problems) -> manifest.Digests:
    written = {}
    for name, contents in files.items():
        with problems.writing(name):
            (target / name).parent.mkdir(exist_ok=True)
            folder.write(target / name, contents)
            written[name] = manifest.digest_of(contents)
            if name in folder.REPORTS:
                print(one_line(f"Wrote {target / name}"))
    return written


def main(options: argparse.Namespace) -> int:
    out: Path = options.folder
    if options.out and options.sign_key:
        raise InputError("--sign-key signs the results folder, which --out leaves as it is")
    record, key = _read(out), publish.signing_key(options.sign_key, out)
    contents = folder.read(out / folder.MANIFEST)
    listed = None if contents is None else manifest.parse(out / folder.MANIFEST, contents)
    seal, problems = manifest.Seal.of(out, key), views.Problems()
    if listed and listed[folder.RESULTS] != seal.digest:
        record.warnings.append(
            f"{folder.RESULTS} has changed since the run: it does not match the manifest."
        )
        print(f"Warning: {record.warnings[-1]}")
    if options.out:
        folder.claim(options.out)
    files = views.render(record, seal, problems)
    if not options.out and not (out / folder.ALLURE).exists():
        with problems.writing(folder.ALLURE):
            files |= {f"{folder.ALLURE}/{name}": data for name, data in allure.files(record, out)}
    signed = not options.out and (out / folder.SIGNATURE).exists()
    if signed and key and not signing.check(out, contents or b"", None).sound:
        raise InputError(
            f"the signature of {out} does not fit its manifest, so it is not signed anew"
        )
    if (
        signed
        and not key
        and any((listed or {}).get(n) != manifest.digest_of(files[n]) for n in files)
    ):
        raise InputError(
            f"{out} is signed, and these reports would differ from the signed ones; "
            "give --sign-key to sign them, or --out to write them elsewhere"
        )
    written = _write(options.out or out, files, problems)
    if not options.out and (key or not signed):
        with problems.writing(folder.MANIFEST):
            # Every other file keeps the digest of the run, so that a change to it still shows.
            manifest.write(out, listed | written if listed else manifest.survey(out), key)
            if not listed:
                print(one_line(f"Wrote {out / folder.MANIFEST}, of the folder as it is now"))
    if problems:
        raise InputError("; ".join(problems))
    return 0
