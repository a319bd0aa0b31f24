"""Hashes the files that `shall check` reads, and goes back to them for the frames of findings."""

import hashlib
import tempfile
from pathlib import Path
from typing import BinaryIO, cast

from dot11shall.checkers.settings import SweepSettings
from dot11shall.frames.capture.capture_file import CaptureFile
from dot11shall.reports import folder
from dot11shall.reports.exhibits import captures
from dot11shall.verdicts import Record, Verdict

# Octets of a pipe that are kept in a temporary file.
_MOST_KEPT = 1 << 28


class _Source:
    """A stream as it is read. `path` is None for one that can be read only once."""

    def __init__(self, stream: BinaryIO, path: Path | None) -> None:
        self._stream, self._path = stream, path
        self._copy: BinaryIO | None = None
        self._room = 0 if path else _MOST_KEPT
        self.digest, self.whole = hashlib.sha256(), False

    def read(self, size: int) -> bytes:
        data = self._stream.read(size)
        self.digest.update(data)
        self.whole |= bool(size) and not data
        if self._room > 0:
            try:
                self._copy = self._copy or tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
                self._room -= self._copy.write(data)
            except OSError:  # a full disk costs pictures, and no verdict
                self._room = 0
        return data

    def again(self) -> BinaryIO:
        if self._path:
            return self._path.open("rb")
        if self._copy is None:
            raise OSError("no copy of it could be kept")
        self._copy.seek(0)
        return self._copy


class Sources:
    def __init__(self) -> None:
        self._sources: dict[str, _Source] = {}

    def open(self, stream: BinaryIO, name: str, path: Path | None) -> CaptureFile:
        self._sources[name] = _Source(stream, path)
        return CaptureFile(cast(BinaryIO, self._sources[name]), name)

    def digests(self) -> dict[str, str]:
        return {name: each.digest.hexdigest() for name, each in self._sources.items() if each.whole}

    def illustrate(self, record: Record, out: Path, sweeps: SweepSettings) -> None:
        """Give each finding and doubt its exhibit, and an excerpt in the folder's evidence."""
        found = [
            (result.id, verdict, number, finding)
            for result in record.requirements
            for verdict, own in (
                (Verdict.FAIL, result.findings),
                (Verdict.INCONCLUSIVE, result.doubts),
            )
            for number, finding in enumerate(own, 1)
        ]
        for name, source in self._sources.items():
            own = [each for each in found if each[3].capture == name]
            if not own:
                continue
            try:
                with source.again() as stream:
                    made = captures.excerpts(CaptureFile(stream, name), [each[3] for each in own])
                for (rule, verdict, number, finding), excerpt in zip(own, made, strict=True):
                    excerpt.show(record.edition, sweeps)
                    if finding.exhibit:
                        slug, contents = f"{verdict.lower()}-{number}", excerpt.as_pcapng(verdict)
                        finding.exhibit.excerpt = folder.write_capture(out, rule, slug, contents)
            except (Exception, KeyboardInterrupt) as error:  # no verdict is lost for a picture
                record.warnings.append(f"the frames of {name} could not be shown: {error!r}")
            else:
                if missing := sum(finding.exhibit is None for *_, finding in own):
                    record.warnings.append(
                        f"the frames of {missing} findings in {name} could not be read again"
                    )
