"""Check that what pip would choose has a wheel, for each system and Python."""

from __future__ import annotations

import subprocess

from tasks import ROOT, SetupError
from tasks.environment import BIN, PYTHON
from tasks.installer import uv_settings
from tasks.interpreter import VERSIONS
from tasks.requirements import EVERYTHING

SYSTEMS = {
    "Linux": "x86_64-manylinux_2_28",
    "Linux on ARM": "aarch64-manylinux_2_28",
    "Windows": "x86_64-pc-windows-msvc",
    "Intel Mac": "x86_64-apple-darwin",
    "Apple-silicon Mac": "aarch64-apple-darwin",
}


def resolve(target: str, version: str, settings: dict[str, str]) -> tuple[bool, str]:
    """Return whether all is well, and the number of packages or uv's complaint.

    The versions are chosen first. Asked for wheels from the start, uv would go back to
    releases that pip does not pick, and that need not work with the rest.
    """
    command = [str(BIN / "uv"), "pip", "compile", "-q", "--no-header", "--no-annotate"]
    command += ["--python-platform", target, "--python-version", version]
    chosen = b""
    for words in [EVERYTHING], ["--only-binary", ":all:", "-"]:
        done = subprocess.run(
            [*command, *words],
            input=chosen,
            cwd=ROOT,
            env=settings,
            capture_output=True,
        )
        if done.returncode:
            return False, done.stderr.decode(errors="replace")
        chosen = done.stdout
    return True, f"{len(chosen.splitlines())} wheels"


def check_wheels() -> None:
    settings, failures = uv_settings(PYTHON), 0
    for system, target in SYSTEMS.items():
        for version in VERSIONS:
            is_well, result = resolve(target, version, settings)
            print(f"{system}, Python {version}: {result}", flush=True)
            failures += not is_well
    if failures:
        raise SetupError(f"{failures} of these failed. Mend the pins in requirements/.")
