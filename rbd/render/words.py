"""Parts, rules and policies in a few words, for drawings and reports."""

from collections.abc import Iterator
from typing import Any, assert_never

from rbd.laws.assembly import Assembly
from rbd.laws.base import Law
from rbd.model.behaviour import CommonCause
from rbd.model.capacity import Level
from rbd.model.fields import Record, set_fields
from rbd.model.rules import (
    Grace,
    KOfN,
    LoadSharing,
    Negation,
    Network,
    Parallel,
    Policy,
    Series,
    Standby,
    Switched,
)
from rbd.model.structure import Node
from rbd.model.upkeep import AgeReplacement, BlockReplacement, Costs, Kijima, ProofTest, Stock
from rbd.render.labels import duration_text, number, per, percent, repair_text, time_text

# Where a field's name and value would not read well.
_WORDS = {
    "test_interval": "tested every {time}",
    "age": "age {time}",
    "switch": "{percent} of take-overs succeed",
    "fails_while_down": "nothing fails while it is down",
    "detected": "diagnostic coverage {percent}",
    "start_failure": "fails to start on {percent} of demands",
    "returns": "returns to the preferred unit",
    "exclusive": "a shared unit serves one place at a time",
    "downtime_cost": "downtime costs {cost}",
    "coverage": "coverage {percent}",
    "offset": "first at {time}",
    "duration": "down for {time}",
    "staggered": "staggered",
    "lead_time": "lead time {time}",
    "beta": "β = {text}",
    "detected_beta": "detected β = {text}",
    "alpha": "α = ({text})",
    "split": "split by {text}",
}
_COSTS = {"failure": "per failure", "planned": "per planned stop", "test": "per test"}
_GREEK = "βγδεζηθ"


def component_notes(node: Node, unit: str | None = None, in_full: bool = False) -> list[str]:
    """All that is said of a component but its life and its state.

    ``in_full`` is for tables: a time is given with all the parameters of its law.
    """
    behaviour = node.behaviour
    notes = _phrases(behaviour, unit, "life", "state", in_full=in_full)
    if isinstance(behaviour.life, Assembly) and behaviour.is_restored and not behaviour.imperfect:
        notes.insert(0, "replaced whole")
    return notes + [_cause_text(c) for c in dict.fromkeys(c.declared for c in node.causes)]


def rule_text(node: Node, unit: str | None = None) -> str:
    """What a group's symbol does not show; empty if nothing."""
    match rule := node.rule:
        case Series() | Parallel() | KOfN() | Network():
            lead, said = "", ["k", "topology"]
        case LoadSharing():
            lead, said = f"load sharing, exponent {rule.exponent:g}", ["required", "exponent"]
        case Standby():
            lead = f"{_warmth(rule.dormancy)} standby, {rule.required} of {node.size} in service"
            said = ["required", "dormancy"]
        case Negation():
            lead, said = "works while what is inside is down", []
        case Switched():
            lead, said = "the switch is needed only for a take-over", []
        case Grace():
            lead, said = f"may be down for {time_text(rule.time, unit)} (grace time)", ["time"]
        case Policy():
            order = "by priority" if rule.queue == "priority" else "first come first served"
            plural = "" if rule.crews == 1 else "s"
            crews = [f"{rule.crews} repair crew{plural}, {order}"] if rule.crews else []
            rest = _phrases(rule, unit, "unit", "crews", "queue", "common_causes")
            return "; ".join(crews + rest)
        case _:
            assert_never(rule)
    return ", ".join(filter(None, [lead, *_phrases(rule, unit, *said)]))


def kind_text(node: Node) -> str:
    """What kind of thing it is, for where it is named but not drawn."""
    if not node.members:
        return "assembly"
    match rule := node.rule:
        case Series() | Parallel() | Standby():
            return f"{rule.kind} group"
        case KOfN():
            return f"{node.required}-of-{node.size} group"
        case LoadSharing():
            return "load-sharing group"
        case Switched():
            return "standby group with its switch"
        case Grace():
            return "group with a grace time"
        case Negation() | Network():
            return rule.kind
        case Policy():
            return "subsystem"
        case _:
            assert_never(rule)


def _warmth(dormancy: float) -> str:
    return {0.0: "cold", 1.0: "hot"}.get(dormancy, f"warm ({dormancy:g})")


def _cause_text(cause: CommonCause) -> str:
    is_lettered = len(cause.mgl) <= len(_GREEK)
    letters = ", ".join(f"{a} = {number(x)}" for a, x in zip(_GREEK, cause.mgl, strict=False))
    mgl = [f"MGL {letters if is_lettered else _text(cause.mgl)}"] if cause.mgl else []
    rest = _phrases(cause, None, "name", "members", "mgl", "staggered")
    rest += ["from staggered tests"] if cause.staggered else []
    return ", ".join([f"common cause {cause.name}", *mgl, *rest])


def _record_text(record: Record, unit: str | None, in_full: bool) -> str:
    match record:
        case ProofTest():
            lead, said = f"tested every {time_text(record.interval, unit)}", ["interval"]
        case AgeReplacement():
            lead, said = f"replaced at age {time_text(record.age, unit)}", ["age"]
        case BlockReplacement():
            lead, said = f"replaced every {time_text(record.interval, unit)}", ["interval"]
        case Kijima():
            kijima = f"imperfect repair (Kijima {'I' * record.kind}, q = {record.q:g})"
            lead, said = "minimal repair" if record.q == 1 else kijima, ["kind", "q"]
        case Level():
            lead = f"{record.capacity:.12g} for {100 * record.share:g}% of the time"
            said = ["capacity", "share"]
        case Stock():
            count = f"{record.count or 'no'} spare{'' if record.count == 1 else 's'}"
            lead, said = f"stock {record.name}: {count}", ["name", "count"]
        case Costs():
            costs = [
                f"{x:,.12g} {_COSTS[f.name]}" for f, x in set_fields(record) if f.name in _COSTS
            ]
            lead, said = f"costs {', '.join(costs) or 'nothing'}", [*_COSTS]
        case _:
            lead, said = type(record).__name__, []
    return ", ".join([lead, *_phrases(record, unit, *said, in_full=in_full)])


def _phrases(
    declared: object, unit: str | None, *shown_elsewhere: str, in_full: bool = False
) -> list[str]:
    def phrases(name: str, value: Any) -> Iterator[str]:
        items = value if isinstance(value, tuple) else [value]
        wording = _WORDS.get(name, f"{name.replace('_', ' ')} {{text}}")
        if all(isinstance(item, Record) for item in items):
            yield from (_record_text(item, unit, in_full) for item in items)
        elif name == "dormancy":
            yield f"{_warmth(value)} in reserve"
        elif name == "repair":
            yield repair_text(value, unit, in_full)
        elif isinstance(value, Law):
            time = duration_text(value, unit, in_full)
            yield wording.format(text=time, time=time)
        elif isinstance(value, int | float):
            yield wording.format(
                text=number(value),
                time=time_text(value, unit),
                percent=percent(value),
                cost=per(f"{value:,.12g}", unit or "unit of time"),
            )
        else:
            yield wording.format(text=_text(value))

    return [
        phrase
        for field, value in set_fields(declared)
        if field.name not in shown_elsewhere
        for phrase in phrases(field.name, value)
    ]


def _text(value: object) -> str:
    return ", ".join(map(number, value)) if isinstance(value, tuple) else str(value)
