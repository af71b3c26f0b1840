"""Build a lecture whose checks fail, and end the build by saying what went wrong where.

A failed check is a note here, and a failure in `make test`. A lecture's note appears
only in the build that runs it.
"""

import logging
import textwrap
from pathlib import Path
from typing import Any

import kernel_checks
from advice import Finding, advise, announce
from sphinx.application import Sphinx
from sphinx.util.console import strip_colors
from sphinx.util.logging import NAMESPACE, WarningStreamHandler


class Note:
    """Gathers the kernels' findings and Sphinx's warnings."""

    def __init__(self, app: Sphinx) -> None:
        self.folder = Path(app.outdir).parent / "kernel"
        self.root = f"{app.srcdir}/"
        self.findings: list[Finding] = []
        self.warnings: list[str] = []

    def filter(self, record: logging.LogRecord) -> bool:
        self.warnings.append(strip_colors(record.getMessage()).replace(self.root, ""))
        return True

    def after_page(self, app: Sphinx, doctree: Any) -> None:
        notebook = Path(app.env.doc2path(app.env.docname, base=False)).as_posix()
        self.findings += kernel_checks.collect(self.folder, notebook)

    def after_build(self, app: Sphinx, error: Exception | None) -> None:
        if failed := error or (self.warnings and app.keep_going):
            reasons = "\n".join([*self.warnings, str(error or "")]).strip()
            note = "Mend these, and build again:\n\n" + textwrap.indent(reasons, "    ")
            print(announce("The book was not built", note))
        print(advise(self.findings, "error" if failed else "warning"), end="")


def start(app: Sphinx) -> None:
    note = Note(app)
    kernel_checks.prepare(note.folder)
    for handler in logging.getLogger(NAMESPACE).handlers:
        if isinstance(handler, WarningStreamHandler):
            handler.addFilter(note)  # last, so it sees no suppressed warning
    app.connect("doctree-read", note.after_page)
    app.connect("build-finished", note.after_build, priority=950)


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", start)
    return {"parallel_read_safe": False}  # the kernels share one log
