"""JupyterLite on the built site, under a sub-path. Running Python needs PYODIDE_DIR."""

import json
import os
import shutil
import zipfile
from pathlib import Path

import lite
import nbformat
import pytest
from playwright.sync_api import expect
from pyodide_release import ADDRESS
from sphinx.errors import ExtensionError
from wheel_file import ANY_VERSION

from benchmarks import browser as reading

ROOT = Path(__file__).parents[2]
LECTURE = "05_tauchen"
PAGE = f"lite/notebooks/index.html?path={LECTURE}.ipynb"
FIRST_CELL = f"{reading.PANEL}.model.cells.get(0).sharedModel"


@pytest.fixture(scope="module")
def host(built):
    with reading.serve(built) as address:
        yield address


@pytest.fixture
def reader(browser, pyodide):
    """A new visitor, who asks only this computer and Pyodide, and never in vain."""
    faults, allowed = [], ("http://127.0.0.1:", ADDRESS, "data:", "blob:")

    def watch(reply):
        if reply.status >= 400 and not reply.url.endswith("/favicon.ico"):
            faults.append(reply.url)

    with reading.new_reader(browser, pyodide) as visitor:
        visitor.on(
            "request", lambda r: r.url.startswith(allowed) or faults.append(r.url)
        )
        visitor.on("response", watch)
        yield visitor
    assert faults == []


def choose(page, *words):
    for word in words:
        page.get_by_role("menuitem", name=word).first.click()


def first_cell(page):
    page.wait_for_function(f"{reading.PANEL}?.context?.isReady")
    return page.evaluate(f"{FIRST_CELL}.getSource()")


def download(page):
    with page.expect_download() as saved:
        choose(page, "File", "Download")
    return nbformat.read(saved.value.path(), 4)


def test_it_holds_every_notebook_of_the_site_and_no_source_maps(built):
    listing = json.loads((built / "lite/api/contents/all.json").read_bytes())
    names = [entry["path"] for entry in listing["content"]]
    assert names == sorted(path.name for path in built.glob("notebooks/*.ipynb"))
    assert {path.name for path in ROOT.glob("lectures/*.ipynb")} <= set(names)
    for name in names:
        ours, theirs = (
            json.loads((built / folder / name).read_bytes())["cells"]
            for folder in ("lite/files", "notebooks")
        )
        assert [c["source"] for c in ours] == [c["source"] for c in theirs]
    assert list(built.glob("lite/**/*.map")) == []


def test_what_a_cell_printed_becomes_one_string():
    def stream(name, text):
        return {"output_type": "stream", "name": name, "text": text}

    figure = {"output_type": "display_data", "data": {}}
    rest = [stream("stderr", "d\n"), figure, figure, stream("stdout", "e\n")]
    pieces = [stream("stdout", ["a\n", "b\n"]), stream("stdout", "c\n")]
    assert lite.join_streams(pieces + rest) == [stream("stdout", "a\nb\nc\n"), *rest]


def test_a_failure_of_its_build_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(lite, "kernel_folder", lambda: tmp_path / "missing.whl")
    with pytest.raises(ExtensionError, match=r"(?s)build failed.*missing\.whl"):
        lite.build_application(tmp_path / "lite")


def test_a_lecture_opens_asks_for_the_pinned_python_and_downloads(browser, host):
    with browser.new_context() as visitor:
        visitor.set_default_timeout(90_000)
        visitor.route(f"{ADDRESS}*", lambda route: route.abort())
        page = visitor.new_page()
        with visitor.expect_event(
            "request", lambda r: r.url.startswith("https:")
        ) as out:
            page.goto(f"{host}book/{PAGE}")
        assert out.value.url == f"{ADDRESS}pyodide.js"
        expect(page.locator(".jp-KernelStatus-error")).to_be_visible(timeout=30_000)
        expect(page.locator(".jp-Dialog")).to_have_count(0)  # no kernel to pick
        page.evaluate(f"{FIRST_CELL}.setSource('My notes')")
        assert download(page).cells[0].source == "My notes"


def test_a_lecture_runs_from_top_to_bottom(reader, host):
    page, lecture = reader.new_page(), ROOT / "lectures" / f"{LECTURE}.ipynb"
    reading.open_notebook(page, f"{host}book/", LECTURE)
    reading.complete(page, lecture)
    cells = reading.run_all(page)
    assert reading.faults(cells) == []
    assert reading.differences(cells, lecture) == []
    figure = page.locator(".jp-OutputArea img").last
    assert figure.evaluate("image => image.naturalWidth") > 300


def test_edits_stay_with_one_fork_until_they_are_deleted(reader, host):
    page = reader.new_page()
    page.goto(f"{host}book/{PAGE}")
    published = first_cell(page)
    page.evaluate(f"{FIRST_CELL}.setSource('My notes')")
    download(page)  # which saves
    for site, expected in [("fork", published), ("book", "My notes")]:
        page.goto(f"{host}{site}/{PAGE}")
        assert first_cell(page) == expected
    with reader.expect_page() as opened:
        choose(page, "File", "Open…")
    files = opened.value
    page.close()
    files.get_by_text(f"{LECTURE}.ipynb").click()
    files.get_by_role("button", name="Delete").click()
    files.locator(".jp-Dialog").get_by_role("button", name="Delete").click()
    expect(files.locator(".jp-Dialog")).to_have_count(0)
    with reader.expect_page() as opened:
        files.get_by_text(f"{LECTURE}.ipynb").dblclick()
    assert first_cell(opened.value) == published


def test_a_blank_notebook_has_the_wheel_that_the_site_carries_today(
    browser, built, pyodide, tmp_path
):
    """Pyodide is moved onto the site, since answering for it turns off the cache."""
    for folder in ("lite", "notebooks"):
        shutil.copytree(built / folder, tmp_path / folder)
    shutil.copytree(pyodide, tmp_path / "pyodide", copy_function=os.symlink)
    wheel, script = tmp_path / "notebooks" / ANY_VERSION, tmp_path / "lite/python.js"
    os.utime(wheel, (1e9, 1e9))  # a browser keeps an old file for long
    code = """%pip install mkstates
from importlib.util import find_spec
import mkstates as mk
mk.plot.use_style()
print(mk.rouwenhorst(2, 0.5, 1.0).P[0], bool(find_spec("new_edition")))"""

    def run(page):
        reading.wait_for_python(page)
        page.evaluate(f"code => {FIRST_CELL}.setSource(code)", code)
        return reading.printed(reading.run_all(page))

    with reading.serve(tmp_path) as address, browser.new_context() as visitor:
        visitor.set_default_timeout(180_000)
        script.write_text(script.read_text().replace(ADDRESS, f"{address}b/pyodide/"))
        files = visitor.new_page()
        files.goto(f"{address}book/lite/")
        files.get_by_text(f"{LECTURE}.ipynb").wait_for()
        with visitor.expect_page() as opened:
            files.get_by_role("menuitem", name="New").click()
            choose(files, "Python")
        page = opened.value
        assert run(page) == ["[0.75 0.25] False"]
        download(page)
        with zipfile.ZipFile(wheel, "a") as archive:
            archive.writestr("new_edition.py", "")
        page.goto(page.url)
        assert run(page) == ["[0.75 0.25] True"]
