"""Time the built site's notebooks in JupyterLite, and compare their outputs.

This needs `make book`, Chromium, and a copy of the Pyodide release in PYODIDE_DIR. A
lecture first gets back its solutions and its checks of the text, and a handout is
filled in from its master. An error or a warning makes the exit status 1.
"""

import argparse
import difflib
import json
import os
import shutil
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import psutil  # type: ignore[import-untyped, unused-ignore]
from playwright.sync_api import Browser, BrowserContext, Page, Route, sync_playwright

ROOT = Path(__file__).parents[1]
sys.path.append(str(ROOT / "book" / "_ext"))
from pyodide_release import ADDRESS  # noqa: E402

Cell = dict[str, Any]
PANEL = "window.jupyterapp?.shell.currentWidget"


class AnyFork(SimpleHTTPRequestHandler):
    """Serve the site under every first folder, as if each were a fork of one owner."""

    def translate_path(self, path: str) -> str:
        _, _, inside = path[1:].partition("/")
        return super().translate_path(f"/{inside}") if inside else ""

    def log_message(self, *arguments: Any, **named: Any) -> None:
        pass


@contextmanager
def serve(site: Path) -> Iterator[str]:
    """Yield the address of a local host that has the site at any sub-path."""
    handler = partial(AnyFork, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


def new_reader(browser: Browser, pyodide: Path) -> BrowserContext:
    """Return a first-time visitor, whose requests for Pyodide a folder answers."""

    def answer(route: Route) -> None:
        file = pyodide / route.request.url.removeprefix(ADDRESS)
        route.fulfill(path=file, headers={"Access-Control-Allow-Origin": "*"})

    reader = browser.new_context()
    reader.set_default_timeout(180_000)
    reader.route(f"{ADDRESS}*", answer)
    return reader


def open_notebook(page: Page, site: str, name: str) -> None:
    """Follow the book's button, and wait until Python is ready."""
    page.goto(f"{site}lite/notebooks/index.html?path={name}.ipynb")
    wait_for_python(page)


def wait_for_python(page: Page) -> None:
    kernel = f"{PANEL}?.sessionContext?.session?.kernel"
    page.wait_for_function(kernel, polling=200)
    page.evaluate(
        f"{kernel}.requestExecute({{code: '', silent: true}}).done.then(() => 0)"
    )


def run_all(page: Page) -> list[Cell]:
    """Run every cell, up to the first error, and return the code cells."""
    for command in ["notebook:clear-all-cell-outputs", "notebook:run-all-cells"]:
        page.evaluate("id => jupyterapp.commands.execute(id).catch(() => 0)", command)
    return code_cells(page.evaluate(f"{PANEL}.model.toJSON()"))


def code_cells(notebook: dict[str, Any]) -> list[Cell]:
    return [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]


def complete(page: Page, lecture: Path) -> None:
    """Put the code cells that the open copy leaves out where the lecture has them."""
    page.evaluate(
        f"""cells => {{ const notebook = {PANEL}.model.sharedModel;
        let next = 0;
        for (const {{ id, source }} of cells) {{
          const place = notebook.cells.findIndex((cell) => cell.id === id);
          if (place >= 0) next = place + 1;
          else notebook.insertCell(next++, {{ cell_type: "code", source }});
        }} }}""",
        code_cells(json.loads(lecture.read_text("utf-8"))),
    )


def fill_in(page: Page, master: Path) -> None:
    """Type the master's solutions into the open handout."""
    answers = {
        cell["metadata"]["nbgrader"]["grade_id"]: "".join(cell["source"])
        for cell in code_cells(json.loads(master.read_text("utf-8")))
        if cell["metadata"].get("nbgrader", {}).get("solution")
    }
    page.evaluate(
        f"""answers => {{ for (const cell of {PANEL}.model.cells) {{
          const answer = answers[cell.getMetadata("nbgrader")?.grade_id];
          if (answer) cell.sharedModel.setSource(answer);
        }} }}""",
        answers,
    )


def faults(cells: list[Cell]) -> list[str]:
    """Return the errors and warnings, and whether any cell was left unrun."""
    found = [
        "".join(output.get("text", "")) or "\n".join(output["traceback"])
        for cell in cells
        for output in cell["outputs"]
        if output["output_type"] == "error" or output.get("name") == "stderr"
    ]
    unrun = sum(bool(c["source"]) and c["execution_count"] is None for c in cells)
    return found + [f"{unrun} cells did not run."] * bool(unrun)


def printed(cells: list[Cell]) -> list[str]:
    """Return the lines of text that the cells gave, and a line for each figure."""
    text = ""
    for output in (output for cell in cells for output in cell["outputs"]):
        data = output.get("data", {})
        if "image/png" in data:
            text += "(a figure)\n"
        elif data:
            text += "".join(data["text/plain"]) + "\n"
        else:
            text += "".join(output.get("text", ""))
    return [" ".join(line.split()) for line in text.splitlines()]


def differences(cells: list[Cell], lecture: Path) -> list[str]:
    """Return the lines that differ from the stored outputs, those marked with a -."""
    stored = printed(code_cells(json.loads(lecture.read_text("utf-8"))))
    return list(difflib.unified_diff(stored, printed(cells), n=0, lineterm=""))[2:]


def processor_time() -> float:
    """Return the seconds used by the browser's processes that are now running."""
    total = 0.0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:2])
    return total


def measure(browser: Browser, pyodide: Path, site: str, name: str) -> bool:
    """Print a notebook's row, and below it what went wrong or differed."""
    lecture = ROOT / "lectures" / f"{name}.ipynb"
    with new_reader(browser, pyodide) as reader:
        page, opened = reader.new_page(), time.perf_counter()
        open_notebook(page, site, name)
        ready = time.perf_counter() - opened
        if lecture.exists():
            complete(page, lecture)
        else:
            fill_in(page, ROOT / "assignments" / "source" / name / lecture.name)
        start, used = time.perf_counter(), processor_time()
        cells = run_all(page)
        elapsed, used = time.perf_counter() - start, processor_time() - used
    load = psutil.getloadavg()[0]
    print(
        f"| {name} | {ready:.0f} | {elapsed:.0f} | {used:.0f} | {load:.1f} |",
        flush=True,
    )
    wrong = faults(cells)
    for line in wrong or (differences(cells, lecture) if lecture.exists() else []):
        print(f"    {line}", file=sys.stderr)
    return not wrong


def main() -> None:
    """Run each notebook as a new reader would."""
    built = ROOT / "_build" / "html"
    everything = sorted(path.stem for path in built.glob("lite/files/*.ipynb"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="such as 05_tauchen; by default, all")
    names = parser.parse_args().names or everything
    pyodide = Path(os.environ.get("PYODIDE_DIR", ""))
    chromium = shutil.which(os.environ.get("CHROMIUM", "chromium"))
    if not everything:
        parser.error("There is no built book: run `make book` first.")
    if unknown := set(names) - set(everything):
        parser.error(f"No {', '.join(unknown)}: choose from {', '.join(everything)}.")
    if not (pyodide / "pyodide-lock.json").is_file():
        parser.error(f"Set PYODIDE_DIR to a folder with the files of {ADDRESS}.")
    if chromium is None:
        parser.error("Chromium was not found: install it, or set CHROMIUM to its path.")
    print("| notebook | start, s | run, s | processor, s | load |")
    print("| --- | --: | --: | --: | --: |")
    with serve(built) as host, sync_playwright() as playwright:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        flags = [offline, "--disable-gpu"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        passed = [measure(browser, pyodide, f"{host}book/", name) for name in names]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
