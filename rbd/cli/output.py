"""The command that says how much a model delivers."""

from pathlib import Path
from typing import Annotated

import typer

from rbd.cli.options import (
    Ages,
    AsJson,
    Encoding,
    Exact,
    Failed,
    Model,
    Runs,
    Seed,
    Settings,
    Working,
    check_runs,
    in_known_state,
    in_unit,
    open_model,
    print_json,
    typed_time,
)
from rbd.cli.waiting import waiting
from rbd.errors import ModelError
from rbd.output.results import SimulatedOutput
from rbd.results import Table, plain
from rbd.simulation.estimated import SEED
from rbd.simulation.intervals import Estimate
from rbd.studies.attempts import Attempts
from rbd.studies.findings import SIMULATED
from rbd.studies.output_summary import LOSSES_MEAN, summarise_output
from rbd.studies.rounding import rounded


def output(
    model: Model,
    demand: Annotated[
        float | None,
        typer.Option(help="How much is wanted. The default is the model's, or its full output."),
    ] = None,
    at: Annotated[
        list[float] | None,
        typer.Option(parser=typed_time, metavar="T", help="A time. The default is the long run."),
    ] = None,
    horizon: Annotated[
        float | None,
        typer.Option(
            parser=typed_time, metavar="T", help="Take the means from new up to this time."
        ),
    ] = None,
    repair: Annotated[bool, typer.Option(help="Whether failed parts are repaired.")] = True,
    runs: Runs = None,
    seed: Seed = SEED,
    settings: Settings = None,
    failed: Failed = None,
    working: Working = None,
    ages: Ages = None,
    exact: Exact = False,
    as_json: AsJson = False,
    encoding: Encoding = None,
) -> None:
    """Print how much a model with capacities delivers, and the loss that each part causes.

    A figure that has no exact method is simulated, and is labelled so.
    """
    check_runs(runs, exact)
    if len(at or ()) > 1:
        raise ModelError("the output is given at one time; give --at once")
    system = in_known_state(open_model(model, settings, encoding), failed, working, ages)
    t = in_unit(at[0], system.unit) if at else None
    horizon = in_unit(horizon, system.unit, "--horizon")
    attempts = Attempts(system, exact)
    with waiting():
        asked = {"demand": demand, "t": t, "horizon": horizon, "repair": repair}
        found = summarise_output(system, attempts, asked, runs, seed)
    notes = [note.for_the_command(exact) for note in attempts.notes(seed=seed)]
    if found is None:
        raise ModelError("\n".join(notes))
    if as_json:
        print_json(plain(found.data(False) | {"simulated": found.data(True), "notes": notes}))
        return
    print(system.name or Path(model[0]).name)
    if failed or working or ages:
        print("In the given state; times count from now.")
    if isinstance(found.output, SimulatedOutput):
        print(f"{found.output.runs:,} simulated runs, seed {seed}")
    for title, (columns, rows) in (found.figures(), found.levels(), found.ranking(None)):
        is_simulated = any(isinstance(cell, Estimate) for row in rows for cell in row)
        if rows:
            print(f"\n{title}{f' ({SIMULATED})' if is_simulated else ''}")
            print(Table(columns, [list(map(rounded, row)) for row in rows]))
    for note in [*([LOSSES_MEAN] if found.losses else []), *notes]:
        print(f"\n{note}")
