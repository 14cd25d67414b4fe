"""The closed set of rules that a group may have. Each engine has a ``match`` over them."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import accumulate, pairwise
from typing import ClassVar, Literal, final, get_args

from rbd.errors import ModelError
from rbd.laws.base import Count, NonNegative, Positive, Probability
from rbd.model.behaviour import CommonCause
from rbd.model.fields import COST, LABEL, OUTPUT, WITH_REPAIR
from rbd.model.topology import Topology


class _Rule:
    kind: ClassVar[str]  # its name in the graph and in files
    is_static: ClassVar[bool]  # the present state of its members alone decides its own
    is_ordered: ClassVar[bool]  # the order of its members matters
    is_coherent: ClassVar[bool]  # a member's failure never makes it work

    def __init_subclass__(cls, kind: str, static: bool, ordered: bool, coherent: bool) -> None:
        cls.kind, cls.is_static, cls.is_ordered, cls.is_coherent = kind, static, ordered, coherent

    def needed(self, size: int) -> int | None:
        """How many of its members must work; None if it does not go by their number."""
        return None

    def check(self, members: Sequence[object], title: str) -> None:
        """Refuse members that the rule cannot have."""


@final
@dataclass(frozen=True)
class Series(_Rule, kind="series", static=True, ordered=False, coherent=True):
    def needed(self, size: int) -> int:
        return size


@final
@dataclass(frozen=True)
class Parallel(_Rule, kind="parallel", static=True, ordered=False, coherent=True):
    def needed(self, size: int) -> int:
        return 1


@final
@dataclass(frozen=True)
class KOfN(_Rule, kind="k_of_n", static=True, ordered=False, coherent=True):
    k: Count

    def needed(self, size: int) -> int:
        return self.k


@final
@dataclass(frozen=True)
class Negation(_Rule, kind="negation", static=True, ordered=False, coherent=False):
    """It works while its one member is down."""

    def check(self, members: Sequence[object], title: str) -> None:
        _check_one_block(members, title)


@final
@dataclass(frozen=True)
class Standby(_Rule, kind="standby", static=False, ordered=True, coherent=True):
    required: Count = 1
    dormancy: Probability = 0.0
    switch: Probability = 1.0
    _: KW_ONLY
    returns: bool = field(default=False, metadata=WITH_REPAIR)
    exclusive: bool = False

    def needed(self, size: int) -> int:
        return self.required


def first_on_duty(counts: Iterable[int], required: int) -> list[int]:
    """Of each member of a standby group, which stands for so many units, how many begin on duty."""
    places = [min(total, required) for total in accumulate(counts, initial=0)]
    return [later - earlier for earlier, later in pairwise(places)]


@final
@dataclass(frozen=True)
class Switched(_Rule, kind="switched", static=False, ordered=True, coherent=True):
    """A switch, and the standby group that needs it. It works while that group does."""

    def check(self, members: Sequence[object], title: str) -> None:
        if len(members) != 2 or not isinstance(getattr(members[1], "rule", None), Standby):
            raise ModelError(f"{title} needs two members: a switch, and then a standby group")
        if not hasattr(members[0], "as_block"):
            raise ModelError(f"the switch of {title} must be one block; copies go inside a group")


@final
@dataclass(frozen=True)
class Grace(_Rule, kind="grace", static=False, ordered=False, coherent=True):
    """It is down once its one member has been down for ``time`` without a break."""

    time: NonNegative

    def check(self, members: Sequence[object], title: str) -> None:
        _check_one_block(members, title)


@final
@dataclass(frozen=True)
class LoadSharing(_Rule, kind="load_sharing", static=False, ordered=False, coherent=True):
    required: Count = 1
    exponent: NonNegative = 1.0

    def needed(self, size: int) -> int:
        return self.required


@final
@dataclass(frozen=True)
class Network(_Rule, kind="network", static=True, ordered=True, coherent=True):
    topology: Topology


@final
@dataclass(frozen=True)
class Policy(_Rule, kind="system", static=True, ordered=False, coherent=True):
    """A system is a group of one member, with all that it says beyond its blocks."""

    unit: str | None = field(default=None, metadata=LABEL)
    crews: Count | None = field(default=None, metadata=WITH_REPAIR)
    queue: Literal["fifo", "priority"] = field(default="fifo", metadata=WITH_REPAIR)
    fails_while_down: bool = field(default=True, metadata=WITH_REPAIR)
    common_causes: tuple[CommonCause, ...] = ()
    _: KW_ONLY
    downtime_cost: NonNegative = field(default=0.0, metadata=COST)
    demand: Positive | None = field(default=None, metadata=OUTPUT)

    def needed(self, size: int) -> int:
        return 1


def _check_one_block(members: Sequence[object], title: str) -> None:
    if len(members) != 1 or not hasattr(members[0], "as_block"):
        raise ModelError(f"{title} needs one member; put several in a group")


Rule = (
    Series
    | Parallel
    | KOfN
    | Standby
    | Switched
    | Grace
    | LoadSharing
    | Network
    | Negation
    | Policy
)
RULES: dict[str, type[Rule]] = {rule.kind: rule for rule in get_args(Rule)}
