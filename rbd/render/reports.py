"""What goes into the report on a system, or on a comparison."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace

from rbd.errors import REFUSALS, LimitError
from rbd.exact.sets import NEGATED_EVENTS_DROPPED
from rbd.limit import current_limits, limits, one_figure
from rbd.missions.mission import Mission
from rbd.model.addresses import Addresses
from rbd.model.structure import Structure
from rbd.render import words
from rbd.render.colors import own_unreliability
from rbd.render.curves import curves
from rbd.render.inputs import add_inputs, assumptions_of
from rbd.render.labels import life_text
from rbd.render.missions import mission_report
from rbd.render.opening import add_answers, add_bars, add_notes, add_verdicts
from rbd.render.output import add_output
from rbd.render.page import Report
from rbd.results import Table
from rbd.studies.attempts import PATIENCE
from rbd.studies.comparison import Comparison, notes_of, rounded_table
from rbd.studies.findings import Section, Summary, Topic
from rbd.studies.headlines import requirements_of, verdict_on
from rbd.studies.rounding import rounded
from rbd.studies.summary import summarise
from rbd.support import checks
from rbd.support.advice import reason_only
from rbd.support.checks import Times
from rbd.support.files import StrPath
from rbd.support.progress import announce
from rbd.system import System, leading_cut_sets, structure_of

_MOST_STATES, _CUT_SETS, _NAMED_IN_A_SET = 24, 8, 8


def report(
    subject: System | Mission | Comparison,
    path: StrPath | None = None,
    *,
    times: Times | None = None,
    unfold: bool | Iterable[str] = False,
    exact: bool = False,
    require: str | Iterable[str] | None = None,
) -> Report:
    """The report on a system, a mission or a comparison, also written to ``path`` if one is given.

    It opens with the findings, the verdicts and the weak points. The long tables come last.

    Parameters
    ----------
    subject
        A system, a mission, or what ``compare`` returns.
    path
        An .html file to write.
    times
        The times of a system's tables. The longest is the mission time. Importance and cut sets are
        given at the last.
    unfold
        As for ``System.diagram``.
    exact
        Leave out a figure of a system that has no exact method. By default it is simulated with a
        fixed seed, and is labelled so; so is one whose exact method would take long.
    require
        One requirement or several, such as ``"availability>=0.999"``. Each design of a comparison
        is held to them all.

    Returns
    -------
    Report
        Its ``requirements`` say which are met.

    Examples
    --------
    >>> import rbd
    >>> pump = rbd.Component("pump", rbd.Exponential(mean=2000), rbd.Exponential(mean=4))
    >>> targets = ["availability>=0.999", "reliability>=0.9"]
    >>> rbd.report(rbd.System(pump, unit="h"), times=100, require=targets).requirements
    {'availability>=0.999': False, 'reliability>=0.9': True}
    """
    if isinstance(subject, Comparison):
        page = _of_comparison(subject, unfold, require)
    elif isinstance(subject, Mission):
        page = mission_report(subject, times, unfold, exact, require)
    else:
        structure_of(subject)
        at = None if times is None else checks.numbers(times, "the time", 0).ravel()
        page = _of_system(subject, summarise(subject, at, exact, require=require), unfold)
    if path is not None:
        page.write(path)
    return page


def _of_system(system: System, summary: Summary, unfold: bool | Iterable[str]) -> Report:
    structure = structure_of(system)
    count = structure.component_count
    page = Report(
        system.name or "Reliability report",
        f"Reliability of a system of {count:,} component{'s' if count > 1 else ''}",
    )
    add_answers(page.section("Findings"), summary.answers.values())
    add_verdicts(page, summary.requirements)
    add_notes(page, [note for note in summary.notes if note not in summary.method_notes])
    tables = [section for section in summary.sections() if not section.topic.is_finding]
    add_output(page, structure, summary, [section for section in tables if section.topic.is_output])
    tables = [section for section in tables if not section.topic.is_output]
    _add_weak_points(page.section("Weak points"), structure, summary, tables)
    if system.axis != "none":
        page.section("Curves").plots(curves({"": system}, {"": summary}))
    if not system.is_repairable:
        _try_cut_sets(page.section("Leading cut sets"), system, summary)
    with _if_possible(page.section("Block diagram"), "the diagram"):
        caption = "The system works while a path of working blocks leads from in to out."
        if structure.negations:
            caption += " A frame marked NOT lets the path through only while its inside does not."
        page.diagram(system.diagram(unfold=unfold), caption, _tips(system, summary))
    page.section("Assumptions").items(assumptions_of(structure))
    _add_tables(page, tables)
    if system.is_repairable:
        # They are ranked with no repair, which is not how this system is run.
        _try_cut_sets(page.section("Appendix: Leading cut sets"), system, summary)
        with suppress(*REFUSALS), limits(states=_MOST_STATES):
            drawing = system.markov_chain().diagram()
            page.section("Appendix: States").diagram(
                drawing,
                f"Arrows carry rates{f' per {system.unit}' if system.unit else ''}. Down states "
                "are marked.",
            )
    add_inputs(page.section("Appendix: Inputs"), structure)
    add_notes(page.section("Appendix: Methods").table(summary.methods), summary.method_notes)
    return page


def _add_weak_points(
    page: Report, structure: Structure, summary: Summary, tables: Sequence[Section]
) -> None:
    """The first ranking alone: that for availability, if the system has one."""
    first = next((section for section in tables if section.topic.is_ranking), None)
    if first is None:
        return
    key, what = "importance", "risk of failure"
    if first.topic is Topic.WEAK_POINTS_WITH_REPAIR:
        key = "availability_importance"
        what = "PFDavg" if summary.is_safety_function else "downtime"
    add_bars(page, summary.best(key), first.title, structure)
    page.text(
        f"A bar is the part's criticality: the share of the {what} that would go if the part never "
        "failed. Shares need not add up to 100%, as one outage may need several failures."
    )
    if structure.negations:
        page.text("A negative share, with a hollow bar, means that the part's failures lower it.")


def _add_tables(page: Report, tables: Sequence[Section]) -> None:
    for heading, wanted in (("Appendix: Figures", False), ("Appendix: Importance", True)):
        page.section(heading)
        for topic, title, table in tables:
            if topic.is_ranking == wanted:
                page.table(table, title)
    if any(topic.is_ranking for topic, _, _ in tables):
        page.text(
            "Criticality is the share of system failures that a perfect part would prevent. "
            "Birnbaum importance is the chance that the part decides. RAW is the factor by which "
            "its failure raises the risk, and RRW that by which its perfection lowers it. "
            "A figure is for one copy."
        )


def _of_comparison(
    comparison: Comparison, unfold: bool | Iterable[str], require: str | Iterable[str] | None
) -> Report:
    page = Report("Comparison of designs", ", ".join(comparison.designs)).section("Findings")
    texts = require if require is None or isinstance(require, str) else list(require)
    add_answers(
        page,
        (
            replace(answer, words=f"{name}: {answer.words}")
            for name, summary in comparison.designs.items()
            for answer in itertools.islice(summary.answers.values(), 1)
        ),
    )
    for name, summary in comparison.designs.items():
        asked = requirements_of(comparison.systems[name], texts, summary.mission is not None)
        add_verdicts(page, [verdict_on(summary, each) for each in asked], name)
    add_notes(page.table(rounded_table(comparison), "Side by side"), notes_of(comparison))
    timed = {name: system for name, system in comparison.systems.items() if system.axis != "none"}
    if timed:
        page.section("Curves").plots(curves(timed, comparison.designs))
    assumptions: list[str] = []
    for name, system in comparison.systems.items():
        structure, summary = structure_of(system), comparison.designs[name]
        with _if_possible(page.section(name), "the diagram"):
            page.diagram(system.diagram(unfold=unfold), tips=_tips(system, summary))
        add_inputs(page, structure)
        page.table(summary.methods, "Methods")
        assumptions += assumptions_of(structure)
    return page.section("Assumptions").items(dict.fromkeys(assumptions))


@contextmanager
def _if_possible(page: Report, what: str) -> Iterator[None]:
    announce(what)
    try:
        with one_figure(what, PATIENCE):
            yield
    except REFUSALS as error:
        page.text(f"Left out: {reason_only(str(error))}.")


def _tips(system: System, summary: Summary) -> Iterator[str]:
    structure, time = structure_of(system), summary.importance_at or 0.0
    addresses, importance = Addresses(structure), summary.every_part
    when = summary.when(summary.importance_at)
    for node in structure.components:
        lines = [str(node.name), life_text(node.behaviour.life, system.unit)]
        lines += words.component_notes(node, system.unit, in_full=True)
        if importance is not None:
            part = importance[addresses.label(node)]
            lines.append(f"unreliability{when}: {own_unreliability(node, time):.4g}")
            lines.append(
                f"criticality {part.criticality:.3g}, Birnbaum importance {part.birnbaum:.3g}"
            )
        yield "\n".join(lines)


def _try_cut_sets(page: Report, system: System, summary: Summary) -> None:
    with limits(seconds=min(10, current_limits().seconds)), _if_possible(page, "the cut sets"):
        _add_cut_sets(page, system, summary)


def _add_cut_sets(page: Report, system: System, summary: Summary) -> None:
    if summary.importance_at is None:
        return
    structure = structure_of(system)
    if structure.component_count > 1e7:
        raise LimitError("a cut set here could have millions of parts")
    ranked, count = leading_cut_sets(system, summary.importance_at)
    rows = []
    for parts, probability in itertools.islice(ranked, _CUT_SETS):
        names = ", ".join(sorted(parts)[:_NAMED_IN_A_SET])
        if len(parts) > _NAMED_IN_A_SET:
            names += ", …"
        rows.append((names or "none: the system has failed", len(parts), rounded(probability)))
    total = f"{count:,}" if count < 1e15 else f"about 10^{math.log10(count):.0f}"
    when = summary.when(summary.importance_at)
    page.text(
        "A cut set is a least set of parts whose failure fails the system. Their number is "
        f"{total}; these are the likeliest{when}, with no repair."
    )
    if structure.negations:
        page.text(f"{NEGATED_EVENTS_DROPPED.capitalize()}.")
    if any(not node.rule.is_static for node in structure.nodes if node.members):
        page.text(
            "A set that fails a standby or load-sharing group, by its units or by its switch, has "
            "the probability that the group fails in any way. That is an upper bound."
        )
    page.table(Table(("parts", "order", "probability"), rows))
