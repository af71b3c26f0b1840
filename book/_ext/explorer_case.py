"""What the explorer shows of one chain, and the files that it hands out.

This file runs twice over: when the book is built, for the prepared cases, and in the
reader's browser, for any other. So it imports only numpy and mkstates.
"""

import json
import warnings
from typing import Any

import numpy as np

import mkstates as mk
from mkstates._display import decimals, rounded
from mkstates.compare import METHODS
from mkstates.plot._distributions import histogram

# After the autocorrelation: an attribute of mk.Accuracy, its label and its ideal value.
MEASURES = [
    ("mean_reversion_ratio", "Mean reversion ratio", 1),
    ("innovation_std_ratio", "Innovation's standard deviation, over σ", 1),
    ("std_ratio", "Unconditional standard deviation, over the true one", 1),
    ("innovation_kurtosis", "Innovation's kurtosis", 3),
    ("kurtosis", "Unconditional kurtosis", 3),
    ("worst_mean_error", "Worst error in a conditional mean, over σ", 0),
    ("worst_std_error", "Worst error in a conditional standard deviation, over σ", 0),
]


def shorten(values: Any) -> Any:
    """Return nested lists of numbers with four digits, which is enough to draw."""
    return np.vectorize(lambda x: float(f"{x:.4g}"))(values).tolist()


def python_line(method: str, n: int, rho: float, sigma: float) -> str:
    """Return the call that makes a method's chain."""
    options = getattr(METHODS[method], "keywords", {})
    arguments = [f"n={n}", f"rho={rho}", f"sigma={sigma}"]
    arguments += [f"{name}={json.dumps(value)}" for name, value in options.items()]
    return f"chain = mk.{method.partition(':')[0]}({', '.join(arguments)})"


def pictures(chain: mk.MarkovChain, process: mk.AR1, long_run: bool) -> dict[str, Any]:
    """Return the nodes, the matrix and the bars. Only `nodes` has the units of z."""
    standard = chain.state_values / process.std
    drawn = {"nodes": chain.state_values, "standard": standard, "P": chain.P}
    if long_run:
        _, edges, heights = histogram(standard, chain.stationary_distribution, 1.0)
        drawn |= {"edges": edges, "heights": heights}
    return {name: shorten(values) for name, values in drawn.items()}


def measures(result: mk.Accuracy) -> list[str]:
    first = rounded(result.autocorrelation, decimals(result.process.rho))
    return [first, *(rounded(getattr(result, name), 3) for name, *_ in MEASURES)]


def describe(method: str, n: int, rho: float, sigma: float) -> dict[str, Any]:
    """Return what the page shows of a chain. Errors and warnings become its notes."""
    case: dict[str, Any] = {"code": python_line(method, n, rho, sigma)}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            chain, process = METHODS[method](n, rho, sigma), mk.AR1(rho, sigma)
            result = mk.accuracy(chain, process)
            case |= pictures(chain, process, result.status != "cut apart")
            case["measures"], note = measures(result), result.note
        except ValueError as error:
            note = str(error)
    notes = dict.fromkeys([note, *(str(warning.message) for warning in caught)])
    return case | {"notes": list(filter(None, notes))}


def table(part: str, method: str, n: int, rho: float, sigma: float) -> str:
    """Return the "grid" or the "matrix" as CSV, with every digit and no heading."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the page has shown it
        chain = METHODS[method](n, rho, sigma)
    rows = {"grid": chain.state_values[:, None], "matrix": chain.P}[part]
    return "".join(",".join(map(repr, row)) + "\n" for row in rows.tolist())


def answer(request: str) -> str:
    """Serve the page, which sends a function's name and its arguments as JSON."""
    name, arguments = json.loads(request)
    functions: dict[str, Any] = {"describe": describe, "table": table}
    return json.dumps(functions[name](**arguments), allow_nan=False)
