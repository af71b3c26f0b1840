"""The buttons that run or download a notebook, and the link that reports an error."""

import html
from typing import Any
from urllib.parse import quote, urlencode

from portable import ZIP, copy_name
from repository import github_name
from sphinx.application import Sphinx
from wheel_file import FOLDER

COLAB = "https://colab.research.google.com/github/{name}/blob/colab-notebooks/{file}"
Button = dict[str, Any]


def link(text: str, url: str, icon: str, tooltip: str, label: str = "") -> Button:
    options = {"text": text, "url": url, "icon": icon, "tooltip": tooltip}
    return {"type": "link", "label": label} | options


def group(context: dict[str, Any], label: str) -> Button | None:
    return next((b for b in context["header_buttons"] if b["label"] == label), None)


def add_launchers(context: dict[str, Any], file: str, repository: str) -> None:
    """Put JupyterLite and Colab before the theme's Binder button, if it made one."""
    pathto = context["pathto"]
    lite = f"{pathto('lite/notebooks/index.html', 1)}?path={quote(file)}"
    about = "No account. Downloads about 65 MB, and keeps edits in this browser"
    buttons = [link("In this browser", lite, "fas fa-play", about)]
    if name := github_name(repository):
        colab = COLAB.format(name=name, file=quote(file))
        buttons.append(link("Colab", colab, "fab fa-google", "Needs a Google account"))
    if theirs := group(context, "launch-buttons"):
        buttons += theirs["buttons"]
        context["header_buttons"].remove(theirs)
    about = "What each needs, and where it keeps your work"
    buttons.append(link("Which?", pathto("book/running"), "fas fa-question", about))
    menu = {"type": "group", "label": "launch-buttons", "icon": "fas fa-rocket"}
    menu |= {"tooltip": "Run this notebook"}
    context["header_buttons"].insert(0, menu | {"buttons": buttons})


def add_downloads(context: dict[str, Any], file: str) -> None:
    """Offer the portable copy in place of the source."""
    if not (menu := group(context, "download-buttons")):
        return
    one, every = (context["pathto"](f"{FOLDER}/{name}", 1) for name in (file, ZIP))
    about = "A copy for Jupyter, VS Code or Colab"
    menu["buttons"] = [
        link(".ipynb", one, "fas fa-file", about, "download-notebook-button"),
        link("All, as .zip", every, "fas fa-file-zipper", "Every notebook of the book"),
        *(b for b in menu["buttons"] if b["label"] == "download-pdf-button"),
    ]


def report_address(chosen: str, repository: str, page: str, address: str) -> str | None:
    """Return a link that starts a report on a page, if there is anywhere to send it."""
    title = f"Error in {page}"
    body = f"Page: {address}\n\nWhat it says:\n\nWhat it should say:\n"
    if "://" in chosen:
        return chosen
    if chosen:
        form, fields = f"mailto:{chosen.removeprefix('mailto:')}", ("subject", "body")
    elif "github" in repository.partition("//")[2].split("/")[0]:
        form, fields = f"{repository}/issues/new", ("title", "body")
    elif repository.startswith("https://gitlab."):
        form = f"{repository}/-/issues/new"
        fields = ("issue[title]", "issue[description]")
    else:
        return repository or None
    query = urlencode(dict(zip(fields, (title, body), strict=True)), quote_via=quote)
    return f"{form}?{query}"


def add_to_page(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    repository = app.config.html_theme_options["repository_url"]
    if file := copy_name(app, page):
        add_launchers(context, file, repository)
        add_downloads(context, file)
    address = f"{app.config.site_url}{page}.html"
    report = report_address(app.config.report_errors_to, repository, page, address)
    preface = context["pathto"]("book/preface").removesuffix("#")  # on that page itself
    report = report or f"{preface}#errors-and-citation"
    footer = f'<a href="{html.escape(report)}">Report an error on this page</a>'
    context["theme_extra_footer"] = footer + context.get("theme_extra_footer", "")


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("report_errors_to", "", "html")
    app.connect("html-page-context", add_to_page, priority=600)
    return {"parallel_read_safe": True}
