"""What a report opens with: its answers, its verdicts, and bars for the weak points."""

from collections.abc import Iterable, Sequence

from rbd.model.addresses import Addresses
from rbd.model.structure import Structure
from rbd.render.page import Report
from rbd.simulation.intervals import Estimate
from rbd.studies.answers import Answer, scaled
from rbd.studies.findings import Note, Ranking
from rbd.studies.requirements import Outcome, Verdict, verdict_table
from rbd.studies.rounding import shown, value_of
from rbd.support.advice import reason_only

_LEAST_BAR, _FEWEST_BARS = 1e-3, 3


def add_answers(page: Report, answers: Iterable[Answer]) -> None:
    cards = []
    for answer in answers:
        value, remark = answer.texts()
        cards.append((value, f"{answer.words}\n{remark}".strip()))
    page.figures(cards)


def add_verdicts(page: Report, verdicts: Sequence[Verdict], design: str = "") -> None:
    for verdict, (text, word, found) in zip(verdicts, verdict_table(verdicts).rows, strict=True):
        title = f"{design}: {text}" if design else text
        page.verdict(title, word, found, is_met=verdict.outcome is Outcome.MET)


def add_notes(page: Report, notes: Iterable[Note]) -> None:
    """Those on missing figures stand out."""
    texts = {reason_only(note).rstrip(".") + ".": note.is_missing for note in notes}
    for text in filter(texts.get, texts):
        page.text(text, alarm=True)
    if rest := [text for text, is_missing in texts.items() if not is_missing]:
        page.items(rest)


def add_bars(page: Report, ranking: Ranking, caption: str, structure: Structure) -> None:
    """Of the criticality. A part with too small a share to be seen is left to the table."""
    addresses = Addresses(structure.apart)
    causes = {addresses.cause_label(cause) for cause in structure.apart.causes}
    bars: list[tuple[str, float, str]] = []
    for name, figures in ranking.items():
        share, copies = figures["criticality"], figures["copies"]
        if abs(value_of(share)) >= _LEAST_BAR or len(bars) < _FEWEST_BARS:
            label = name if copies == 1 else f"{name} (each of {copies:,})"
            label += " (common cause)" if name in causes else ""
            bars.append((label, value_of(share), _percent(share)))
    page.bars(bars, caption)


def _percent(share: float | Estimate) -> str:
    if isinstance(share, Estimate):
        value, _, interval = shown(scaled(share, 100)).partition(" (")
        return f"{value}% ({interval}" if interval else f"{value}%"
    if 0.9995 <= share < 1:
        return "> 99.9%"
    return f"{share:.1%}" if abs(share) >= _LEAST_BAR else f"{100 * share:.2g}%"
