"""Run notebooks and store their outputs, then list every check that fails.

Usage: python book/_ext/refresh.py NOTEBOOK...
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import kernel_checks
from advice import advise

NBCONVERT = [
    sys.executable,
    "-m",
    "nbconvert",
    "--to=notebook",
    "--execute",
    "--inplace",
]
OPTIONS = ["--coalesce-streams", "--ExecutePreprocessor.record_timing=False"]


def refresh(notebooks: list[str]) -> bool:
    """Say whether all is well. A notebook with an error is left as it was."""
    if missing := [name for name in notebooks if not Path(name).is_file()]:
        sys.exit(
            f"There is no notebook {missing[0]}. Give a path from the book's root."
        )
    findings, stored = [], []
    with tempfile.TemporaryDirectory() as folder:
        kernel_checks.prepare(Path(folder))
        for notebook in notebooks:
            if subprocess.run([*NBCONVERT, *OPTIONS, notebook]).returncode == 0:
                stored.append(notebook)
            findings += kernel_checks.collect(Path(folder), notebook)
    print(f"Stored the outputs of {', '.join(stored) or 'no notebook'}.")
    print(advise(findings), end="")
    return stored == notebooks and not findings


if __name__ == "__main__":
    sys.exit(0 if refresh(sys.argv[1:]) else 1)
