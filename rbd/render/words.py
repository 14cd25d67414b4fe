"""Laws, rules and policies in a few words, for drawings and reports."""

from typing import assert_never

from rbd.laws.adapter import ScipyLaw
from rbd.laws.base import Law
from rbd.model.fields import set_fields
from rbd.model.rules import KOfN, LoadSharing, Network, Parallel, Policy, Series, Standby
from rbd.model.structure import Node

# Where a field's name and value would not read well.
_WORDS = {"test_interval": "tested every {}", "fails_while_down": "nothing fails while it is down"}


def law_text(law: Law, with_names: bool = True) -> str:
    def short(value: object) -> str:
        if isinstance(value, Law):
            return law_text(value)
        text = f"{value:.6g}" if isinstance(value, float) else str(value)
        return text if len(text) < 30 else "…"

    if isinstance(law, ScipyLaw):
        return str(law)
    # A lone parameter could be a rate or a mean, so it always keeps its name.
    is_bare = not with_names and len(law.parameters) == 2
    values = (short(v) if is_bare else f"{name}={short(v)}" for name, v in law.parameters.items())
    return f"{type(law).__name__}({', '.join(values)})"


def component_notes(node: Node) -> list[str]:
    """All that is said of a component but its life and its state."""
    causes = [f"common cause {c.name}, β={c.declared.beta:g}" for c in node.causes]
    return _phrases(node.behaviour, "life", "state") + causes


def rule_text(node: Node) -> str:
    """What a group's symbol does not show; empty if nothing."""
    match rule := node.rule:
        case Series() | Parallel() | KOfN() | Network():
            return ", ".join(_phrases(rule, "k", "topology"))
        case LoadSharing():
            load = f"load sharing, exponent {rule.exponent:g}"
            return ", ".join([load, *_phrases(rule, "required", "exponent")])
        case Standby():
            warmth = {0.0: "cold", 1.0: "hot"}.get(rule.dormancy, f"warm ({rule.dormancy:g})")
            service = f"{warmth} standby, {rule.required} of {node.size} in service"
            return ", ".join([service, *_phrases(rule, "required", "dormancy")])
        case Policy():
            order = "by priority" if rule.queue == "priority" else "first come first served"
            plural = "" if rule.crews == 1 else "s"
            crews = [f"{rule.crews} repair crew{plural}, {order}"] if rule.crews else []
            return "; ".join(crews + _phrases(rule, "unit", "crews", "queue", "common_causes"))
        case _:
            assert_never(rule)


def _phrases(declared: object, *shown_elsewhere: str) -> list[str]:
    def text(value: object) -> str:
        if isinstance(value, Law):
            return law_text(value)
        return f"{value:g}" if isinstance(value, float) else str(value)

    return [
        _WORDS.get(field.name, f"{field.name} {{}}").format(text(value))
        for field, value in set_fields(declared)
        if field.name not in shown_elsewhere
    ]
