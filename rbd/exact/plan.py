"""A system as a tree of independent steps: leaves, votes and decision diagrams."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, TypeAlias, assert_never

from rbd.exact.cache import Cache
from rbd.exact.diagram import Diagram
from rbd.exact.modules import Modules, coalesced, shared_resources
from rbd.model.behaviour import CommonCause
from rbd.model.causes import place_causes
from rbd.model.fields import Handled
from rbd.model.gates import Gate, Part, Question, Shock, Vote, require, to_gates
from rbd.model.rules import Grace, LoadSharing, Network, Policy, Standby, Switched
from rbd.model.shares import SHARED_OUT
from rbd.model.structure import Cause, Structure
from rbd.model.topology import Topology
from rbd.support.collector import building_in_bulk
from rbd.support.walks import Call, below, unwind

# Crews, halting and shocks make modules, which the planner leaves to other solvers.
_HANDLED = Handled(
    "the exact engine",
    {
        Network: ["topology"],
        Policy: ["crews", "queue", "fails_while_down", "common_causes"],
        CommonCause: SHARED_OUT,
    },
)


@dataclass(eq=False, slots=True)
class Leaf:
    """A part or a shock that is independent of all else."""

    gate: Gate
    members: ClassVar[Sequence["Step"]] = ()


@dataclass(eq=False, slots=True)
class Module:
    """A gate whose parts depend on each other, and which is solved as a whole."""

    gate: Gate
    members: ClassVar[Sequence["Step"]] = ()


@dataclass(eq=False, slots=True)
class _Join:
    gate: Gate
    members: Sequence["Step"]
    copies: Sequence[int]  # for each member; 0 if it is a member as itself

    @property
    def counts(self) -> list[int]:
        return [copies or 1 for copies in self.copies]

    @property
    def size(self) -> int:
        return sum(self.copies) + self.copies.count(0)


@dataclass(eq=False, slots=True)
class Count(_Join):
    """It works while ``required`` of its members do."""

    required: int


@dataclass(eq=False, slots=True)
class Decision(_Join):
    diagram: Diagram


Step: TypeAlias = Leaf | Module | Count | Decision


def system_gates(structure: Structure, question: Question) -> Gate:
    top = to_gates(structure, question)
    return place_causes(top) if structure.causes else top


def static_rule(gate: Gate) -> int | Topology:
    """How many members must work, or how they must connect."""
    match rule := gate.rule:
        case Vote():
            return rule.required
        case Network() | Policy():
            _HANDLED.require(rule, gate)
            return rule.topology if isinstance(rule, Network) else 1
        case Part() | Shock() | Standby() | Switched() | Grace() | LoadSharing():
            raise AssertionError(f"{gate!r} is no static group")
        case _:
            assert_never(rule)


class Plan:
    """``steps`` has members before their groups, and no step is a member twice."""

    def __init__(self, top: Gate, cache: Cache, question: Question = Question.LIFE) -> None:
        gates = list(below(top))
        self.cache, self._question = cache, question
        self.steps: list[Step]
        is_tree = sum([len(gate.members) for gate in gates]) == len(gates) - 1
        if is_tree and question is Question.LIFE and (steps := _of_votes(gates)):
            self.steps = steps
            return
        self._resources = shared_resources(gates)
        require(_HANDLED, (gate for gate in gates if isinstance(gate.rule, Shock)))
        if is_tree and not self._resources:
            self._modules = set(gates)
        else:
            top = coalesced(top)
            self._modules = Modules(top, self._resources).found
        self.steps = list(below(unwind(self._step(top))))

    @cached_property
    def leaves(self) -> list[Leaf | Module]:
        return [step for step in self.steps if not isinstance(step, _Join)]

    def lowest_above(self, first: Step, second: Step) -> Step:
        """The lowest step that has both in it, or is them."""
        while first is not second:
            lower, second = sorted((first, second), key=self._places.__getitem__)
            first = self.parents[lower][0]
        return first

    @cached_property
    def parents(self) -> dict[Step, tuple[Count | Decision, int]]:
        """Each step's group, and its position there."""
        joins = (step for step in self.steps if isinstance(step, Count | Decision))
        return {m: (step, position) for step in joins for position, m in enumerate(step.members)}

    @cached_property
    def _places(self) -> dict[Step, int]:
        return {step: place for place, step in enumerate(self.steps)}

    def struck_region(self, module: Gate) -> tuple[list[Gate], list[Gate]] | None:
        """A module's own gates and its inner modules, if only shocks make its parts dependent."""
        region, variables = self._region(module)
        shared = (resource for gate in region for resource, _ in self._resources.get(gate, ()))
        is_static = not any(gate.is_dynamic for gate in region)
        only_shocks = is_static and all(isinstance(resource, Cause) for resource in shared)
        return (region, variables) if only_shocks else None

    def _step(self, gate: Gate) -> Call[Step]:
        region, variables = self._region(gate)
        if self._is_dependent(gate, region):
            return Module(gate)
        if not gate.members:
            return Leaf(gate)
        steps = {}
        for variable in variables:
            steps[variable] = yield self._step(variable)
        rule = static_rule(gate)
        if len(region) == 1 and isinstance(rule, int) and len(variables) == len(gate.members):
            return Count(gate, [steps[member] for member in gate.members], gate.copies, rule)
        return _decision(region, steps, self.cache)

    def _region(self, top: Gate) -> tuple[list[Gate], list[Gate]]:
        """A module's own gates, members first, and the modules that they are made of."""
        region: list[Gate] = []
        variables: dict[Gate, None] = {}
        seen = set()

        def visit(gate: Gate) -> Call[None]:
            for member in gate.members:
                if member in self._modules:
                    variables[member] = None
                elif member not in seen:
                    seen.add(member)
                    yield visit(member)
            region.append(gate)

        unwind(visit(top))
        return region, list(variables)

    def _is_dependent(self, top: Gate, region: list[Gate]) -> bool:
        if any(gate.is_dynamic or gate in self._resources for gate in region):
            return True
        # Before the first failure, only a series can be split: elsewhere the history matters.
        if self._question is not Question.FIRST_FAILURE:
            return False
        in_series = len(region) == 1 and top.required == top.size
        return not in_series and any(gate.restored for gate in below(top))


@building_in_bulk()
def _of_votes(tree: list[Gate]) -> list[Step] | None:
    """The quick way, for a tree that has nothing but votes over independent parts."""
    steps: dict[Gate, Step] = {}
    for gate in tree:
        rule = gate.rule
        if isinstance(rule, Part) and not rule.causes:
            steps[gate] = Leaf(gate)
        elif isinstance(rule, Vote):
            steps[gate] = Count(gate, [steps[m] for m in gate.members], gate.copies, rule.required)
        else:
            return None
    return list(steps.values())


def _decision(region: list[Gate], steps: dict[Gate, Step], cache: Cache) -> Decision:
    """Copies inside an entangled region become variables of their own, sharing one step."""
    from rbd.exact.building import build_diagram

    numbers = {gate: number for number, gate in enumerate([*steps, *region])}
    shape = tuple(
        (
            static_rule(gate),
            tuple(zip(map(numbers.__getitem__, gate.members), gate.counts, strict=True)),
        )
        for gate in region
    )
    if shape not in cache.diagrams:
        cache.diagrams[shape] = build_diagram(shape, len(steps), repr(region[-1]))
    copies = {m: n for gate in region for m, n in zip(gate.members, gate.copies, strict=True)}
    of_steps = [copies[variable] for variable in steps]
    return Decision(region[-1], list(steps.values()), of_steps, cache.diagrams[shape])
