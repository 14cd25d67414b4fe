"""A system as a tree of independent steps: leaves, votes and decision diagrams."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, TypeAlias, assert_never

from rbd.exact.cache import Cache
from rbd.exact.diagram import Diagram
from rbd.exact.modules import Modules, coalesced, shared_resources
from rbd.exact.shapes import Rule, Shape
from rbd.exact.simplifying import simplified
from rbd.limit import TooManyNodesError
from rbd.model.behaviour import CommonCause
from rbd.model.causes import place_causes
from rbd.model.fields import Handled
from rbd.model.gates import (
    Gate,
    Part,
    Question,
    Shock,
    Vote,
    WithCopies,
    not_coherent,
    require,
    to_gates,
)
from rbd.model.rules import Grace, LoadSharing, Negation, Network, Policy, Standby, Switched
from rbd.model.shares import SHARED_OUT
from rbd.model.structure import Cause, Node, Structure
from rbd.model.topology import Topology
from rbd.numerics.pairs import Pair, Values
from rbd.support.collector import building_in_bulk
from rbd.support.walks import Call, below, unwind

# Crews, halting and shocks make modules, which the planner leaves to other solvers.
STATIC_GROUPS = Handled(
    "the exact engine",
    {
        Network: ["topology"],
        Policy: ["crews", "queue", "fails_while_down", "common_causes"],
        CommonCause: SHARED_OUT,
    },
)
# Variables and gates of a module. With fewer there is nothing to gain; with more it takes long.
_SIMPLIFIED = range(24, 20_000)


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
class _Join(WithCopies):
    gate: Gate
    members: Sequence["Step"]
    copies: Sequence[int]


@dataclass(eq=False, slots=True)
class Count(_Join):
    """It works while ``required`` of its members do."""

    required: int


@dataclass(eq=False, slots=True)
class Decision(_Join):
    diagram: Diagram


@dataclass(eq=False, slots=True)
class Negated(_Join):
    """It works while its one member is down."""


@dataclass(eq=False, slots=True)
class Unstored(_Join):
    """Its diagram is too large to keep, so it has a probability and nothing else."""

    evaluate: Callable[[Values, Values], Pair]


Join: TypeAlias = Count | Decision | Negated | Unstored
Step: TypeAlias = Leaf | Module | Join


def system_gates(structure: Structure, question: Question) -> Gate:
    top = to_gates(structure, question)
    return place_causes(top) if structure.causes else top


def static_rule(gate: Gate) -> int | Topology:
    """How many members must work, or how they must connect."""
    match rule := gate.rule:
        case Vote():
            return rule.required
        case Network() | Policy():
            STATIC_GROUPS.require(rule, gate)
            return rule.topology if isinstance(rule, Network) else 1
        case Negation():
            raise not_coherent(gate, "this method")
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
        self.negation: Gate | None = None  # the first, if it is not coherent
        is_tree = sum([len(gate.members) for gate in gates]) == len(gates) - 1
        if is_tree and question is Question.LIFE and (steps := _of_votes(gates)):
            self.steps = steps
            return
        self.negation = next((gate for gate in gates if isinstance(gate.rule, Negation)), None)
        self._resources = shared_resources(gates)
        require(STATIC_GROUPS, (gate for gate in gates if isinstance(gate.rule, Shock)))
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
    def parents(self) -> dict[Step, tuple[Join, int]]:
        """Each step's group, and its position there."""
        joins = (step for step in self.steps if isinstance(step, _Join))
        return {m: (step, position) for step in joins for position, m in enumerate(step.members)}

    @cached_property
    def _places(self) -> dict[Step, int]:
        return {step: place for place, step in enumerate(self.steps)}

    def struck_region(self, module: Gate) -> tuple[list[Gate], list[Gate]] | None:
        """A module's own gates and its inner modules, if only shocks make its parts dependent."""
        region, variables = region_of(module, self._modules)
        shared = (resource for gate in region for resource, _ in self._resources.get(gate, ()))
        is_static = not any(gate.is_dynamic for gate in region)
        only_shocks = is_static and all(isinstance(resource, Cause) for resource in shared)
        return (region, variables) if only_shocks else None

    def _step(self, gate: Gate) -> Call[Step]:
        region, variables = region_of(gate, self._modules)
        if self._is_dependent(gate, region):
            return Module(gate)
        if not gate.members:
            return Leaf(gate)
        steps = {}
        for variable in variables:
            steps[variable] = yield self._step(variable)
        if len(region) > 1 and len(region) + len(variables) in _SIMPLIFIED:
            return self._simplified(region, steps)
        return self._join(region, steps)

    def _join(self, region: list[Gate], steps: dict[Gate, Step]) -> Join:
        """Copies inside an entangled region become variables of their own, sharing one step."""
        top, members, variables = region[-1], list(steps.values()), list(steps)
        is_apart = len(region) == 1 and len(members) == len(top.members)
        if is_apart and isinstance(rule := _rule(top), int):
            return Count(top, members, top.copies, rule)
        return self._entangled(top, members, _copies(region, variables), _shape(region, variables))

    def _entangled(self, top: Gate, members: list[Step], copies: list[int], shape: Shape) -> Join:
        from rbd.exact.building import sweep_of

        if len(shape) == 1 and isinstance(top.rule, Negation):
            return Negated(top, members, copies)
        try:
            return Decision(top, members, copies, self._diagram(shape, len(members), top))
        except TooManyNodesError:
            if sweep := sweep_of(shape, len(members), repr(top)):
                return Unstored(top, members, copies, sweep.evaluate)
            raise

    def _diagram(self, shape: Shape, variables: int, top: Gate) -> Diagram:
        from rbd.exact.building import build_diagram

        if shape not in self.cache.diagrams:
            self.cache.diagrams[shape] = build_diagram(shape, variables, repr(top))
        return self.cache.diagrams[shape]

    def _simplified(self, region: list[Gate], steps: dict[Gate, Step]) -> Join:
        """The steps of simpler logic that does what the region does."""
        whole, variables = region[-1], list(steps)
        shape, copies = _shape(region, variables), _copies(region, variables)
        if shape not in self.cache.simplified:
            self.cache.simplified[shape] = simplified(shape, len(variables))
        # Stubs stand for the variables, whose insides are planned already.
        stubs = {Gate(Vote(0), variable.node): variable for variable in variables}
        top = _gates(self.cache.simplified[shape], list(stubs), copies, whole.node)
        modules = Modules(top, {}).found - stubs.keys()
        gates, unused = list(below(top)), dict(zip(variables, copies, strict=True))
        for gate in gates:
            gate.members = [stubs.get(member, member) for member in gate.members]
            unused.pop(stubs.get(gate, gate), None)
        bounds = modules | steps.keys()
        for module in (gate for gate in gates if gate in modules):
            inner, parts = region_of(module, bounds)
            joined = steps[module] = self._join(inner, {part: steps[part] for part in parts})
        if not unused:
            return joined
        # What was absorbed still has a place in the plan, where it decides nothing.
        as_first = self._diagram(((1, ((0, 1),)),), 1, whole)
        members = [joined, *(steps[variable] for variable in unused)]
        return Decision(whole, members, [0, *unused.values()], as_first)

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


def region_of(top: Gate, modules: Container[Gate]) -> tuple[list[Gate], list[Gate]]:
    """A module's own gates, members first, and the modules that they are made of."""
    region: list[Gate] = []
    variables: dict[Gate, None] = {}
    seen = set()

    def visit(gate: Gate) -> Call[None]:
        for member in gate.members:
            if member in modules:
                variables[member] = None
            elif member not in seen:
                seen.add(member)
                yield visit(member)
        region.append(gate)

    unwind(visit(top))
    return region, list(variables)


def _copies(region: list[Gate], variables: list[Gate]) -> list[int]:
    copies = {m: n for gate in region for m, n in zip(gate.members, gate.copies, strict=True)}
    return [copies[variable] for variable in variables]


def _rule(gate: Gate) -> Rule:
    return None if isinstance(gate.rule, Negation) else static_rule(gate)


def _shape(region: list[Gate], variables: list[Gate]) -> Shape:
    numbers = {gate: number for number, gate in enumerate([*variables, *region])}
    return tuple(
        (
            _rule(gate),
            tuple(zip(map(numbers.__getitem__, gate.members), gate.counts, strict=True)),
        )
        for gate in region
    )


def _gates(shape: Shape, variables: list[Gate], copies: list[int], node: Node) -> Gate:
    """The top gate of a shape."""
    gates, copies = list(variables), copies + [0] * len(shape)
    for rule, listed in shape:
        made = (
            Negation() if rule is None else Vote(rule) if isinstance(rule, int) else Network(rule)
        )
        gates.append(
            Gate(made, node, [gates[m] for m, _ in listed], [copies[m] for m, _ in listed])
        )
    return gates[-1]
