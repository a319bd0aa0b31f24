"""Makes the reports of a record. One that fails does not take the others with it."""

import contextlib
from collections.abc import Callable, Iterator

from dot11shall.errors import InputError
from dot11shall.reports import folder, junit, markdown, pdf
from dot11shall.reports.document import assembly
from dot11shall.reports.manifest import Seal
from dot11shall.text import one_line
from dot11shall.verdicts import Record


class Problems(list[str]):
    """Why each file that is missing was not written."""

    @contextlib.contextmanager
    def writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            plain = isinstance(error, OSError | InputError)
            cause = (getattr(error, "strerror", None) or str(error)) if plain else repr(error)
            self.append(one_line(f"{name} was not written: {cause}"))


def render(
    record: Record, seal: Seal, problems: Problems, meanwhile: Callable[[], None] = lambda: None
) -> dict[str, bytes]:
    """By file name. The rest is done, and `meanwhile` too, while Typst sets the PDF."""
    made, typeset = {}, None
    with contextlib.ExitStack() as stack:
        with problems.writing(f"{folder.HTML} or {folder.PDF}"):
            document = assembly.of(record, seal)
            with problems.writing(folder.PDF):
                typeset = stack.enter_context(pdf.typesetting(document, record.finished))
            with problems.writing(folder.HTML):
                from dot11shall.reports import page  # Jinja is slow to load, so Typst starts first

                made[folder.HTML] = page.render(document, record)
        with problems.writing(folder.JUNIT):
            made[folder.JUNIT] = junit.render(record)
        with problems.writing(folder.SUMMARY):
            made[folder.SUMMARY] = markdown.render(record)
        meanwhile()
        if typeset is not None:
            with problems.writing(folder.PDF):
                made[folder.PDF] = typeset()
    return made
