"""The portable copies of the notebooks, as the built site serves them.

ALL_NOTEBOOKS=1 runs every copy in the fresh environment, in place of a sample.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from functools import cache
from importlib.metadata import distribution
from pathlib import Path
from urllib.parse import urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from course_tools import ROOT, SETS, Results, fill_in, find, load, read_csv, role, save
from nbconvert import HTMLExporter
from packaging.requirements import Requirement
from portable import ZIP, setup_cell
from wheel_file import WHEEL

SOURCES = [*ROOT.glob("lectures/*.ipynb"), *ROOT.glob("assignments/release/*/*.ipynb")]
PAGES = {p.stem: p.relative_to(ROOT).with_suffix(".html") for p in sorted(SOURCES)}
LECTURES = [name for name in PAGES if name not in SETS]
MATH = r"\$\$[^$]+\$\$|\$[^$]+\$"


@cache
def copy_of(built, name):
    return nbformat.read(built / "notebooks" / f"{name}.ipynb", 4)


def text_of(built, name):
    cells = copy_of(built, name).cells
    return "\n\n".join(c.source for c in cells if c.cell_type == "markdown")


@cache
def html_of(path):
    return path.read_text(encoding="utf-8")


def address_in(notebook):
    """Return the address of the site that a copy was built for."""
    return re.search(r'"(http[^"]*/)notebooks/"', notebook.cells[0].source)[1]


@pytest.fixture(scope="module")
def exporter():
    return HTMLExporter(template_name="basic", exclude_code_cell=True)


@pytest.mark.parametrize("name", PAGES)
def test_plain_nbconvert_shows_no_markup_and_no_solution(built, exporter, name):
    notebook = copy_of(built, name)
    nbformat.validate(notebook)
    page = BeautifulSoup(exporter.from_notebook_node(notebook)[0], "html.parser")
    source = (ROOT / PAGES[name].with_suffix(".ipynb")).read_text(encoding="utf-8")
    folded = page.select("details:not([open]):has(> summary):has(p, li, pre)")
    assert len(folded) == source.count(":::{exercise}")
    for listing in page.select("pre, code"):
        listing.decompose()
    prose = re.sub(MATH, "", page.text)
    markup = r":::|\{[\w:]+\}|:label:|(?m:^[%#|]|^> )|\*\*|\]\(|`|[$\\]|</?[a-z]+>"
    assert re.findall(rf".{{0,30}}(?:{markup}|\b(?:eq|ex|prop)-\w+-).*", prose) == []
    written = re.sub(r"(?s)(`+).+?\1", "", text_of(built, name))
    assert len(re.findall(MATH, page.text)) == len(re.findall(MATH, written))
    # Whatever follows the heading is inside a fold.
    for fold in folded:
        fold.decompose()
    after = page.text.partition(". Solutions¶")[2].strip()
    assert after.startswith("Click a solution") == bool(folded)
    assert len(after.splitlines()) <= 1
    cells = [cell.cell_type for cell in notebook.cells]
    assert not folded or set(cells[-len(folded) :]) == {"markdown"}


@pytest.mark.parametrize("name", LECTURES)
def test_the_numbers_are_the_sites(built, name):
    page, text = html_of(built / PAGES[name]), text_of(built, name)
    page = page[page.index("<article") : page.index("</article>")]
    for on_site, in_copy in [
        (r'"eqno">\((.*?)\)', r"\\tag\{(.*?)\}"),
        (r'"caption-number">(\w+ \w+\.\d+)', r"(?m)^[> ]*\*\*(\w+ \w+\.\d+)\.?\*\*"),
        (r'<h\d><span class="section-number">(.*?) <', r"(?m)^#+ ([\dA-Z][\d.]*\.) "),
    ]:
        assert re.findall(in_copy, text) == re.findall(on_site, page)
    cited = re.findall(r'internal" href="#equation-[^>]*>(.*?)<', page)
    bare = re.sub(rf"(?s)(`+).+?\1|{MATH}", "", text)
    chapter = name.split("_")[0].lstrip("0")
    assert re.findall(rf"\({chapter}\.\d+\)", bare) == cited


@pytest.mark.parametrize("name", PAGES)
def test_every_link_reaches_the_site_or_the_web(built, name):
    top = address_in(copy_of(built, name))
    prose = re.sub(rf"(?s)(`+).+?\1|{MATH}", "", text_of(built, name))
    links = re.findall(r"\]\((.*?)\)", prose)
    assert top + PAGES[name].as_posix() in links
    assert all(urlsplit(link).scheme in ("http", "https") for link in links)
    for link in (urlsplit(a.removeprefix(top)) for a in links if a.startswith(top)):
        page = html_of(built / link.path)
        assert not link.fragment or f'id="{link.fragment}"' in page


def test_a_solutions_code_needs_only_the_lecture_before_it(built, tmp_path):
    for name in LECTURES:
        cells = copy_of(built, name).cells
        lecture = [cell.source for cell in cells if cell.cell_type == "code"]
        for n, cell in enumerate(c for c in cells if c.source.startswith("<details>")):
            code = re.findall(r"(?ms)^```python\n(.*?)^```$", cell.source)
            path = tmp_path / f"{name}_solution_{n + 1}.py"
            path.write_text("\n".join(lecture + code), encoding="utf-8")
    assert len(list(tmp_path.iterdir())) > 100
    options = ["--isolated", "--select=F821", "--output-format=concise", "--no-cache"]
    command = [sys.executable, "-m", "ruff", "check", *options, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_zip_holds_every_copy_and_the_wheel(built):
    with zipfile.ZipFile(built / "notebooks" / ZIP) as archive:
        held = {Path(name).name: archive.read(name) for name in archive.namelist()}
    assert set(held) == {WHEEL, *(f"{name}.ipynb" for name in PAGES)}
    for name, data in held.items():
        assert data == (built / "notebooks" / name).read_bytes()


def fresh_python(folder, *packages):
    """Make an environment of just these packages and theirs, linked from this one."""
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
    waiting, done = list(packages), set()
    for package in map(distribution, waiting):
        if package.name in done:
            continue
        done.add(package.name)
        for needed in map(Requirement, package.requires or []):
            if not needed.marker or needed.marker.evaluate({"extra": ""}):
                waiting.append(needed.name)
        for top in {file.parts[0] for file in package.files} - {"..", "__pycache__"}:
            Path(paths["purelib"], top).symlink_to(package.locate_file(top))
    return shutil.which("python", path=paths["scripts"])


def run_in(python, notebook, folder):
    """Run a notebook's cells in a kernel of that Python."""
    from jupyter_client import KernelManager
    from nbclient import NotebookClient

    manager = KernelManager()
    manager.kernel_spec.argv[0] = python
    notebook.cells.append(nbformat.v4.new_code_cell("import mkstates; print(mkstates)"))
    environ = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
    client = NotebookClient(notebook, km=manager, timeout=600)
    client.execute(cwd=str(folder), env=environ, cleanup_kc=True)
    outputs = [output for c in notebook.cells for output in c.get("outputs", [])]
    assert [o.text for o in outputs if o.get("name") == "stderr"] == []
    return outputs[-1].text


def download(tab, name, folder):
    tab.goto(PAGES[name].as_posix())
    tab.get_by_label("Download this page").click()
    with tab.expect_download() as event:
        tab.get_by_role("link", name=".ipynb").click()
    assert event.value.suggested_filename == f"{name}.ipynb"
    event.value.save_as(folder / f"{name}.ipynb")
    return nbformat.read(folder / f"{name}.ipynb", 4)


@pytest.mark.parametrize(
    "name", PAGES if os.getenv("ALL_NOTEBOOKS") else ["16_from_data"]
)
def test_a_download_runs_where_mkstates_is_missing(tab, site, tmp_path, name):
    notebook = download(tab, name, tmp_path)
    assert address_in(notebook) == site
    if name in SETS:
        fill_in(notebook, name)
    stack = ["numpy", "scipy", "matplotlib", "pandas", "ipykernel", "pip"]
    python = fresh_python(tmp_path / "env", *stack)
    assert str(tmp_path / "env") in run_in(python, notebook, tmp_path)


def set_up(python, site, folder):
    """Run the first cell alone, and return where mkstates is found or the error."""
    find = "\nimport importlib.util as u; print(u.find_spec('mkstates').origin)"
    command = [python, "-E", "-c", setup_cell(site).source + find]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    return (done.stdout + done.stderr).splitlines()[-1]


def test_the_first_cell_without_pip_or_without_the_site(built, site, tmp_path):
    bare, nowhere = fresh_python(tmp_path / "env"), f"{site}moved/"
    assert Path(set_up(sys.executable, nowhere, tmp_path)).name == "__init__.py"
    (tmp_path / "mkstates").mkdir()  # a clone, say, which is not the package
    assert Path(set_up(bare, site, tmp_path)).name == "__init__.py"
    advice = set_up(bare, nowhere, tmp_path)
    assert advice.startswith("ImportError") and f"put {WHEEL} beside" in advice
    shutil.copy(built / "notebooks" / WHEEL, tmp_path)
    assert Path(set_up(bare, nowhere, tmp_path)).name == "__init__.py"


def without_marks_of_origin(notebook):
    """Return what is left if an editor keeps neither ids nor metadata of text cells."""
    for cell in notebook["cells"]:
        if not role(cell):
            cell["metadata"] = {}
        del cell["id"]
    return notebook


def test_a_copy_of_a_handout_grades_like_the_handout(built, tmp_path):
    def copy(name):
        return json.loads(json.dumps(copy_of(built, name)))

    for name in SETS:
        save(copy(name), tmp_path / "in" / "blank" / f"{name}.ipynb")
    for student, notebook in {
        "handout": load("ps2", "release"),
        "copy": copy("ps2"),
        "stripped": copy("ps2"),
        "typist": copy("ps2"),
    }.items():
        fill_in(notebook, "ps2", "code")
        if student == "stripped":
            without_marks_of_origin(notebook)
        if student == "typist":  # her own line in the first cell is still run
            notebook["cells"][0]["source"] += "\nfrom numpy import sqrt as root"
            answer = find(notebook, "two_nodes")
            assert "np.sqrt" in answer["source"]
            answer["source"] = answer["source"].replace("np.sqrt", "root")
        save(notebook, tmp_path / "in" / student / "ps2.ipynb")
    results = Results(tmp_path / "out")
    report = results.grade(tmp_path / "in")
    rows = read_csv(results.table)
    assert all(f"blank, {name}: blank" in report for name in SETS)
    assert {row["mark"] for row in rows if row["student"] == "blank"} == {"0"}
    handout, *copies = (
        [
            (r["automatic"], r["mark"], r["note"])
            for r in rows
            if r["student"] == student
        ]
        for student in ("handout", "copy", "stripped")
    )
    assert copies == [handout, handout]
    assert {results.totals()[s] for s in ("copy", "typist")} == {"22"}
    assert "set_up" not in results.page("copy")
