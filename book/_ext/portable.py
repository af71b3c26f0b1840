"""Write a copy of each notebook that runs anywhere, and a zip of them all.

A copy starts with portable_setup.py. Each solution becomes one folded text cell, with
its code and output inside, because no notebook program keeps a code cell folded once
it has run. The grader knows the set-up and the note by their first and last words.
"""

import html
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import nbformat
from bs4 import BeautifulSoup, Tag
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from outputs import tidy
from plain_markdown import Box, Page, parse
from sphinx.application import Sphinx
from wheel_file import ANY_VERSION, FOLDER, WHEEL

ZIP = "markov-chains-notebooks.zip"
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}  # Jupyter's, Colab's
NOTE = (
    "*This notebook is a copy of [a page of the book]({page}). "
    "See [where your edits are kept, and how to get a fresh copy]({running}).*"
)
HOW_TO_OPEN = (
    "Click a solution to open it. To run its code, paste that into a new cell."
)


def copy_name(app: Sphinx, page: str) -> str | None:
    """Return the file name of a page's portable copy, if the page is a notebook."""
    if page in app.env.found_docs and str(app.env.doc2path(page)).endswith(".ipynb"):
        return f"{posixpath.basename(page)}.ipynb"
    return None


def locate(app: Sphinx, page: str, target: str) -> str:
    """Return the address on the site of what a page's source links to."""
    link, site = urlsplit(target), app.config.site_url
    if link.scheme or link.netloc:
        return target
    path = app.env.relfn2path(link.path, page)[0] if link.path else page
    for folder, files in [("_images", app.env.images), ("_downloads", app.env.dlfiles)]:
        if path in files:
            return f"{site}{folder}/{files[path][1]}"
    fragment = f"#{link.fragment}" if link.fragment else ""
    return f"{site}{posixpath.splitext(path)[0]}.html{fragment}"


def setup_cell(site: str) -> NotebookNode:
    code = Path(__file__).with_name("portable_setup.py").read_text(encoding="utf-8")
    names = {"SITE": f"{site}{FOLDER}/", "WHEEL": WHEEL, "PACKAGE": ANY_VERSION}
    for name, value in names.items():
        code = code.replace(f'"{name}"', f'"{value}"')
    return new_code_cell(code.strip(), id="set-up", metadata=FOLDED)


def table_as_text(table: Tag) -> str:
    """Return a DataFrame in Markdown, as JupyterLab's MyST unfolds an HTML table."""
    tidy(table)
    rows = [
        [
            re.sub(r"[\\|*_`<$]", r"\\\g<0>", cell.text.strip())
            for cell in row.select("td, th")
            for _ in range(int(str(cell.get("colspan", "1"))))
        ]
        for row in table.select("tr")
    ]
    width, top = len(rows[0]), len(table.select("thead tr"))
    rows = [[""] * (width - len(row)) + row for row in rows]
    head = [", ".join(filter(None, names)) for names in zip(*rows[:top], strict=True)]
    lines = [head, ["--:"] * width, *rows[top:]]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def output_as_text(output: NotebookNode, alt: str) -> str:
    data = output.get("data", {})
    if "image/png" in data:
        width = output.metadata.get("image/png", {}).get("width", "")
        picture = f"data:image/png;base64,{data['image/png'].strip()}"
        return f'<img alt="{html.escape(alt)}" width="{width}" src="{picture}">'
    if table := BeautifulSoup(data.get("text/html", ""), "html.parser").table:
        return table_as_text(table)
    text = output.get("text") or data.get("text/plain", "")
    return f"```text\n{text.rstrip()}\n```"


def code_as_text(cell: NotebookNode) -> str:
    alt = cell.metadata.get("mystnb", {}).get("image", {}).get("alt", "")
    outputs = [output_as_text(output, alt) for output in cell.outputs]
    label = ["*Output:*"] if outputs else []
    return "\n\n".join([f"```python\n{cell.source}\n```", *label, *outputs])


def unrun(cell: NotebookNode) -> NotebookNode:
    """Return a code cell that keeps its output, and shows that it has yet to be run."""
    for holder in [cell, *cell.outputs]:
        if "execution_count" in holder:
            holder.execution_count = None
    folded = FOLDED if "hide-input" in cell.metadata.get("tags", []) else {}
    for key in ("mystnb", "execution"):
        cell.metadata.pop(key, None)
    cell.metadata.update(folded)
    return cell


def pieces(notebook: NotebookNode) -> Iterator[Box | str | NotebookNode]:
    """Yield the cells, with text cut at each heading and box.

    Colab's contents need that, and it leaves room for a cell after each exercise. A
    handout's cells stay whole, for the grader.
    """
    is_handout = any("nbgrader" in cell.metadata for cell in notebook.cells)
    for cell in notebook.cells:
        if "remove-cell" in cell.metadata.get("tags", []):
            continue
        if is_handout or cell.cell_type != "markdown" or cell.get("attachments"):
            yield cell
        else:
            yield from parse(cell.source).parts


def convert(notebook: NotebookNode, page: Page) -> Iterator[NotebookNode | str]:
    """Yield the copy's cells. A string is the text of a new one."""
    solution: list[str] | None = None  # what has been read of one that holds code
    hint = [HOW_TO_OPEN]
    for piece in pieces(notebook):
        name = piece.name if isinstance(piece, Box) else ""
        if name.startswith("solution") and hint:
            yield hint.pop()
        if name == "solution-start":
            solution = []
        shown: list[NotebookNode | str]
        if not isinstance(piece, NotebookNode):
            shown = [page.write(piece)]
        elif piece.cell_type == "code":
            figure = piece.metadata.get("mystnb", {}).get("figure")
            shown = [unrun(piece) if solution is None else code_as_text(piece)]
            if figure:
                number = page.number(figure.get("name", "")) or "Figure"
                shown.append(f"**{number}.** {page.prose(figure['caption'])}")
        else:
            piece.source = page.write(parse(piece.source))
            shown = [piece]
        if solution is None:
            yield from filter(None, shown)
        else:
            solution += [s if isinstance(s, str) else s.source for s in shown if s]
            if name == "solution-end":
                yield "\n\n".join(solution)
                solution = None


def portable_copy(notebook: NotebookNode, page: Page, site: str) -> NotebookNode:
    note = NOTE.format(page=page.address, running=f"{site}book/running.html")
    cells = [
        new_markdown_cell(cell, id=f"text-{n}") if isinstance(cell, str) else cell
        for n, cell in enumerate([setup_cell(site), note, *convert(notebook, page)])
    ]
    metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return new_notebook(cells=cells, metadata=metadata)


def write_copy(
    app: Sphinx, name: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    if not (file := copy_name(app, name)):
        return
    site = app.config.site_url
    page = Page(context["body"], f"{site}{name}.html", partial(locate, app, name))
    executed = Path(app.outdir).parent / "jupyter_execute" / f"{name}.ipynb"
    copy = portable_copy(nbformat.read(executed, 4), page, site)
    nbformat.write(copy, Path(app.outdir, FOLDER, file))
    app.add_js_file("portable.js", loading_method="defer", **{"data-site": site})


def write_zip(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = Path(app.outdir, FOLDER)
    names = sorted(filter(None, (copy_name(app, p) for p in app.env.found_docs)))
    if twice := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"Two notebooks are called {min(twice)}. Rename one.")
    for path in folder.glob("*.ipynb"):
        if path.name not in names:
            path.unlink()
    with zipfile.ZipFile(folder / ZIP, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in [*names, WHEEL]:
            archive.write(folder / name, f"{Path(ZIP).stem}/{name}")


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("html-page-context", write_copy)
    app.connect("build-finished", write_zip, priority=100)
    return {"parallel_read_safe": True}
