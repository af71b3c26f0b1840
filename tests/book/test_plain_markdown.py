"""Markup that our lectures do not use yet, and that a fork's may."""

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from markdown_it import MarkdownIt
from plain_markdown import Page, parse
from portable import table_as_text

BODY = """
<section id="a"><h2><span class="section-number">3.1. </span>A</h2>
<div id="equation-eq-a"><span class="eqno">(3.2)<a class="headerlink">#</a></span></div>
<div id="ex-a"><p><span class="caption-number">Exercise 3.4 </span></p></div>
<a class="reference internal" href="#equation-eq-a">(3.2)</a>
<a class="reference internal" href="b.html#prop-b">Proposition 4.1</a></section>
"""
CASES = {
    "## A": "## 3.1. A",
    "$$x$$ (eq-A) and {eq}`eq-A`": r"$$x \tag{3.2}$$ and (3.2)",
    "```{math}\n:label: eq-a\nx\n```": "$$\nx \\tag{3.2}\n$$",
    "{prf:ref}`prop-b`": "[Proposition 4.1](https://example.org/l/b.html#prop-b)",
    "{ref}`it <prop-b>`": "[it](https://example.org/l/b.html#prop-b)",
    "{math}`x` {term}`node`": "$x$ node",
    "% hidden\n(target)=\n[b](b.ipynb)": "[b](<b.ipynb>)",
    "`f[0](x)` $E[x](y)$ \\$5": "`f[0](x)` $E[x](y)$ \\$5",
    "```matlab\n% a\n## b\n:::{c}\n```": "```matlab\n% a\n## b\n:::{c}\n```",
    "the $k$th": "the $k$&#8288;th",
    "::::{exercise} T\n:label: ex-a\n\n$$\nx\n$$\n:::{note}\nn\n:::\n::::": (
        "> **Exercise 3.4** (T)\n> \n> $$ x $$\n> \n> > **Note**\n> > \n> > n"
    ),
    ":::{admonition} Mind\n:class: tip\nthe gap\n:::": "> **Mind**\n> \n> the gap",
    "```{figure} p.png\n:alt: a\n\nCaption.\n```": "![a](<p.png>)\n\nCaption.",
}


@pytest.mark.parametrize("source", CASES)
def test_myst_becomes_plain_markdown(source):
    page = Page(BODY, "https://example.org/l/a.html", "<{}>".format)
    assert page.write(parse(source)) == CASES[source]


def test_a_tables_labels_stay_text():
    rows = pd.MultiIndex.from_product([["a|b"], ["<i>", "*$5*"]])
    columns = pd.MultiIndex.from_product([["c"], ["x", "y"]])
    html = pd.DataFrame([[1, 2], [3, 4]], rows, columns).to_html()
    text = table_as_text(BeautifulSoup(html, "html.parser").table)
    shown = BeautifulSoup(MarkdownIt("js-default").render(text), "html.parser")
    assert [[c.text for c in row.select("td, th")] for row in shown.select("tr")] == [
        ["", "", "c, x", "c, y"],
        ["a|b", "<i>", "1", "2"],
        ["", "*$5*", "3", "4"],
    ]
