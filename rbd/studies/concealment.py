"""Whether a system is a safety function: one that, when it is down, is mostly down unnoticed."""

from collections.abc import Mapping
from typing import Any

from rbd.model.addresses import Addresses
from rbd.model.structure import Node, Structure
from rbd.studies.rounding import value_of


def can_hide(part: Node) -> bool:
    """Whether some failures of the part wait for a test, or for a demand."""
    own = part.behaviour
    if own.detected is not None:
        return own.detected < 1
    return bool(own.proof_tests)


def shows_failures(part: Node) -> bool:
    """A fixed probability, and a part that is held in a state, count for neither side."""
    return not (can_hide(part) or part.behaviour.state or part.behaviour.life.axis == "none")


def is_mostly_hidden(structure: Structure, ranking: Mapping[str, Mapping[str, Any]]) -> bool:
    """By the criticality for availability, which is a part's share of the downtime.

    An outage that needs both a hidden and a plain failure, as of a running pump and its tested
    reserve, counts for both sides, and is noticed.
    """
    addresses, causes = Addresses(structure.apart), structure.apart.causes
    failing = {addresses.cause_label(cause): cause.members for cause in causes}
    failing |= {addresses.label(part): [part] for part in structure.apart.components}
    hidden = noticed = 0.0
    for label, figures in ranking.items():
        share = value_of(figures["criticality"]) * figures["copies"]
        if any(map(shows_failures, failing[label])):
            noticed += share
        else:
            hidden += share
    return hidden > 0.5 > noticed
