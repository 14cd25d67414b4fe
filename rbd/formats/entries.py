"""Typed values from a document's entries, with every problem kept beside its line."""

import re
from collections.abc import Callable, Collection
from typing import Any, TypeVar, TypeVarTuple

from rbd.errors import ModelError, suggestion, warn
from rbd.formats.cells import AmbiguousError, parse_lone_number, parse_number
from rbd.formats.documents import Entry
from rbd.formats.quantities import TIMES, has_unit, in_model_unit
from rbd.support.files import StrPath

T = TypeVar("T")
Ts = TypeVarTuple("Ts")
TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_MOST_LISTED = 50
_LIKE_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}(?![\d.,eE])")


class Reported(Exception):
    """The problem has been noted; what depends on the faulty entry is given up."""


class Entries:
    def __init__(self, path: StrPath, problems: list[tuple[int, str]]) -> None:
        self.path = path
        self.unit: str | None = None  # of the model
        self.decimal_comma: Entry | None = None  # a number in the file that has one
        self.problems = [(line, f"{path}:{line}: {message}") for line, message in problems]

    def note(self, line: int, message: str) -> Reported:
        self.problems.append((line, f"{self.path}:{line}: {message}"))
        return Reported()

    def hint(self, word: str, choices: Collection[str]) -> str:
        """Spelling is looked up only for the problems that will be listed, as it is slow."""
        return suggestion(word, choices) if len(self.problems) < _MOST_LISTED else ""

    def attempt(
        self, line: int, build: Callable[[*Ts], T], *args: *Ts, about: str = ""
    ) -> T | None:
        """The result, or None with the problem noted."""
        try:
            return build(*args)
        except ModelError as error:
            self.note(line, f"{about}{error}")
        except Reported:
            pass
        return None

    def raise_problems(self) -> None:
        messages = [
            message for _, message in sorted(dict.fromkeys(self.problems), key=lambda p: p[0])
        ]
        if len(messages) > _MOST_LISTED:
            messages[_MOST_LISTED:] = [f"and {len(messages) - _MOST_LISTED:,} more"]
        if messages:
            raise ModelError("\n".join(messages))

    def mapping(
        self, entry: Entry | None, what: str, keys: Collection[str] | None = None
    ) -> dict[str, Entry]:
        """Unknown keys are noted and left out."""
        if entry is None or entry.value is None:
            return {}
        if not isinstance(entry.value, dict):
            raise self.note(entry.line, f"{what} must be a mapping of keys to values")
        for key, value in entry.value.items():
            if keys is not None and key not in keys:
                hint = self.hint(key, keys) or f"; it takes {', '.join(keys)}"
                if key[:1].isdigit() and value.value is None:
                    hint = "; inside braces, write a number with a decimal point, not a comma"
                self.note(value.key_line, f"unknown key {key!r} in {what}{hint}")
        return {key: value for key, value in entry.value.items() if keys is None or key in keys}

    def required(self, fields: dict[str, Entry], key: str, line: int, what: str) -> Entry:
        if key not in fields or fields[key].value is None:
            raise self.note(line, f"{what} needs {key!r}")
        return fields[key]

    def sequence(self, entry: Entry, what: str) -> list[Entry]:
        if not isinstance(entry.value, list):
            raise self.note(entry.line, f"{what} must be a list, such as [a, b]")
        return entry.value

    def text(self, entry: Entry, what: str) -> str:
        if not isinstance(entry.value, str):
            raise self.note(entry.line, f"{what} must be text")
        return entry.value

    def number(self, entry: Entry, what: str, key: str = "") -> float:
        """The ``key`` of a time or a rate lets it have a unit."""
        text = entry.value
        if not isinstance(text, str):
            raise self.note(entry.line, f"{what} must be a number")
        self._check_thousands(text, entry.line, what, key)
        try:
            if has_unit(key, text):
                return in_model_unit(key, text, self.unit)
            return parse_lone_number(text)
        except ValueError as error:
            hint = "; write it with no comma" if isinstance(error, AmbiguousError) else ""
            raise self.note(entry.line, f"{what}: {error}{hint}") from None

    def _check_thousands(self, text: str, line: int, what: str, key: str) -> None:
        """Whoever writes a decimal comma may part thousands with a dot."""
        if not (found := _LIKE_THOUSANDS.match(text)) or "%" in text:
            return
        small, large = f"{float(found[0]):g}", found[0].replace(".", "")
        if comma := self.decimal_comma:
            raise self.note(
                line,
                f"{what}: {text!r} could be {small} or {large}, as line {comma.line} has a decimal "
                f"comma; write {large}, or {found[0]}0",
            )
        if key in TIMES and found[0].endswith("000"):
            message = f"{self.path}:{line}: {what}: {text!r} is read as {small}, not as {large}"
            warn(message)

    def truth(self, entry: Entry, what: str) -> bool:
        word = self.text(entry, what).strip().casefold()
        if word not in TRUTHS:
            raise self.note(entry.line, f"{what} must be true or false, not {entry.value!r}")
        return TRUTHS[word]

    def anything(self, entry: Entry, what: str) -> Any:
        """Plain data for a law's parameter, named ``what``. The law checks it itself."""
        value = entry.value
        if isinstance(value, list):
            return [self.anything(item, what) for item in value]
        if isinstance(value, dict):
            return {key: self.anything(item, key) for key, item in value.items()}
        if has_unit(what, value):
            return self.number(entry, what, what)
        if value is None or (entry.is_quoted and "," not in value):
            return value
        if value.casefold() in ("true", "false"):
            return self.truth(entry, what)
        try:
            parse_number(value, ".")
        except ValueError:
            return value
        return self.number(entry, what, what)
