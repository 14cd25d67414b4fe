"""Which part matters: the importance of every component, from one pass down the plan."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from rbd.errors import ModelError
from rbd.exact.completion import Completions
from rbd.exact.evaluation import Evaluator
from rbd.exact.logic import Logic
from rbd.exact.moments import Moment, Snapshot
from rbd.exact.plan import Leaf, Module, Step
from rbd.limit import effort_spent, foresee
from rbd.model.addresses import Addresses
from rbd.model.gates import Gate, leaf_label, not_coherent
from rbd.model.pinning import identity, leaves_and_shocks, pinned, whole
from rbd.model.structure import Node
from rbd.numerics.pairs import Pair, gap
from rbd.results import Result, Table
from rbd.support.checks import Array

MEASURES = ("birnbaum", "criticality", "raw", "rrw", "structural")
_SOLVED_TOGETHER = 12


class _Figures:
    """The measures of some parts, a row for each, from Q, Q1 - Q0, Q - Q0, Q0 and Q1."""

    def __init__(
        self, total: Array, decides: Array, gain: Array, best: Array, worst: Array
    ) -> None:
        with np.errstate(all="ignore"):
            measures = [decides, gain / total, worst / total, total / best]
        self.birnbaum, self.criticality, self.raw, self.rrw = (
            m if m.ndim > 1 else m.tolist() for m in measures
        )


class _Analysis:
    def __init__(self, snapshot: Snapshot, logic: Callable[[], Logic]) -> None:
        self.snapshot, self._logic = snapshot, logic
        self._completions = Completions(snapshot.plan, snapshot.evaluator)
        leaves = slice(len(snapshot.plan.leaves))

        def measure(moment: Moment, _: list[Pair]) -> Sequence[Array]:
            birnbaum, residual = moment.steps.birnbaum[leaves], moment.steps.residual[leaves]
            total = moment.fails[snapshot.evaluator.top][None]
            # A mean over time is taken of what is never negative.
            sides = _by_sign(birnbaum) if snapshot.plan.negation else [birnbaum]
            return [total, residual, *(a for b in sides for a in (b, b * moment.fails[leaves]))]

        self._total, residual, harm, loss, *negative = snapshot.summarise(measure, [])
        good, gain = negative or (0, 0)
        self.of_leaves = _Figures(
            self._total, harm - good, loss - gain, residual + good, residual + harm
        )

    def of_dependent(self, parts: Sequence[tuple[Step, Gate, Gate]]) -> list[_Figures]:
        """Each part comes as its module's step, and that module with it perfect and failed."""
        rows = [self.snapshot.evaluator.rows[step] for step, _, _ in parts]

        def measure(moment: Moment, variants: list[Pair]) -> Sequence[Array]:
            arrays = []
            for row, best, worst in zip(rows, variants[::2], variants[1::2], strict=True):
                tails = np.array([moment.works[row], moment.fails[row], *best, *worst])
                # Where the module's failure does good, its two tails trade places.
                harm, good = _by_sign(moment.steps.birnbaum[row])
                weighted = harm * tails + good * tails[[1, 0, 3, 2, 5, 4]]
                arrays += [weighted, moment.steps.residual[row][None]]
            return arrays

        found = self.snapshot.summarise(measure, [gate for _, *both in parts for gate in both])
        figures = []
        for tails, residual in zip(found[::2], found[1::2], strict=True):
            now, best, worst = ((tails[i : i + 1], tails[i + 1 : i + 2]) for i in (0, 2, 4))
            held = residual + best[1], residual + worst[1]
            figures.append(_Figures(self._total, gap(best, worst), gap(best, now), *held))
        return figures

    def fussell_vesely(self, step: Step, perfect: list[Gate]) -> Any:
        row = self.snapshot.evaluator.rows[step]

        def measure(moment: Moment, variants: list[Pair]) -> Sequence[Array]:
            tails = np.array([(moment.works[row], moment.fails[row]), *variants])
            return list(self._completions.of(step, moment) * tails)

        now, *best = self.snapshot.summarise(measure, perfect)
        chance = gap((best[0][0], best[0][1]), (now[0], now[1])) if best else now[1]
        with np.errstate(all="ignore"):
            share = chance / self._total[0]
        return share if share.ndim else float(share)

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
        # Of the shocks of one cause, the one that decides most often stands for it.
        rows = sorted(range(len(plan.leaves)), key=lambda row: abs(birnbaum[row]))
        return {identity(plan.leaves[row].gate): birnbaum[row] for row in rows}


class PartImportance:
    """The importance of one part; of one copy, if it has several.

    Q is the system's probability of failure, Q1 the same with the part failed, and Q0 with the
    part never failing by itself. A common cause is a part too: for Q1 all its members have failed,
    and for Q0 it never strikes.

    It is found by name in the result of ``System.importance``. Each measure but ``structural`` is
    an array if that was asked for several times.

    References
    ----------
    Birnbaum, "On the importance of different components in a multicomponent system", 1969.

    Examples
    --------
    Here Q is 0.109. For the part b, Q1 is 0.19 and Q0 is 0.1:

    >>> import rbd
    >>> a, b, c = (rbd.Component(name, rbd.Fixed(unreliability=0.1)) for name in "abc")
    >>> system = rbd.System(rbd.series(a, rbd.parallel(b, c)))
    >>> part = system.importance()["b"]
    >>> round(part.birnbaum, 6), round(part.rrw, 6)
    (0.09, 1.09)
    """

    def __init__(
        self, analysis: _Analysis, step: Step, leaf: Gate, numbers: Mapping[Node, int]
    ) -> None:
        self._analysis, self._step, self._leaf, self._numbers = analysis, step, leaf, numbers
        self._row = analysis.snapshot.evaluator.rows[step] if isinstance(step, Leaf) else 0
        self._figures = analysis.of_leaves if isinstance(step, Leaf) else None

    @property
    def copies(self) -> int:
        """How many copies of the part there are."""
        return self._leaf.node.copies_within()

    @property
    def birnbaum(self) -> Any:
        """Birnbaum's measure, Q1 - Q0. Under a negation it may be negative, as may criticality."""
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
        if negation := self._analysis.snapshot.plan.negation:
            raise not_coherent(negation, "the Fussell-Vesely importance")
        if _is_held(self._leaf):
            return 0 * self.criticality
        perfect = [] if isinstance(self._step, Leaf) else [self._pinned(works=True)]
        return self._analysis.fussell_vesely(self._step, perfect)

    @property
    def structural(self) -> float:
        """The share of the other parts' states in which its failure fails the system, less the
        share in which it mends it."""
        return self._analysis.structural.get(identity(self._leaf), 0.0)

    def __repr__(self) -> str:
        return f"PartImportance(birnbaum={self.birnbaum}, criticality={self.criticality})"

    def _solved(self) -> _Figures:
        if self._figures is None:
            (self._figures,) = self._analysis.of_dependent([self._variants()])
        return self._figures

    def _variants(self) -> tuple[Step, Gate, Gate]:
        return self._step, self._pinned(works=True), self._pinned(works=False)

    def _pinned(self, works: bool) -> Gate:
        return pinned(self._step.gate, self._leaf, works, self._numbers)


class Importance(Result, Mapping[str, PartImportance]):
    """Each part's ``PartImportance`` by its name or address, as ``System.importance`` gives it.

    It is a mapping that iterates from the most critical part down. A part that is held in a state,
    such as a house event, is not ranked, but can be looked up.

    Examples
    --------
    >>> import rbd
    >>> a, b, c = (rbd.Component(name, rbd.Fixed(unreliability=0.1)) for name in "abc")
    >>> system = rbd.System(rbd.series(a, rbd.parallel(b, c)))
    >>> importance = system.importance()
    >>> list(importance), round(importance["a"].birnbaum, 6)
    (['a', 'b', 'c'], 0.99)
    """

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
        if isinstance(first._step, Leaf) or not any(numbers.values()):
            return first
        # Among dependent parts, a copy's place in the order of take-over or repair matters.
        leaves = [leaf for leaf in first._step.gate.leaves() if leaf.node is node]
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

        self._solve_all()
        return iter(sorted(self._ranked, key=rank))

    def __len__(self) -> int:
        return len(self._ranked)

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) and not _is_held(self[str(name)]._leaf)

    def table(self) -> Table:
        """Give the measures as a table, the most critical part first.

        Returns
        -------
        Table
            A row for each part, or for each part and time. Fussell-Vesely is left out, as it can
            cost far more than the rest.

        Examples
        --------
        >>> import rbd
        >>> pump = rbd.Component("pump", rbd.Exponential(rate=0.001))
        >>> rbd.System(pump).importance(100).table().columns
        ('part', 'copies', 'birnbaum', 'criticality', 'raw', 'rrw', 'structural')
        """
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

    def _solve_all(self) -> None:
        """Several at a time, as they share the work on the rest of the system."""
        unsolved = [part for part in self._ranked.values() if part._figures is None]
        count = 1  # the first shows what the others will take
        while unsolved:
            now, unsolved, before = unsolved[:count], unsolved[count:], effort_spent()
            found = self._analysis.of_dependent([part._variants() for part in now])
            for part, figures in zip(now, found, strict=True):
                part._figures = figures
            foresee((effort_spent() - before) / len(now) * len(unsolved) / 2)
            count = _SOLVED_TOGETHER

    @cached_property
    def _parts(self) -> dict[object, PartImportance]:
        plan, leaves = self._analysis.snapshot.plan, dict[object, Gate]()
        steps: dict[object, Step] = {}
        for step in plan.leaves:
            for leaf in leaves_and_shocks(step.gate) if isinstance(step, Module) else [step.gate]:
                if not (leaf.numbers and any(leaf.numbers.values())):
                    leaves[key := identity(leaf)] = leaf
                    steps[key] = plan.lowest_above(steps[key], step) if key in steps else step
        return {
            key: PartImportance(self._analysis, steps[key], leaf, {})
            for key, leaf in leaves.items()
        }

    @cached_property
    def _by_label(self) -> dict[str, PartImportance]:
        return {leaf_label(self._addresses, whole(p._leaf)): p for p in self._parts.values()}

    @cached_property
    def _ranked(self) -> dict[str, PartImportance]:
        return {label: part for label, part in self._by_label.items() if not _is_held(part._leaf)}


class UnknownPartError(ModelError, KeyError):
    __str__ = ValueError.__str__


def _by_sign(birnbaum: Array) -> list[Array]:
    """How much a failure adds to the system's chance of failure, and how much it takes from it."""
    return [np.maximum(birnbaum, 0), np.maximum(-birnbaum, 0)]


def _is_held(leaf: Gate) -> bool:
    return not leaf.node.members and leaf.node.behaviour.state is not None
