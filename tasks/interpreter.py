"""Find a Python for which every pinned package has a wheel."""

from __future__ import annotations

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Iterator, NamedTuple

from tasks import SetupError

VERSIONS = ["3.11", "3.12", "3.13", "3.14"]  # `make wheels` checks each
WANTED = f"Python {VERSIONS[0]} to {VERSIONS[-1]}"
REMEDY = "Install Python 3.13 (python.org/downloads)"
QUESTION = """
import json, os, platform, sys, sysconfig
kind = [platform.python_implementation(), "%d.%d" % sys.version_info[:2]]
kind += ["(32-bit)"] * (sys.maxsize < 2**32)
kind += ["(free-threaded)"] * bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
home = os.path.realpath(getattr(sys, "base_prefix", sys.prefix))
program = getattr(sys, "_base_executable", sys.executable)
print(json.dumps([" ".join(kind).replace("CPython", "Python"), home, program]))
"""


class Python(NamedTuple):
    """An installation of Python, whichever virtual environment it was reached by."""

    kind: str  # such as "Python 3.12", or "Python 3.12 (32-bit)"
    home: str
    program: str

    def is_supported(self) -> bool:
        return self.kind in [f"Python {version}" for version in VERSIONS]

    def identity(self) -> str:
        return f"{self.kind} in {self.home}"


def probe(*command: str | Path) -> Python | None:
    """Return the Python that a command starts, if it starts one."""
    try:
        done = subprocess.run(
            [*map(str, command), "-c", QUESTION],
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        return Python(*json.loads(done.stdout.splitlines()[-1]))
    except (OSError, ValueError, IndexError, TypeError):
        return None


def named() -> Python | None:
    """Return the Python that the variable PYTHON names, if it is set."""
    name = os.environ.get("PYTHON", "").strip()
    if not name:
        return None
    try:  # a path, which may hold spaces, or else a command such as `py -3.13`
        found = probe(os.path.expanduser(name)) or probe(*shlex.split(name))
    except ValueError:
        found = None
    if found and found.is_supported():
        return found
    fault = f"is {found.kind}" if found else "does not start Python"
    raise SetupError(
        f"PYTHON={name} {fault}, and this needs {WANTED}. "
        "Name one of those, or leave PYTHON unset to have one found."
    )


def candidates() -> Iterator[list[str]]:
    """Yield commands that may start a Python, the user's usual one first."""
    yield [sys.executable]
    for name in ["python3", "python", *(f"python{version}" for version in VERSIONS)]:
        for folder in os.get_exec_path():
            if path := shutil.which(name, path=folder):
                yield [path]
    yield from (["py", f"-{version}"] for version in VERSIONS if os.name == "nt")
    # pyenv's own python3.12 refuses to start unless that version is selected.
    pyenv = Path(os.environ.get("PYENV_ROOT") or os.path.expanduser("~/.pyenv"))
    yield from ([str(path)] for path in sorted(pyenv.glob("versions/3.*/bin/python")))


def find() -> Python:
    """Return the first supported Python on this computer."""
    seen = set()
    for command in candidates():
        if found := probe(*command):
            if found.is_supported():
                return found
            seen.add(found.kind)
    raise SetupError(
        f"this needs {WANTED}, and found only {', '.join(sorted(seen))}. "
        f"{REMEDY} and run this again, or set PYTHON to the path of one."
    )
