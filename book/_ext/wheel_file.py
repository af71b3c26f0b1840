"""Put a wheel of mkstates on the site, for the notebooks and the explorer."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from run_cache import fingerprint
from sphinx.application import Sphinx

import mkstates

FOLDER = "notebooks"  # of the site; it also holds the portable notebooks
WHEEL = f"mkstates-{mkstates.__version__}-py3-none-any.whl"
ANY_VERSION = "mkstates-package.zip"  # the same file, at an address that never changes


def build_wheel(root: Path, folder: Path) -> None:
    """Build from a copy, since setuptools writes beside the source."""
    with tempfile.TemporaryDirectory() as copy:
        caches = shutil.ignore_patterns("__pycache__")
        shutil.copytree(root / "mkstates", Path(copy, "mkstates"), ignore=caches)
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(root / name, copy)
        code = f"from setuptools import build_meta as b; b.build_wheel({str(folder)!r})"
        dated = os.environ | {"SOURCE_DATE_EPOCH": "946684800"}  # the same bytes again
        command = [sys.executable, "-c", code]
        subprocess.run(command, cwd=copy, env=dated, check=True, stdout=subprocess.PIPE)


def publish(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    root, folder = Path(__file__).parents[2], Path(app.outdir, FOLDER)
    kept = Path(app.outdir).parent / "runs" / fingerprint(Path(app.srcdir)) / WHEEL
    if not kept.exists():
        build_wheel(root, kept.parent)
    folder.mkdir(parents=True, exist_ok=True)
    for old in folder.glob("*.whl"):
        old.unlink()
    for name in (WHEEL, ANY_VERSION):
        shutil.copy2(kept, folder / name)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", publish)
    return {"parallel_read_safe": True}
