"""Which part matters: the importance of every component, from one pass down the plan."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rbd.checks import Array
from rbd.errors import ModelError
from rbd.exact import votes
from rbd.exact.diagram import Diagram
from rbd.exact.evaluation import Evaluator
from rbd.exact.life import PlannedLife, module_life
from rbd.exact.logic import Logic
from rbd.exact.plan import Plan
from rbd.laws.derived import HAS_FAILED, NEVER_FAILS
from rbd.model.addresses import Addresses
from rbd.model.gates import Gate, leaf_label, pinned
from rbd.model.structure import Node
from rbd.numerics.pairs import Pair, gap
from rbd.results import Result, Table

MEASURES = ("birnbaum", "criticality", "raw", "rrw", "structural")


@dataclass
class Snapshot:
    """A plan's probabilities at some times."""

    plan: Plan
    evaluator: Evaluator
    works: Array
    fails: Array
    solvers: Sequence[object]  # of each leaf
    solve: Callable[[Gate], Pair]  # a module at the same times
    summarise: Callable[[Array], Any]  # from a value at each time to what the user asked for


def life_snapshot(life: PlannedLife, times: Array) -> Snapshot:
    flat = times.ravel()
    with np.errstate(all="ignore"):
        works, fails = life.steps_at(flat)
    return Snapshot(
        life.plan,
        life.evaluator,
        works,
        fails,
        life.lives,
        lambda gate: module_life(gate).tails(flat),
        lambda values: values.reshape(values.shape[:-1] + times.shape),
    )


class _Analysis:
    def __init__(self, snapshot: Snapshot, logic: Callable[[], Logic]) -> None:
        self.snapshot, self._logic = snapshot, logic
        with np.errstate(all="ignore"):
            self.steps = snapshot.evaluator.sensitivities(snapshot.works, snapshot.fails)
        self.total = snapshot.summarise(snapshot.fails[snapshot.evaluator.top])
        self._families: dict[Gate, Diagram] = {}
        self._votes: dict[Gate, Array] = {}
        self._completions: dict[Gate, Array] = {}

    @cached_property
    def of_leaves(self) -> "_Figures":
        rows = slice(len(self.snapshot.plan.leaves))
        return _Figures(self, rows, 1.0, self.snapshot.fails[rows], 0.0)

    def completion(self, step: Gate) -> Array:
        """The chance that, the step having failed, a minimal cut set through it is complete."""
        path = []
        while step in self._parents and step not in self._completions:
            path.append(step)
            step = self._parents[step][0]
        chance = self._completions.get(step, np.ones(self.snapshot.works.shape[1]))
        for inner in reversed(path):
            with np.errstate(all="ignore"):
                chance = self._completions[inner] = chance * self._within(*self._parents[inner])
        return chance

    @cached_property
    def structural(self) -> dict[object, float]:
        plan = self._logic().plan
        if plan is None:
            return {}
        evaluator = Evaluator(plan)
        works, fails = evaluator.blank(1)
        works[:] = fails[:] = 0.5
        with np.errstate(all="ignore"):
            evaluator.evaluate(works, fails)
            birnbaum = evaluator.sensitivities(works, fails).birnbaum[:, 0].tolist()
        return {_identity(leaf): birnbaum[row] for row, leaf in enumerate(plan.leaves)}

    @cached_property
    def _parents(self) -> dict[Gate, tuple[Gate, int]]:
        steps = self.snapshot.plan.steps
        return {m: (step, position) for step in steps for position, m in enumerate(step.members)}

    def _within(self, step: Gate, position: int) -> Array:
        snapshot = self.snapshot
        if step.is_series:
            return np.ones(1)
        rows = [snapshot.evaluator.rows[member] for member in step.members]
        works, fails = snapshot.works[rows], snapshot.fails[rows]
        if step.kind == "vote":
            if len(rows) == 1:
                return votes.at_least_of_copies(step.required, step.size - 1, works[0], fails[0])[1]
            if step not in self._votes:
                self._votes[step] = np.add(
                    *votes.vote_sensitivities(step.required, step.counts, works, fails)
                )
            return np.asarray(self._votes[step][position])
        from rbd.exact.families import completions, minimal_sets

        if step not in self._families:
            self._families[step] = minimal_sets(step.detail, True, repr(step))
        return completions(self._families[step], position, works, fails, repr(step))


class _Figures:
    """The measures of some rows of steps, given Q1 - Q0, Q - Q0 and Q0 within each step."""

    def __init__(
        self, analysis: _Analysis, rows: slice, decides: Any, gain: Any, left: Any
    ) -> None:
        self.gain, snapshot = gain, analysis.snapshot
        of_step = analysis.steps.birnbaum[rows]
        birnbaum = snapshot.summarise(of_step * decides)
        residual = snapshot.summarise(analysis.steps.residual[rows] + of_step * left)
        with np.errstate(all="ignore"):
            measures = [
                birnbaum,
                snapshot.summarise(of_step * gain) / analysis.total,
                (residual + birnbaum) / analysis.total,
                analysis.total / residual,
            ]
        self.birnbaum, self.criticality, self.raw, self.rrw = (
            m if m.ndim > 1 else m.tolist() for m in measures
        )


class PartImportance:
    """The importance of one part; of one copy, if it has several.

    Q is the system's probability of failure, Q1 the same with the part failed, and Q0 with the
    part never failing.
    """

    def __init__(
        self, analysis: _Analysis, step: Gate, leaf: Gate, numbers: Mapping[Node, int]
    ) -> None:
        self._analysis, self._step, self._leaf, self._numbers = analysis, step, leaf, numbers
        self._row = analysis.snapshot.evaluator.rows[step] if step is leaf else 0
        self._figures = analysis.of_leaves if step is leaf else None

    @property
    def copies(self) -> int:
        """How many copies of the part there are."""
        return self._leaf.node.copies_within()

    @property
    def birnbaum(self) -> Any:
        """Q1 - Q0."""
        return self._solved().birnbaum[self._row]

    @property
    def criticality(self) -> Any:
        """(Q - Q0) / Q: the share of system failures that a perfect part would prevent."""
        return self._solved().criticality[self._row]

    @property
    def raw(self) -> Any:
        """Risk achievement worth, Q1 / Q."""
        return self._solved().raw[self._row]

    @property
    def rrw(self) -> Any:
        """Risk reduction worth, Q / Q0."""
        return self._solved().rrw[self._row]

    @property
    def fussell_vesely(self) -> Any:
        """The chance that a minimal cut set with the part in it has failed, over Q."""
        analysis = self._analysis
        chance = analysis.completion(self._step) * self._solved().gain[self._row]
        with np.errstate(all="ignore"):
            share = analysis.snapshot.summarise(chance) / analysis.total
        return share if share.ndim else float(share)

    @property
    def structural(self) -> float:
        """The share of the other parts' states in which this one decides."""
        return self._analysis.structural.get(_identity(self._leaf), 0.0)

    def __repr__(self) -> str:
        return f"PartImportance(birnbaum={self.birnbaum}, criticality={self.criticality})"

    def _solved(self) -> _Figures:
        """A module of dependent parts is solved again, with the part held in each state."""
        if self._figures is None:
            snapshot = self._analysis.snapshot
            row = snapshot.evaluator.rows[self._step]
            perfect, failed = (
                snapshot.solve(pinned(self._step.detail, self._leaf, life, self._numbers))
                for life in (NEVER_FAILS, HAS_FAILED)
            )
            gain = gap(perfect, (snapshot.works[row], snapshot.fails[row]))[None]
            self._figures = _Figures(
                self._analysis, slice(row, row + 1), gap(perfect, failed), gain, perfect[1]
            )
        return self._figures


class Importance(Result, Mapping[str, PartImportance]):
    """Each part's importance, by its name or address. It iterates from the most critical down."""

    def __init__(
        self,
        snapshot: Snapshot,
        addresses: Addresses,
        logic: Callable[[], Logic],
        times: Array | None,
    ) -> None:
        self._analysis, self._times = _Analysis(snapshot, logic), times
        self._addresses = addresses

    def __getitem__(self, name: str) -> PartImportance:
        if name in self._by_label:
            return self._by_label[name]
        try:
            matches = self._addresses.find(name)
        except ModelError as error:
            raise UnknownPartError(*error.args) from None
        if matches[0].node.members:
            raise UnknownPartError(f"{name!r} is a group; importance is that of components")
        if len(matches) > 1:
            example = self._addresses.label(matches[0].node)
            raise UnknownPartError(f"the copies of {name!r} differ; say which, as in {example!r}")
        (node, numbers), first = matches[0], self._parts[matches[0].node]
        if first._step.kind != "module" or not any(numbers.values()):
            return first
        # Among dependent parts, a copy's place in the order of take-over or repair matters.
        leaves = [leaf for leaf in first._step.detail.leaves() if leaf.node is node]
        leaf = max(
            leaves,
            key=lambda leaf: sum(numbers.get(n, 0) == i for n, i in (leaf.numbers or {}).items()),
        )
        return PartImportance(self._analysis, first._step, leaf, numbers)

    def __iter__(self) -> Iterator[str]:
        def rank(label: str) -> float:
            value = self._by_label[label].criticality
            value = value if isinstance(value, float) else value.flat[-1]
            return 0.0 if math.isnan(value) else -float(f"{value:.12g}")

        return iter(sorted(self._by_label, key=rank))

    def __len__(self) -> int:
        return len(self._parts)

    def table(self) -> Table:
        """Fussell-Vesely is left out, as it can cost far more than the rest."""
        figures = self._data()
        if self._times is None or not self._times.ndim:
            return Table(
                ("part", "copies", *MEASURES), [(k, *v.values()) for k, v in figures.items()]
            )
        rows = [
            (
                label,
                float(time),
                *(np.broadcast_to(v, self._times.shape)[at].item() for v in part.values()),
            )
            for label, part in figures.items()
            for at, time in np.ndenumerate(self._times)
        ]
        return Table(("part", "time", "copies", *MEASURES), rows)

    def _data(self) -> dict[str, dict[str, Any]]:
        names = ("copies", *MEASURES)
        return {
            label: {name: getattr(part, name) for name in names} for label, part in self.items()
        }

    @cached_property
    def _parts(self) -> dict[object, PartImportance]:
        parts: dict[object, PartImportance] = {}
        for step in self._analysis.snapshot.plan.leaves:
            for leaf in step.detail.leaves() if step.kind == "module" else [step]:
                if not any((leaf.numbers or {}).values()):
                    parts[_identity(leaf)] = PartImportance(self._analysis, step, leaf, {})
        return parts

    @cached_property
    def _by_label(self) -> dict[str, PartImportance]:
        return {leaf_label(self._addresses, part._leaf): part for part in self._parts.values()}


def effort(importance: Importance) -> int:
    """Roughly how many states of chains the ranking has to solve; a convolution counts as many."""
    snapshot = importance._analysis.snapshot
    modules = zip(snapshot.plan.leaves, snapshot.solvers, strict=True)
    return sum(
        len(leaf.detail.leaves()) * (500 + len(getattr(solver, "chain", range(20_000))))
        for leaf, solver in modules
        if leaf.kind == "module"
    )


class UnknownPartError(ModelError, KeyError):
    __str__ = ValueError.__str__


def _identity(leaf: Gate) -> object:
    """What a leaf is, in whichever plan it stands."""
    return leaf.cause if leaf.kind == "cause" else leaf.node
