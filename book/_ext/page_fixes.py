"""Corrections to the markup that the theme and its extensions write.

Some of it comes from no template, so the finished page is corrected.
"""

import re
from typing import Any

from sphinx.application import Sphinx

# A pattern, and what takes its place.
FOR_SCREEN_READERS = {
    # The sidebar is a landmark, and each of its folds is named after its page.
    r'<div id="pst-primary-sidebar"': r'\g<0> role="navigation" aria-label="Book"',
    r'>([^<>"]*)</a>(<details[^>]*><summary)>': r'>\1</a>\2 aria-label="Pages of \1">',
    # A control's name is the words that it shows.
    r'(<summary) aria-label="Toggle hidden content"': r"\1",
    r'(<button class="btn search-button-field[^>]*) aria-label="[^"]*"': r"\1",
    r'(<i class="theme-switch [^>]*) title="[^"]*"': r"\1",
    # A table's blank corner heads nothing.
    r"<th\b([^>]*)>(?:<p></p>)?</th>": r"<td\1></td>",
}
# Only the search page searches, and no page starts a kernel with Thebe.
SEARCH = r'<script src="[^"]*\b(?:searchtools|language_data|searchindex)\.js"></script>'
THEBE = r'(?s)<script type="text/x-thebe-config">.*?<script>kernelName.*?</script>'
# A word in the name of a script or stylesheet, and the markup that needs it.
NEEDED_BY = {
    "thebe": r'class="[^"]*\bthebe',
    "design": r'class="[^"]*\bsd-',
    "proof": r'class="[^"]*\bproof',
    "exercise": r'class="[^"]*\b(?:exercise|solution)',
    "togglebutton": r'class="[^"]*\b(?:toggle|dropdown)',
    "mathjax": r'class="[^"]*\b(?:math|output)\b',
}


def drop_unused(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Remove the scripts and stylesheets that nothing on this page uses."""
    body = context.get("body", "")
    unused = [word for word, use in NEEDED_BY.items() if not re.search(use, body)]
    for files in ("script_files", "css_files"):
        context[files] = [
            file
            for file in context[files]
            if not any(
                w in f"{file.filename} {file.attributes}".lower() for w in unused
            )
        ]


def correct(html: str, page: str) -> str:
    for pattern, better in FOR_SCREEN_READERS.items():
        html = re.sub(pattern, better, html)
    html = re.sub(THEBE, "", html)
    return html if page == "search" else re.sub(SEARCH, "", html)


def correct_each_page(app: Sphinx) -> None:
    if app.builder.format != "html":
        return
    templates: Any = app.builder.templates
    render = templates.render
    templates.render = lambda name, context: correct(
        render(name, context), context.get("pagename", "")
    )


def setup(app: Sphinx) -> dict[str, Any]:
    app.connect("builder-inited", correct_each_page)
    app.connect("html-page-context", drop_unused, priority=900)
    return {"parallel_read_safe": True}
