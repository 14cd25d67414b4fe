"""What goes into the report on a system, or on a comparison."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from rbd import checks, plots
from rbd.checks import Array, Times
from rbd.errors import REFUSALS, LimitError
from rbd.files import StrPath
from rbd.limit import limits
from rbd.model.addresses import Addresses
from rbd.model.structure import DYNAMIC, Structure
from rbd.render import words
from rbd.render.colors import own_unreliability
from rbd.render.page import Report
from rbd.results import Table, cell_text
from rbd.studies.comparison import Comparison
from rbd.studies.summary import Summary, at_importance_time, summarise
from rbd.system import System, structure_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STATES, _CUT_SETS, _NAMED_IN_A_SET = 24, 8, 8


def report(
    subject: System | Comparison,
    path: StrPath | None = None,
    *,
    times: Times | None = None,
    unfold: bool | Iterable[str] = False,
) -> Report:
    """The report on a system or a comparison, also written to ``path`` if one is given.

    Parameters
    ----------
    times
        Of a system's tables. Importance and cut sets are given at the last.
    unfold
        As for ``System.diagram``.
    """
    if isinstance(subject, Comparison):
        page = _of_comparison(subject, unfold)
    else:
        structure_of(subject)
        page = _of_system(
            subject, None if times is None else checks.numbers(times, "the time", 0).ravel(), unfold
        )
    if path is not None:
        page.write(path)
    return page


def _of_system(system: System, times: Array | None, unfold: bool | Iterable[str]) -> Report:
    summary, structure = summarise(system, times), structure_of(system)
    count = structure.component_count
    page = Report(
        system.name or "Reliability report",
        f"Reliability of a system of {count:,} component{'s' * (count > 1)}",
    )
    page.figures(_headlines(summary))
    for note in summary.notes:
        page.text(note, alarm=note.startswith("Not solved"))
    with _if_possible(page.section("Block diagram")):
        caption = "The system works while a path of working blocks leads from in to out."
        page.diagram(system.diagram(unfold=unfold), caption, _tips(system, summary))
    if system.axis != "none":
        page.section("Curves").plots(
            dict(_curves({"": system}, {"": summary}, summary.times.max()))
        )
    tables = list(summary.sections())
    for heading, wanted in (("Figures", False), ("Weak points", True)):
        page.section(heading)
        for title, table in tables:
            if title.startswith("Weak points") == wanted:
                page.table(table, title)
    if summary.importance:
        page.text(
            "Criticality is the share of system failures that a perfect part would prevent. "
            "Birnbaum importance is the chance that the part decides. RAW is the factor by which "
            "its failure raises the risk, and RRW that by which its perfection lowers it. "
            "A figure is for one copy."
        )
    with _if_possible(page.section("Leading cut sets")), limits(seconds=10):
        _add_cut_sets(page, system, summary)
    if system.is_repairable:
        with suppress(*REFUSALS), limits(states=_MOST_STATES):
            drawing = system.markov_chain().diagram()
            page.section("States").diagram(
                drawing,
                f"Arrows carry rates{f' per {system.unit}' if system.unit else ''}. Down states "
                "are marked.",
            )
    _add_inputs(page.section("Inputs"), structure)
    page.section("Methods").table(system.explain())
    return page.section("Assumptions").items(_assumptions(structure))


def _of_comparison(comparison: Comparison, unfold: bool | Iterable[str]) -> Report:
    page = Report("Comparison of designs", ", ".join(comparison.designs))
    page.figures(
        (value, f"{name}: {what}")
        for name, summary in comparison.designs.items()
        for value, what in itertools.islice(_headlines(summary), 1)
    )
    for name, summary in comparison.designs.items():
        for note in summary.notes:
            page.text(f"{name}: {note}", alarm=note.startswith("Not solved"))
    timed = {name: system for name, system in comparison.systems.items() if system.axis != "none"}
    if timed:
        page.section("Curves").plots(
            dict(_curves(timed, dict(comparison.designs), comparison.times.max()))
        )
    page.section("Figures").table(comparison)
    for name, system in comparison.systems.items():
        with _if_possible(page.section(name)):
            page.diagram(
                system.diagram(unfold=unfold), tips=_tips(system, comparison.designs[name])
            )
        _add_inputs(page, structure_of(system))
        page.table(system.explain(), "Methods")
    assumptions = (
        line
        for system in comparison.systems.values()
        for line in _assumptions(structure_of(system))
    )
    return page.section("Assumptions").items(dict.fromkeys(assumptions))


@contextmanager
def _if_possible(page: Report) -> Iterator[None]:
    try:
        yield
    except REFUSALS as error:
        page.text(f"Left out: {error}.")


def _headlines(summary: Summary) -> Iterator[tuple[str, str]]:
    def time(value: float) -> str:
        # No thousands commas: beside 1.513, half the world misreads 1,281.
        digits = f"{value:.0f}" if 1000 <= value < 1e7 else f"{value:.4g}"
        return "never" if math.isinf(value) else f"{digits} {summary.unit or ''}".strip()

    life, repaired, steady = summary.without_repair, summary.with_repair, summary.steady_state
    if life and life.mttf is not None:
        yield (
            "infinite" if math.isinf(life.mttf) else time(life.mttf),
            "mean time to failure, with no repair",
        )
    elif life:
        yield (
            f"{life.unreliability[-1]:.4g}",
            "probability of failure" + " at full damage" * (summary.axis == "damage"),
        )
    if life and 0.001 in life.life:
        yield time(life.life[0.001]), "until one in a thousand has failed, with no repair"
    if repaired and repaired.mttf is not None and math.isfinite(repaired.mttf):
        yield time(repaired.mttf), "mean time to the first failure, with repair"
    if steady and steady.failure_frequency:
        yield (
            cell_text(steady.availability),
            f"long-run availability: down {steady.unavailability:.3g} of the time",
        )
        yield time(steady.mean_down_time), "mean length of an outage"
    if len(summary.importance) > 1:
        yield next(iter(summary.importance)), "the most critical part, with no repair"


def _curves(
    systems: dict[str, System], summaries: dict[str, Summary], end: float
) -> Iterator[tuple[str, "Axes"]]:
    kinds: list[tuple[str, Callable[..., Axes], int]] = [
        ("The probability of a failure by each time.", plots.unreliability, 200),
        ("The failure rate of a system that has not failed yet.", plots.hazard, 200),
        ("The probability of being down, with repair.", plots.unavailability, 800),
    ]
    for caption, plot, points in kinds:
        ax = plots.new_axes(detached=True)
        for name, system in systems.items():
            summary = summaries[name]
            lines: list[tuple[object, dict[str, Any]]] = [(summary.unavailability, {"label": name})]
            if plot is not plots.unavailability:
                lines = [(summary.without_repair, {"label": name or "no repair"})]
                lines += [
                    (summary.with_repair, {"label": "with repair", "repair": True, "ls": "--"})
                ] * (not name)
            for solved, style in lines:
                with suppress(*REFUSALS):
                    if solved is not None:
                        plot(
                            system,
                            np.linspace(0, end, points),
                            ax,
                            **{k: v for k, v in style.items() if v},
                        )
        if ax.lines:
            yield caption, ax


def _tips(system: System, summary: Summary) -> Iterator[str]:
    structure, time = structure_of(system), summary.importance_at or 0.0
    addresses, importance = (
        Addresses(structure),
        system.importance(time) if summary.importance else None,
    )
    when = at_importance_time(summary)
    for node in structure.components:
        lines = [str(node.name), str(node.options["life"]), *words.component_notes(node)]
        if importance is not None:
            part = importance[addresses.label(node)]
            lines.append(f"unreliability{when}: {own_unreliability(node, time):.4g}")
            lines.append(
                f"criticality {part.criticality:.3g}, Birnbaum importance {part.birnbaum:.3g}"
            )
        yield "\n".join(lines)


def _add_cut_sets(page: Report, system: System, summary: Summary) -> None:
    if summary.importance_at is None:
        return
    structure = structure_of(system)
    if structure.component_count > 1e7:
        raise LimitError("a cut set here could have millions of parts")
    rows = []
    for parts, probability in itertools.islice(
        system.ranked_cut_sets(summary.importance_at), _CUT_SETS
    ):
        names = ", ".join(sorted(parts)[:_NAMED_IN_A_SET]) + ", …" * (len(parts) > _NAMED_IN_A_SET)
        rows.append((names or "none: the system has failed", len(parts), probability))
    count = system.count_cut_sets()
    total = f"{count:,}" if count < 1e15 else f"about 10^{math.log10(count):.0f}"
    when = at_importance_time(summary)
    page.text(
        "A cut set is a least set of parts whose failure fails the system. Their number is "
        f"{total}; these are the likeliest{when}, with no repair."
    )
    page.table(Table(("parts", "order", "probability"), rows))


def _add_inputs(page: Report, structure: Structure) -> None:
    addresses = Addresses(structure)
    rows = [
        (
            addresses.label(node),
            node.copies_within(),
            str(node.options["life"]),
            "; ".join([*words.component_notes(node), *filter(None, [node.options.get("state")])]),
        )
        for node in structure.components
    ]
    page.table(Table(("component", "copies", "life", "repair and other data"), rows), "Components")
    rules = [
        f"{node!r}: {words.rule_text(node)}" for node in structure.nodes if node.kind in DYNAMIC
    ]
    rules += [
        f"{system!r}: {words.policy_text(system)}"
        for system in structure.systems
        if system.has_policy
    ]
    if rules:
        page.items(rules)


def _assumptions(structure: Structure) -> Iterator[str]:
    kinds = {node.kind for node in structure.nodes}
    yield "Each component either works or has failed, and its law is taken as exact."
    yield "Components fail independently, but for the groups and common causes that are shown."
    if any(
        node.copies > 1 and node.parents[0].kind in ("parallel", "k_of_n")
        for node in structure.nodes
    ):
        yield (
            "Redundant copies do not take over each other's load unless the group says so. "
            "Where they do, as the wires of a rope, independence flatters the system."
        )
    if "standby" in kinds:
        yield "A take-over is instant, and a repaired unit joins the reserve."
    if structure.is_repairable:
        yield (
            "A repaired component is as good as new. Repair starts as soon as the failure is "
            "known and a crew is free."
        )
    if any(node.test_interval for node in structure.components):
        yield (
            "A proof test takes no time, finds every failure, and does not renew a part that works."
        )
    if any("state" in node.options or "age" in node.options for node in structure.components):
        yield "Time counts from now. Parts that are known to have failed stay failed."
    if structure.axis == "time":
        yield (
            f"Time is in {structure.unit or 'the unit of the laws'}, "
            "and runs while the system is in service."
        )
