"""The built book in a real browser."""

import io
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from functools import cache
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from PIL import Image, ImageStat
from playwright.sync_api import expect
from repository import locate
from subject_index import headwords, read_glossary

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PHONE = {"width": 390, "height": 800}


def listed(entries):
    for entry in entries:
        yield entry["file"]
        yield from listed(entry.get("sections", []))


PAGES = [TOC["root"], *(f for part in TOC["parts"] for f in listed(part["chapters"]))]
NOTEBOOKS = [page for page in PAGES if (ROOT / f"{page}.ipynb").exists()]


@cache
def soup(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def overflow(tab):
    """Return what reaches past the screen's edge with no box of its own to scroll."""
    return tab.evaluate(
        """() => {
        const width = document.documentElement.clientWidth;
        const article = document.querySelector("article");
        const scrolls = (e) => e !== article && (scrolls(e.parentElement) ||
          /auto|scroll/.test(getComputedStyle(e).overflowX));
        const wide = [...article.querySelectorAll("*")].filter((e) =>
          e.getBoundingClientRect().right > width + 1 && !scrolls(e.parentElement) &&
          !e.closest("mjx-assistive-mml, mjx-container *") && e.checkVisibility());
        if (document.documentElement.scrollWidth > width) wide.push(document.body);
        return wide.map((e) => `${e.tagName} ${e.textContent.slice(0, 60)}`);
        }"""
    )


def misleading(tab):
    """Return formulas and tables cut with no arrow, and formulas under their number."""
    return tab.evaluate(
        """async () => {
        for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
        const box = (e) => e.getBoundingClientRect(), faults = [];
        for (const e of document.querySelectorAll("article :is(mjx-math, table)")) {
          if (!e.checkVisibility() || e.closest("#explorer")) continue;
          let edge = Infinity, arrow = false;
          for (let p = e.parentElement; p.tagName !== "ARTICLE"; p = p.parentElement) {
            if (getComputedStyle(p).overflowX !== "visible")
              edge = Math.min(edge, box(p).right);
            arrow ||= getComputedStyle(p, "::after").content.includes("→");
          }
          const name = e.parentElement.textContent.slice(0, 60);
          if (box(e).right > edge + 3 && !arrow) faults.push(`cut: ${name}`);
          const number = e.closest("div.math")?.querySelector(".eqno");
          if (number && box(number).left < box(e).right - 1 &&
              box(number).top < box(e).bottom - 1) faults.push(`covered: ${name}`);
        }
        return faults;
        }"""
    )


@pytest.mark.parametrize("page", PAGES)
def test_a_page_renders_and_fits_a_phone(tab, page):
    tab.set_viewport_size(PHONE)
    tab.goto(f"{page}.html")
    tab.wait_for_selector("article[data-fitted]")
    tab.evaluate(
        """document.querySelectorAll(".toggle-hidden, article details").forEach((e) => {
        e.classList.remove("toggle-hidden"); e.open = true; })"""
    )
    assert tab.locator("article .math:not(:has(mjx-container))").all_inner_texts() == []
    broken = "mjx-merror, mjx-mtext[style*='color: red']"  # the second: unknown macros
    assert tab.locator(broken).all_text_contents() == []
    prose = tab.evaluate(
        """() => { const copy = document.querySelector("article").cloneNode(true);
        copy.querySelectorAll("pre, code, .math, .cell").forEach((e) => e.remove());
        return copy.textContent; }"""
    )
    assert [mark for mark in ("$$", ":::", "\\frac", "\\sigma") if mark in prose] == []
    for image in tab.locator("article img").all():
        assert " " in image.get_attribute("alt")  # a sentence, not the file's name
        assert image.evaluate("e => e.naturalWidth") > 0
    assert overflow(tab) == []
    assert misleading(tab) == []


def test_a_matrix_fits_a_phone_and_a_longer_formula_shows_that_it_goes_on(tab):
    tab.set_viewport_size(PHONE)
    tab.goto("lectures/08_rouwenhorst.html")
    tab.wait_for_selector("article[data-fitted]")
    three_rows = "mjx-mtr:nth-child(3) > mjx-mtd:nth-child(3)"
    matrix = tab.locator(f"div.math:has({three_rows})").first
    corner = matrix.locator(three_rows).last
    matrix.scroll_into_view_if_needed()
    expect(corner).to_be_in_viewport(ratio=1)
    expect(matrix).not_to_have_class(re.compile("cut-"))
    tab.set_viewport_size(PHONE | {"width": 140})
    expect(matrix).to_have_class(re.compile("cut-right"))
    matrix.locator("mjx-container").evaluate("e => e.scrollTo(1000, 0)")
    expect(matrix).to_have_class(re.compile("cut-left"))
    expect(matrix).not_to_have_class(re.compile("cut-right"))


def test_the_generated_pages_load(tab):
    generated = [*SITE.glob("*.html"), *SITE.glob("_modules/**/*.html")]
    assert SITE / "index.html" in generated
    for path in generated:
        tab.goto(path.relative_to(SITE).as_posix())
        expect(tab.locator("#main-content")).to_be_visible()


def test_no_internal_link_is_broken(site):
    broken, checked = [], 0
    for path in SITE.rglob("*.html"):
        if {"_static", "lite"} & set(path.relative_to(SITE).parts):
            continue
        for link in map(
            urlsplit, {*attributes(path, "href"), *attributes(path, "src")}
        ):
            if link.scheme or link.netloc:
                continue
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            checked += 1
            if not target.is_file() or (
                link.fragment and unquote(link.fragment) not in attributes(target, "id")
            ):
                broken.append((path.name, link.geturl()))
    assert checked > 0
    assert broken == []


class Attributes(HTMLParser):
    """The values of every attribute in a page, read far faster than a whole tree."""

    def __init__(self, path):
        super().__init__()
        self.values = defaultdict(list)
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, pairs):
        for name, value in pairs:
            self.values[name].append(value or "")


parsed = cache(Attributes)


def attributes(path, name):
    return parsed(path).values[name]


def test_search_finds_the_lecture_that_teaches_a_term(tab):
    for query, lecture in {
        "discretization": "03_iid_shocks",
        "invariant distribution": "02_long_run",
        "Chapman-Kolmogorov": "01_markov_chains",
        "Kullback-Leibler": "13_moment_matching",
        "Rouwenhorst": "08_rouwenhorst",
    }.items():
        tab.goto(f"search.html?q={query}")
        result = tab.locator(f"#search-results li:nth-child(-n+5) a[href*='{lecture}']")
        expect(result.first).to_be_visible(timeout=30_000)
        tab.wait_for_load_state("networkidle")  # each result fetches its page


def test_every_entry_of_the_glossary_and_the_index_leads_to_a_lecture(built):
    glossary = read_glossary(ROOT)
    for page, entry, count in [
        ("glossary", ".glossary dd", len(glossary)),
        ("subject_index", ".subject-index p:not(.rubric)", len(headwords(glossary))),
    ]:
        entries = soup(built / "book" / f"{page}.html").select(entry)
        assert len(entries) == count
        assert [e.text for e in entries if not e.select("a[href*='#term-']")] == []
        assert soup(built / "book/preface.html").select(f"nav a[href='{page}.html']")


@pytest.mark.parametrize("page", [p for p in PAGES if p.startswith("lectures/")])
def test_numbers_figures_tables_and_links_of_a_lecture(built, page):
    article = soup(built / f"{page}.html").article
    chapter = Path(page).name.split("_")[0].lstrip("0")
    assert article.h1.text.startswith(f"{chapter}. ")
    images = article.select(".cell_output img")
    numbers = [n.text.strip() for n in article.select("figcaption .caption-number")]
    assert numbers == [f"Figure {chapter}.{k + 1}" for k in range(len(images))]
    for number in article.select(".eqno, .admonition-title .caption-number"):
        assert re.search(rf"[ (]{chapter}\.\d", number.text)
    for image in images:
        shown = int(re.search(r"width: (\d+)px", image["style"])[1])
        with Image.open(built / "lectures" / image["src"]) as file:
            assert file.width >= 2 * shown
    for cell in article.select(".dataframe :is(td, th)"):
        assert ("◀" in cell.text) == ("marked" in cell.get("class", []))
    for code in article.select("p code"):
        if re.fullmatch(r"mk(\.[a-zA-Z]\w*)+", code.text):
            assert code.parent.get("href", "").startswith("../book/api.html#"), (
                code.text
            )


def test_figures_and_tables_follow_dark_mode(tab):
    def brightness(element):
        picture = Image.open(io.BytesIO(element.screenshot())).convert("L")
        return ImageStat.Stat(picture).median[0]

    tab.goto("lectures/05_tauchen.html")
    for scheme, low, high in [("light", 200, 255), ("dark", 0, 90)]:
        tab.emulate_media(color_scheme=scheme)
        expect(tab.locator("html")).to_have_attribute("data-theme", scheme)
        for part in ("figure img:not(.keep-shades)", "table.dataframe:has(.marked)"):
            assert low <= brightness(tab.locator(part).first) <= high


def test_a_solution_unfolds(tab):
    tab.goto("lectures/05_tauchen.html")
    solution = tab.locator(".solution:has(.cell)").first
    expect(solution.locator(".cell_output")).to_be_hidden()
    solution.locator(".toggle-button").click()
    expect(solution.locator(".cell_output")).to_be_visible()


def test_the_phone_menu_opens(tab):
    tab.set_viewport_size(PHONE)
    tab.goto("lectures/05_tauchen.html")
    link = tab.locator(".bd-docs-nav a[href='08_rouwenhorst.html']")
    expect(link).not_to_be_in_viewport()
    tab.locator(".primary-toggle:visible").click()
    link.click()
    expect(tab.locator("article h1")).to_contain_text("Rouwenhorst")


def launch_links(path):
    return [urlsplit(a) for a in attributes(path, "href") if "mybinder.org/v2" in a]


def test_every_page_has_a_link_to_report_an_error(built):
    for page in PAGES:
        text = (built / f"{page}.html").read_text(encoding="utf-8")
        assert text.count(">Report an error on this page</a>") == 1


def test_binder_appears_only_with_a_repository(site):
    expected = 0 if locate(ROOT, os.environ)[0] is None else 1
    assert {len(launch_links(SITE / f"{page}.html")) for page in NOTEBOOKS} == {
        expected
    }


def test_launch_links_name_real_files(tmp_path):
    """Build the notebooks' pages as a fork would, with their titles for contents."""
    shutil.copytree(ROOT / "book" / "_ext", tmp_path / "book" / "_ext")
    shutil.copytree(ROOT / "mkstates", tmp_path / "mkstates")
    package = ["pyproject.toml", "README.md", "LICENSE"]
    for name in ["book/glossary.md", "book/references.bib", *package]:
        shutil.copy(ROOT / name, tmp_path / name)
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (tmp_path / "_config.yml").write_text(yaml.dump(config))
    chapters = [{"file": page} for page in NOTEBOOKS]
    toc = {"format": "jb-book", "root": "front", "chapters": chapters}
    (tmp_path / "_toc.yml").write_text(yaml.dump(toc))
    (tmp_path / "front.md").write_text("# Front\n")
    for page in NOTEBOOKS:
        notebook = nbformat.read(ROOT / f"{page}.ipynb", 4)
        notebook.cells = [nbformat.v4.new_markdown_cell("# Title")]
        (tmp_path / page).parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, tmp_path / f"{page}.ipynb")
    fork = {
        "BOOK_REPOSITORY_URL": "git@github.com:OWNER/FORK.git",
        "BOOK_REPOSITORY_BRANCH": "spring",
    }
    command = [Path(sys.executable).with_name("jupyter-book"), "build", tmp_path]
    subprocess.run(command, env=os.environ | fork, check=True, capture_output=True)
    for page in NOTEBOOKS:
        [link] = launch_links(tmp_path / "_build" / "html" / f"{page}.html")
        assert link.path == "/v2/gh/OWNER/FORK/spring"
        assert parse_qs(link.query)["urlpath"] == [f"lab/tree/{page}.ipynb"]
        file, html = f"{Path(page).name}.ipynb", tmp_path / "_build" / "html"
        links = attributes(html / f"{page}.html", "href")
        colab = "https://colab.research.google.com/github/OWNER/FORK/blob"
        assert f"{colab}/colab-notebooks/{file}" in links
        assert any(a.endswith(f"lite/notebooks/index.html?path={file}") for a in links)
        assert any("github.com/OWNER/FORK/issues/new?" in a for a in links)
        copy = nbformat.read(html / "notebooks" / file, 4)
        assert "https://owner.github.io/FORK/notebooks/" in copy.cells[0].source
