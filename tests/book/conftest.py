"""The built book on a local server, and a browser's tab that watches it."""

import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest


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
