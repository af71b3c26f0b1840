"""The built book, a local server for it, and a browser.

A test that needs either skips without it, unless REQUIRE_BROWSER is set. CHROMIUM names
the browser if it is not on the PATH.
"""

import os
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest


def unavailable(reason):
    (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def built():
    """The folder that `make book` last wrote."""
    folder = Path(__file__).parents[1] / "_build" / "html"
    if not (folder / "index.html").exists():
        unavailable("There is no built book to look at: run `make book` first.")
    return folder


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    first = os.environ.get("CHROMIUM", "chromium")
    found = map(shutil.which, [first, "chromium-browser", "google-chrome"])
    path = next(filter(None, found), None)
    if path is None:
        unavailable("Chromium was not found: install it, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        # No name resolves, so a page that asks for another host cannot reach it.
        rules = "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"
        flags = [f"--host-resolver-rules={rules}", "--disable-gpu"]
        flags.append("--js-flags=--max-opt=2")  # a page is closed before more pays off
        yield playwright.chromium.launch(executable_path=path, args=flags)


class QuietHandler(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.path == "/favicon.ico":  # the browser's own request, on a redirect
            self.path = "/_static/favicon.svg"
        super().do_GET()

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site(built):
    handler = partial(QuietHandler, directory=built)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def window(site, browser):
    """One page for all the tests, so that Chromium compiles the scripts once."""
    return browser.new_page(base_url=site)


@pytest.fixture
def tab(site, window):
    """That page, which fails a test on any console error or request to another host."""
    faults = []
    watchers = {
        "request": lambda r: r.url.startswith((site, "data:")) or faults.append(r.url),
        "pageerror": lambda error: faults.append(str(error)),
        "console": lambda m: m.type == "error" and faults.append((m.text, m.location)),
    }
    window.set_default_timeout(90_000)
    window.set_viewport_size({"width": 1280, "height": 720})
    window.emulate_media(color_scheme="light")
    for event, watcher in watchers.items():
        window.on(event, watcher)
    yield window
    for event, watcher in watchers.items():
        window.remove_listener(event, watcher)
    assert faults == []


@pytest.fixture(scope="session")
def pyodide():
    """A local copy of the Pyodide release, to serve in place of the published one."""
    if not os.environ.get("PYODIDE_DIR"):
        pytest.skip("Set PYODIDE_DIR to a local Pyodide to run Python in a browser.")
    folder = Path(os.environ["PYODIDE_DIR"])
    assert (folder / "pyodide-lock.json").is_file(), f"{folder} is not a Pyodide."
    return folder
