"""The requirements files, one for each kind of work."""

from __future__ import annotations

from pathlib import Path

from tasks import ROOT

LAB = "requirements/lab.txt"
BOOK = "requirements/book.txt"
GRADING = "requirements/grading.txt"
BENCH = "requirements/bench.txt"
INSTALLER = "requirements/installer.txt"
EVERYTHING = "requirements-dev.txt"


def pins(file: str | Path) -> set[str]:
    """Return the requirements in a file, and in the files that it names."""
    path, found = ROOT / file, set()
    for text in path.read_text("utf-8-sig").splitlines():
        line = f" {text}".partition(" #")[0].strip()
        if line.startswith("-r "):
            found |= pins(path.parent / line[3:].strip())
        elif line:
            found.add(line)
    return found
