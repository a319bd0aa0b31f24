"""The program that `pdf.py` runs: JSON on standard input, and the PDF on standard output."""

import re
import sys
from pathlib import Path

import typst

_TEMPLATE = Path(__file__).with_name("templates") / "report.typ"
# Typst's own fonts hold Latin, Greek, Cyrillic, and the signs that the report uses.
_UNUSUAL = re.compile("[^\0-\u052f\u2010-\u2027\u2190-\u2193\u2264\u2265]")


def _legible(document: str, fonts: typst.Fonts) -> str:
    """With its code in the place of each character that would be an empty box."""
    for character in set(_UNUSUAL.findall(document)):
        probe = typst.Compiler(b"#sys.inputs.c", font_paths=fonts, sys_inputs={"c": character})
        try:
            # PDF/A refuses a character that no font has.
            probe.compile(pdf_standards="a-2b", timestamp=0)
        except typst.TypstError:
            document = document.replace(character, "\\" + ascii(character)[1:-1])
    return document


def main(timestamp: str) -> None:
    document = sys.stdin.buffer.read().decode()
    # Searching the system's fonts is slow, and makes the file depend on the computer.
    unusual = bool(_UNUSUAL.search(document))
    fonts = typst.Fonts(include_system_fonts=unusual)
    inputs = {"document": _legible(document, fonts) if unusual else document}
    compiler = typst.Compiler(_TEMPLATE, font_paths=fonts, sys_inputs=inputs)
    pdf = compiler.compile(format="pdf", timestamp=int(timestamp), pdf_tags=False)
    assert isinstance(pdf, bytes)
    sys.stdout.buffer.write(pdf)


if __name__ == "__main__":
    main(*sys.argv[1:])
