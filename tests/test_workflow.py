"""The workflow's scripts, against a local repository and stand-ins for gh and curl."""

import os
import shutil
import subprocess
import tarfile
from pathlib import Path

import pyodide_release
import pytest

SCRIPTS = Path(__file__).parents[1] / ".ci"
BRANCH = "colab-notebooks"
pytestmark = pytest.mark.skipif(os.name == "nt", reason="The scripts run on Linux.")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    monkeypatch.setenv("GITHUB_REPOSITORY", "OWNER/FORK")
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", str(tmp_path / "summary"))


def run(script, *arguments):
    command = ["bash", SCRIPTS / script, *arguments]
    return subprocess.run(command, capture_output=True, text=True)


def stand_in(name, code):
    Path(name).write_text(f"#!/bin/sh\n{code}\n")
    Path(name).chmod(0o755)


def git(*arguments):
    who = ["-c", "user.name=Instructor", "-c", "user.email=instructor@example.org"]
    return subprocess.check_output(["git", *who, *arguments], text=True).strip()


def published(*arguments):
    return git("-C", "remote", *arguments)


@pytest.fixture
def folder():
    """The site's notebooks, in a clone of an empty repository."""
    git("init", "--quiet", "--bare", "remote")
    git("init", "--quiet")
    git("remote", "add", "origin", "remote")
    folder = Path("the notebooks")
    folder.mkdir()
    for name in ["a.ipynb", "b c.ipynb", "m.whl", "mkstates-package.zip", "all.zip"]:
        (folder / name).write_text(name)
    return folder


def test_the_branch_is_one_commit_of_todays_notebooks_and_wheel(folder):
    assert run("colab-branch", folder).returncode == 0
    (folder / "a.ipynb").rename(folder / "d.ipynb")
    assert run("colab-branch", folder).returncode == 0
    names = published("ls-tree", "--name-only", BRANCH).splitlines()
    assert names == ["b c.ipynb", "d.ipynb", "m.whl", "mkstates-package.zip"]
    assert published("show", f"{BRANCH}:d.ipynb") == "a.ipynb"
    assert published("rev-list", "--count", "--all") == "1"
    assert "up to date" in run("colab-branch", folder).stdout
    assert git("ls-files") == git("branch") == ""


@pytest.mark.parametrize("work", ["own branch", "added commit", "amended commit"])
def test_a_branch_with_a_persons_work_is_left_alone(folder, work):
    if work != "own branch":
        run("colab-branch", folder)
        git("pull", "--quiet", "origin", BRANCH)
    Path("mine.ipynb").write_text("mine")
    git("add", "mine.ipynb")
    git("commit", *(["--amend", "--no-edit"] if "amended" in work else ["-m", "Mine"]))
    git("push", "--quiet", "--force", "origin", f"HEAD:refs/heads/{BRANCH}")
    assert run("colab-branch", folder).returncode == 1
    assert published("rev-parse", BRANCH) == git("rev-parse", "HEAD")
    assert "Rename the branch" in Path("summary").read_text()


def test_a_refused_push_and_an_empty_folder_say_what_to_do(folder):
    stand_in("remote/hooks/pre-receive", "exit 1")
    refused, empty = run("colab-branch", folder), run("colab-branch", "remote")
    assert (refused.returncode, empty.returncode) == (1, 1)
    assert "protects that branch" in refused.stdout
    assert "make book" in empty.stdout


@pytest.mark.parametrize(
    ("answer", "status", "printed"),
    [
        ("echo https://example.org/fork/", 0, "address=https://example.org/fork/\n"),
        ("echo https://example.org", 0, "address=https://example.org/\n"),
        ("echo {}; echo 'gh: Not Found (HTTP 404)' >&2; exit 1", 0, "address=\n"),
        ("echo 'gh: Bad Gateway (HTTP 502)' >&2; exit 1", 1, ""),
    ],
)
def test_pages_that_is_off_is_told_from_a_failed_request(answer, status, printed):
    stand_in("gh", f'[ "$2" = repos/OWNER/FORK/pages ] || exit 9; {answer}')
    done = run("pages-address")
    assert (done.returncode, done.stdout) == (status, printed)


@pytest.mark.skipif(not shutil.which("bzip2"), reason="tar needs bzip2.")
def test_the_pinned_pyodide_is_unpacked_where_the_tests_look():
    version = pyodide_release.VERSION
    Path("lock").write_text("{}")
    with tarfile.open(f"pyodide-{version}.tar.bz2", "w:bz2") as archive:
        archive.add("lock", "pyodide/pyodide-lock.json")
    stand_in(
        "curl",
        f'until [ "$1" = --output ]; do shift; done; cp "${{3#*/{version}/}}" "$2"',
    )
    assert run("get-pyodide", "here").returncode == 0
    assert Path("here/pyodide-lock.json").read_text() == "{}"
