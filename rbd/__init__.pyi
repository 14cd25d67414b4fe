from . import plots
from .availability.explanation import Explanation
from .errors import (
    ConvergenceError,
    LimitError,
    ModelError,
    ModelWarning,
    RbdError,
    UnsupportedError,
)
from .exact.importance import Importance, PartImportance
from .exact.sets import CutSet
from .formats.suffixes import load, save
from .formats.tables import Sheet, read_table
from .laws.adapter import as_law
from .laws.base import Count, Finite, Law, NonNegative, Positive, Probability
from .laws.damage import MinerDamage, UnifiedDamage
from .laws.fitting import Fit, fit
from .laws.interference import interference
from .laws.registry import register_law
from .laws.standard import (
    Constant,
    Erlang,
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Normal,
    Weibull,
)
from .limit import limits
from .markov.chain import MarkovChain, SteadyState
from .model.behaviour import CommonCause
from .model.blocks import (
    Block,
    Component,
    copies,
    k_of_n,
    load_sharing,
    parallel,
    series,
    standby,
)
from .model.network import network
from .numerics.quadrature import integrate_many
from .render.page import Report
from .render.reports import report
from .results import Result, Table
from .simulation.estimates import Estimate, Simulation
from .simulation.running import SimulationOptions
from .studies.comparison import Comparison, compare
from .studies.design import Redundancy, cheapest_redundancy
from .studies.maintenance import Replacement, longest_test_interval, optimal_replacement
from .studies.parameters import parameters, with_parameters
from .studies.sensitivities import Sensitivity, sensitivity
from .studies.sweeps import Sweep, sweep
from .studies.uncertainty import Band, uncertainty
from .support.checks import Array
from .system import System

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
