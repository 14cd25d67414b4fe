"""A mission's figures for the command and the report: exact, or else simulated and labelled."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rbd.errors import REFUSALS, RbdError
from rbd.missions.mission import Mission, simulated, solution_of
from rbd.missions.results import MissionSimulation
from rbd.results import Table, plain
from rbd.simulation.estimated import CONFIDENCE, SEED
from rbd.studies.answers import Answer
from rbd.studies.attempts import PATIENCE_WITHOUT_REPAIR, attempt, not_solved
from rbd.studies.findings import Note
from rbd.studies.requirements import Quantity, Verdict, judge, read_requirements
from rbd.studies.rounding import rounded
from rbd.support.advice import reason_only

_RUNS, _BUDGET = 1_000_000, 3e9  # the work is in nominal nanoseconds
_FEW_FAILURES, _RANKED = 20, 10
CASES = {"without_repair": "without repair", "with_repair": "with repair"}


@dataclass
class MissionSummary:
    """``exact`` and ``simulated`` are by the keys of ``CASES``."""

    mission: Mission
    exact: dict[str, dict[str, Any]] = field(default_factory=dict)
    simulated: dict[str, MissionSimulation] = field(default_factory=dict)
    methods: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    requirements: list[Verdict] = field(default_factory=list)

    def answer(self, key: str, tail: str = "unreliability") -> Answer | None:
        found = vars(self.simulated[key]) if key in self.simulated else self.exact.get(key)
        if not found:
            return None
        works = tail == "reliability"
        words = f"probability that the mission {'succeeds' if works else 'fails'}, {CASES[key]}"
        complement = found["unreliability" if works else "reliability"]
        return Answer(words, found[tail], complement=complement)

    def answers(self) -> list[Answer]:
        return [answer for key in reversed(CASES) if (answer := self.answer(key))]

    def tables(self) -> Iterator[tuple[str, Table]]:
        phases = self.mission.phases
        columns: dict[str, list[Any]] = {
            "phase": [*(phase.name for phase in phases), "in all"],
            "duration": [*(phase.duration for phase in phases), self.mission.duration],
            "ageing": [*(phase.ageing for phase in phases), None],
        }
        for key, case in CASES.items():
            if own := self.exact.get(key):
                columns[f"fails, {case}"] = [
                    *map(rounded, own["by_phase"].values()),
                    rounded(own["unreliability"]),
                ]
            elif found := self.simulated.get(key):
                figures = [*found.by_phase.values(), found.unreliability]
                columns[f"fails, {case} (simulated)"] = list(map(rounded, figures))
        cycles = f", over {self.mission.cycles:,} cycles" if self.mission.cycles > 1 else ""
        rows = list(zip(*columns.values(), strict=True))
        yield f"Where the mission fails{cycles}", Table(list(columns), rows)
        for key, case in CASES.items():
            if ranking := self.exact.get(key, {}).get("criticality"):
                rows = [(name, rounded(share)) for name, share in ranking.items()][:_RANKED]
                yield f"Parts that matter, {case}", Table(("part", "criticality"), rows)
            elif key in self.simulated and (shares := self.simulated[key].involved):
                rows = [(name, rounded(share)) for name, share in shares.items() if share.value]
                rows = rows[:_RANKED]
                title = f"Parts that matter, {case} (simulated)"
                yield title, Table(("part", "share of the failures that it was in"), rows)

    def method_table(self) -> Table:
        rows = [(CASES[key], method) for key, method in self.methods.items()]
        return Table(("question", "method"), rows)

    def to_dict(self) -> dict[str, Any]:
        mission = self.mission
        phases = [
            {key: getattr(p, key) for key in ("name", "duration", "ageing")} for p in mission.phases
        ]
        about = {key: getattr(mission, key) for key in ("name", "unit", "cycles", "duration")}
        found: Mapping[str, Any] = {key: self.exact.get(key) for key in CASES}
        rest = {"simulated": self.simulated, "methods": self.methods, "notes": self.notes}
        rest["requirements"] = [verdict.data() for verdict in self.requirements]
        data: dict[str, Any] = plain({**about, "phases": phases, **found, **rest})
        return data


def summarise_mission(
    mission: Mission,
    exact: bool,
    require: str | Iterable[str] | None,
    runs: int | None = None,
    seed: int = SEED,
) -> MissionSummary:
    """With ``exact``, what has no exact method is left out. With ``runs``, all is simulated."""
    names = [f"{un}reliability{case}" for case in ("", "_without_repair") for un in ("", "un")]
    requirements = read_requirements(require, dict.fromkeys(names, Quantity.PROBABILITY), None)
    summary = MissionSummary(mission)
    for key in list(CASES)[: 1 + mission.is_repairable]:
        if runs is None:
            _solve(summary, key, exact)
        else:
            _simulate(summary, key, runs, seed, math.inf, "as asked")
    for requirement in requirements:
        tail, _, case = requirement.name.partition("_")
        key = "without_repair" if case or not mission.is_repairable else "with_repair"
        summary.requirements.append(judge(requirement, summary.answer(key, tail)))
    return summary


def _solve(summary: MissionSummary, key: str, exact: bool) -> None:
    mission, case, repair = summary.mission, CASES[key], key == "with_repair"
    patience = math.inf if exact else PATIENCE_WITHOUT_REPAIR

    def figures() -> dict[str, Any]:
        return {
            "reliability": mission.reliability(repair=repair),
            "unreliability": mission.unreliability(repair=repair),
            "by_phase": mission.by_phase(repair=repair),
        }

    found = attempt(f"the mission {case}", figures, patience)
    if not isinstance(found, RbdError):
        summary.exact[key] = found
        summary.methods[key] = "; ".join(solution_of(mission, repair).methods)
        if found["unreliability"]:
            name = f"the parts that matter {case}"
            ranking = attempt(name, partial(mission.criticality, repair=repair), patience)
            if isinstance(ranking, RbdError):
                summary.notes.append(not_solved(name, reason_only(str(ranking))))
            else:
                found["criticality"] = ranking
    elif exact:
        summary.notes.append(not_solved(case, str(found)))
    else:
        try:
            _simulate(summary, key, _RUNS, SEED, _BUDGET, reason_only(str(found)))
        except REFUSALS as error:
            summary.notes.append(not_solved(case, str(error)))


def _simulate(
    summary: MissionSummary, key: str, runs: int, seed: int, budget: float, why: str
) -> None:
    found = simulated(summary.mission, runs, seed, key == "with_repair", CONFIDENCE, budget)
    summary.simulated[key], summary.methods[key] = found, "simulation"
    note = (
        f"Simulated, {CASES[key]}: {why}. The {100 * CONFIDENCE:g}% intervals are from "
        f"{found.runs:,} runs with the seed {seed}."
    )
    if (failed := round(found.unreliability.value * found.runs)) < _FEW_FAILURES:
        note += f" Only {failed} of them failed, so rely on the upper ends alone."
    summary.notes.append(Note(note))
