"""The blocks that users compose. Each is checked as it is made, and then never changes."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from rbd.errors import ModelError
from rbd.laws.adapter import as_law
from rbd.laws.base import Law
from rbd.support import checks

State = Literal["failed", "working"]


class Block:
    """A component, a group or a system: anything that can be a member of a group."""

    __slots__ = ()

    def as_block(self) -> "Component | Group":
        """The component or group that stands for this block in a larger diagram."""
        raise NotImplementedError


@dataclass(frozen=True, slots=True, init=False)
class Component(Block):
    """One physical part. The same name anywhere in a system is the same part.

    Parameters
    ----------
    life, repair
        Laws or SciPy distributions. With no ``repair``, a failed part stays failed.
    test_interval
        A failure stays hidden until the next proof test. It is then repaired, at once if there
        is no ``repair`` law.
    age, state
        What is known of the part today; see ``System.given``.
    """

    name: str
    life: Law
    repair: Law | None
    _: KW_ONLY
    test_interval: float | None
    age: float
    state: State | None

    def __init__(
        self,
        name: str,
        life: object,
        repair: object = None,
        *,
        test_interval: float | None = None,
        age: float = 0.0,
        state: State | None = None,
    ) -> None:
        check_name(name, "a component")
        if not isinstance(life, Law):
            life = as_law(life, f"the life of {name!r}")
        if repair is not None:
            repair = as_law(repair, f"the repair of {name!r}")
            if repair.axis in ("none", "damage"):
                raise ModelError(f"the repair of {name!r} must be a law of time, not {repair}")
        if test_interval is not None:
            test_interval = checks.positive(test_interval, f"the test_interval of {name!r}")
        if age != 0:
            age = _checked_age(name, life, age)
        if state not in (None, "failed", "working"):
            raise ModelError(f"the state of {name!r} must be 'failed' or 'working', not {state!r}")
        assign = object.__setattr__
        assign(self, "name", name)
        assign(self, "life", life)
        assign(self, "repair", repair)
        assign(self, "test_interval", test_interval)
        assign(self, "age", age)
        assign(self, "state", state)

    def as_block(self) -> "Component":
        return self


@dataclass(frozen=True, slots=True)
class Copies:
    """Independent copies of a block, kept as a count."""

    block: "Component | Group"
    count: int


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Group(Block):
    """Members under one rule. Made by ``series``, ``parallel`` and their kin."""

    kind: str
    members: tuple["Component | Group | Copies", ...]
    name: str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def as_block(self) -> "Group":
        return self

    @property
    def size(self) -> int:
        """The number of members, each copy counted."""
        return sum(member.count if isinstance(member, Copies) else 1 for member in self.members)

    def __repr__(self) -> str:
        if self.name is not None:
            return f"{self.kind} {self.name!r}"
        blocks = [m.block if isinstance(m, Copies) else m for m in self.members[:3]]
        names = [repr(b.name) if b.name else f"{getattr(b, 'kind', '')}(...)" for b in blocks]
        return f"{self.kind}({', '.join(names)}{', ...' if len(self.members) > 3 else ''})"


Member = Block | Copies


def copies(block: Block, n: int) -> Copies:
    """As a member of a group: ``n`` independent copies of the block and of all that is in it.

    They are addressed from 1, as ``wire[5]``.
    """
    if not isinstance(block, Block):
        raise ModelError(f"copies() takes a component, a group or a system, not {block!r}")
    original = block.as_block()
    return Copies(
        original, checks.count(n, f"the number of copies of {original.name or original!r}")
    )


def series(*blocks: Member, name: str | None = None) -> Group:
    """A group that works while all of its members work."""
    return make_group("series", blocks, name)


def parallel(*blocks: Member, name: str | None = None) -> Group:
    """A group that works while any of its members works."""
    return make_group("parallel", blocks, name)


def k_of_n(k: int, *blocks: Member, name: str | None = None) -> Group:
    """A group that works while at least ``k`` of its members **work**."""
    group = make_group("k_of_n", blocks, name)
    return _with_options(group, k=_needed(k, "k", group))


def standby(
    *units: Member,
    required: int = 1,
    dormancy: float = 0.0,
    switch: float = 1.0,
    name: str | None = None,
) -> Group:
    """``required`` units work; when one fails, the first sound unit in reserve takes over.

    Parameters
    ----------
    dormancy
        The ageing speed of a unit out of service: 0 is cold, 1 is hot.
    switch
        The chance that a take-over works. If it does not, the group is down until one of its
        units is repaired. Otherwise a repaired unit joins the reserve.
    """
    group = make_group("standby", units, name)
    return _with_options(
        group,
        required=_needed(required, "required", group),
        dormancy=checks.probability(dormancy, f"the dormancy of {group!r}"),
        switch=checks.probability(switch, f"the switch of {group!r}"),
    )


def load_sharing(
    *units: Member, required: int = 1, exponent: float = 1.0, name: str | None = None
) -> Group:
    """With j of n units left, each ages ``(n / j) ** exponent`` times as fast."""
    group = make_group("load_sharing", units, name)
    return _with_options(
        group,
        required=_needed(required, "required", group),
        exponent=checks.non_negative(exponent, f"the exponent of {group!r}"),
    )


def make_group(kind: str, members: Iterable[object], name: str | None) -> Group:
    if name is not None:
        check_name(name, f"a {kind} group")
    title = f"{kind} {name!r}" if name else f"a {kind} group"
    checked: list[Component | Group | Copies] = []
    for member in members:
        if isinstance(member, Component | Group | Copies):
            checked.append(member)
        elif isinstance(member, Block):
            checked.append(member.as_block())
        else:
            hint = "; unpack it with *" if isinstance(member, list | tuple) else ""
            hint = "; wrap it in a Component" if isinstance(member, Law) else hint
            raise ModelError(f"{title} has a member that is not a block: {member!r:.80}{hint}")
    if not checked:
        raise ModelError(f"{title} is empty: it needs at least one member")
    return Group(kind, tuple(checked), name)


def check_name(name: object, what: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise ModelError(f"the name of {what} must be text that is not blank, not {name!r}")
    if not name.isprintable() and any(_is_unwritable(letter) for letter in name):
        raise ModelError(f"the name {name!r} of {what} holds a control character")


def _is_unwritable(letter: str) -> bool:
    """Whether XML, and so SVG, has no way to hold the character."""
    control = letter < " " and letter not in "\t\n"
    return control or "\ud800" <= letter <= "\udfff" or letter in "\ufffe\uffff"


def _with_options(group: Group, **options: Any) -> Group:
    return Group(group.kind, group.members, group.name, options)


def _needed(value: object, what: str, group: Group) -> int:
    needed = checks.count(value, f"{what} of {group!r}")
    if needed > group.size:
        raise ModelError(f"{what} of {group!r} is {needed}, but it has only {group.size} members")
    return needed


def _checked_age(name: str, life: Law, age: object) -> float:
    checked = checks.non_negative(age, f"the age of {name!r}")
    if life.axis == "damage":
        raise ModelError(f"{name!r} has a law of damage, which has no age: use in_time(life)")
    if life.axis != "none" and life.cumulative_hazard(checked) == float("inf"):
        raise ModelError(f"{name!r} cannot be working at age {checked:g}: its life is {life}")
    return checked
