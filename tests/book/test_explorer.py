"""The method explorer in a real browser."""

import pytest
from playwright.sync_api import expect

import mkstates as mk


def test_the_explorer_works_by_keyboard_and_agrees_with_the_package(tab):
    tab.goto("book/explorer.html")
    tab.get_by_label("Method", exact=True).focus()
    for key in ["a", "Tab", "ArrowRight", "Tab", "ArrowRight"]:
        tab.keyboard.press(key)
    expect(tab.locator("#explorer-status")).to_contain_text(
        "Adda-Cooper, 9 states, ρ = 0.98"
    )
    chain = mk.adda_cooper(9, 0.98, 0.1)
    shown = tab.locator("#explorer-errors td").first
    expect(shown).to_have_text(f"{chain.autocorrelation():.5f}")
    cells = tab.locator("#explorer-numbers td").all_text_contents()
    assert list(map(float, cells)) == pytest.approx(chain.P.ravel(), abs=1e-4)
    expect(tab.locator("#explorer-distribution .bar")).to_have_count(9)


def test_the_explorer_draws_every_choice(tab):
    tab.goto("book/explorer.html")
    faults, notes = tab.evaluate(
        """() => {
        FontAwesome.noAuto();  // or it would search every drawing for icons
        const explorer = document.getElementById("explorer"), faults = [];
        const [method, n, rho] = explorer.querySelectorAll("select, input");
        let notes = "";
        for (const option of method.options) for (let i = 0; i <= n.max; i++)
          for (let j = 0; j <= rho.max; j++) {
            [method.value, n.value, rho.value] = [option.value, i, j];
            method.form.dispatchEvent(new Event("input"));
            const status = explorer.querySelector("[role=status]").textContent;
            if (/NaN|undefined|Infinity/.test(explorer.innerHTML)) faults.push(status);
            notes += status;
          }
        return [faults, notes];
        }"""
    )
    assert faults == []
    assert "never meet" in notes


def test_the_explorer_follows_dark_mode(tab):
    brightness = {}
    for scheme in ("light", "dark"):
        tab.emulate_media(color_scheme=scheme)
        tab.goto("book/explorer.html")
        line = tab.locator("#explorer-distribution .truth")
        colour = line.evaluate("e => getComputedStyle(e).stroke.match(/\\d+/g)")
        brightness[scheme] = sum(map(int, colour)) / 3
    assert brightness["light"] < 80 < 180 < brightness["dark"]
