"""Prepare the method explorer's cases, and give its page the scripts that draw them.

Each case is a file, loaded when it is shown. It is a script and not JSON, so that the
page also works when it is opened from a folder.
"""

import json
import shutil
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

import explorer_case
import numpy as np
import pyodide_release
import wheel_file
from docutils import nodes
from explorer_case import MEASURES, describe, shorten
from run_cache import fingerprint
from sphinx.application import Sphinx
from sphinx.util.docutils import ReferenceRole

import mkstates as mk
from mkstates._numerics import normal
from mkstates.compare import METHODS

PAGE = "book/explorer"
SCRIPTS = ["-data", "-state", "-draw", "-python", ""]  # each follows "explorer"

START = {"a": "tauchen", "b": "rouwenhorst", "n": 7, "rho": 0.95, "sigma": 0.1}
SIZES = [2, 3, 5, 7, 9, 10, 15, 21, 25]
RHOS = [-0.5, 0, 0.5, 0.6, 0.8, 0.9, 0.95, 0.977, 0.979, 0.98, 0.99, 0.999, 0.9999]
CALIBRATIONS = [(0.979, 0.0072), (0.9, 0.2), (0.977, 0.12)]  # of lectures 10 and 11
PROCESSES = [*((rho, START["sigma"]) for rho in RHOS), *CALIBRATIONS]
MOST_STATES = 201
MEGABYTES = 37  # Pyodide, numpy, scipy and the wheel, before a server compresses them


def write_script(path: Path, pattern: str, data: Any) -> None:
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    path.write_text(pattern.format(text), encoding="utf-8")


def write_cases(folder: Path) -> list[dict[str, Any]]:
    """Write a file of all the methods for each prepared case, and list the cases."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    shutil.copy(explorer_case.__file__, folder)
    cases: list[dict[str, Any]] = [
        {"n": n, "rho": rho, "sigma": sigma}
        for n, (rho, sigma) in product(SIZES, PROCESSES)
    ]
    for k, case in enumerate(cases):
        chains = {method: describe(method, **case) for method in METHODS}
        write_script(
            folder / f"{k}.js", "document.currentScript.chains = {};\n", chains
        )
    return cases


def add_to_page(app: Sphinx, page: str, *_: Any) -> None:
    """Write the data, and load it and the explorer's files on its page alone."""
    if page != PAGE:
        return
    static, x = Path(app.outdir, "_static"), np.linspace(-4, 4, 161)
    data = {
        "start": START,
        "sizes": SIZES,
        "rhos": RHOS,
        "mostStates": MOST_STATES,
        "methods": {key: mk.plot.method_style(key) for key in METHODS},
        "measures": [[label, ideal] for _, label, ideal in MEASURES],
        "truth": shorten(np.column_stack([x, normal.density(x)])),
        "prepared": write_cases(static / "explorer-cases"),
        "pyodide": pyodide_release.ADDRESS,
        "wheel": f"../{wheel_file.FOLDER}/{wheel_file.WHEEL}",
        "megabytes": MEGABYTES,
        # A browser must not mix the files that it loads later with an older build's.
        "version": app.config.machinery[:8] + fingerprint(Path(app.srcdir))[:8],
    }
    write_script(static / "explorer-data.js", "const EXPLORER = {};\n", data)
    app.add_css_file("explorer.css")
    for name in SCRIPTS:
        app.add_js_file(f"explorer{name}.js", loading_method="defer")


class StateLink(ReferenceRole):
    """{explorer}`text <n=5&rho=0.9>` sets the explorer. In print it is just text."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        tags = f'<a href="?{escape(self.target)}">', "</a>"
        start, end = (nodes.raw("", tag, format="html") for tag in tags)
        return [start, nodes.Text(self.title), end], []


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_role("explorer", StateLink())
    app.connect("html-page-context", add_to_page)
    return {"parallel_read_safe": True}
