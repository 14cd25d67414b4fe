"""The command ``rbd rope``."""

import datetime
import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import rbd
from rbd_library import ropes
from rbd_library.ropes.presets import PRESETS


def rope(
    log: Annotated[
        Path,
        Argument(
            metavar="LOG", help="A table: date, hours or cycles; broken wires; worst or position."
        ),
    ],
    length: Annotated[float, Option(help="Of the inspected rope, in m.")],
    diameter: Annotated[float | None, Option(help="In mm.")] = None,
    lay_length: Annotated[float | None, Option(help="In mm.")] = None,
    strands: Annotated[int | None, Option(help="The number of strands.")] = None,
    wires: Annotated[int | None, Option(help="The number of wires in a strand.")] = None,
    discard: Annotated[
        list[str] | None,
        Option(
            metavar="RULE",
            help=f"Such as 4/30d or >6%/diameter, or a preset: {', '.join(PRESETS)}.",
        ),
    ] = None,
    risk: Annotated[
        float | None, Option(help="The accepted chance of --breaks in one --window.")
    ] = None,
    breaks: Annotated[
        int | None, Option(help="How many broken wires in one window part the rope.")
    ] = None,
    window: Annotated[str, Option(help="Such as 5lay, 30d or 900mm.")] = "6lay",
    worst_window: Annotated[
        str | None, Option(help="The length that the column 'worst' was counted over.")
    ] = None,
    installed: Annotated[
        datetime.datetime | None, Option(formats=["%Y-%m-%d"], help="When the rope went on.")
    ] = None,
    today: Annotated[
        datetime.datetime | None, Option(formats=["%Y-%m-%d"], help="The day to give the risk for.")
    ] = None,
    counts: Annotated[
        str | None, Option(help="'cumulative', or 'new' if a row has only new breaks.")
    ] = None,
    axis: Annotated[
        str | None, Option(help="The column to count time by: cycles, hours, days or date.")
    ] = None,
    confidence: Annotated[float, Option(help="The level of the intervals.")] = 0.9,
    plot: Annotated[Path | None, Option(help="Write a plot of counts, trend and limits.")] = None,
    output: Annotated[Path | None, Option("--output", "-o", help="Write an HTML report.")] = None,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
    dates: Annotated[str | None, Option(help="dmy or mdy.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark, '.' or ','.")] = None,
    encoding: Annotated[
        str | None, Option(help="Of a file that is not UTF-8, such as cp1250.")
    ] = None,
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="HEADING=MEANING", help="What a column is, such as 'Laufzeit=hours'."),
    ] = None,
    ignore: Annotated[
        list[str] | None, Option(metavar="HEADING", help="A column to leave out, or 'line 9'.")
    ] = None,
    construction: Annotated[
        str | None, Option(help="6x7, 6x19S, 6x25F or 6x36WS; add -IWRC for a steel core.")
    ] = None,
    fillers: Annotated[int | None, Option(help="How many of a strand's wires are fillers.")] = None,
    lay: Annotated[str | None, Option(help="regular or lang.")] = None,
    kind: Annotated[str | None, Option(help="running, rotation-resistant or standing.")] = None,
    working_length: Annotated[
        float | None, Option(help="The length over which it wears evenly, in m.")
    ] = None,
    baseline_diameter: Annotated[
        float | None, Option(help="As measured after running in, in mm.")
    ] = None,
    overlooked: Annotated[float, Option(help="The share of breaks that inspections miss.")] = 0.1,
    datum: Annotated[
        str | None,
        Option(
            help="Where positions on a cut rope are measured from: cut-end, other-end or marks."
        ),
    ] = None,
) -> None:
    """Say what to do about a rope, from its inspection log."""
    particulars = ropes.Rope(
        length=length,
        diameter=diameter,
        lay_length=lay_length,
        strands=strands,
        wires=wires,
        fillers=fillers,
        construction=construction,
        lay=lay and lay.casefold(),
        kind=kind and kind.casefold(),
        working_length=working_length,
        baseline_diameter=baseline_diameter,
    )
    result = ropes.assess(
        log,
        particulars,
        discard=discard or (),
        risk=risk,
        breaks=breaks,
        window=window,
        worst_window=worst_window,
        installed=installed.date() if installed else None,
        today=today.date() if today else None,
        counts=counts,
        axis=axis,
        confidence=confidence,
        dates=dates,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        column=column,
        ignore=ignore,
        overlooked=overlooked,
        datum=datum,
    )
    print(json.dumps(result.to_dict(), indent=2, allow_nan=False) if as_json else result)
    if plot:
        rbd.plots.save(result.plot(), plot)
    if output:
        result.report().write(output)
