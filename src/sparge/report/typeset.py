"""Runs typst, as a process of its own: `python typeset.py FOLDER [system-fonts]`.

A crash or a lack of memory then costs only the PDF.
"""

import sys
from pathlib import Path

import typst


def main(folder: Path, system_fonts: bool) -> None:
    compiler = typst.Compiler(
        folder / "report.typ",
        root=folder,
        font_paths=[folder / "fonts"],
        ignore_system_fonts=not system_fonts,
    )
    compiler.compile(output=folder / "report.pdf", timestamp=0)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), "system-fonts" in sys.argv[2:])
    except typst.TypstError as error:
        sys.exit(error.message)
