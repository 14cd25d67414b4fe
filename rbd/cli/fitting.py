"""The command that fits a life law."""

from pathlib import Path
from typing import Annotated

import typer

from rbd import plots
from rbd.cli.options import AsJson, Encoding, print_json
from rbd.errors import ModelError
from rbd.formats.lives import read_lives
from rbd.laws import fitting


def fit(
    lives: Annotated[
        Path,
        typer.Argument(metavar="LIVES", help="A table with the columns time and status (F or S)."),
    ],
    law: Annotated[
        str | None,
        typer.Option(help="weibull, exponential or lognormal; the default is all, the best first."),
    ] = None,
    confidence: Annotated[float, typer.Option(help="The level of the intervals.")] = 0.9,
    plot: Annotated[
        Path | None, typer.Option("--plot", "-o", help="Write the first law's probability plot.")
    ] = None,
    as_json: AsJson = False,
    encoding: Encoding = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark, '.' or ','.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
) -> None:
    """Fit life laws to failures and suspensions."""
    failures, suspensions = read_lives(lives, encoding, decimal, sheet)
    families = [law] if law else ["exponential"] if len(failures) == 2 else fitting.FAMILIES
    try:
        fits = [
            fitting.fit(failures, suspensions, law=name, confidence=confidence) for name in families
        ]
    except ModelError as error:
        raise ModelError(f"{lives}: {error}") from None
    fits.sort(key=lambda found: found.aic)
    if plot:
        plots.save(plots.probability(fits[0]), plot)
    if as_json:
        print_json({"fits": [found.to_dict() for found in fits]})
        return
    print(f"{len(failures)} failures and {len(suspensions)} suspensions")
    for found in fits:
        print(
            f"\n{found}\nAIC {found.aic:.2f}, mean life {found.law.mttf():.6g}, "
            f"B10 life {found.law.life(0.1):.6g}"
        )
    if len(fits) > 1:
        print("\nThe lower the AIC, the better; a difference under 2 does not tell two laws apart.")
