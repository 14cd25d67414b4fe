"""Reliability block diagrams: compose, solve and draw.

The names in ``__all__`` are the public interface. Modules below this one are internal.
"""

from rbd.availability.explanation import Explanation
from rbd.checks import Array
from rbd.errors import (
    ConvergenceError,
    LimitError,
    ModelError,
    ModelWarning,
    RbdError,
    UnsupportedError,
)
from rbd.exact.importance import Importance, PartImportance
from rbd.exact.sets import CutSet
from rbd.laws.adapter import as_law
from rbd.laws.base import Count, Finite, Law, NonNegative, Positive, Probability
from rbd.laws.damage import UnifiedDamage
from rbd.laws.registry import register_law
from rbd.laws.standard import Erlang, Exponential, Fixed, Gamma, Lognormal, Normal, Weibull
from rbd.limit import limits
from rbd.markov.chain import MarkovChain, SteadyState
from rbd.model.blocks import (
    Block,
    Component,
    copies,
    k_of_n,
    load_sharing,
    parallel,
    series,
    standby,
)
from rbd.model.network import network
from rbd.model.policy import CommonCause
from rbd.results import Result, Table
from rbd.system import System

__all__ = [
    "Array",
    "Block",
    "CommonCause",
    "Component",
    "ConvergenceError",
    "Count",
    "CutSet",
    "Erlang",
    "Explanation",
    "Exponential",
    "Finite",
    "Fixed",
    "Gamma",
    "Importance",
    "Law",
    "LimitError",
    "Lognormal",
    "MarkovChain",
    "ModelError",
    "ModelWarning",
    "NonNegative",
    "Normal",
    "PartImportance",
    "Positive",
    "Probability",
    "RbdError",
    "Result",
    "SteadyState",
    "System",
    "Table",
    "UnifiedDamage",
    "UnsupportedError",
    "Weibull",
    "as_law",
    "copies",
    "k_of_n",
    "limits",
    "load_sharing",
    "network",
    "parallel",
    "register_law",
    "series",
    "standby",
]
