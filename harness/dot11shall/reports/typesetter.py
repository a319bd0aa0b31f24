"""The program that `pdf.py` runs: JSON on standard input, and the PDF on standard output."""

import sys
from pathlib import Path

import typst


def main(timestamp: str, *options: str) -> None:
    compiler = typst.Compiler(
        Path(__file__).with_name("templates") / "report.typ",
        # Searching them is slow, and would make the file depend on the computer.
        ignore_system_fonts="--system-fonts" not in options,
        sys_inputs={"document": sys.stdin.buffer.read().decode()},
    )
    pdf = compiler.compile(format="pdf", timestamp=int(timestamp), pdf_tags=False)
    assert isinstance(pdf, bytes)
    sys.stdout.buffer.write(pdf)


if __name__ == "__main__":
    main(*sys.argv[1:])
