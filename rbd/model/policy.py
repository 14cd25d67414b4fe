"""What a system says beyond its blocks: its unit, its repair policy and its common causes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rbd.errors import ModelError
from rbd.model.blocks import Block, Group, check_name, make_group
from rbd.support import checks

QUEUES = ("fifo", "priority")


@dataclass(frozen=True, init=False)
class CommonCause:
    """A shock that fails all its members at once: the beta-factor model, on rates.

    The members must have one life law. The share ``beta`` of its hazard goes to the shock, and
    each member keeps the rest. A member is a component or its name; the name of a copied
    component means all its copies.
    """

    name: str
    members: tuple[str, ...]
    beta: float

    def __init__(self, name: str, members: Iterable[str | Block], beta: float) -> None:
        check_name(name, "a common cause")
        if isinstance(members, str | Block):
            members = [members]
        if not isinstance(members, Iterable):
            raise ModelError(f"the members of common cause {name!r} must be a list of components")
        names = [m.as_block().name if isinstance(m, Block) else m for m in members]
        for member in names:
            check_name(member, f"a member of common cause {name!r}")
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "members", tuple(names))
        object.__setattr__(self, "beta", checks.probability(beta, f"the beta of {name!r}"))


def system_group(
    block: object,
    name: str | None = None,
    unit: str | None = None,
    crews: int | None = None,
    queue: str = "fifo",
    fails_while_down: bool = True,
    common_causes: Iterable[CommonCause] = (),
) -> Group:
    """A system as a group of one member, with its settings checked."""
    title = f"system {name!r}" if name else "the system"
    if not isinstance(block, Block):
        raise ModelError(
            f"{title} needs a component, a group or a system, not {block!r:.80}; "
            "copies go inside a group"
        )
    group = make_group("system", [block], name)
    if unit is not None:
        check_name(unit, f"the unit of {title}")
    if queue not in QUEUES:
        raise ModelError(f"the queue of {title} must be 'fifo' or 'priority', not {queue!r}")
    if not isinstance(fails_while_down, bool):
        raise ModelError(
            f"fails_while_down of {title} must be true or false, not {fails_while_down!r}"
        )
    causes = tuple(common_causes) if isinstance(common_causes, Iterable) else (common_causes,)
    for cause in causes:
        if not isinstance(cause, CommonCause):
            raise ModelError(f"common_causes of {title} must hold CommonCause, not {cause!r}")
    options: dict[str, Any] = {
        "unit": unit,
        "crews": None if crews is None else checks.count(crews, f"the crews of {title}"),
        "queue": queue,
        "fails_while_down": fails_while_down,
        "common_causes": causes,
    }
    return Group("system", group.members, name, options)
