"""Keep .venv fit for use, and add to it what each command needs.

Its state file says what it was made for and what is in it. The file is absent while
anything is being installed, so an environment that was interrupted is made afresh.
"""

from __future__ import annotations

import json
import os
import shutil
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, Iterator

from tasks import ROOT, SetupError, installer, interpreter
from tasks.interpreter import Python
from tasks.requirements import EVERYTHING, pins

VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
STATE = VENV / "state.json"


def prepare(need: str) -> None:
    """See that .venv holds a requirements file. If it does, touch nothing."""
    named = interpreter.named()
    if not fault(named) and holds(need):
        return
    with one_at_a_time():
        if reason := fault(named):
            python = named or interpreter.find()
            with old_one_set_aside():
                print(f"Making .venv with {python.kind}: {reason}.", flush=True)
                create(python)
                add(need)
        elif not holds(need):
            add(need)


def state() -> dict[str, Any]:
    try:
        return json.loads(STATE.read_text("utf-8"))
    except (OSError, ValueError):
        return {}


def fault(named: Python | None) -> str:
    """Return why .venv must be made afresh, or nothing."""
    if not VENV.exists():
        return "there is none yet"
    if not (made := state()):
        return "the old one is unfinished, or was made another way"
    if made["folder"] != str(ROOT):
        return "this folder has moved"
    found = interpreter.probe(PYTHON)
    if not found or found.kind != made["python"]:
        return "the old one's Python has gone"
    if not found.is_supported() or found.identity() != (named or found).identity():
        return f"the old one has {found.identity()}"
    return ""


def contents() -> list[str]:
    """Return what an installation rests on: the project's metadata and the packages."""
    folders = [*VENV.glob("lib/*/site-packages"), VENV / "Lib" / "site-packages"]
    packages = [path.name for folder in folders for path in folder.glob("*.dist-info")]
    return [(ROOT / "pyproject.toml").read_text("utf-8"), *packages]


def installed() -> set[str]:
    """Return the requirements that were installed, unless something has since gone."""
    made = state()
    return set(made["pins"] if set(made["contents"]) <= set(contents()) else [])


def holds(need: str) -> bool:
    return pins(need) <= installed()


def create(python: Python) -> None:
    if not installer.succeeds(python.program, "-m", "venv", "--without-pip", VENV):
        raise SetupError(
            f"`{python.program} -m venv .venv` fails here. Run it to see why, "
            "or set PYTHON to the path of another Python."
        )
    installer.add_pip(PYTHON, python.program)
    made = {"folder": str(ROOT), "python": python.kind, "pins": [], "contents": []}
    STATE.write_text(json.dumps(made), "utf-8")


def add(need: str) -> None:
    print(f"Installing {need} in .venv ...", flush=True)
    made, kept = state(), installed() & pins(EVERYTHING)
    STATE.unlink()
    try:
        installer.install(PYTHON, need)
    except SetupError:  # without a network, say, the other commands go on working
        STATE.write_text(json.dumps(made), "utf-8")
        raise
    made.update(pins=sorted(kept | pins(need)), contents=contents())
    STATE.write_text(json.dumps(made), "utf-8")


@contextmanager
def old_one_set_aside() -> Iterator[None]:
    """Clear the way for a new .venv, and put the old one back if that fails."""
    is_empty = VENV.is_dir() and not any(path.is_file() for path in VENV.rglob("*"))
    is_venv = is_empty or (VENV / "pyvenv.cfg").is_file()
    if VENV.is_symlink() or (VENV.exists() and not is_venv):
        what = "is a link" if VENV.is_symlink() else "is not a virtual environment"
        raise SetupError(f"{VENV} {what}. Rename it, and run this again.")
    aside = Path(mkdtemp(prefix=".venv-", dir=ROOT))
    try:
        if VENV.exists():
            VENV.rename(aside / "old")
        try:
            yield
        except BaseException:
            if VENV.exists():
                VENV.rename(aside / "new")
            if (aside / "old").exists():
                (aside / "old").rename(VENV)
            raise
    finally:
        shutil.rmtree(aside, ignore_errors=True)


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Wait while another command, in another terminal or under `make -j`, installs."""
    with (ROOT / ".venv-lock").open("w") as file:
        if sys.platform == "win32":
            import errno
            import msvcrt

            while True:
                try:
                    msvcrt.locking(file.fileno(), msvcrt.LK_LOCK, 1)
                    break
                except OSError as error:  # each try waits ten seconds
                    if error.errno != errno.EDEADLOCK:
                        break
        else:
            import fcntl

            with suppress(OSError):  # some network drives have no locks
                fcntl.flock(file, fcntl.LOCK_EX)
        yield
