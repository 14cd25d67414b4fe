"""Typed values from a document's entries, with every problem kept beside its line."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

from rbd.errors import ModelError, suggestion
from rbd.formats.cells import AmbiguousError, parse_lone_number, parse_number
from rbd.formats.documents import Entry
from rbd.support.files import StrPath

T = TypeVar("T")
TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_MOST_LISTED = 50


class Reported(Exception):
    """The problem has been noted; what depends on the faulty entry is given up."""


class Entries:
    def __init__(self, path: StrPath, problems: list[tuple[int, str]]) -> None:
        self.path = path
        self.problems = [(line, f"{path}:{line}: {message}") for line, message in problems]

    def note(self, line: int, message: str) -> Reported:
        self.problems.append((line, f"{self.path}:{line}: {message}"))
        return Reported()

    def hint(self, word: str, choices: Collection[str]) -> str:
        """Spelling is looked up only for the problems that will be listed, as it is slow."""
        return suggestion(word, choices) if len(self.problems) < _MOST_LISTED else ""

    def attempt(self, line: int, build: Callable[[], T], about: str = "") -> T | None:
        """The result, or None with the problem noted."""
        try:
            return build()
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

    def number(self, entry: Entry, what: str) -> float:
        if not isinstance(entry.value, str):
            raise self.note(entry.line, f"{what} must be a number")
        try:
            return parse_lone_number(entry.value)
        except ValueError as error:
            hint = "; write it with no comma" if isinstance(error, AmbiguousError) else ""
            raise self.note(entry.line, f"{what}: {error}{hint}") from None

    def truth(self, entry: Entry, what: str) -> bool:
        word = self.text(entry, what).strip().casefold()
        if word not in TRUTHS:
            raise self.note(entry.line, f"{what} must be true or false, not {entry.value!r}")
        return TRUTHS[word]

    def anything(self, entry: Entry, what: str) -> Any:
        """Plain data, for the parameters of a law, which checks them itself."""
        value = entry.value
        if isinstance(value, list):
            return [self.anything(item, what) for item in value]
        if isinstance(value, dict):
            return {key: self.anything(item, what) for key, item in value.items()}
        if value is None or (entry.is_quoted and "," not in value):
            return value
        if value.casefold() in ("true", "false"):
            return self.truth(entry, what)
        try:
            parse_number(value, ".")
        except ValueError:
            return value
        return self.number(entry, what)
