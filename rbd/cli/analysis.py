"""The commands that solve, draw and report."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from pathlib import Path
from typing import Annotated

import typer

import rbd
from rbd.cli.missions import print_mission, refuse_for_a_mission
from rbd.cli.options import (
    Ages,
    AsJson,
    At,
    Encoding,
    Exact,
    Failed,
    Model,
    Output,
    Settings,
    Texts,
    Top,
    Unfold,
    Working,
    in_known_state,
    in_unit,
    open_any,
    open_model,
    print_json,
    typed_time,
)
from rbd.cli.requiring import Require, exit_unless_met
from rbd.cli.waiting import waiting
from rbd.errors import ModelError
from rbd.missions.mission import Mission
from rbd.render.page import check_suffix
from rbd.results import Table
from rbd.studies import comparison
from rbd.studies.findings import Section, Summary
from rbd.studies.summary import summarise
from rbd.support import checks
from rbd.support.progress import announce
from rbd.system import System


def analyze(
    model: Model,
    at: At = None,
    settings: Settings = None,
    failed: Failed = None,
    working: Working = None,
    ages: Ages = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add the method of each part.")
    ] = False,
    exact: Exact = False,
    bounds: Annotated[
        bool,
        typer.Option(
            "--bounds",
            help="Give only guaranteed bounds on the unreliability, for logic too large to solve "
            "exactly.",
        ),
    ] = False,
    as_json: AsJson = False,
    encoding: Encoding = None,
    top: Top = None,
    require: Require = None,
) -> None:
    """Print a model's findings, its weak points, and then the tables behind them.

    A figure that has no quick exact method is simulated, and is labelled so. The exit code is 3 if
    a requirement is not met, and else 4 if one is undecided.
    """
    system = in_known_state(open_any(model, settings, encoding, top), failed, working, ages)
    at = in_unit(at, system.unit)
    heading = [system.name or model[0]]
    if failed or working or ages:
        heading.append("In the given state; time counts from now.")
    if isinstance(system, Mission):
        refuse_for_a_mission({"--at": at, "--bounds": bounds})
        print_mission(system, heading, exact, as_json, explain, require=require)
    elif not bounds:
        print_analysis(system, heading, at, explain, exact, as_json, require)
    elif require:
        raise ModelError("--bounds judges no requirement; leave out --require")
    elif explain:
        raise ModelError("--bounds cannot be explained; leave out --explain")
    else:
        _print_bounds(system, heading, at, as_json)


def _print_bounds(
    system: System, heading: list[str], at: list[float] | None, as_json: bool
) -> None:
    times = checks.numbers(at, "--at", 0, 1e300).tolist() if at else [None]
    with waiting():
        bounds = [system.unreliability_bounds(time) for time in times]
    if as_json:
        print_json({"times": [time or 0.0 for time in times], "unreliability_bounds": bounds})
        return
    columns = ["lower bound", "upper bound"]
    rows: list[list[object]]
    rows = [[_rounded(low, ROUND_FLOOR), _rounded(high, ROUND_CEILING)] for low, high in bounds]
    if at:
        columns.insert(0, "damage" if system.axis == "damage" else system.unit or "time")
        rows = [[time, *row] for time, row in zip(times, rows, strict=True)]
    print(*heading, "", "Unreliability without repair", Table(columns, rows), sep="\n")


def _rounded(bound: float, outwards: str) -> str:
    """To six digits, so that it is still a bound."""
    return f"{float(Context(6, outwards).create_decimal(bound)):.6g}"


def print_analysis(
    system: System,
    heading: list[str],
    at: list[float] | None,
    explain: bool = False,
    exact: bool = False,
    as_json: bool = False,
    require: Texts = None,
) -> None:
    times = checks.numbers(at, "--at", 0, 1e300) if at else None
    with waiting() as say:

        def show(section: Section) -> None:
            if not as_json:
                say("\n".join([*heading, "", section.title, str(section.table)]))
                heading.clear()

        summary = summarise(system, times, exact, show, require)
    _reword(summary, exact)
    if as_json:
        methods = {"methods": summary.methods.to_dict()["steps"]} if explain else {}
        print_json(summary.to_dict() | methods)
    else:
        if explain:
            print(f"\nMethods\n{summary.methods}")
        for note in summary.notes:
            print(f"\n{note}")
    exit_unless_met(summary.requirements)


def report(
    model: Model,
    output: Output,
    at: At = None,
    settings: Settings = None,
    failed: Failed = None,
    working: Working = None,
    ages: Ages = None,
    unfold: Unfold = False,
    exact: Exact = False,
    encoding: Encoding = None,
    top: Top = None,
    require: Require = None,
) -> None:
    """Write a report as one HTML page that works offline and prints well."""
    system = in_known_state(open_any(model, settings, encoding, top), failed, working, ages)
    at = in_unit(at, system.unit)
    check_suffix(output)
    if isinstance(system, Mission):
        refuse_for_a_mission({"--at": at})
    with waiting():
        page = rbd.report(
            system, output, times=at or None, unfold=unfold, exact=exact, require=require
        )
    print(f"wrote {output}")
    if unmet := [text for text, is_met in page.requirements.items() if not is_met]:
        print(f"not shown to be met: {', '.join(unmet)}")


def draw(
    model: Model,
    output: Output,
    unfold: Unfold = False,
    unfold_only: Annotated[
        Texts, typer.Option(metavar="NAME", help="Draw every copy of this block.")
    ] = None,
    at: Annotated[
        float | None,
        typer.Option(
            metavar="T",
            parser=typed_time,
            help="Colour the blocks by their unreliability at this time.",
        ),
    ] = None,
    color_by: Annotated[
        str | None, typer.Option(metavar="MEASURE", help="Or by criticality, birnbaum, raw, ...")
    ] = None,
    sheet: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Draw only this sheet of a large diagram."),
    ] = None,
    whole: Annotated[
        bool, typer.Option("--whole", help="Draw one picture of any size, not sheets that fit A4.")
    ] = False,
    chain: Annotated[
        bool, typer.Option("--chain", help="Draw the Markov chain's states instead.")
    ] = False,
    settings: Settings = None,
    failed: Failed = None,
    working: Working = None,
    ages: Ages = None,
    encoding: Encoding = None,
    top: Top = None,
) -> None:
    """Draw the block diagram as .svg, .png, .pdf or .dot."""
    system = in_known_state(open_any(model, settings, encoding, top), failed, working, ages)
    at = in_unit(at, system.unit)
    if chain and (unfold or unfold_only or color_by or at is not None):
        raise ModelError("--chain cannot be unfolded or coloured")
    with waiting():
        announce("drawing")
        if isinstance(system, Mission):
            flags = {"--at": at, "--color-by": color_by, "--chain": chain, "--whole": whole}
            refuse_for_a_mission(flags)
            drawing = system.diagram(unfold=unfold_only or unfold)
        elif chain:
            drawing = system.markov_chain().diagram()
        else:
            drawing = system.diagram(
                unfold=unfold_only or unfold, at=at, color_by=color_by, whole=whole
            )
        count = len(drawing.sheets)
        if sheet is not None and sheet > count:
            raise ModelError(f"there is no sheet {sheet}: the diagram has {count}")
        (drawing if sheet is None else drawing.sheets[sheet - 1]).write(output)
    print(f"wrote {output}{f' ({count} sheets)' if count > 1 and sheet is None else ''}")


def compare(
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Two or more files or ready-made names.")
    ],
    at: At = None,
    settings: Settings = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Also write an HTML report.")
    ] = None,
    unfold: Unfold = False,
    exact: Exact = False,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Compare designs side by side. --set applies to each."""
    if len(set(models)) < len(models):
        raise ModelError("a model is listed twice")
    if output:
        check_suffix(output)
    designs = {model: open_model([model], settings, encoding) for model in models}
    at = in_unit(at, next((each.unit for each in designs.values() if each.unit), None))
    with waiting():
        result = comparison.compare(designs, at or None, exact=exact)
        if output:
            rbd.report(result, output, unfold=unfold)
    for summary in result.designs.values():
        _reword(summary, exact)
    if as_json:
        print_json(result)
        return
    print(result)
    for note in comparison.notes_of(result):
        print(f"\n{note.for_the_command(exact)}")


def _reword(summary: Summary, exact: bool) -> None:
    summary.notes = [note.for_the_command(exact) for note in summary.notes]
