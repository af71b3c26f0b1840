"""Serve the built site to this computer alone."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from tasks import SetupError

# Browsers insist on these types, which Windows' registry may have otherwise.
TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css"}
TYPES[".wasm"] = "application/wasm"


class Handler(SimpleHTTPRequestHandler):
    extensions_map = {**SimpleHTTPRequestHandler.extensions_map, **TYPES}  # noqa: RUF012

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # a reload shows a new build
        super().end_headers()

    def handle(self) -> None:
        with suppress(ConnectionError):  # the reader left the page
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Keep the address in view."""


class Server(ThreadingHTTPServer):
    request_queue_size = 128  # JupyterLite asks for many files at once
    allow_reuse_address = os.name != "nt"  # there it would share a port that is in use


def site_server(folder: Path, port: str) -> Server:
    """Return a server for a folder, which need not exist yet."""
    handler = partial(Handler, directory=str(folder))
    try:
        return Server(("127.0.0.1", int(port)), handler)
    except (OSError, ValueError, OverflowError) as error:
        raise SetupError(
            f"port {port} cannot be used ({error}). Name another, as in "
            "`make serve PORT=8001` or `python make.py serve 8001`."
        ) from error
