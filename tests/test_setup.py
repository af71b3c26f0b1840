"""`make` and make.py, on a copy of the project. Nothing here uses the network."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import threading
import venv
from functools import cache
from importlib import metadata
from pathlib import Path
from urllib.request import urlopen

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tasks import ROOT, SetupError, commands, environment, installer, interpreter
from tasks import requirements as files
from tasks.requirements import BENCH, BOOK, EVERYTHING, GRADING, LAB, pins
from tasks.serve import site_server

pytestmark = pytest.mark.skipif(os.name == "nt", reason="uses make and shell scripts")


class Project:
    """A folder with real virtual environments, whose installs are only noted."""

    def __init__(self, patch):
        self.patch, self.installs, self.failure = patch, [], None
        patch.setattr(installer, "add_pip", lambda *_: None)
        patch.setattr(installer, "install", self.install)

    def open(self, root):
        self.root, self.venv = root, root / ".venv"
        self.patch.setattr(files, "ROOT", root)
        for name in ("ROOT", "VENV", "BIN", "PYTHON", "STATE"):
            inner = PLACES[name].relative_to(ROOT)
            self.patch.setattr(environment, name, root / inner)

    def install(self, python, need):
        if self.failure:
            raise self.failure
        self.installs.append(need)
        self.package().mkdir(exist_ok=True)

    def package(self):
        return next(self.venv.glob("lib/*/site-packages")) / "numpy-2.dist-info"

    def prepare(self, need):
        """Return what had to be installed."""
        self.installs.clear()
        environment.prepare(need)
        return self.installs


PLACES = vars(environment).copy()


@pytest.fixture
def project(tmp_path, monkeypatch):
    root = tmp_path / "my course"
    for name in ("requirements", "tasks"):
        shutil.copytree(ROOT / name, root / name)
    for pattern in ("requirements*.txt", "pyproject.toml", "Makefile", "make.py"):
        for path in ROOT.glob(pattern):
            shutil.copy(path, root)
    for name in ("PYTHON", "MAKEFLAGS", "MAKELEVEL", "OPTIONS"):
        monkeypatch.delenv(name, raising=False)
    made = Project(monkeypatch)
    made.open(root)
    return made


def pretend_python(path, kind):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\necho '{json.dumps([kind, 'elsewhere', str(path)])}'\n")
    path.chmod(0o755)
    return str(path)


def names(file):
    return {re.match(r"[\w.-]+", pin)[0] for pin in pins(file)}


def make(root, *words):
    return subprocess.run(["make", *words], cwd=root, capture_output=True, text=True)


def test_a_command_gets_only_what_it_needs():
    tools = {"mypy", "playwright", "pytest", "quantecon", "mpmath"}
    assert not names(LAB) & {*tools, "sphinx", "nbgrader"}
    assert not names(BOOK) & {*tools, "nbgrader"}
    assert not names(GRADING) & {*tools, "jupyter-book"}
    assert tools <= names(EVERYTHING)


providers = cache(metadata.packages_distributions)


@pytest.mark.parametrize(
    ("patterns", "file"),
    [
        (["assignments/**/*.py"], GRADING),
        (["book/_ext/*.py"], BOOK),
        (["benchmarks/speed.py", "benchmarks/models.py"], BENCH),
    ],
)
def test_a_command_gets_all_that_its_code_uses(patterns, file):
    brought, waiting = {"mkstates"}, list(pins(file))
    while waiting:
        wanted = Requirement(waiting.pop())
        name = canonicalize_name(wanted.name)
        if name not in brought and (not wanted.marker or wanted.marker.evaluate()):
            brought.add(name)
            waiting += metadata.requires(name) or []
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    code = "\n".join(path.read_text("utf-8") for path in paths)
    used = set(re.findall(r'distribution\("([\w-]+)"', code))
    for module in re.findall(r"(?m)^ *(?:import|from) (\w+)", code):
        used.update(providers().get(module, []))
    assert "numpy" in used
    assert set(map(canonicalize_name, used)) <= brought


def test_each_pin_is_written_once_and_the_dev_file_has_all():
    paths = [*ROOT.glob("requirements/*.txt"), *ROOT.glob("requirements*.txt")]
    lines = [line for path in paths for line in path.read_text().splitlines()]
    written = [
        re.sub(r"[=>]=[^;]*", "", line, count=1) for line in lines if line[:1].isalpha()
    ]
    assert len(written) == len(set(written)) == len(pins(EVERYTHING))


def test_an_old_python_can_read_the_scripts():
    for path in [ROOT / "make.py", *ROOT.glob("tasks/*.py")]:
        ast.parse(path.read_text("utf-8"), feature_version=(3, 8))


def test_make_has_every_command_and_builds_the_book_by_default(project):
    targets = re.findall(r"(?m)^([a-z]+):", (ROOT / "Makefile").read_text())
    assert sorted(targets) == sorted(commands.COMMANDS)
    assert make(project.root, "-n").stdout.split()[-2:] == ["make.py", "book"]


def test_make_passes_its_variables_on(project):
    (project.root / "make.py").write_text("import sys; print(sys.argv[1:])")
    done = make(project.root, "grade", "SUBMISSIONS=a b.zip", 'OPTIONS=--due "3 May"')
    assert ast.literal_eval(done.stdout) == ["grade", "a b.zip", "--due", "3 May"]


@pytest.mark.parametrize("kind", ["Python 3.10", "Python 3.15", "Python 3.12 (32-bit)"])
def test_a_wrong_python_is_refused_in_a_line(project, tmp_path, kind):
    wrong = pretend_python(tmp_path / "a b" / "python", kind)
    command = [sys.executable, project.root / "make.py", "book"]
    variables = os.environ | {"PYTHON": wrong}
    done = subprocess.run(command, env=variables, capture_output=True, text=True)
    [line] = done.stderr.splitlines()
    assert done.returncode == 1
    assert f"is {kind}, and this needs Python 3.11 to 3.14" in line
    assert not list(project.root.glob(".venv*"))


def test_a_supported_python_is_found_behind_another(tmp_path, monkeypatch):
    old = pretend_python(tmp_path / "python3", "Python 3.9")
    monkeypatch.setattr(sys, "executable", old)
    for name in ("PATH", "PYENV_ROOT"):
        monkeypatch.setenv(name, str(tmp_path))
    with pytest.raises(SetupError, match=r"found only Python 3\.9\. Install"):
        interpreter.find()
    good = pretend_python(tmp_path / "python3.13", "Python 3.13")
    assert interpreter.find().program == good


def test_only_what_is_missing_is_installed(project):
    assert project.prepare(LAB) == [LAB]
    assert project.prepare(LAB) == []
    assert project.prepare(EVERYTHING) == [EVERYTHING]
    assert project.prepare(BOOK) == []
    text = (project.root / BOOK).read_text()
    (project.root / BOOK).write_text(text.replace("sphinx==7", "sphinx==8"))
    assert project.prepare(LAB) == []
    assert project.prepare(BOOK) == [BOOK]
    (project.root / BOOK).write_text(text)
    assert project.prepare(BOOK) == [BOOK]
    project.package().rmdir()
    assert project.prepare(LAB) == [LAB]


def moved(project):
    project.open(project.root.rename(project.root.with_name("moved")))


def vanished(project):
    environment.PYTHON.unlink()
    environment.PYTHON.symlink_to(project.root / "gone")


def replaced(project):
    environment.PYTHON.unlink()
    pretend_python(environment.PYTHON, "Python 3.10")


def interrupted(project):
    project.failure = KeyboardInterrupt()
    with pytest.raises(KeyboardInterrupt):
        project.prepare(BOOK)
    project.failure = None


def released(project):
    venv.create(project.venv, clear=True, symlinks=True)
    (project.venv / "installed").touch()


@pytest.mark.parametrize("spoil", [moved, vanished, replaced, interrupted, released])
def test_a_stale_environment_is_made_afresh(project, spoil):
    project.prepare(LAB)
    spoil(project)
    (project.venv / "old").touch()
    assert project.prepare(LAB) == [LAB]
    assert not (project.venv / "old").exists()
    assert not environment.fault(None)
    assert [path.name for path in project.root.glob(".venv-*")] == [".venv-lock"]


def test_naming_another_python_replaces_the_environment(project):
    project.prepare(LAB)
    same = interpreter.probe(sys.executable)
    assert not environment.fault(same)
    assert environment.fault(same._replace(home="elsewhere"))


def test_a_failed_install_leaves_what_there_was(project):
    project.failure = SetupError("no network")
    with pytest.raises(SetupError):
        project.prepare(LAB)
    assert not project.venv.exists()
    project.failure = None
    project.prepare(LAB)
    project.failure = SetupError("no network")
    with pytest.raises(SetupError):
        project.prepare(BOOK)
    assert project.prepare(LAB) == []
    released(project)
    with pytest.raises(SetupError):
        project.prepare(LAB)
    assert (project.venv / "installed").exists()


@pytest.mark.parametrize("kind", ["folder", "file", "link"])
def test_nothing_but_an_environment_is_deleted(project, tmp_path, kind):
    thesis = project.venv if kind == "file" else project.venv / "thesis.tex"
    if kind == "link":
        venv.create(tmp_path / "shared", symlinks=True)
        project.venv.symlink_to(tmp_path / "shared")
    thesis.parent.mkdir(exist_ok=True)
    thesis.write_text("mine")
    with pytest.raises(SetupError, match="Rename it"):
        project.prepare(LAB)
    assert thesis.read_text() == "mine"


def test_uv_is_sent_where_pip_would_go(tmp_path, monkeypatch):
    for name in list(os.environ):
        if name.startswith(("PIP_", "UV_", "SSL_")):
            monkeypatch.delenv(name)
    (tmp_path / "pip.conf").write_text(
        "[global]\nindex-url = file:///general\ncert = /our certificates.pem\n"
        "[install]\nindex-url = file:///mirror\nfind-links =\n  /a\n  /b\n"
    )
    monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / "pip.conf"))
    monkeypatch.setenv("PIP_EXTRA_INDEX_URL", "file:///for-pip")
    monkeypatch.setenv("UV_EXTRA_INDEX_URL", "file:///for-uv")
    settings = installer.uv_settings(Path(sys.executable))
    assert settings["UV_INDEX_URL"] == "file:///mirror"
    assert settings["SSL_CERT_FILE"] == "/our certificates.pem"
    assert settings["UV_FIND_LINKS"] == "/a,/b"
    assert settings["UV_EXTRA_INDEX_URL"] == "file:///for-uv"


def test_the_site_is_served_to_this_computer_only(tmp_path):
    (tmp_path / "kernel.wasm").write_text("bytes")
    with site_server(tmp_path, "0") as server:
        host, port = server.server_address
        assert host == "127.0.0.1"
        threading.Thread(target=server.handle_request, daemon=True).start()
        with urlopen(f"http://{host}:{port}/kernel.wasm") as reply:
            assert reply.headers["Content-Type"] == "application/wasm"
            assert reply.read() == b"bytes"
        with pytest.raises(SetupError, match="Name another"):
            site_server(tmp_path, str(port))
