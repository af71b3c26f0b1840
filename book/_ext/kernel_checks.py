"""Kernels that note a failed check and go on, so that an edited lecture still runs.

A check is an assert, a call of `np.testing`, or any statement in a cell that starts
with `# Checks of the text.` The tests use ordinary kernels, in which a check raises.
"""

import ast
import json
import os
from pathlib import Path
from typing import Any

from advice import CHECK, ERROR, Finding

HEADING = "# Checks of the text."
LOG = "findings.json"


def prepare(folder: Path) -> None:
    """Make the kernels that this process starts load this file, and log to `folder`."""
    profile = folder / "profile_default"
    profile.mkdir(parents=True, exist_ok=True)
    (profile / "ipython_kernel_config.py").write_text(
        f"import sys; sys.path.append({str(Path(__file__).parent)!r})\n"
        f"c.InteractiveShellApp.extensions = [{Path(__file__).stem!r}]\n"
        "c.HistoryManager.enabled = False\n",
        encoding="utf-8",
    )
    (folder / LOG).unlink(missing_ok=True)
    os.environ["IPYTHONDIR"] = str(folder)


def collect(folder: Path, notebook: str) -> list[Finding]:
    """Return what went wrong in the notebook just run, and forget it."""
    log = folder / LOG
    rows = json.loads(log.read_text(encoding="utf-8")) if log.exists() else []
    log.unlink(missing_ok=True)
    return [Finding(kind, notebook, cell, detail) for kind, cell, detail in rows]


class Watcher(ast.NodeTransformer):
    """Wraps each check in a `try`, and keeps the log up to date."""

    def __init__(self, shell: Any) -> None:
        self.shell, self.cell, self.source = shell, 0, ""
        self.found: list[tuple[str, int, str]] = []

    def save(self, *pending: tuple[str, int, str]) -> None:
        log = Path(self.shell.ipython_dir, LOG)
        log.write_text(json.dumps([*self.found, *pending]), encoding="utf-8")

    def pre_run_cell(self, info: Any) -> None:
        self.cell += 1
        self.source = info.raw_cell
        self.save((ERROR, self.cell, "It ran out of time, or its kernel died."))

    def post_run_cell(self, result: Any) -> None:
        if error := result.error_before_exec or result.error_in_exec:
            self.found.append((ERROR, self.cell, f"{type(error).__name__}: {error}"))
        self.save()

    def failed(self, check: str) -> None:
        if (CHECK, self.cell, check) not in self.found:
            self.found.append((CHECK, self.cell, check))

    def guard(self, statement: ast.stmt) -> ast.stmt:
        check = ast.unparse(statement)
        note = f"get_ipython().check_watcher.failed({check!r})"
        [guarded] = ast.parse(f"try: pass\nexcept Exception: {note}").body
        assert isinstance(guarded, ast.Try)
        for node in ast.walk(guarded):
            ast.copy_location(node, statement)
        guarded.body = [statement]
        return guarded

    def visit_Assert(self, node: ast.Assert) -> ast.stmt:
        return self.guard(node)

    def visit_Expr(self, node: ast.Expr) -> ast.stmt:
        return self.guard(node) if ast.unparse(node).startswith("np.testing.") else node

    def visit_Module(self, node: ast.Module) -> ast.Module:
        self.generic_visit(node)
        if self.source.startswith(HEADING):
            node.body = [self.guard(statement) for statement in node.body]
        return node


def load_ipython_extension(shell: Any) -> None:
    shell.check_watcher = watcher = Watcher(shell)
    shell.ast_transformers.append(watcher)
    shell.events.register("pre_run_cell", watcher.pre_run_cell)
    shell.events.register("post_run_cell", watcher.post_run_cell)
