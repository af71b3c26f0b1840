"""After an edit to a number, the build, the tests and `make refresh` say what to do."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from advice import CHECK, Finding, advise
from course_tools import ROOT, save

EXTENSIONS = ROOT / "book" / "_ext"
CONF = """
extensions = ["myst_nb", "build_note"]
exclude_patterns = ["_build"]
nb_execution_mode = "force"
"""
EDITED = [  # the code, and what it printed when rho was 0.9
    ("rho = 0.5\nprint(rho)", "0.9\n"),
    ("# Checks of the text.\nassert rho == 0.9\n{0.9: 1}[rho]\nassert rho < 1", ""),
    ("for n in [1, 2]:\n    assert rho > 0.8\nhalf = rho / 2", ""),
    ("print(half)", "0.45\n"),
]
CHECKS = "[2]: assert rho == 0.9\n    cell [2]: {0.9: 1}[rho]\n    cell [3]: assert rho"


@pytest.fixture(autouse=True)
def on_github(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary"))
    monkeypatch.setenv("PYTHONPATH", f"{EXTENSIONS}{os.pathsep}{ROOT / 'tests'}")


def write(cells):
    code = [
        {
            "cell_type": "code",
            "source": source,
            "outputs": [{"output_type": "stream", "name": "stdout", "text": text}]
            * bool(text),
            "execution_count": count,
            "metadata": {},
        }
        for count, (source, text) in enumerate(cells, 1)
    ]
    title = {"cell_type": "markdown", "source": "# Title", "metadata": {}}
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    notebook = {"cells": [title, *code], "metadata": kernel}
    save(notebook | {"nbformat": 4, "nbformat_minor": 4}, Path("index.ipynb"))


def run(*arguments):
    """Return the status of a Python command, and the summary that it left."""
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    assert "file=index.ipynb,title=" in done.stdout, done.stderr
    return done.returncode, Path("summary").read_text(encoding="utf-8")


def test_a_build_goes_past_failed_checks_and_names_the_cell_that_stops_it():
    Path("conf.py").write_text(CONF)
    write([*EDITED, ("1 / (rho - 0.5)", "")])
    status, summary = run("-m", "sphinx", "-W", "--keep-going", ".", "_build/html")
    assert status == 1
    assert "## The book was not built" in summary
    assert "## Error in index.ipynb\n\n    cell [5]: ZeroDivisionError" in summary
    assert CHECKS in summary
    assert "0.25" in Path("_build/html/index.html").read_text(encoding="utf-8")


def test_the_tests_fail_and_tell_a_stale_output_from_a_check_and_an_error():
    write([("import absent", ""), *EDITED])
    options = [
        "--nbval",
        "--nbval-current-env",
        "-p",
        "notebook_note",
        "-p",
        "nbval.plugin",
    ]
    status, summary = run("-m", "pytest", "--disable-plugin-autoload", *options)
    assert status == 1
    assert "## Error in index.ipynb\n\n    cell [1]: ModuleNotFoundError" in summary
    assert "## Stale output in index.ipynb\n\n    cell [2]: it starts with" in summary
    assert "[3]: assert rho == 0.9\n    cell [4]: assert rho > 0.8" in summary
    assert "NameError" not in summary  # for want of `half`, after a failed check
    assert summary.count("make refresh NOTEBOOKS=index.ipynb") == 3


def test_refresh_stores_the_outputs_and_lists_every_failed_check():
    write(EDITED)
    status, summary = run(EXTENSIONS / "refresh.py", "index.ipynb")
    assert status == 1
    assert CHECKS in summary
    assert summary.count("cell [") == 3
    assert '"0.25\\n"' in Path("index.ipynb").read_text(encoding="utf-8")


def test_an_annotation_is_one_line_whatever_the_notebook_holds():
    note = advise([Finding(CHECK, "a, b.ipynb", 1, "assert 5 % 2 == (\n0)")])
    [line] = [line for line in note.splitlines() if line.startswith("::")]
    assert line.startswith("::error file=a%2C b.ipynb,title=Failed check in a%2C b")
    assert "assert 5 %25 2 == ( 0)%0A" in line
    assert line.endswith("make refresh NOTEBOOKS='a, b.ipynb'")
