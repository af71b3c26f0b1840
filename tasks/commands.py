"""The commands. Each says which requirements it needs, and runs in .venv."""

from __future__ import annotations

import inspect
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from glob import glob
from pathlib import Path
from typing import Callable

from tasks import ROOT, SetupError
from tasks.environment import BIN, prepare
from tasks.requirements import BENCH, BOOK, EVERYTHING, GRADING, INSTALLER, LAB
from tasks.serve import site_server
from tasks.wheels import check_wheels

# More threads only slow small matrices down, as does handing memory back after each.
TUNED = {
    "OPENBLAS_NUM_THREADS": "1",
    "MALLOC_MMAP_THRESHOLD_": "33554432",
    "MALLOC_TRIM_THRESHOLD_": "536870912",
}
# A file stays in one process, since a notebook's cells run in order.
PYTEST = "pytest -n auto --dist loadfile --no-loadscope-reorder"
COMMANDS: dict[str, Callable[..., None]] = {}


def command(function: Callable[..., None]) -> Callable[..., None]:
    COMMANDS[function.__name__] = function
    return function


def run(line: str, *more: str, **variables: str) -> None:
    """Run a program of .venv, and stop here if it fails."""
    name, *words = [*line.split(), *more]
    print(name, *words, flush=True)
    program = shutil.which(str(BIN / name)) or f"{BIN / name}.exe"
    path = os.pathsep.join([str(BIN), *os.get_exec_path()])
    # uv compiles nothing, so Python must be free to keep what it compiles.
    variables.update(PATH=path, PYTHONDONTWRITEBYTECODE="")
    child = subprocess.Popen([program, *words], env={**os.environ, **variables})
    # Ctrl-C reaches the program too, and it decides whether to stop.
    on_interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)
    on_terminate = signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    status = child.wait()
    signal.signal(signal.SIGINT, on_interrupt)
    signal.signal(signal.SIGTERM, on_terminate)
    if status:
        sys.exit(status)


@command
def lab(*options: str) -> None:
    """open the notebooks in JupyterLab"""
    prepare(LAB)
    run("jupyter-lab --LabApp.default_url=/lab/tree/lectures", *options)


@command
def book() -> None:
    """run the lectures and build the site in _build/html"""
    prepare(BOOK)
    run("jupyter-book build . --warningiserror --keep-going", **TUNED)


@command
def serve(port: str = "8000") -> None:
    """build the site and serve it at http://localhost:8000/"""
    with site_server(ROOT / "_build" / "html", port) as server:
        book()
        address = f"http://localhost:{server.server_port}/"
        print(f"The book is at {address}  Press Ctrl-C to stop.", flush=True)
        with suppress(KeyboardInterrupt):
            server.serve_forever()


@command
def pdf() -> None:
    """write the book as a PDF, with XeLaTeX"""
    prepare(BOOK)
    run("jupyter-book build . --builder pdflatex")
    result = Path("_build/latex/markov-chains.pdf")
    if not result.exists():
        raise SetupError(f"{result} was not written. README.md says what LaTeX needs.")
    print(f"Wrote {result}")


@command
def refresh(*notebooks: str) -> None:
    """store the current outputs in the notebooks named, or in all"""
    patterns = notebooks or ["lectures/*.ipynb", "tests/against_quantecon/*.ipynb"]
    paths = [path for p in patterns for path in sorted(glob(p)) or [p]]
    compares = any("against_quantecon" in Path(path).parts for path in paths)
    prepare(EVERYTHING if compares else LAB)
    run("python book/_ext/refresh.py", *paths)


@command
def assign(*options: str) -> None:
    """write the handouts from the masters"""
    prepare(GRADING)
    run("python -m assignments assign", *options)


@command
def grade(*options: str) -> None:
    """grade the folder or zip named"""
    prepare(GRADING)
    run("python -m assignments grade", *options)


@command
def mark(*options: str) -> None:
    """mark the written answers in a browser"""
    prepare(GRADING)
    run("python -m assignments mark", *options)


@command
def install() -> None:
    """install what all of these commands need"""
    prepare(EVERYTHING)


@command
def lint() -> None:
    """check the style, the layers and the types"""
    prepare(EVERYTHING)
    run("ruff check .")
    run("ruff format --check .")
    run("lint-imports --no-logo")
    run("mypy")


@command
def quick() -> None:
    """lint, and test the package"""
    lint()
    run(f"{PYTEST} mkstates tests/package tests/released/test_released.py", **TUNED)


@command
def test() -> None:
    """lint, and test everything, with the site that `book` last built"""
    lint()
    run(f"{PYTEST} --nbval --nbval-current-env", **TUNED)


@command
def bench() -> None:
    """time the package beside other libraries"""
    prepare(BENCH)
    run("python benchmarks/speed.py")
    run("python benchmarks/models.py")


@command
def wheels() -> None:
    """check that the pins have wheels for each system and Python"""
    prepare(INSTALLER)
    check_wheels()


@command
def record(commit: str) -> None:
    """store what the commit named offers, for the tests in tests/released"""
    prepare(EVERYTHING)
    run("python tests/released/record.py", commit, **TUNED)


@command
def clean() -> None:
    """delete _build"""
    build = ROOT / "_build"
    if build.is_symlink():
        build.unlink()
    elif build.exists():
        shutil.rmtree(build)


def main(words: list[str]) -> None:
    """Run the command that the first word names, with the rest as its arguments."""
    name, *arguments = words or ["--help"]
    try:
        inspect.signature(COMMANDS[name]).bind(*arguments)
    except (KeyError, TypeError):
        print("usage: python make.py COMMAND [ARGUMENTS]\n")
        print(
            "\n".join(f"  {n:8} {f.__doc__}" for n, f in COMMANDS.items()), flush=True
        )
        asked = name in ("-h", "--help", "help")
        sys.exit(0 if asked else f"error: `{' '.join(words)}` is none of these.")
    os.chdir(ROOT)
    try:
        COMMANDS[name](*arguments)
    except (SetupError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the command again.")
