"""What `make` and `python make.py` do: set up .venv, and run a command in it.

This runs before anything is installed, so it keeps to Python 3.8's standard library.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class SetupError(Exception):
    """A fault that the user can mend, told in one line with its remedy."""
