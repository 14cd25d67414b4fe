"""Finding the headline figures of a system, topic by topic."""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, replace
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from rbd.errors import REFUSALS, ModelError, RbdError, UnsupportedError
from rbd.exact.importance import Importance
from rbd.markov.chain import SteadyState
from rbd.model.gates import Question, has_planned_stops
from rbd.model.preconditions import never_mended
from rbd.model.structure import Node
from rbd.model.verdicts import BAND_ALONE, has_costs, hours_in
from rbd.output.capacities import has_capacities
from rbd.simulation import figures, rare_figures
from rbd.simulation.estimated import EstimatedLife
from rbd.simulation.intervals import Estimate
from rbd.simulation.verdicts import safety_of
from rbd.studies.attempts import PATIENCE, PATIENCE_WITHOUT_REPAIR, Attempts
from rbd.studies.concealment import can_hide, is_mostly_hidden, shows_failures
from rbd.studies.findings import Life, Note, Section, Summary, Topic
from rbd.studies.headlines import (
    HOURS_A_YEAR,
    NAMED,
    leading_answers,
    leading_output,
    requirements_of,
    verdict_on,
)
from rbd.studies.output_summary import LOSSES_MEAN, summarise_output
from rbd.studies.requirements import Requirement
from rbd.studies.rounding import ends_of, value_of
from rbd.studies.spans import side_of_a_test
from rbd.support.advice import for_the_command
from rbd.support.checks import Array
from rbd.system import System, importance_until, structure_of

T = TypeVar("T")

RISKS = (1e-6, 1e-3, 0.01, 0.1, 0.5)
_PLOTTED_RISKS = (0.003, 0.03, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9, 0.95)
_MOST_RANKED = 10
_STAGES_WITHOUT_REPAIR = (Topic.WITHOUT_REPAIR, Topic.WEAK_POINTS, Topic.OUTPUT)
_STAGES_OF_COHERENCE = (Topic.SAFETY, Topic.WITH_REPAIR, Topic.STEADY_STATE)
_LIVES = ("without_repair", "with_repair")
_NO_SAFETY_FUNCTION = (
    "No PFDavg or SIL band is given. They are for a function that is down unnoticed, and although "
    "some failures here stay hidden, {}. To get them, model the "
    "protective function by itself, or set a requirement on pfd."
)
_DANGEROUS = (
    "A dangerous failure is any outage that does not begin with a failure which the model marks "
    "as detected. Those that do are taken for safe stops."
)


def summarise(
    system: System,
    times: Array | None = None,
    exact: bool = False,
    ready: Callable[[Section], None] = lambda _: None,
    require: str | Iterable[str] | None = None,
) -> Summary:
    """With no ``times``, round ones that span the system's life.

    Unless ``exact``, a figure that has no quick exact method is simulated. The findings are solved
    first, and each section is handed to ``ready`` as soon as it is known.
    """
    if times is not None and not times.size:
        raise ModelError("give at least one time, or none to have them chosen")
    requirements = requirements_of(system, require, has_mission=times is not None)
    work = _Work(system, times, exact, requirements)
    for topic in Topic:
        work.solve(topic)
        for section in work.summary.sections([topic], for_checking=True):
            ready(section)
    return work.finished()


class _Work:
    def __init__(
        self, system: System, times: Array | None, exact: bool, requirements: Sequence[Requirement]
    ) -> None:
        self._system, self._structure = system, structure_of(system)
        self.is_coherent = not self._structure.negations
        self._attempts, self._requirements = Attempts(system, exact), requirements
        self._every_share: dict[str, dict[str, float]] = {}
        self._stages: dict[Topic, Callable[[], None]] = {
            Topic.ANSWERS: self.answers,
            Topic.REQUIREMENTS: self.verdicts,
            Topic.OUTPUT: self.output,
            Topic.SAFETY: self.safety,
            Topic.WITHOUT_REPAIR: partial(self.life, repair=False),
            Topic.WITH_REPAIR: partial(self.life, repair=True),
            Topic.AVAILABILITY: self.availability,
            Topic.STEADY_STATE: self.steady_state,
            Topic.COSTS: self.costs,
            Topic.STOCKS: self.stocks,
            Topic.WEAK_POINTS: self.weak_points,
            Topic.WEAK_POINTS_WITH_REPAIR: self.weak_points_with_repair,
        }
        if times is None:
            span = partial(_life_span, system)
            end = self._attempts.exactly("the times", Question.LIFE, span, PATIENCE_WITHOUT_REPAIR)
            if isinstance(end, RbdError):
                end = 0.0 if exact else _simulated_span(system)
            self._times = _round_times(system, end)
            self._moment = float(self._times[(self._times.size - 1) // 3])
        else:
            self._times, self._moment = times, float(times[-1])
        parts = [node.behaviour for node in self._structure.components if not node.behaviour.state]
        self.summary = Summary(
            system.name,
            system.unit,
            system.axis,
            self._times,
            mission=None if times is None else float(times.max()),
            is_repairable=system.is_repairable,
            has_detected_failures=any(part.detected for part in parts),
            has_planned_stops=any(map(has_planned_stops, parts)),
        )
        if not self.is_coherent:
            self._note(_incoherence(system), is_compared=True)

    def solve(self, *topics: Topic) -> None:
        """Each that applies to the system, and has not been solved yet."""
        for topic in topics:
            applies = (
                self._system.is_repairable or topic.is_finding or topic in _STAGES_WITHOUT_REPAIR
            )
            stage = self._stages.pop(topic, None)
            if stage and applies and (self.is_coherent or topic not in _STAGES_OF_COHERENCE):
                stage()

    def finished(self) -> Summary:
        summary, attempts = self.summary, self._attempts
        if all(section.topic is Topic.REQUIREMENTS for section in summary.sections()):
            raise next(iter(attempts.missing.values()))
        notes = attempts.notes()
        if any("reliability" in summary.simulated.get(key, ()) for key in _LIVES):
            notes.append(Note("Simulation gives no hazard."))
        summary.notes += notes
        summary.method_notes = [note for note in notes if not note.is_missing]
        summary.compared_notes += attempts.notes(only_compared=True)
        summary.methods = attempts.methods()
        return summary

    def answers(self) -> None:
        system, summary = self._system, self.summary
        self.solve(Topic.STEADY_STATE, Topic.SAFETY, Topic.COSTS)
        until = summary.mission
        if until is None and system.is_repairable and not summary.has_long_run:
            until = self._moment
        if until is not None:
            self.solve(Topic.AVAILABILITY)
            summary.side_of_a_test = side_of_a_test(system, until)
        if summary.mission is not None:
            self.solve(Topic.WITH_REPAIR)
        if until and system.is_repairable and self.is_coherent and not summary.has_long_run:
            count = partial(system.expected_failures, until)
            found = self._attempts.exactly("the stoppages", Question.AVAILABILITY, count)
            summary.mission_failures = None if isinstance(found, RbdError) else found
        if not leading_answers(system, summary, until):
            self.solve(Topic.WITHOUT_REPAIR)
        self.solve(Topic.OUTPUT)
        summary.answers = leading_output(summary) | leading_answers(system, summary, until)
        if "downtime" in summary.answers:
            self._note(f"A year is {HOURS_A_YEAR:g} h in service.", is_compared=True)

    def verdicts(self) -> None:
        for requirement in self._requirements:
            self.solve(*NAMED[requirement.name].topics)
            self.summary.requirements.append(verdict_on(self.summary, requirement))

    def life(self, repair: bool) -> None:
        system, at = self._system, self._times
        key = "with_repair" if repair else "without_repair"
        title = key.replace("_", " ")
        question = Question.FIRST_FAILURE if repair else Question.LIFE
        patience = PATIENCE if repair else PATIENCE_WITHOUT_REPAIR
        has_life, has_mean = self.is_coherent and system.axis != "none", system.axis != "damage"

        @cache
        def estimate() -> EstimatedLife:
            risks = sorted((*RISKS, *_PLOTTED_RISKS))
            found = figures.first_failure(self._structure, at, risks, repair)
            self.summary.simulated_lives[key] = found.life
            return replace(found, life={r: time for r, time in found.life.items() if r in RISKS})

        sharpen = cache(partial(rare_figures.first_failure, self._structure, at, repair))

        def is_useful(estimated: EstimatedLife) -> bool:
            return estimated.mttf is None or not math.isnan(estimated.mttf.value)

        def tails() -> tuple[Array, Array]:
            return system.reliability(at, repair=repair), system.unreliability(at, repair=repair)

        def quantiles() -> dict[float, float]:
            risks = [r for r in RISKS if has_mean or r <= system.unreliability(1.0)]
            return dict(zip(risks, system.life(risks, repair=repair).tolist(), strict=True))

        def solve(name: str, work: Callable[[], T], *names: str, compared: bool = True) -> T | None:
            """``names`` are those of the estimates that stand in for the work."""
            plain = estimate if names else None
            exact, estimated = self._attempts.solve(
                f"{name} {title}", question, work, plain, patience, is_useful, sharpen, compared
            )
            self._keep(key, estimated, *names)
            return exact

        name = "the first failure" if self.is_coherent else "the unreliability"
        curves = solve(name, tails, "reliability", "unreliability", "mttf", "life")
        if curves is None:
            return
        hazard = mttf = life = None
        if has_life:
            hazard = solve("the hazard", lambda: system.hazard(at, repair=repair), compared=False)
            if has_mean:
                mttf = solve("the MTTF", lambda: system.mttf(repair=repair), "mttf")
            life = solve("the times to each risk", quantiles, "life", compared=not repair)
        setattr(self.summary, key, Life(*curves, hazard, mttf, life or {}))

    def availability(self) -> None:
        system, at, summary = self._system, self._times, self.summary
        estimate = partial(figures.availability, self._structure, at)
        sharpen = partial(rare_figures.availability, self._structure, at)
        solve = partial(self._attempts.solve, sharpen=sharpen)

        def tails() -> tuple[Array, Array]:
            return system.availability(at), system.unavailability(at)

        curves, estimated = solve("the availability", Question.AVAILABILITY, tails, estimate)
        if curves is None:
            self._keep(None, estimated, "availability", "unavailability", "mean_unavailability")
            if estimated is not None and np.isnan(estimated.unavailability.value).any():
                summary.notes.append(
                    Note("The simulated runs did not reach the last time; use simulate()", True)
                )
            return
        summary.availability, summary.unavailability = curves
        summary.mean_unavailability, estimated = solve(
            "the mean unavailability",
            Question.AVAILABILITY,
            lambda: system.mean_unavailability(at),
            estimate,
        )
        self._keep(None, estimated, "mean_unavailability")

    def steady_state(self) -> None:
        self.summary.steady_state, estimated = self._attempts.solve(
            "the steady state",
            Question.AVAILABILITY,
            self._system.steady_state,
            partial(figures.long_run, self._structure),
            is_useful=lambda found: _is_narrow(found.unavailability),
            sharpen=partial(rare_figures.long_run, self._structure),
            is_compared=True,
        )
        self._keep("steady_state", estimated, *(figure.name for figure in fields(SteadyState)))
        up = self.summary.best("steady_state", "availability")
        self.summary.has_long_run = up is None or bool(value_of(up))
        if not self.summary.has_long_run:
            self._note(
                "Parts that are never repaired bring the system down for good in the end, so it "
                "has no long run.",
                is_compared=True,
            )

    def safety(self) -> None:
        structure, summary, mission = self._structure, self.summary, None
        asked = {requirement.name for requirement in self._requirements} & {"pfd", "pfh"}
        parts = structure.components
        if not (asked or any(n.proof_tests or n.behaviour.detected is not None for n in parts)):
            return
        try:
            hours = hours_in(structure)
        except UnsupportedError as error:
            self._note(f"There are no safety figures: {error}.")
            return
        if part := never_mended(structure):
            mission = summary.safety_until = float(self._times.max())
            if not mission:
                return
        steady, name = summary.simulated.get("steady_state"), "the safety figures"
        found: dict[str, Estimate] | None
        if steady and not (mission or summary.has_detected_failures):
            # These are the steady state's figures by other names, and must not differ from them.
            found = safety_of(
                steady["unavailability"], lambda _: steady["failure_frequency"], hours
            )
        else:
            summary.safety, found = self._attempts.solve(
                name,
                Question.AVAILABILITY,
                partial(self._system.safety, mission),
                partial(figures.safety, structure, mission),
                is_useful=lambda found: _is_narrow(found["pfd"]),
                sharpen=partial(rare_figures.safety, structure, mission),
            )
        self._keep_whole("safety", found)
        summary.is_safety_function = "pfd" in asked or self._fails_unnoticed()
        if summary.is_safety_function or summary.has_detected_failures:
            self._attempts.compared.add(name)
        self._explain_safety(part, is_shown=bool(asked) or summary.has_detected_failures)

    def _fails_unnoticed(self) -> bool:
        parts = self._structure.components
        if not any(map(can_hide, parts)):
            return False
        if not any(map(shows_failures, parts)):
            return True
        self.solve(Topic.WEAK_POINTS_WITH_REPAIR)
        ranking = self._every_share or self.summary.best("availability_importance") or {}
        return is_mostly_hidden(self._structure, ranking)

    def _explain_safety(self, unmended: Node | None, is_shown: bool) -> None:
        summary, parts = self.summary, self._structure.components
        note = partial(self._note, is_compared=True)
        if unmended and (is_shown or summary.is_safety_function):
            note(
                f"Some failures of {unmended!r} are never found and mended, so the safety figures "
                "are for a mission from new, and grow with its length."
            )
        if summary.is_safety_function:
            if any(map(shows_failures, parts)):
                note("PFDavg counts all downtime, also that which is noticed at once.")
            note(BAND_ALONE)
            return
        if is_shown:
            note(_DANGEROUS)
        if any(map(can_hide, parts)):
            is_known = summary.best("availability_importance")
            noticed = "most downtime is noticed at once" if is_known else "their share is not known"
            self._note(_NO_SAFETY_FUNCTION.format(noticed))

    def output(self) -> None:
        """In the long run; with none, over the mission; or with no repair, at its end."""
        system, summary = self._system, self.summary
        if not has_capacities(self._structure):
            return
        time = self._moment if summary.mission is None else summary.mission
        asked = {"horizon": time} if system.is_repairable and time else {"t": time}
        asked = {} if summary.has_long_run else asked
        try:
            found = summary.delivery = summarise_output(system, self._attempts, asked)
        except ModelError as error:
            self._note(f"There are no figures of output: {for_the_command(str(error))}.")
            return
        if found:
            summary.output = found.data(simulated=False)
            self._keep_whole("output", found.data(simulated=True))
            self._note(LOSSES_MEAN)

    def costs(self) -> None:
        if has_costs(self._structure):
            estimate = partial(figures.cost_rates, self._structure)
            self.summary.costs, estimated = self._attempts.solve(
                "the costs",
                Question.AVAILABILITY,
                self._system.cost_breakdown,
                estimate,
                is_compared=True,
            )
            self._keep_whole("costs", estimated)

    def stocks(self) -> None:
        if self._structure.stocks:
            estimate = partial(figures.stock_services, self._structure)
            services, estimated = self._attempts.solve(
                "the stocks", Question.AVAILABILITY, self._system.stock_service, estimate
            )
            self.summary.stocks = services or {}
            self._keep_whole("stocks", estimated)

    def weak_points(self) -> None:
        summary = self.summary
        summary.importance_at = self._moment

        def ranked() -> dict[str, dict[str, float]]:
            importance = self._system.importance(self._moment)
            leaders, summary.every_part = _leaders(importance), importance
            return leaders

        name = "the weak points without repair"
        self._rank("importance", name, Question.LIFE, ranked, self._moment)

    def weak_points_with_repair(self) -> None:
        summary, until = self.summary, None
        down = summary.best("steady_state", "unavailability")
        if not summary.has_long_run:
            until = summary.availability_importance_until = self._moment
        if until == 0 or (isinstance(down, float) and not down):
            return

        def ranked() -> dict[str, dict[str, float]]:
            if until is None:
                importance = self._system.importance(repair=True)
            else:
                importance = importance_until(self._system, until)
            if any(map(can_hide, self._structure.components)):
                self._every_share = {
                    label: {"criticality": part.criticality, "copies": part.copies}
                    for label, part in importance.items()
                }
            return _leaders(importance)

        name = "the weak points for availability"
        self._rank("availability_importance", name, Question.AVAILABILITY, ranked, until)
        worths = {k: v["raw"] for k, v in (summary.best("availability_importance") or {}).items()}
        helpful = [repr(part) for part, raw in worths.items() if ends_of(raw)[1] < 1 - 1e-6]
        if helpful and self.is_coherent:
            self._note(
                f"The RAW of {', '.join(helpful)} is below 1: the system would be down less "
                "with it failed for good. Such a part takes no repair crew from the others, "
                "and calls for no more take-overs."
            )

    def _rank(
        self,
        key: str,
        name: str,
        question: Question,
        ranked: Callable[[], dict[str, dict[str, float]]],
        time: float | None,
    ) -> None:
        def is_useful(estimated: dict[str, Any]) -> bool:
            return any(part["criticality"].interval[0] > 0 for part in estimated.values())

        repair = question is Question.AVAILABILITY
        estimate = partial(figures.weak_points, self._structure, time, repair, _MOST_RANKED)
        exact, estimated = self._attempts.solve(
            name, question, ranked, estimate, is_useful=is_useful
        )
        setattr(self.summary, key, exact or {})
        self._keep_whole(key, estimated)

    def _note(self, text: str, is_compared: bool = False) -> None:
        self.summary.notes.append(Note(text))
        if is_compared:
            self.summary.compared_notes.append(Note(text))

    def _keep_whole(self, key: str, estimated: object) -> None:
        if estimated:
            self.summary.simulated[key] = estimated

    def _keep(self, key: str | None, estimated: object, *names: str) -> None:
        found = {name: value for name in names if (value := getattr(estimated, name, None))}
        if found:
            simulated = self.summary.simulated
            (simulated if key is None else simulated.setdefault(key, {})).update(found)


def _incoherence(system: System) -> str:
    when = "" if system.axis == "none" else " at that time"
    left_out = ["MTTF", "hazard", "times to each risk"] if system.axis != "none" else []
    if system.is_repairable:
        left_out += ["first failure with repair", "steady state", "safety figures"]
    return (
        f"The system is not coherent: with {structure_of(system).negations[0]!r} a failure may "
        f"bring it back up. Its unreliability is the probability that it is down{when}, and a part "
        "whose failure does more good than harm has a negative importance."
    ) + (f" Left out, as they need coherence: {', '.join(left_out)}." if left_out else "")


def _is_narrow(estimate: Estimate) -> bool:
    low, high = estimate.interval
    return bool(high < 1.5 * low)


def _leaders(importance: Importance) -> dict[str, dict[str, float]]:
    names = ("copies", "criticality", "birnbaum", "raw", "rrw")
    return {
        label: {name: getattr(importance[label], name) for name in names}
        for label in itertools.islice(importance, _MOST_RANKED)
    }


def useful_times(system: System) -> Array:
    """Round times, evenly spaced up to where 99% of the systems that ever fail have failed."""
    try:
        return _round_times(system, _life_span(system))
    except REFUSALS:
        return _round_times(system, 0.0)


def _life_span(system: System) -> float:
    if system.axis in ("none", "damage"):
        return 0.0
    first, last = system.unreliability([0, math.inf])
    return system.life(float(first + 0.99 * (last - first)))


def _simulated_span(system: System) -> float:
    try:
        lives = figures.first_failure(structure_of(system), np.zeros(1), [0.99], False)
    except REFUSALS:
        return 0.0
    return float(lives.life[0.99].value) if 0.99 in lives.life else 0.0


def _round_times(system: System, end: float) -> Array:
    if system.axis in ("none", "damage"):
        return np.zeros(1) if system.axis == "none" else np.arange(1, 11) / 10
    components = structure_of(system).components
    if not 0 < end < math.inf:
        laws = [node.behaviour.life for node in components[:100]]
        try:
            lives = [law.life(0.9) for law in laws if law.axis != "none"]
        except UnsupportedError as error:
            raise UnsupportedError(f"{error}; give at") from None
        end = float(np.median([life for life in lives if 0 < life < math.inf] or [1.0]))
    if intervals := [test.interval for node in components for test in node.proof_tests]:
        end = min(end, 10 * max(intervals))
    power = 10.0 ** math.floor(math.log10(end / 10))
    step = next(step * power for step in (1, 2, 2.5, 5, 10) if end / (step * power) <= 10)
    return np.array([float(f"{step * i:.12g}") for i in range(1, math.ceil(end / step) + 1)])
