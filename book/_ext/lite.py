"""Put JupyterLite at lite/ of the site, with the portable notebooks and mkstates."""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from datetime import UTC, datetime
from importlib import metadata
from itertools import groupby
from pathlib import Path
from typing import Any

import pyodide_release
import wheel_file
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

FOLDER = "lite"
APPS = ["notebooks", "tree", "edit", "consoles"]  # the first two link to the others
KERNEL = "@jupyterlite/pyodide-kernel-extension"
# Left to itself, the File menu has no Download, and two have items that lead nowhere.
MENUS = [
    {
        "id": "jp-mainmenu-file",
        "items": [
            {"command": "docmanager:download", "rank": 6},
            {"command": "filemenu:logout", "disabled": True},
            {"command": "filemenu:shutdown", "disabled": True},
        ],
    },
    {
        "id": "jp-mainmenu-view",
        "items": [{"command": "application:open-lab", "disabled": True}],
    },
]
SETTINGS = {
    "appUrl": "./tree",
    "faviconUrl": "./tree/favicon.ico",
    "exposeAppInBrowser": True,  # so that a test can tell when a notebook has run
    "disabledExtensions": [
        "@jupyter-notebook/notebook-extension:tab-icon",  # its icons are missing
        "@jupyterlab/notebook-extension:export",  # it needs a server
    ],
    "settingsOverrides": {
        "@jupyterlab/mainmenu-extension:plugin": {"menus": MENUS},
        "@jupyterlab/notebook-extension:tracker": {"autoStartDefaultKernel": True},
        "@jupyterlab/apputils-extension:themes": {"adaptive-theme": True},
    },
    "litePluginSettings": {
        f"{KERNEL}:kernel": {
            "pyodideUrl": "./python.js",
            "loadPyodideOptions": {
                "siteURL": "../",  # the kernel makes absolute what ends in URL
                # The kernel fetches what a cell imports, but not what mkstates does.
                "packages": ["numpy", "scipy", "matplotlib"],
            },
        }
    },
}


def repack(name: str, folder: Path) -> Path:
    """Return a wheel made of an installed pure-Python package, with no download."""
    package = metadata.distribution(name)
    wheel = folder / f"{name}-{package.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for file in package.files or []:
            if file.suffix != ".pyc":
                archive.writestr(zipfile.ZipInfo(str(file)), file.read_binary())
    return wheel


def kernel_folder() -> Path:
    """Return where pip put the kernel's JavaScript."""
    files = metadata.files("jupyterlite-pyodide-kernel") or []
    [package] = [file for file in files if file.match(f"{KERNEL}/package.json")]
    return Path(package.locate()).resolve().parent


def build_application(lite: Path) -> None:
    """Run JupyterLite's own build, in an empty folder so that it finds nothing else."""
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        options = {
            "LiteBuildConfig": {
                "output_dir": str(lite),
                "apps": APPS,
                "no_sourcemaps": True,
                "no_unused_shared_packages": True,
                "ignore_sys_prefix": True,  # JupyterLab's extensions would stop it
                "federated_extensions": [str(kernel_folder())],
            },
            # The kernel needs comm, which neither it nor Pyodide has.
            "PipliteAddon": {"piplite_urls": [str(repack("comm", work))]},
        }
        settings = {"jupyter-lite-schema-version": 0, "jupyter-config-data": SETTINGS}
        (work / "jupyter_lite_config.json").write_text(json.dumps(options))
        (work / "jupyter-lite.json").write_text(json.dumps(settings))
        command = [sys.executable, "-m", "jupyterlite_core", "build"]
        done = subprocess.run(command, cwd=work, capture_output=True)
    if done.returncode:
        log = (done.stdout + done.stderr).decode(errors="replace")
        raise ExtensionError(f"JupyterLite's build failed:\n{log}")


def write_python(lite: Path) -> None:
    """Write the script that starts Pyodide and installs the site's wheel in it."""
    script = Path(__file__).with_name("lite_python.js").read_text("utf-8")
    wheel = f"{wheel_file.FOLDER}/{wheel_file.ANY_VERSION}"
    names = f'const RELEASE = "{pyodide_release.ADDRESS}", WHEEL = "{wheel}";\n'
    (lite / "python.js").write_text(names + script, "utf-8")


def join_streams(outputs: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Make one string of what a cell printed.

    JupyterLite puts commas in a list of lines, and clears only the first of two pieces.
    """
    joined = []
    for stream, run in groupby(outputs, lambda output: output.get("name")):
        pieces = list(run)
        if stream:
            text = "".join("".join(piece["text"]) for piece in pieces)
            pieces = [pieces[0] | {"text": text}]
        joined += pieces
    return joined


def copy_notebooks(source: Path, lite: Path) -> None:
    """Copy and list them. JupyterLite's own way needs a Jupyter server installed."""
    files, index = lite / "files", lite / "api" / "contents" / "all.json"
    for folder in (files, index.parent):
        folder.mkdir(parents=True)
    entries = []
    for path in sorted(source.glob("*.ipynb")):
        notebook = json.loads(path.read_bytes())
        for cell in notebook["cells"]:
            if cell.get("outputs"):
                cell["outputs"] = join_streams(cell["outputs"])
        (files / path.name).write_text(json.dumps(notebook))
        status = path.stat()
        time = datetime.fromtimestamp(status.st_mtime, UTC).isoformat()
        entries.append(
            {"name": path.name, "path": path.name, "size": status.st_size}
            | {"type": "notebook", "writable": True}
            | {"created": time, "last_modified": time}
            | {"content": None, "format": None, "mimetype": None}
        )
    index.write_text(json.dumps({"type": "directory", "content": entries}))


def publish(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    lite = Path(app.outdir, FOLDER)
    shutil.rmtree(lite, ignore_errors=True)
    build_application(lite)
    write_python(lite)
    copy_notebooks(Path(app.outdir, wheel_file.FOLDER), lite)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("build-finished", publish, priority=800)
    return {"parallel_read_safe": True}
