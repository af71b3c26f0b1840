"""What to tell an author whose edit has broken a notebook, here and on GitHub."""

import os
import shlex
from collections.abc import Iterable
from typing import NamedTuple

REMEDIES = {
    "Stale output": (
        "The code now gives other outputs than those stored in the notebook. This does "
        "not hold up the site, which shows the new ones. In a clone, store them, read "
        "the difference and commit it:"
    ),
    "Failed check": (
        "An assert guards a number or a claim in the text near it, which may now be "
        "false. This does not hold up the site. Correct the text and the assert, or "
        "undo the edit. In a clone, this stores the outputs and lists every check that "
        "still fails:"
    ),
    "Error": (
        "A cell does not run, and a lecture with such a cell stops the site from being "
        "built. Mend the first one listed. Then, in a clone, run this and commit:"
    ),
}
STALE, CHECK, ERROR = REMEDIES


class Finding(NamedTuple):
    kind: str
    notebook: str  # its path in the repository
    cell: int  # among the code cells, from 1, as Jupyter numbers them
    detail: str


def sections(findings: Iterable[Finding]) -> list[tuple[str, str, str]]:
    """Return a kind, a notebook and a note for each such pair."""
    lines: dict[tuple[str, str], list[str]] = {}
    for kind, notebook, cell, detail in sorted(findings, key=lambda f: f[:3]):
        words = " ".join(detail.split())
        lines.setdefault((kind, notebook), []).append(f"    cell [{cell}]: {words}")
    notes = []
    for (kind, notebook), cells in lines.items():
        command = f"    make refresh NOTEBOOKS={shlex.quote(notebook)}"
        parts = ["\n".join(dict.fromkeys(cells)), REMEDIES[kind], command]
        notes.append((kind, notebook, "\n\n".join(parts)))
    return notes


def escape(text: str, special: str = "") -> str:
    """Quote text for one of GitHub's workflow commands."""
    return "".join(f"%{ord(c):02X}" if c in f"%\r\n{special}" else c for c in text)


def announce(title: str, note: str, level: str = "error", file: str = "") -> str:
    """Return a note to print. On GitHub it annotates the run, and joins its summary."""
    text = f"\n## {title}\n\n{note}\n"
    if summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with open(summary, "a", encoding="utf-8") as page:
            page.write(text)
        place = f"file={escape(file, ':,')}," if file else ""
        text += f"\n::{level} {place}title={escape(title, ':,')}::{escape(note)}\n"
    return text


def advise(findings: Iterable[Finding], level: str = "error") -> str:
    """Return, and announce, the notes on these findings."""
    return "".join(
        announce(f"{kind} in {notebook}", note, level, notebook)
        for kind, notebook, note in sections(findings)
    )
