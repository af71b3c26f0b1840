"""axe-core finds no fault on a sample of pages, and a page loads only what it uses."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

# axe is slow on a long page, so keep the first block of each kind.
UNFOLD_AND_SHORTEN = """() => {
  const all = (selector) => document.querySelectorAll(selector), seen = {};
  for (const block of all("article section > :not(section), .search > li")) {
    const has = ["a", "table", "img", "details"].map((s) => !!block.querySelector(s));
    const kind = [block.tagName, block.className, has].join();
    if (seen[kind]) block.remove();
    seen[kind] = true;
  }
  all("mjx-math > *, mjx-assistive-mml").forEach((e) => e.remove());
  all(".toggle-hidden").forEach((e) => e.classList.remove("toggle-hidden"));
  all("article details").forEach((e) => (e.open = true));
}"""
OPTIONS = {
    "preload": False,  # or axe looks for an imported stylesheet in the wrong folder
    "resultTypes": ["violations"],
    "rules": {"label-content-name-mismatch": {"enabled": True}},  # off by default
}


@pytest.mark.parametrize(
    ("page", "width", "scheme", "ready"),
    [
        ("lectures/05_tauchen.html", 390, "light", "article[data-fitted]"),
        ("search.html?q=lorenz", 1280, "dark", ".search a .highlighted"),
    ],
)
def test_axe_finds_no_fault(tab, page, width, scheme, ready):
    tab.set_viewport_size({"width": width, "height": 800})
    tab.emulate_media(color_scheme=scheme)
    tab.goto(page, wait_until="networkidle")
    tab.wait_for_selector(ready)
    still = "* { transition: none !important; animation: none !important }"
    tab.add_style_tag(content=still)  # or axe measures a colour while it fades in
    tab.evaluate(UNFOLD_AND_SHORTEN)
    found = Axe().run(tab, options=OPTIONS)
    assert "color-contrast" in [rule["id"] for rule in found.response["passes"]]
    assert found.violations_count == 0, found.generate_report()


def test_a_page_loads_only_what_it_uses(built):
    def loads(page):
        html = (built / f"{page}.html").read_text(encoding="utf-8")
        tags = " ".join(re.findall(r"<(?:script|link)\b[^>]*>", html))
        return set(re.findall(r"thebe|design|searchindex|proof|toggle|mathjax", tags))

    assert loads("lectures/05_tauchen") == {"proof", "toggle", "mathjax"}
    assert loads("search") == {"searchindex"}
