"""Programs, pickles and links that were made for a release still work."""

import json
import pickle
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import release_probe as probe
from numpy.testing import assert_allclose

import mkstates as mk
from mkstates import models

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
ROOT = Path(__file__).parents[2]
# Defaults that gave wrong results, as {parameter: (released, corrected)}.
CORRECTED = {"floor": ("1e-08", "0.0")}
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
evaluate = cache(probe.evaluate)  # releases share most of their calls


@cache
def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def assert_same(new, old, atol):
    """Compare nested results. Today's may have more fields."""
    if isinstance(old, dict):
        for key in old:
            assert_same(new[key], old[key], atol)
    elif np.asarray(old).dtype.kind == "f":
        assert_allclose(new, old, rtol=atol, atol=atol)
    else:
        assert new == old


def test_there_is_a_release():
    assert RELEASES


@every_release
def test_every_name_takes_the_arguments_that_it_took(release):
    for path, old in recorded(release, "names").items():
        module, _, names = path.partition(":")
        thing = import_module(module)
        name, _, member = names.partition(".")
        thing = getattr(thing, name) if name else thing
        if member:
            assert member in probe.members(thing), path
            thing = getattr(thing, member, None)
        if old is None:
            continue
        new = probe.parameters(thing)
        for position, (parameter, kind, default) in enumerate(old):
            if default == CORRECTED.get(parameter, ["none"])[0]:
                default = CORRECTED[parameter][1]
            candidates = new if kind == "KEYWORD_ONLY" else new[position : position + 1]
            assert [parameter, kind, default] in candidates, path
        added = [p for p in new if p[0] not in {name for name, _, _ in old}]
        assert all(default or "VAR" in kind for _, kind, default in added), path


@every_release
def test_the_data_files_keep_their_columns(release):
    today = probe.data_columns()
    for name, columns in recorded(release, "data").items():
        assert today[name][: len(columns)] == columns


@pytest.mark.parametrize(
    ("release", "call"),
    [
        pytest.param(release, call, id=f"{release.name}-{call}")
        for release in RELEASES
        for call in recorded(release, "results")
    ],
)
def test_a_call_gives_what_it_gave(release, call):
    # A model's histogram is iterated to 1e-9 a round, which slow mixing magnifies.
    atol = 1e-7 if "solve_" in call else 1e-11
    old = recorded(release, "results")[call]
    assert_same(probe.plain(evaluate(call)), old, atol)


@every_release
def test_pickled_results_load_whole_and_work(release):
    results = pickle.loads((release / "results.pickle").read_bytes())
    for call, old in recorded(release, "results").items():
        assert_same(probe.plain(results[call]), old, 0)
        assert repr(results[call])
    offered = [getattr(m, name) for m in (mk, models) for name in m.__all__]
    for kind in filter(lambda thing: isinstance(thing, type), offered):
        if f"{kind.__module__}:{kind.__name__}" in recorded(release, "names"):
            assert any(isinstance(result, kind) for result in results.values()), kind
    shocks = evaluate(probe.SHOCKS)
    for call, result in results.items():
        if isinstance(result, models.Solution):
            old, new = (
                solution.simulate(shocks, burn_in=0).holdings
                for solution in (result, evaluate(call))
            )
            assert_allclose(old, new, rtol=1e-7)


@every_release
def test_make_has_the_targets_that_it_had(release):
    targets = re.findall(r"(?m)^([a-z]+):", (ROOT / "Makefile").read_text())
    assert set(recorded(release, "commands")["make"]) <= set(targets)


@every_release
def test_every_page_keeps_its_address(release, built):
    pages = (release / "pages.txt").read_text().split()
    assert len(pages) > 30
    assert [page for page in pages if not (built / page).is_file()] == []
