"""Read the cells of a notebook, however it was saved."""

import base64
import hashlib
import json
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from assignments.grader.files import InputError, decode

IMAGES = {"image/png", "image/jpeg", "image/gif", "image/webp"}
Keep = Callable[[bytes], str]  # stores a picture, and returns its key
# What the site puts at the top of a handout: see book/_ext/portable.py.
PREAMBLE = re.compile(
    r"(?ms)^# ?@title Set-up: .*?^# End of the set-up\.$"
    r"|^\*This notebook is a copy of [^\n]*\*$"
)


class Cell(NamedTuple):
    """The parts of a cell that grading uses."""

    is_code: bool
    source: str
    name: str  # nbgrader's, if it survives
    id: str  # Jupyter's
    is_sealed: bool  # untouched since it was handed out, in any edition of the set
    images: dict[str, list[str]]  # the type and the key of each pasted picture


def read_notebook(data: bytes, name: str, keep: Keep) -> list[tuple[Cell, Any]]:
    """Return each cell with nbgrader's metadata for it, or raise InputError."""
    text = decode(data, name)
    try:
        return [_cell(raw, keep) for raw in json.loads(text)["cells"]]
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise InputError(
            f"{name} is damaged or is not a notebook ({error}). Ask for it again."
        ) from error


def read_cells(data: bytes, name: str, keep: Keep) -> list[Cell]:
    """Return the cells that are not empty."""
    return [cell for cell, _ in read_notebook(data, name, keep) if cell.source]


def traces(cells: list[Cell]) -> set[str]:
    """Return what identifies a notebook: its cells' ids, texts and function names."""
    return {
        trace
        for c in cells
        for trace in (c.name, c.id, c.source, *re.findall(r"def \w+\(", c.source))
        if trace
    }


def _cell(raw: dict[str, Any], keep: Keep) -> tuple[Cell, Any]:
    kind = raw["cell_type"]
    if kind not in ("code", "markdown", "raw"):
        raise ValueError(f"a cell has the type {kind!r}")
    role = (raw.get("metadata") or {}).get("nbgrader") or {}
    source = "".join(raw["source"]).replace("\r\n", "\n")
    source = PREAMBLE.sub("", source.encode(errors="replace").decode())
    cell = Cell(
        is_code=kind == "code",
        source=source.rstrip().lstrip("\n") if kind == "code" else source.strip(),
        name=str(role.get("grade_id") or ""),
        id=str(raw.get("id") or ""),
        is_sealed="checksum" in role and role["checksum"] == _seal(source, kind, role),
        images={
            name: [image, keep(_picture("".join(data)))]
            for name, bundle in (raw.get("attachments") or {}).items()
            for image, data in bundle.items()
            if image in IMAGES
        },
    )
    return cell, role


def _picture(text: str) -> bytes:
    letters = re.sub(r"[^A-Za-z0-9+/]", "", text)  # a cut picture spoils only itself
    return base64.b64decode(letters + "A" * (len(letters) % 4 == 1) + "==")


def _seal(source: str, kind: str, role: dict[str, Any]) -> str:
    """Return the checksum that nbgrader gives a cell of a handout."""
    graded, answer = bool(role.get("grade")), bool(role.get("solution"))
    locked = not answer and (graded or bool(role.get("locked")))
    text = f"{source}{kind}{graded}{answer}{locked}{role.get('grade_id')}"
    if graded:
        text += str(float(role.get("points") or 0))
    return hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()
