"""Settings shared by the tests and the docstring examples."""

import os
import sys

import matplotlib
import numpy as np
import pytest
from hypothesis import settings

import mkstates as mk

pytest_plugins = ["tests.notebook_note"]

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60)
settings.load_profile("seeded")


def pytest_xdist_auto_num_workers():
    """One more than the cores, since kernels and browsers spend time waiting."""
    return min((os.cpu_count() or 1) + 1, 6)


def pytest_collection_modifyitems(items):
    """Start the longest file first and the short ones last, so that no core idles."""
    short = ("mkstates/", "tests/package/")
    items.sort(key=lambda i: ("test_site" not in i.nodeid, i.nodeid.startswith(short)))


@pytest.fixture(autouse=True)
def names_and_figures(doctest_namespace):
    """Give the examples `mk` and `np`, and close the figures that a test opened."""
    doctest_namespace.update(mk=mk, np=np)
    yield
    if plt := sys.modules.get("matplotlib.pyplot"):
        plt.close("all")
