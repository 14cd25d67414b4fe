"""The fields of parts, groups and common causes, each declared once in a frozen dataclass.

Checks, the graph's attributes, files, the schema and parameter paths all follow from them.
"""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass
from functools import cache, cached_property, reduce
from numbers import Real
from operator import or_
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import pydantic
from pydantic import TypeAdapter, ValidationError

from rbd.errors import ModelError, UnsupportedError
from rbd.laws.adapter import as_law
from rbd.laws.base import Count, Law, NonNegative, Positive, Probability
from rbd.laws.standard import Constant
from rbd.support.checks import non_negative, one_or_many

T = TypeVar("T")

# A field's metadata. One with none of these bears on every figure.
WITH_REPAIR = {"role": "with repair"}  # it bears on no figure without repair
KNOWN = {"role": "known"}  # it says what is known of one part today, and `given` sets it
COST = {"role": "cost"}  # it bears on costs alone
OUTPUT = {"role": "output"}  # it bears on how much is delivered, and not on what works
LABEL = {"role": "label"}  # it bears on no figure

Whole = Annotated[int, pydantic.Field(ge=0, le=10**15)]

_WANTED: dict[object, str] = {
    Positive: "a number above 0",
    NonNegative: "a number, 0 or more",
    Probability: "a number from 0 to 1",
    Count: "a whole number from 1 to 1e15",
    Whole: "a whole number, 0 or more",
    bool: "true or false",
}


class Record:
    """A declared value inside another. Its laws are laws of time, and a number is a fixed time."""

    def _check(self, owner: str) -> None:
        """Refuse fields that are each in range, but do not fit together."""


@dataclass(frozen=True)
class Field:
    """``hint`` is the type of the value, or of each item if it ``is_list``."""

    name: str
    hint: Any
    is_list: bool
    default: Any
    metadata: Mapping[str, str]
    is_keyword: bool

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

    @cached_property
    def kind(self) -> type:
        """The class of a value: a number, text, a truth, a law, or a declared class."""
        origin = get_origin(self.hint)
        kind: type = get_args(self.hint)[0] if origin in (Annotated, UnionType) else self.hint
        return str if origin is Literal else kind

    @cached_property
    def records(self) -> tuple[type[Record], ...]:
        """The classes of record that a value may have; none if it is no record."""
        kinds = get_args(self.hint) if get_origin(self.hint) is UnionType else (self.kind,)
        return tuple(kind for kind in kinds if issubclass(kind, Record))

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.hint) if get_origin(self.hint) is Literal else ()

    @property
    def is_plain(self) -> bool:
        return not self.is_list and self.kind in (int, float, str, bool)

    @cached_property
    def adapter(self) -> TypeAdapter[Any]:
        return TypeAdapter(self.hint)

    def checked(self, value: Any, owner: str) -> Any:
        if value is self.default:
            return value
        what = f"the {self.name} of {owner}"
        if not self.is_list:
            return self._checked(value, what)
        return tuple(self._checked(item, f"each of {what}") for item in one_or_many(value))

    def _checked(self, value: Any, what: str) -> Any:
        if self.kind is Law:
            return as_law(value, what)
        if self.records:
            return self._checked_record(value, what.removeprefix("each of "))
        if self.hint is str:
            check_name(value, what)
        if (
            self.hint is self.kind
            and self.kind not in (int, float)
            and isinstance(value, self.kind)
        ):
            return value
        try:
            if self.kind in (int, float, str):
                return self.adapter.validate_python(_as_number(value, self.kind), strict=True)
        except (ValidationError, OverflowError):
            pass
        wanted = " or ".join(map(repr, self.choices)) or _WANTED.get(self.hint)
        if not wanted and self.kind is int:
            wanted = "{minimum} or {maximum}".format(**self.adapter.json_schema())
        raise ModelError(f"{what} must be {wanted or f'a {self.kind.__name__}'}, not {value!r:.80}")

    def _checked_record(self, value: Any, what: str) -> Record:
        if not isinstance(value, self.records):
            wanted = " or ".join(f"rbd.{kind.__name__}(...)" for kind in self.records)
            raise ModelError(f"{what} must be {wanted}, not {value!r:.80}")
        what = what.replace("the tests of", "a test of") if self.is_list else what
        values = dict(vars(value))
        laws = [field for field in declared(type(value)).values() if field.kind is Law]
        for field in laws:
            if isinstance(time := values[field.name], Real) and not isinstance(time, bool):
                values[field.name] = Constant(
                    value=non_negative(time, f"the {field.name} of {what}")
                )
        record = make(type(value), values, what)
        for field in laws:
            if (law := getattr(record, field.name)) and law.axis in ("none", "damage"):
                raise ModelError(f"the {field.name} of {what} must be a law of time, not {law}")
        record._check(what)
        return record


def declared(cls: type) -> dict[str, Field]:
    return _declared(cls)  # mypy takes a class for unhashable, but not a plain `type`


@cache
def _declared(cls: type) -> dict[str, Field]:
    hints, fields = get_type_hints(cls, include_extras=True), {}
    for field in dataclasses.fields(cls):
        hint = hints[field.name]
        if get_origin(hint) in (Union, UnionType):
            hint = reduce(
                or_, (choice for choice in get_args(hint) if choice not in (NoneType, Any))
            )
        is_list = get_origin(hint) in (tuple, Sequence)
        hint = get_args(hint)[0] if is_list else hint
        is_keyword = field.kw_only is True
        fields[field.name] = Field(
            field.name, hint, is_list, field.default, field.metadata, is_keyword
        )
    return fields


def make(cls: type[T], values: Mapping[str, Any], owner: str) -> T:
    """With each value checked."""
    fields = declared(cls)
    return cls(**{key: fields[key].checked(value, owner) for key, value in values.items()})


def attributes(value: object) -> dict[str, Any]:
    """As the graph holds them: a keyword-only field appears only where it is set."""
    cls: type = type(value)
    leading, keywords = _by_position(cls)
    own = {field.name: getattr(value, field.name) for field in leading}
    for name in _set_among(value, keywords):
        own[name] = getattr(value, name)
    return own


def _set_among(value: object, defaults: Mapping[str, Any]) -> Sequence[str]:
    own = vars(value)
    if own.keys().isdisjoint(defaults.keys()):
        return ()
    return [name for name, default in defaults.items() if own.get(name, default) != default]


@cache
def _by_position(cls: type) -> tuple[list[Field], dict[str, Any]]:
    fields = declared(cls).values()
    return [f for f in fields if not f.is_keyword], {
        f.name: f.default for f in fields if f.is_keyword
    }


def set_fields(value: object) -> Iterator[tuple[Field, Any]]:
    """Those that are not at their default."""
    for field in declared(type(value)).values():
        if (own := getattr(value, field.name)) != field.default:
            yield field, own


def without(value: T, *roles: Mapping[str, str]) -> T:
    """With the fields of these roles at their defaults. Without repair, there are no costs."""
    cls: type = type(value)
    defaults = _defaults(cls, *[role["role"] for role in roles])
    return type(value)(**vars(value) | defaults) if _set_among(value, defaults) else value


@cache
def _defaults(cls: type, *roles: str) -> dict[str, Any]:
    roles += (COST["role"],) if WITH_REPAIR["role"] in roles else ()
    return {n: f.default for n, f in declared(cls).items() if f.metadata.get("role") in roles}


class Handled:
    """The fields that a solver takes into account. It must be refused any other that is set."""

    def __init__(
        self, solver: str, fields: Mapping[type, Iterable[str]], advice: str = "; use simulate()"
    ) -> None:
        self._solver, self._advice = solver, advice
        self._others = {cls: self._unlisted(cls, set(names)) for cls, names in fields.items()}

    def require(self, value: object, owner: object) -> None:
        cls = type(value)
        defaults = self._others[cls] if cls in self._others else self._unlisted(cls, set())
        for name in _set_among(value, defaults):
            raise UnsupportedError(
                f"{self._solver} does not handle the {name} of {owner!r}{self._advice}"
            )

    @staticmethod
    def _unlisted(cls: type, names: set[str]) -> dict[str, Any]:
        fields = (f for f in declared(cls).values() if f.metadata not in (LABEL, COST, OUTPUT))
        return {field.name: field.default for field in fields if field.name not in names}


def check_name(name: object, what: str) -> None:
    if not isinstance(name, str) or not name.strip():
        raise ModelError(f"{what} must be text that is not blank, not {name!r}")
    if not name.isprintable() and any(_is_unwritable(letter) for letter in name):
        raise ModelError(f"{what}, {name!r}, holds a control character")


def _is_unwritable(letter: str) -> bool:
    """Whether XML, and so SVG, has no way to hold the character."""
    control = letter < " " and letter not in "\t\n"
    return control or "\ud800" <= letter <= "\udfff" or letter in "\ufffe\uffff"


def _as_number(value: Any, kind: type) -> Any:
    """NumPy's numbers count, and so does 2.0 as a whole number; a truth does not."""
    if not isinstance(value, Real) or isinstance(value, bool):
        return value
    return int(float(value)) if kind is int and float(value).is_integer() else float(value)
