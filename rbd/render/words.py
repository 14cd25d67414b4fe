"""Laws, rules and policies in a few words, for drawings and reports."""

from rbd.laws.adapter import ScipyLaw
from rbd.laws.base import Law
from rbd.model.structure import Node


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
    options, notes = node.options, []
    if options["repair"] is not None:
        notes.append(f"repair {law_text(options['repair'])}")
    if "test_interval" in options:
        notes.append(f"tested every {options['test_interval']:g}")
    if "age" in options:
        notes.append(f"age {options['age']:g}")
    if node.cause is not None:
        notes.append(f"common cause {node.cause.name}, β={node.cause.beta:g}")
    return notes


def rule_text(node: Node) -> str:
    """What a standby or load-sharing group's symbol does not show."""
    options = node.options
    if node.kind == "load_sharing":
        return f"load sharing, exponent {options['exponent']:g}"
    warmth = {0: "cold", 1: "hot"}.get(options["dormancy"], f"warm ({options['dormancy']:g})")
    switch = f", switch {options['switch']:g}" if options["switch"] < 1 else ""
    return f"{warmth} standby, {node.required} of {node.size} in service{switch}"


def policy_text(system: Node) -> str:
    """Empty for the default policy."""
    crews, phrases = system.options["crews"], []
    if crews:
        order = (
            "by priority" if system.options["queue"] == "priority" else "first come first served"
        )
        phrases.append(f"{crews} repair crew{'s' * (crews > 1)}, {order}")
    if not system.options["fails_while_down"]:
        phrases.append("nothing fails while it is down")
    return "; ".join(phrases)
