"""The code and the names on the pages that are not notebooks."""

import re
from pathlib import Path
from urllib.parse import parse_qs

import front_picture
import matplotlib.pyplot as plt
import numpy as np
import pytest
from buttons import report_address
from repository import locate, site_address, web_address

import mkstates as mk

ROOT = Path(__file__).parents[2]


def blocks(page, language):
    text = (ROOT / page).read_text(encoding="utf-8")
    return "".join(re.findall(rf"```{language}\n(.*?)```", text, re.S))


@pytest.mark.parametrize("page", ["README.md", "book/preface.md"])
def test_the_example_prints_what_the_page_says(page, capsys):
    exec(blocks(page, "python"), {})
    assert capsys.readouterr().out == blocks(page, "text") != ""


def test_the_translations_hold():
    code = blocks("book/translation.md", "python")
    assert "assert np.allclose" in code
    exec(code, {})


def test_the_reference_has_every_public_name():
    listed = re.findall(r":: mkstates\.(\w+)", blocks("book/api.md", r"\{eval-rst\}"))
    assert set(mk.__all__) <= set(listed)


def test_the_reference_starts_with_a_table_of_all_there_is():
    table = (ROOT / "book/api.md").read_text(encoding="utf-8").split("\n## ")[1]
    public = set()
    for name in [*mk.__all__, "models"]:
        inner = getattr(getattr(mk, name), "__all__", None)
        public |= {f"{name}.{each}" for each in inner} if inner else {name}
    assert set(re.findall(r"`mk\.([\w.]+)`", table)) == public


def test_the_front_picture_is_what_its_code_draws(tmp_path):
    with plt.rc_context():
        front_picture.draw().savefig(tmp_path / "now.png", dpi=200)
    now, stored = plt.imread(tmp_path / "now.png"), plt.imread(front_picture.PICTURE)
    # Another machine may shade the edges of lines differently, but not move them.
    assert np.abs(now - stored).max() < 0.5
    for page in ("README.md", "book/preface.md"):
        assert front_picture.PICTURE.name in (ROOT / page).read_text(encoding="utf-8")


def test_in_the_front_picture_only_tauchens_workers_never_move():
    careers = front_picture.careers()
    moves = {name: np.ptp(paths, axis=0) > 0 for name, (_, paths) in careers.items()}
    assert not moves["tauchen"].any()
    assert moves["truth"].all() and moves["rouwenhorst"].all()


@pytest.mark.parametrize(
    ("page", "lines"), [("README.md", 3), ("book/preface.md", 3), ("pyproject.toml", 7)]
)
def test_the_first_lines_name_the_subject(page, lines):
    top = (ROOT / page).read_text(encoding="utf-8").splitlines()[:lines]
    assert re.search(r"[Dd]iscretiz\w+ an AR\(1\) and other shocks", top[-1])


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        ("https://example.org/ann/book.git", "https://example.org/ann/book"),
        ("https://ann:secret@example.org/ann/book/", "https://example.org/ann/book"),
        ("git@example.org:ann/my.book.git", "https://example.org/ann/my.book"),
        ("ssh://git@example.org:22/a/b/book.git", "https://example.org/a/b/book"),
        ("/home/ann/book", None),
        ("file:///home/ann/book", None),
        ("C:/Users/ann/book", None),
        ("", None),
    ],
)
def test_web_address_of_a_remote(remote, address):
    assert web_address(remote) == address


def test_where_the_repository_is_looked_for(tmp_path):
    assert locate(tmp_path, {}) == (None, "HEAD")
    actions = {
        "GITHUB_SERVER_URL": "https://example.org",
        "GITHUB_REPOSITORY": "ann/book",
        "GITHUB_REF_NAME": "spring",
    }
    assert locate(tmp_path, actions) == ("https://example.org/ann/book", "spring")
    own = {"BOOK_REPOSITORY_URL": "https://example.org/bo/fork"}
    assert locate(tmp_path, actions | own) == ("https://example.org/bo/fork", "HEAD")
    with pytest.raises(ValueError, match="BOOK_REPOSITORY_URL"):
        locate(tmp_path, {"BOOK_REPOSITORY_URL": "ann/book"})


@pytest.mark.parametrize(
    ("repository", "given", "address"),
    [
        ("https://github.com/OWNER/Book", "", "https://owner.github.io/Book/"),
        ("https://github.com/OWNER/owner.github.io", "", "https://owner.github.io/"),
        (
            "https://github.com/OWNER/Book",
            "https://example.org",
            "https://example.org/",
        ),
        (None, "http://example.org:81/~a/index.html", "http://example.org:81/~a/"),
        ("https://example.org/a/book", "", "http://localhost:8000/"),
        (None, "", "http://localhost:8000/"),
    ],
)
def test_the_sites_address(repository, given, address):
    assert site_address(repository, {"BOOK_SITE_URL": given}) == address


@pytest.mark.parametrize(
    "given", ["example.org/book", 'https://example.org/"', "/book"]
)
def test_a_sites_address_that_a_notebook_could_not_use_is_refused(given):
    with pytest.raises(ValueError, match="BOOK_SITE_URL"):
        site_address(None, {"BOOK_SITE_URL": given})


@pytest.mark.parametrize(
    ("chosen", "repository", "form"),
    [
        ("", "https://github.com/O/R", "https://github.com/O/R/issues/new"),
        ("", "https://gitlab.com/O/R", "https://gitlab.com/O/R/-/issues/new"),
        ("a@example.org", "https://github.com/O/R", "mailto:a@example.org"),
    ],
)
def test_a_report_names_its_page(chosen, repository, form):
    link = report_address(chosen, repository, "p", "https://example.org/p.html")
    start, query = link.split("?")
    assert start == form
    [title], [body] = parse_qs(query).values()
    assert title == "Error in p" and "https://example.org/p.html" in body


def test_a_report_with_no_form_to_fill_in():
    assert (
        report_address("https://example.org/f", "", "p", "") == "https://example.org/f"
    )
    assert report_address("", "", "p", "") is None
