"""The minimal cut or path sets of a decision diagram, as a zero-suppressed diagram."""

from typing import Any

import numpy as np
from oxidd.bdd import BDDManager
from oxidd.zbdd import ZBDDManager

from rbd.exact.diagram import FAILED, WORKS, Diagram
from rbd.exact.manager import flatten, within_capacity
from rbd.limit import Deadline

_ADVICE = "ask for the probability, which needs no sets"


def minimal_sets(diagram: Diagram, of_failures: bool, title: str) -> Diagram:
    """In the result a node's ``high`` branch has its variable in the set, and end 1 is a set.

    Rauzy, "New algorithms for fault trees analysis". As the structure is monotone, a set that
    has the variable is minimal unless it is, without it, also a minimal set of the other branch.
    """
    taken, left = (diagram.low, diagram.high) if of_failures else (diagram.high, diagram.low)
    depth = len(diagram.levels)
    deadline = Deadline(f"finding the minimal sets of {title}", _ADVICE)

    def build(manager: Any) -> Diagram:
        ends = [manager.empty(), manager.base()]
        families = ends[::-1] if of_failures else ends
        for number, level in enumerate(diagram.levels):
            variable = manager.singleton(depth - 1 - number)
            for a, b in zip(taken[level].tolist(), left[level].tolist(), strict=True):
                families.append(variable.make_node(families[a] - families[b], families[b]))
            deadline.check()
        return flatten(families[diagram.root], diagram.members[::-1], diagram.copies[::-1])

    return within_capacity(ZBDDManager, depth, build, deadline, title, diagram.high.size)


def completion_diagram(cuts: Diagram, member: int, title: str) -> Diagram:
    """It fails where, the member having failed, some minimal cut set that has it is complete."""
    own = np.flatnonzero((cuts.members == member) & (cuts.copies == 0)).tolist()
    if not own:
        ends, none = np.array([FAILED, WORKS], np.int32), np.zeros(0, np.int64)
        return Diagram(ends, ends, np.array([2]), none, none, WORKS)
    depth = len(cuts.levels)
    deadline = Deadline(f"the Fussell-Vesely importance in {title}", "use the criticality")

    def build(manager: Any) -> Diagram:
        # True while no set of a node's family is complete; above the member, no set that has it.
        intact = [manager.true(), manager.false()]
        for number, level in enumerate(cuts.levels):
            pairs = zip(cuts.high[level].tolist(), cuts.low[level].tolist(), strict=True)
            if number in own:
                intact = [manager.true()] * len(intact) + [intact[a] for a, _ in pairs]
            else:
                variable = manager.var(depth - 1 - number)
                intact += [(variable | intact[a]) & intact[b] for a, b in pairs]
            deadline.check()
        return flatten(intact[cuts.root], cuts.members[::-1], cuts.copies[::-1])

    return within_capacity(BDDManager, depth, build, deadline, title, cuts.high.size)
