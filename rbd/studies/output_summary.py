"""A system's output for the command and the report: exact if it can be, and else simulated."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from rbd.output.results import FIGURES, Losses, Output, SimulatedOutput
from rbd.results import Table
from rbd.simulation.estimated import SEED
from rbd.simulation.intervals import Estimate
from rbd.studies.answers import Answer, at_time
from rbd.studies.rounding import Numeral, roughly, rounded, value_of
from rbd.system import System

if TYPE_CHECKING:
    from rbd.studies.attempts import Attempts

_MOST_LEVELS, _MOST_PARTS = 16, 10
_SHARES_OF_THE_DEMAND = (1.25, 1.1, 1, 0.9, 0.75, 0.5, 0.25)
_PATIENCE = 10.0
LOSSES_MEAN = (
    "A loss is the mean output that would be gained if one copy of the part never failed and "
    "always had its full capacity. Losses need not add up to the shortfall, as outages overlap."
)


@dataclass
class OutputSummary:
    """``when`` is such as " in the long run"."""

    output: Output | SimulatedOutput
    when: str
    losses: Mapping[str, Any]
    copies: Mapping[str, int]

    def data(self, simulated: bool) -> dict[str, Any]:
        """The exact figures, or the estimates; there may be none of either."""
        is_wanted = isinstance(self.output, SimulatedOutput) == simulated
        data = self.output.to_dict() if is_wanted else {}
        if any(isinstance(loss, Estimate) == simulated for loss in self.losses.values()):
            data["losses"] = dict(self.losses)
        return data

    def answer(self, name: str) -> Answer:
        output = self.output
        demand = f"the demand of {output.demand:.12g}"
        if name == "delivered":
            lost = value_of(output.shortfall) / output.demand
            words = f"share of {demand} delivered{self.when}"
            return Answer(words, output.delivered, complement=self._if_exact(lost))
        if name == "met":
            words = f"{'share of time' if output.t is None else 'probability'} that {demand} is met"
            return Answer(words + self.when, output.met, complement=output.unmet)
        return Answer(FIGURES[name] + self.when, getattr(output, name))

    def figures(self) -> tuple[str, Table]:
        rows = []
        for name, words in FIGURES.items():
            answer = self.answer(name)
            cell = answer.figure  # an estimate is left for the section to label
            rows.append((words, self._if_exact(rounded(cell, answer.complement)) or cell))
        title = f"Output{self.when}, for a demand of {self.output.demand:.12g}"
        return title, Table(("", "value"), rows)

    def levels(self) -> tuple[str, Table]:
        output, title = self.output, f"Levels of output{self.when}"
        if output.levels.size > _MOST_LEVELS:
            amounts = [output.demand * share for share in _SHARES_OF_THE_DEMAND]
            rows = [(_level(amount), output.below(amount)) for amount in amounts]
            return title, Table(("capacity", "probability of less"), rows)
        listed = [(_level(level), chance) for level, chance in output.distribution.items()]
        return title, Table(("capacity", "probability"), listed[::-1])

    def ranking(self, most: int | None = _MOST_PARTS) -> tuple[str, Table]:
        total = value_of(self.output.shortfall)
        rows = [
            (part, self.copies[part], loss, roughly(value_of(loss) / total) if total else None)
            for part, loss in list(self.losses.items())[:most]
        ]
        columns = ("part", "copies", "loss", "share of the shortfall")
        return f"Output lost to each part{self.when}", Table(columns, rows)

    def _if_exact(self, figure: Any) -> Any:
        return figure if isinstance(self.output, Output) else None


def _level(amount: float) -> Numeral:
    return Numeral("no limit" if amount == math.inf else f"{amount:.12g}")


def summarise_output(
    system: System,
    attempts: "Attempts",
    asked: Mapping[str, Any],
    runs: int | None = None,
    seed: int = SEED,
) -> OutputSummary | None:
    """``asked`` is as for ``System.output``. With ``runs`` it is simulated in any case."""
    simulated = cache(partial(system.simulate_output, **asked, runs=runs, seed=seed))

    def solve(name: str, exact: Callable[[], Any], estimate: Callable[[], Any]) -> Any:
        def is_useful(_: object) -> bool:
            return bool(simulated().shortfall.value)

        found, estimated = attempts.solve(name, None, exact, estimate, _PATIENCE, is_useful)
        return estimated if found is None else found

    attempts.compared.add(name := "the output")
    output = simulated() if runs else solve(name, partial(system.output, **asked), simulated)
    if output is None:
        return None
    name = "the losses of output"
    if isinstance(output, Output):
        losses: Losses | None = solve(name, lambda: output.losses, lambda: simulated().losses)
    else:
        losses = attempts.solve(name, None, lambda: output.losses, None, math.inf)[0]
    return OutputSummary(
        output, _when(system, output), dict(losses or {}), losses.copies if losses else {}
    )


def _when(system: System, output: Output | SimulatedOutput) -> str:
    if system.axis == "none":
        return ""
    when = at_time(output.t, system.unit) + at_time(output.horizon, system.unit, "over the first")
    unrepaired = ", with no repair" if system.is_repairable and not output.repair else ""
    return (when or " in the long run") + unrepaired
