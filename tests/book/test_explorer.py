"""The method explorer in a real browser, with and without its Python."""

import math
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import explorer
import numpy as np
import pytest
from explorer_case import describe, table
from playwright.sync_api import expect
from pyodide_release import ADDRESS
from wheel_file import FOLDER, WHEEL

import mkstates as mk
from mkstates.compare import METHODS

PAGE = "book/explorer.html"
STATUS, RESULTS, PYTHON = "#explorer-status", "#explorer-results", "#explorer-python"
SLOW = {"timeout": 180_000}


class Handler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site(built):
    """The book under a sub-path, as on GitHub Pages."""
    handler = partial(Handler, directory=built.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{built.name}/"
        server.shutdown()


@pytest.fixture
def page(tab):
    """The explorer at its start. It is loaded once, and then sent back there."""
    if PAGE not in tab.url:
        tab.goto(PAGE)
    visit(tab, "")
    expect(tab.locator(STATUS)).to_contain_text("Rouwenhorst: 7 states, ρ = 0.95")
    return tab


@pytest.fixture
def fresh(site, browser):
    """A page of its own, which may ask for Pyodide."""
    with browser.new_context(base_url=site) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", lambda error: errors.append(error))
        yield page
    assert errors == []


def visit(page, query):
    """Go to a state as the Back button does, which is far quicker than a load."""
    page.evaluate(
        """query => { history.pushState(null, "", "?" + query);
        dispatchEvent(new PopStateEvent("popstate")); }""",
        query,
    )


def enter(page, **fields):
    for name, text in fields.items():
        page.fill(f"#explorer-{name}", text)
        page.keyboard.press("Enter")


def settings(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def measure(page, name):
    """Return a row of the table: the two methods' values and the ideal one."""
    cells = page.locator(f"#explorer-measures tr:has(th:text-is({name!r})) td")
    return [float(text) for text in cells.all_text_contents()]


def start_python(page):
    page.get_by_role("button", name="Download Python").first.click()


@pytest.mark.parametrize("method", METHODS)
def test_the_line_of_python_and_the_files_give_the_same_chain(method):
    case, names = (method, 6, 0.9731, 0.0123), {"mk": mk}
    exec(describe(*case)["code"], names)
    chain = mk.compare(mk.AR1(0.9731, 0.0123), 6)[method].chain
    grid, P = (
        np.loadtxt(table(part, *case).splitlines(), delimiter=",")
        for part in ("grid", "matrix")
    )
    assert grid.tolist() == chain.state_values.tolist()
    assert grid.tolist() == names["chain"].state_values.tolist()
    assert P.tolist() == chain.P.tolist() == names["chain"].P.tolist()


def test_the_packages_errors_and_warnings_become_notes():
    with pytest.warns(UserWarning) as caught:
        mk.tauchen(3, 0.9999, 0.1)
    assert str(caught[0].message) in describe("tauchen", 3, 0.9999, 0.1)["notes"]
    with pytest.raises(ValueError) as error:
        mk.tauchen(3, 0.9, 1e308)
    assert describe("tauchen", 3, 0.9, 1e308)["notes"] == [str(error.value)]


def test_it_works_by_keyboard_and_agrees_with_the_package(page):
    page.get_by_label("First method").focus()
    slider = ["Tab", "Tab", "ArrowRight"]
    for key in ["a", "Tab", "f", *slider, *slider, "ArrowRight"]:
        page.keyboard.press(key)
    title = "Adda-Cooper beside Farmer-Toda: 9 states, ρ = 0.979, σ = 0.1."
    expect(page.locator(STATUS)).to_have_text(title)
    chains = mk.adda_cooper(9, 0.979, 0.1), mk.farmer_toda(9, 0.979, 0.1)
    expected = [*(chain.autocorrelation() for chain in chains), 0.979]
    assert measure(page, "Autocorrelation") == pytest.approx(expected, abs=5e-5)
    expect(page.locator("#explorer-distributions .bar")).to_have_count(18)
    page.locator("#explorer summary").press("Enter")
    cells = page.locator("#explorer-numbers td")
    expect(cells).to_have_count(2 * 81)
    expected = np.ravel([chain.P for chain in chains])
    shown = list(map(float, cells.all_text_contents()))
    assert shown == pytest.approx(expected, abs=1e-4)
    page.locator("#explorer summary").press("Enter")

    link = {"a": "adda_cooper", "b": "farmer_toda", "n": "9", "rho": "0.979"}
    assert settings(page) == link | {"sigma": "0.1"}
    page.reload()
    expect(page.locator(STATUS)).to_have_text(title)


def test_the_two_distributions_share_their_axes(page):
    visit(page, "a=tauchen_hussey:innovation&b=rouwenhorst&n=25&rho=0.999")
    expect(page.locator(STATUS)).to_contain_text("25 states")
    first, second = page.locator("#explorer-distributions .truth").all()
    assert first.get_attribute("points") == second.get_attribute("points")


def test_it_draws_every_prepared_case(page):
    faults, count, seen = page.evaluate(
        """async () => {
        const box = document.createElement("div"), faults = [];
        let [count, notes] = [0, ""];
        const files = EXPLORER.prepared.map((_, k) => new Promise((resolve) => {
          const script = document.createElement("script");
          script.src = `../_static/explorer-cases/${k}.js`;
          script.onload = () => resolve(Object.entries(script.chains));
          document.head.append(script);
        }));
        for (const [k, file] of (await Promise.all(files)).entries()) {
          const chains = file.map(([key, c]) => ({ ...c, ...EXPLORER.methods[key] }));
          box.replaceChildren();
          for (const part of ["matrices", "distributions", "notes", "measures"])
            ExplorerDraw[part](box, chains, EXPLORER.prepared[k].rho);
          if (/NaN|undefined|Infinity/.test(box.innerHTML)) faults.push(k);
          [count, notes] = [count + chains.length, notes + box.textContent];
        }
        const seen = ["never meet", "no chain"].map((text) => notes.includes(text));
        return [faults, count, seen];
        }"""
    )
    assert faults == []
    assert count == len(METHODS) * len(explorer.SIZES) * len(explorer.PROCESSES)
    assert seen == [True, True]


def test_it_reads_numbers_as_economists_type_them(page):
    for text, read in [("0,98", "0.98"), (" .979", "0.979"), ("−5e-1", "-0.5")]:
        enter(page, rho=text)
        expect(page.locator(STATUS)).to_contain_text(f"ρ = {read.replace('-', '−')},")
        assert settings(page)["rho"] == page.input_value("#explorer-rho") == read
    page.locator("#explorer-files").scroll_into_view_if_needed()
    enter(page, rho="1")
    expect(page.locator(STATUS)).to_contain_text("strictly between −1 and 1")
    expect(page.locator(STATUS)).to_be_in_viewport()
    expect(page.locator("#explorer-rho")).to_have_attribute("aria-invalid", "true")
    expect(page.locator(RESULTS)).to_be_hidden()


def test_nonsense_in_a_link_gets_a_message_and_stays_text(page):
    for query, message in {
        "rho=95%25": "ρ cannot be “95%”: write a number",
        "rho=": "ρ is empty",
        "sigma=-0.1": "must be above zero",
        "sigma=1e999": "write a number",
        "sigma=1,000": "write 1.000 or 1000",
        "n=1": "a whole number from 2 to 201",
        "n=7.5": "n cannot be “7.5”",
        "n=202": "n cannot be “202”",
        "b=constructor": "The method cannot be “constructor”",
        "a=<b>x</b>": "The method cannot be “<b>x</b>”",
        "roh=<b>x</b>&n=5&n=9": "“roh=<b>x</b>&n=9” is ignored",
    }.items():
        visit(page, query)
        expect(page.locator(STATUS)).to_contain_text(message)
        assert page.locator(RESULTS).is_visible() == ("ignored" in message)


def test_another_case_waits_for_the_button_and_offers_the_nearest(page):
    visit(page, "a=adda_cooper&n=8&rho=0.9991&sigma=0.3")
    expect(page.locator(STATUS)).to_contain_text("needs Python")
    expect(page.locator(RESULTS)).to_be_hidden()
    assert page.workers == []
    page.locator(STATUS).get_by_role("link").click()
    nearest = "Adda-Cooper beside Rouwenhorst: 7 states, ρ = 0.999, σ = 0.1."
    expect(page.locator(STATUS)).to_have_text(nearest)
    page.go_back()
    expect(page.locator("#explorer-rho")).to_have_value("0.9991")


def test_the_things_to_try_are_prepared_and_true(page):
    def follow(text):
        page.locator(f"article a[href^='?']:text-is({text!r})").dispatch_event("click")
        expect(page.locator(RESULTS)).to_have_attribute("aria-busy", "false")

    spread = "Unconditional standard deviation, over the true one"
    for text in page.locator("article a[href^='?']").all_text_contents():
        follow(text)
        assert " beside " in page.text_content(STATUS)
    follow("0.999")
    entries = page.locator("#explorer-matrices svg").first.locator(".entry")
    assert entries.all_text_contents() == ["1.00"] * 5
    follow("Adda-Cooper")
    before = measure(page, spread)
    enter(page, rho="0.999")
    expect(page.locator(STATUS)).to_contain_text("0.999")
    assert measure(page, spread) == before
    follow("innovation base")
    assert measure(page, spread)[0] < 0.5
    follow("unconditional base")
    assert "unconditional: Shocks last" in page.text_content("#explorer-notes")
    follow("Rouwenhorst")
    assert measure(page, "Innovation's kurtosis")[0] > 30


def test_the_longest_names_fit_a_small_phone(page):
    page.set_viewport_size({"width": 320, "height": 640})
    method = "tauchen_hussey:unconditional"
    visit(page, f"a={method}&b={method}&rho=0.999")
    expect(page.locator(STATUS)).to_contain_text("0.999")
    assert page.evaluate("document.documentElement.scrollWidth") == 320


def test_it_follows_dark_mode(page):
    brightness = {}
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        line = page.locator("#explorer .truth").first
        colour = line.evaluate("e => getComputedStyle(e).stroke.match(/\\d+/g)")
        brightness[scheme] = sum(map(int, colour)) / 3
    assert brightness["light"] < 80 < 180 < brightness["dark"]


def test_from_a_folder_the_prepared_cases_work(built, fresh):
    fresh.goto(f"{(built / PAGE).as_uri()}?n=5")
    enter(fresh, rho="0.979")
    expect(fresh.locator(STATUS)).to_contain_text("Rouwenhorst: 5 states, ρ = 0.979")
    assert settings(fresh)["rho"] == "0.979"
    expect(fresh.locator(PYTHON)).to_contain_text("opened from a folder")
    expect(fresh.get_by_role("button", name="Download Python").first).to_be_disabled()


def test_a_slow_or_lost_connection(fresh):
    held = []
    fresh.context.route(f"{ADDRESS}*", lambda route: route.abort())
    fresh.goto(PAGE)
    expect(fresh.locator(RESULTS)).to_be_visible()
    start_python(fresh)
    host = urlsplit(ADDRESS).hostname
    expect(fresh.locator(PYTHON)).to_contain_text(f"downloaded from {host}", **SLOW)

    fresh.route("**/explorer-cases/*", lambda route: held.append(route))
    for n in ("5", "9", "7"):  # the last is loaded already, so it overtakes the others
        enter(fresh, n=n)
    with fresh.expect_event("requestfinished"):
        held[0].continue_()
    held[1].abort()
    fresh.evaluate("new Promise((resolve) => setTimeout(resolve, 100))")
    expect(fresh.locator(STATUS)).to_contain_text("Rouwenhorst: 7 states")
    fresh.route("**/explorer-cases/*", lambda route: route.abort())
    enter(fresh, n="9")
    expect(fresh.locator(STATUS)).to_contain_text("Check your connection")


def serve_pyodide(page, folder, broken=None):
    """Answer for the published Pyodide from a folder. Return the files asked for."""
    served = []

    def answer(route):
        served.append(folder / route.request.url.removeprefix(ADDRESS))
        for start, response in (broken or {}).items():
            if served[-1].name.startswith(start):
                return route.fulfill(**response)
        route.fulfill(path=served[-1])

    page.context.route(f"{ADDRESS}*", answer)
    return served


def saved(page, part, label):
    with page.expect_download() as download:
        page.get_by_label(f"Save {part} (CSV): {label}", exact=True).click()
    assert download.value.suggested_filename.endswith(f"_{part}.csv")
    return np.loadtxt(download.value.path(), delimiter=",")


def test_python_computes_any_case_and_saves_its_files(built, site, fresh, pyodide):
    import quantecon

    served, requests = serve_pyodide(fresh, pyodide), []
    fresh.context.on("request", lambda request: requests.append(request.url))
    fresh.goto(f"{PAGE}?n=11&rho=0.9136&sigma=0.206")
    expect(fresh.locator(STATUS)).to_contain_text("needs Python")
    fresh.wait_for_load_state("networkidle")
    assert served == []
    start_python(fresh)
    fresh.wait_for_function("document.querySelector('progress').value > 0", **SLOW)
    expect(fresh.locator(STATUS)).to_contain_text("Rouwenhorst: 11 states", **SLOW)
    size = sum(file.stat().st_size for file in [*served, built / FOLDER / WHEEL])
    assert math.ceil(size / 1e6) == explorer.MEGABYTES

    assert measure(fresh, "Autocorrelation")[1:] == [0.9136, 0.9136]
    assert measure(fresh, "Unconditional kurtosis")[1] == 3 - 2 / 10  # a binomial's
    with pytest.warns(UserWarning):  # of its order of arguments
        rouwenhorst = quantecon.rouwenhorst(11, 0.9136, 0.206)
    tauchen = quantecon.tauchen(11, 0.9136, 0.206)
    for label, chain in [("Tauchen", tauchen), ("Rouwenhorst", rouwenhorst)]:
        for part, truth in [("grid", chain.state_values), ("matrix", chain.P)]:
            assert saved(fresh, part, label) == pytest.approx(truth, abs=1e-14)

    # Every method gives what it gives outside the browser.
    for method in METHODS:
        visit(fresh, f"a={method}&n=12&rho=0.93")
        expect(fresh.locator(RESULTS)).to_have_attribute("aria-busy", "false", **SLOW)
        shown = fresh.locator("#explorer-measures td:nth-child(2)").all_text_contents()
        assert shown == describe(method, 12, 0.93, 0.1)["measures"]

    # A slow answer must not replace the quick one that was asked for after it.
    visit(fresh, "a=tauchen:match&b=farmer_toda&n=201")
    visit(fresh, "n=2&rho=0.5")
    expect(fresh.locator(STATUS)).to_contain_text("Rouwenhorst: 2 states")
    P = saved(fresh, "matrix", "Rouwenhorst")  # this waits for the slow answer
    assert P.tolist() == [[0.75, 0.25], [0.25, 0.75]]
    expect(fresh.locator(STATUS)).to_contain_text("Rouwenhorst: 2 states")

    # A button that is pressed straight after typing must not save the case before.
    enter(fresh, n="200")
    assert saved(fresh, "grid", "Tauchen").shape == (200,)

    notes = fresh.locator("#explorer-notes")
    enter(fresh, n="2", rho="0.99999")
    expect(notes).to_contain_text("Tauchen: Some states never meet", **SLOW)
    expect(notes).to_contain_text("Use rouwenhorst, more states")
    enter(fresh, sigma="1e308")
    expect(notes).to_contain_text("Rouwenhorst: The grid overflows", **SLOW)
    fresh.get_by_role("button", name="Stop Python").first.click()
    enter(fresh, sigma="0.5")
    expect(fresh.locator(STATUS)).to_contain_text("needs Python")
    assert [url for url in requests if not url.startswith((site, ADDRESS))] == []


def test_a_broken_download_is_reported_and_can_be_tried_again(fresh, pyodide):
    broken = {}
    serve_pyodide(fresh, pyodide, broken)
    fresh.goto(f"{PAGE}?n=4")
    for file, response, message in [
        ("pyodide.asm.wasm", {"status": 404}, "wasm could not be downloaded"),
        ("pyodide.asm.wasm", {"body": "Log in to this network"}, "could not run it"),
        ("scipy", {"body": "cut short"}, "whl could not be downloaded"),
    ]:
        broken[file] = response
        start_python(fresh)
        expect(fresh.locator(PYTHON)).to_contain_text(message, **SLOW)
        broken.clear()
    start_python(fresh)
    expect(fresh.locator(STATUS)).to_contain_text("Rouwenhorst: 4 states", **SLOW)
