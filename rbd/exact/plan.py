"""A system as a tree of independent steps: leaves, votes and decision diagrams."""

from dataclasses import replace
from functools import cached_property

from rbd.exact.cache import Cache
from rbd.exact.modules import Modules, coalesced, shared_resources
from rbd.model.causes import place_causes
from rbd.model.gates import Gate, Question, to_gates
from rbd.model.structure import DYNAMIC, Cause, Structure
from rbd.support.walks import Call, below, unwind


def system_gates(structure: Structure, question: Question) -> Gate:
    top = to_gates(structure, question)
    return place_causes(top) if structure.causes else top


class Plan:
    """``steps`` has members before their groups, and no step is a member twice.

    A step is a ``part``, a ``cause``, a ``vote``, a ``diagram`` over its members, or a ``module``:
    a leaf whose ``detail`` is a gate with parts that depend on each other.
    """

    def __init__(self, top: Gate, cache: Cache, question: Question = Question.LIFE) -> None:
        self.cache = cache
        gates = list(below(top))
        self._question = question
        self._resources = shared_resources(gates)
        is_tree = sum(len(gate.members) for gate in gates) == len(gates) - 1
        if is_tree and not self._resources:
            if all(gate.kind in ("part", "vote") for gate in gates) and question is Question.LIFE:
                self.steps = gates
                return
            self._modules = set(gates)
        else:
            top = coalesced(top)
            self._modules = Modules(top, self._resources).found
        self.steps = list(below(unwind(self._step(top))))

    @cached_property
    def leaves(self) -> list[Gate]:
        return [step for step in self.steps if not step.members]

    def struck_region(self, module: Gate) -> tuple[list[Gate], list[Gate]] | None:
        """A module's own gates and its inner modules, if only shocks make its parts dependent."""
        region, variables = self._region(module)
        shared = (resource for gate in region for resource, _ in self._resources.get(gate, ()))
        is_static = not any(gate.kind in DYNAMIC or gate.halts for gate in region)
        only_shocks = is_static and all(isinstance(resource, Cause) for resource in shared)
        return (region, variables) if only_shocks else None

    def _step(self, gate: Gate) -> Call[Gate]:
        region, variables = self._region(gate)
        if self._is_dependent(gate, region):
            return Gate("module", gate.node, detail=gate)
        if not gate.members:
            return gate
        steps = {}
        for variable in variables:
            steps[variable] = yield self._step(variable)
        if len(region) == 1 and gate.kind != "network" and len(variables) == len(gate.members):
            return replace(gate, kind="vote", members=[steps[m] for m in gate.members])
        return _diagram_step(region, steps, self.cache)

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
        if any(gate.kind in DYNAMIC or gate.halts or gate in self._resources for gate in region):
            return True
        # Before the first failure, only a series can be split: elsewhere the history matters.
        in_series = len(region) == 1 and top.kind != "network" and top.required == top.size
        is_split = in_series or self._question is not Question.FIRST_FAILURE
        return not is_split and any(gate.restored for gate in below(top))


def _diagram_step(region: list[Gate], steps: dict[Gate, Gate], cache: Cache) -> Gate:
    """Copies inside an entangled region become variables of their own, sharing one step."""
    from rbd.exact.building import build_diagram

    numbers = {gate: number for number, gate in enumerate([*steps, *region])}
    shape = tuple(
        (
            gate.required,
            gate.node.options["topology"] if gate.kind == "network" else None,
            tuple(zip((numbers[member] for member in gate.members), gate.counts, strict=True)),
        )
        for gate in region
    )
    kept = cache.diagrams
    if shape not in kept:
        kept[shape] = build_diagram(shape, len(steps), repr(region[-1]))
    copies = {m: n for gate in region for m, n in zip(gate.members, gate.copies, strict=True)}
    return Gate(
        "diagram",
        region[-1].node,
        list(steps.values()),
        [copies[variable] for variable in steps],
        detail=kept[shape],
    )
