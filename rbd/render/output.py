"""The section of a report on how much a system delivers."""

from collections.abc import Sequence

from rbd.model.structure import Structure
from rbd.render.opening import add_bars
from rbd.render.page import Report
from rbd.studies.answers import scaled
from rbd.studies.findings import Section, Summary
from rbd.studies.rounding import value_of

_MOST_BARS = 10


def add_output(
    page: Report, structure: Structure, summary: Summary, tables: Sequence[Section]
) -> None:
    if (found := summary.delivery) is None:
        return
    page.section("Output")
    if found.losses and (total := value_of(found.output.shortfall)):
        shares = {
            part: {"criticality": scaled(loss, 1 / total), "copies": found.copies[part]}
            for part, loss in list(found.losses.items())[:_MOST_BARS]
        }
        caption = f"Share of the shortfall{found.when} that would go if the part never failed"
        add_bars(page, shares, caption, structure)
    for _, title, table in tables:
        page.table(table, title)
