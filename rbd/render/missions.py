"""A mission as a diagram, and as a report."""

from collections.abc import Iterable
from functools import partial

from rbd.errors import REFUSALS, ModelError
from rbd.missions.mission import Mission, structures_of
from rbd.missions.phases import Phase
from rbd.model.blocks import system_group
from rbd.model.structure import Structure
from rbd.render import pieces, words
from rbd.render.blocks import FRAME_FILLS, Builder
from rbd.render.drawing import MUTED, Drawing, Line, extent, wrapped
from rbd.render.inputs import add_inputs, assumptions_of
from rbd.render.members import names_to_unfold
from rbd.render.opening import add_answers, add_notes, add_verdicts
from rbd.render.page import Report
from rbd.render.pieces import GUTTER, PADDING, Piece, Wire
from rbd.render.sheets import ROOM, DiagramSheet, drawing_of, pointer
from rbd.studies.mission_summary import summarise_mission
from rbd.support.advice import reason_only
from rbd.support.checks import Times

_FOR_LATER_PHASES = GUTTER + 34  # points, for the pointer to them
_ASSUMPTIONS = (
    "A part keeps its state and its age from phase to phase, and ages where it is not needed.",
    "The mission fails when the present diagram is first down, which may be on entering a phase.",
    "A phase's ageing speeds up the lives of all parts. Repairs and tests keep to the clock.",
)


def mission_diagram(mission: Mission, unfold: bool | Iterable[str]) -> Drawing:
    written = structures_of(mission)[0]
    unfolded = names_to_unfold(written, unfold)
    notes = [f"repeated {mission.cycles:,} times" if mission.cycles > 1 else ""]
    notes += ["one name is one part in all phases", words.rule_text(written.root, mission.unit)]
    first = DiagramSheet("", partial(_phases, mission, unfolded, 0))
    return drawing_of(first, mission.name, "; ".join(filter(None, notes)))


def _phases(
    mission: Mission, unfolded: set[str], first: int, sheet: DiagramSheet, height: float
) -> Piece:
    """The phases from the one at ``first`` that fit the sheet, one below another."""
    frames: list[Piece] = []
    free = room = height - _FOR_LATER_PHASES
    for index, phase in enumerate(mission.phases[first:], first):
        width = ROOM - 2 * PADDING
        title = wrapped(Line(f"{index + 1}. {phase.name}", bold=True), width)
        title.append(Line(_timing(phase, mission.unit), 9, MUTED))
        builder = Builder(Structure(system_group(phase.block)), unfolded, mission.unit)
        path = builder.path(sheet, room - extent(title)[1] - 2 * PADDING, width, frames=1)
        frame = pieces.framed(path, title, FRAME_FILLS[0])
        if frames and frame.height > free:
            later = DiagramSheet("", partial(_phases, mission, unfolded, index), is_sequel=True)
            frames.append(pointer([Line(f"from phase {index + 1}", 9)], later))
            break
        frames.append(frame)
        free -= frame.height + GUTTER
    whole, upper = frames[0], frames[0].shapes[0]
    for frame in frames[1:]:
        ends = complex(GUTTER, -whole.below), complex(GUTTER, -whole.below - GUTTER)
        whole.add(frame, complex(0, ends[1].imag - frame.above))
        whole.wires.append(Wire(upper, frame.shapes[0], pieces.straight(*ends), has_arrow=True))
        upper = frame.shapes[0]
    return whole


def mission_report(
    mission: Mission,
    times: Times | None,
    unfold: bool | Iterable[str],
    exact: bool,
    require: str | Iterable[str] | None,
) -> Report:
    if times is not None:
        raise ModelError("a mission takes no times: its phases say how long it lasts")
    summary, structure = summarise_mission(mission, exact, require), structures_of(mission)[1]
    page = Report(mission.name or "Mission report", extent_of(mission).capitalize())
    add_answers(page.section("Findings"), summary.answers())
    add_verdicts(page, summary.requirements)
    add_notes(page, summary.notes)
    page.section("Phases")
    try:
        caption = "Each phase needs a path of working blocks from in to out for all its duration."
        page.diagram(mission.diagram(unfold=unfold), caption)
    except REFUSALS as error:
        page.text(f"Left out: {reason_only(str(error))}.")
    page.section("Mission")
    for title, table in summary.tables():
        page.table(table, title)
    if any("criticality" in found for found in summary.exact.values()):
        page.text(
            "Criticality is the share of failed missions that would succeed if the part, with all "
            "its copies, never failed."
        )
    add_inputs(page.section("Inputs"), structure)
    page.section("Methods").table(summary.method_table())
    return page.section("Assumptions").items([*_ASSUMPTIONS, *assumptions_of(structure)])


def extent_of(mission: Mission) -> str:
    counts = {"phase": len(mission.phases), "component": structures_of(mission)[1].component_count}
    counts |= {"cycle": mission.cycles} if mission.cycles > 1 else {}
    listed = [f"{count:,} {word}{'s' if count > 1 else ''}" for word, count in counts.items()]
    return f"a mission of {', '.join(listed)}"


def _timing(phase: Phase, unit: str | None) -> str:
    ageing = "" if phase.ageing == 1 else f", ageing ×{phase.ageing:g}"
    return f"{phase.duration:g} {unit or 'units of time'}{ageing}"
