"""How a part fails and is restored, alone and together with others."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from rbd.errors import ModelError
from rbd.laws.base import Law, NonNegative, Positive, Probability
from rbd.model.fields import KNOWN, LABEL, WITH_REPAIR, check_name, declared

if TYPE_CHECKING:
    from rbd.model.blocks import Block


@dataclass(frozen=True)
class Behaviour:
    """All that is said of a part but its name. Parts with equal ones may be solved as one."""

    kind: ClassVar[str] = "component"

    life: Law | Any  # Any, as users may give a SciPy distribution
    repair: Law | Any | None = field(default=None, metadata=WITH_REPAIR)
    _: KW_ONLY
    test_interval: Positive | None = field(default=None, metadata=WITH_REPAIR)
    age: NonNegative = field(default=0.0, metadata=KNOWN)
    state: Literal["failed", "working"] | None = field(default=None, metadata=KNOWN)

    @property
    def is_restored(self) -> bool:
        """Whether a failed part comes back, by repair or at a proof test."""
        return self.repair is not None or self.test_interval is not None


@dataclass(frozen=True, init=False)
class CommonCause:
    """A shock that fails all its members at once: the beta-factor model, on rates.

    The members must have one life law. The share ``beta`` of its hazard goes to the shock, and
    each member keeps the rest. A member is a component or its name; the name of a copied
    component means all its copies.
    """

    name: str = field(metadata=LABEL)
    members: tuple[str, ...]
    beta: Probability

    def __init__(self, name: str, members: Iterable["str | Block"], beta: float) -> None:
        check_name(name, "the name of a common cause")
        if isinstance(members, str) or hasattr(members, "as_block"):
            members = [members]  # type: ignore[list-item]
        if not isinstance(members, Iterable):
            raise ModelError(f"the members of common cause {name!r} must be a list of components")
        names = [m.as_block().name if hasattr(m, "as_block") else m for m in members]
        for key, value in {"name": name, "members": names, "beta": beta}.items():
            vars(self)[key] = declared(CommonCause)[key].checked(value, f"common cause {name!r}")
