"""The command for phased missions."""

from pathlib import Path
from typing import Annotated

import typer

from rbd.cli.options import (
    Ages,
    AsJson,
    Encoding,
    Exact,
    Failed,
    Runs,
    Seed,
    Settings,
    Working,
    check_runs,
    in_known_state,
    open_any,
    print_json,
    whole_number,
)
from rbd.cli.requiring import Require, exit_unless_met
from rbd.cli.waiting import waiting
from rbd.errors import ModelError
from rbd.missions.mission import Mission, changed
from rbd.simulation.estimated import SEED
from rbd.studies.answers import answer_table
from rbd.studies.mission_summary import MissionSummary, summarise_mission
from rbd.studies.requirements import verdict_table


def mission(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A file that has a 'mission'.")],
    cycles: Annotated[
        int | None,
        typer.Option(metavar="N", parser=whole_number, help="Go through the phases so often."),
    ] = None,
    runs: Runs = None,
    seed: Seed = SEED,
    settings: Settings = None,
    failed: Failed = None,
    working: Working = None,
    ages: Ages = None,
    exact: Exact = False,
    as_json: AsJson = False,
    encoding: Encoding = None,
    require: Require = None,
) -> None:
    """Print the chance that a mission fails, in which phase, and by which parts.

    A figure that has no exact method is simulated, and is labelled so.
    """
    check_runs(runs, exact)
    found = in_known_state(open_any([model], settings, encoding), failed, working, ages)
    if not isinstance(found, Mission):
        raise ModelError(f"{model} has a 'system' and no 'mission'; use 'rbd analyze'")
    found = found if cycles is None else changed(found, cycles=cycles)
    heading = [found.name or Path(model).name]
    if failed or working or ages:
        heading.append("In the given state; the mission starts now.")
    print_mission(found, heading, exact, as_json, runs=runs, seed=seed, require=require)


def refuse_for_a_mission(options: dict[str, object]) -> None:
    for option, value in options.items():
        if value is not None and value is not False and value != []:
            raise ModelError(f"{option} is for a system, and this model has a mission")


def print_mission(
    subject: Mission,
    heading: list[str],
    exact: bool,
    as_json: bool,
    explain: bool = False,
    runs: int | None = None,
    seed: int = SEED,
    require: list[str] | None = None,
) -> None:
    with waiting():
        summary = summarise_mission(subject, exact, require, runs, seed)
    summary.notes = [note.for_the_command(exact) for note in summary.notes]
    if not (summary.exact or summary.simulated):
        raise ModelError("\n".join(summary.notes))
    if as_json:
        print_json(summary.to_dict())
    else:
        _print_tables(summary, heading, explain)
    exit_unless_met(summary.requirements)


def _print_tables(summary: MissionSummary, heading: list[str], explain: bool) -> None:
    unit = summary.mission.unit
    print(*heading, *([f"Durations are in {unit}."] if unit else []), sep="\n")
    print(f"\nFindings\n{answer_table(summary.answers())}")
    if summary.requirements:
        print(f"\nRequirements\n{verdict_table(summary.requirements)}")
    for title, table in summary.tables():
        print(f"\n{title}\n{table}")
    if explain:
        print(f"\nMethods\n{summary.method_table()}")
    for note in summary.notes:
        print(f"\n{note}")
