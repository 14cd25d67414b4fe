"""Reliability block diagrams: compose, solve and draw.

The names in ``__all__`` are the public interface. Every module below but ``plots`` is internal.
"""

from rbd import plots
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
from rbd.formats.suffixes import load, save
from rbd.formats.tables import Sheet, read_table
from rbd.laws.adapter import as_law
from rbd.laws.base import Count, Finite, Law, NonNegative, Positive, Probability
from rbd.laws.damage import MinerDamage, UnifiedDamage
from rbd.laws.fitting import Fit, fit
from rbd.laws.interference import interference
from rbd.laws.registry import register_law
from rbd.laws.standard import (
    Constant,
    Erlang,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Normal,
    Weibull,
)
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
from rbd.numerics.quadrature import integrate_many
from rbd.render.page import Report
from rbd.render.reports import report
from rbd.results import Result, Table
from rbd.simulation.estimates import Estimate, Simulation
from rbd.simulation.running import SimulationOptions
from rbd.studies.comparison import Comparison, compare
from rbd.studies.design import Redundancy, cheapest_redundancy
from rbd.studies.maintenance import Replacement, longest_test_interval, optimal_replacement
from rbd.studies.parameters import parameters, with_parameters
from rbd.studies.sweeps import Sensitivity, Sweep, sensitivity, sweep
from rbd.studies.uncertainty import Band, uncertainty
from rbd.system import System

__all__ = [
    "Array",
    "Band",
    "Block",
    "CommonCause",
    "Comparison",
    "Component",
    "Constant",
    "ConvergenceError",
    "Count",
    "CutSet",
    "Erlang",
    "Estimate",
    "Explanation",
    "Exponential",
    "Finite",
    "Fit",
    "Fixed",
    "Gamma",
    "Importance",
    "Law",
    "LimitError",
    "Lognormal",
    "MarkovChain",
    "MinerDamage",
    "ModelError",
    "ModelWarning",
    "NonNegative",
    "Normal",
    "PartImportance",
    "Positive",
    "Probability",
    "RbdError",
    "Redundancy",
    "Replacement",
    "Report",
    "Result",
    "Sensitivity",
    "Sheet",
    "Simulation",
    "SimulationOptions",
    "SteadyState",
    "Sweep",
    "System",
    "Table",
    "UnifiedDamage",
    "UnsupportedError",
    "Weibull",
    "as_law",
    "cheapest_redundancy",
    "compare",
    "copies",
    "fit",
    "integrate_many",
    "interference",
    "k_of_n",
    "limits",
    "load",
    "load_sharing",
    "longest_test_interval",
    "network",
    "optimal_replacement",
    "parallel",
    "parameters",
    "plots",
    "read_table",
    "register_law",
    "report",
    "save",
    "sensitivity",
    "series",
    "standby",
    "sweep",
    "uncertainty",
    "with_parameters",
]
