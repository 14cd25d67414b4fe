"""Each figure by its exact method if that is quick enough, or else by simulation."""

import math
from collections.abc import Callable
from typing import TypeVar

from rbd.availability.explanation import Engine, Explanation, Step, explain
from rbd.errors import REFUSALS, RbdError
from rbd.limit import TooSlowError, one_figure
from rbd.model.gates import Question
from rbd.simulation.estimated import CONFIDENCE, SEED
from rbd.studies.findings import Note
from rbd.support.advice import reason_only
from rbd.support.progress import announce
from rbd.system import System, engine_of, structure_of

T = TypeVar("T")
E = TypeVar("E")

# The effort that an exact figure may take. Without repair, far tails are worth a longer wait.
PATIENCE, PATIENCE_WITHOUT_REPAIR = 3.0, 20.0


def attempt(name: str, work: Callable[[], T], patience: float = math.inf) -> T | RbdError:
    """What the work gives, or why it is refused."""
    announce(name)
    try:
        with one_figure(name, patience):
            return work()
    except REFUSALS as error:
        return error.with_traceback(None)


def not_solved(name: str, reason: str) -> Note:
    return Note(f"Not solved, {name}: {reason}.", is_missing=True)


class Attempts:
    """It remembers what was refused, and why."""

    def __init__(self, system: System, exact: bool) -> None:
        self._system = system
        self._exact = exact or bool(structure_of(system).negations)  # the simulator takes none
        self._blocked: dict[Question | None, RbdError] = {}
        self._simulated: dict[str, RbdError] = {}
        self._weighted: set[str] = set()
        self.missing: dict[str, RbdError] = {}
        self.compared: set[str] = set()  # those whose figures a comparison shows

    def exactly(
        self,
        name: str,
        question: Question | None,
        work: Callable[[], T],
        patience: float = PATIENCE,
    ) -> T | RbdError:
        """With no ``question``, the work needs none of the system's own engines."""
        if patience == math.inf and isinstance(self._blocked.get(question), TooSlowError):
            del self._blocked[question]

        def with_its_engine() -> T:
            if question:
                self._engine(question)
            return work()

        return attempt(name, with_its_engine, math.inf if self._exact else patience)

    def solve(
        self,
        name: str,
        question: Question | None,
        work: Callable[[], T],
        estimate: Callable[[], E] | None,
        patience: float = PATIENCE,
        is_useful: Callable[[E], bool] = lambda _: True,
        sharpen: Callable[[E], E] = lambda estimated: estimated,
        is_compared: bool = False,
    ) -> tuple[T | None, E | None]:
        """The exact figure or its estimate; neither if it is missing.

        ``sharpen`` is the rare-event method. It hands back an estimate that it cannot improve.
        """
        if is_compared:
            self.compared.add(name)
        found = self.exactly(name, question, work, patience)
        if not isinstance(found, RbdError):
            return found, None
        if self._exact or estimate is None:
            self.missing[name] = found
            return None, None
        estimated = attempt(f"simulating {name}", estimate)
        if isinstance(found, TooSlowError) and (
            isinstance(estimated, RbdError) or not is_useful(estimated)
        ):
            # Failures are too rare for plain runs, so the exact method is worth its time after all.
            found = self.exactly(name, question, work, math.inf)
            if not isinstance(found, RbdError):
                return found, None
        if isinstance(estimated, RbdError):
            self.missing[name] = estimated
            return None, None
        self._simulated[name] = found
        sharper = sharpen(estimated)
        if sharper is not estimated:
            self._weighted.add(name)
        return None, sharper

    def notes(self, only_compared: bool = False, seed: int = SEED) -> list[Note]:
        simulated, missing = (
            {
                name: why
                for name, why in errors.items()
                if name in self.compared or not only_compared
            }
            for errors in (self._simulated, self.missing)
        )
        notes = [
            Note(f"Simulated, {names}: {reason}.")
            for reason, names in _by_reason(simulated, reason_only).items()
        ]
        if names := "; ".join(name for name in simulated if name in self._weighted):
            reason = "Plain runs saw too few failures"
            notes.append(Note(f"{reason}, so the rare-event method was used for {names}."))
        if notes:
            level = f"{100 * CONFIDENCE:g}%"
            notes.append(
                Note(f"Simulated figures have {level} intervals and the fixed seed {seed}.")
            )
        return notes + [not_solved(names, why) for why, names in _by_reason(missing, str).items()]

    def methods(self) -> Explanation:
        questions = list(Question) if self._system.is_repairable else [Question.LIFE]
        steps = [
            step._replace(method=reason_only(step.method))
            for step in explain(questions, self._engine).steps
        ]
        for name in self._simulated:
            method = "rare-event simulation" if name in self._weighted else "simulation"
            steps.append(Step(name, "the system", method, "-", "see its interval"))
        return Explanation(tuple(steps))

    def _engine(self, question: Question) -> Engine:
        """One that could not be built is not tried again."""
        if question in self._blocked:
            raise self._blocked[question]
        try:
            return engine_of(self._system, question)
        except REFUSALS as error:
            self._blocked[question] = error
            raise


def _by_reason(errors: dict[str, RbdError], words: Callable[[str], str]) -> dict[str, str]:
    names: dict[str, list[str]] = {}
    for name, error in errors.items():
        names.setdefault(words(str(error)), []).append(name)
    return {reason: "; ".join(listed) for reason, listed in names.items()}
