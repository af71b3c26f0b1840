"""Finite Markov chains for the shocks in economic models.

Every method approximates ``z' = (1 - rho) mean + rho z + eps``, where ``sigma`` is the
standard deviation of ``eps`` and ``mean`` is the unconditional mean of ``z``.

>>> import mkstates as mk
>>> chain = mk.rouwenhorst(5, 0.95, 0.1)
>>> round(chain.autocorrelation(), 12)
0.95
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from mkstates import iid, plot
from mkstates.accuracy import Accuracy, accuracy
from mkstates.adda_cooper import adda_cooper
from mkstates.ar1 import AR1
from mkstates.chain import MarkovChain
from mkstates.compare import Comparison, compare
from mkstates.discretize_var import discretize_var
from mkstates.estimate_chain import estimate_chain
from mkstates.farmer_toda import farmer_toda
from mkstates.generator import from_generator, generator
from mkstates.life_cycle import LifeCycleChain, life_cycle
from mkstates.mixture import NormalMixture
from mkstates.product import product
from mkstates.rouwenhorst import rouwenhorst, rouwenhorst_matrix
from mkstates.tauchen import tauchen
from mkstates.tauchen_hussey import tauchen_hussey
from mkstates.tauchen_mixture import tauchen_mixture

__version__ = "0.2.0"

if TYPE_CHECKING:
    from mkstates import models as models
else:

    def __getattr__(name: str) -> object:
        """Load `models` on first use, because scipy's sparse solvers load slowly."""
        if name != "models":
            raise AttributeError(f"module 'mkstates' has no attribute {name!r}")
        return _import_module("mkstates.models")


__all__ = [
    "AR1",
    "Accuracy",
    "Comparison",
    "LifeCycleChain",
    "MarkovChain",
    "NormalMixture",
    "accuracy",
    "adda_cooper",
    "compare",
    "discretize_var",
    "estimate_chain",
    "farmer_toda",
    "from_generator",
    "generator",
    "iid",
    "life_cycle",
    "plot",
    "product",
    "rouwenhorst",
    "rouwenhorst_matrix",
    "tauchen",
    "tauchen_hussey",
    "tauchen_mixture",
]
