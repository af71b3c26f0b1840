"""Install packages in a virtual environment: with uv, which is fast, or else pip."""

from __future__ import annotations

import ast
import hashlib
import os
import re
import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import urljoin
from urllib.request import urlopen

from tasks import ROOT, SetupError
from tasks.requirements import EVERYTHING, INSTALLER, pins

PIP_WHEEL = "pip-26.3.1-py3-none-any.whl"  # for a Python that comes without pip
PIP_SHA256 = "5a08f47025d7d2502ca1434017098ba9ad26ab253cbfde8065aa4accc0d22afb"
PIP = ["-m", "pip", "--disable-pip-version-check"]
UV_NAMES = {  # of pip's settings, which uv does not read
    "index-url": "UV_INDEX_URL",
    "extra-index-url": "UV_EXTRA_INDEX_URL",
    "find-links": "UV_FIND_LINKS",
    "trusted-host": "UV_INSECURE_HOST",
    "cert": "SSL_CERT_FILE",
    "client-cert": "SSL_CLIENT_CERT",
    "proxy": "ALL_PROXY",
}


def succeeds(*command: str | Path) -> bool:
    """Run a command in silence."""
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    return done.returncode == 0


def add_pip(python: Path, base: str) -> None:
    """Give an environment pip. Debian's Python lacks ensurepip, and may lack pip."""
    if succeeds(python, "-m", "ensurepip", "--default-pip"):
        return
    if succeeds(base, *PIP, "--python", python, "install", "pip"):
        return
    with TemporaryDirectory() as folder:
        wheel = Path(folder, PIP_WHEEL)
        wheel.write_bytes(download_pip())
        if not succeeds(python, wheel / "pip", "install", "--no-index", wheel):
            raise SetupError(
                f"{base} has no pip, and none could be downloaded. Connect to the "
                "network, or on Debian or Ubuntu run: sudo apt install python3-venv"
            )


def download_pip() -> bytes:
    """Return the wheel of pip, or nothing unless that very file can be had."""
    index = os.environ.get("PIP_INDEX_URL", "https://pypi.org/simple").rstrip("/")
    try:
        with urlopen(f"{index}/pip/", timeout=30) as page:
            [link, *_] = re.findall(f'href="([^"]*{PIP_WHEEL})', page.read().decode())
        with urlopen(urljoin(page.url, link), timeout=30) as file:
            data = file.read()
    except (OSError, ValueError):
        return b""
    return data if hashlib.sha256(data).hexdigest() == PIP_SHA256 else b""


def uv_settings(python: Path) -> dict[str, str]:
    """Return variables that send uv where pip would go. The user's own come first."""
    listed = subprocess.run([python, *PIP, "config", "list"], capture_output=True)
    text = listed.stdout.decode(errors="replace")
    pip = {
        name: ast.literal_eval(value)
        for section in ("global", "install", ":env:")
        for name, value in re.findall(rf"(?m)^{section}\.([\w-]+)=(.*\S)", text)
    }
    # Like pip, trust the system's certificates, and take from whichever index has it.
    settings = {"UV_SYSTEM_CERTS": "1", "UV_INDEX_STRATEGY": "unsafe-best-match"}
    for name in UV_NAMES.keys() & pip.keys():
        values = [pip[name]] if "cert" in name else pip[name].split()
        between = "," if name == "find-links" else " "
        settings[UV_NAMES[name]] = between.join(map(os.path.expanduser, values))
    if pip.get("no-index", "").lower() in ("1", "true", "yes", "on"):
        settings["UV_OFFLINE"] = "1"
    return {**settings, **os.environ}


def install(python: Path, need: str) -> None:
    """Install a requirements file and mkstates, holding every package to its pin."""
    # uv splits this path at spaces, so it is relative.
    limits = (python.parents[1] / "pins.txt").relative_to(ROOT)
    exact = [pin for pin in pins(EVERYTHING) if re.match(r"[\w.-]+==", pin)]
    (ROOT / limits).write_text("\n".join(sorted(exact)), "utf-8")
    wanted = ["-q", "-r", need, "-c", str(limits), "-e", "."]
    pip = [str(python), *PIP, "install", "--no-user"]
    if not shutil.which("uv", path=python.parent):
        succeeds(*pip, "--only-binary", ":all:", "--retries", "1", *pins(INSTALLER))
    if uv := shutil.which("uv", path=python.parent):
        command = [uv, "pip", "install", "-p", str(python)]
        command += ["--only-binary", ":all:", "--no-binary", "mkstates"]
        settings = uv_settings(python)
        if subprocess.call([*command, *wanted], cwd=ROOT, env=settings) == 0:
            return
    print("uv could not do it. Trying pip, which takes a few minutes.", flush=True)
    if subprocess.call([*pip, "--prefer-binary", *wanted], cwd=ROOT):
        raise SetupError(
            f"{need} could not be installed, for the reason above. "
            "Check the network, and run this again."
        )
