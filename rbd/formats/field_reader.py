"""The declared fields of a part, a group or a system, from a model file's entries."""

from typing import Any

from rbd.errors import ModelError
from rbd.formats.documents import Entry
from rbd.formats.entries import Entries, Reported
from rbd.formats.values import file_fields, is_assembly, is_by_name, law_from_data, record_class
from rbd.laws.base import Law
from rbd.laws.registry import law_class
from rbd.model.fields import Field, Record


class FieldReader(Entries):
    """What a name or an assembly means is left to the reader of the whole model."""

    def has_law(self, name: str) -> bool:
        raise NotImplementedError

    def named_law(self, name: str, line: int, what: str) -> Law | None:
        raise NotImplementedError

    def assembly(self, entry: Entry, what: str) -> Law:
        raise NotImplementedError

    def law(self, entry: Entry, what: str) -> Law | None:
        if isinstance(entry.value, str):
            return self.named_law(entry.value, entry.line, what)
        if isinstance(entry.value, dict) and is_assembly(entry.value):
            return self.attempt(entry.line, self.assembly, entry, what, about=f"{what}: ")

        def build() -> Law:
            kind = self.required(self.mapping(entry, what), "law", entry.line, what)
            law = self.attempt(kind.line, law_class, self.text(kind, "law"), about=f"{what}: ")
            problems = len(self.problems)
            fields = self.mapping(entry, what, ("law", *law.parameter_names())) if law else {}
            if law is None or len(self.problems) > problems:
                raise Reported
            try:
                return law_from_data({k: self.anything(v, k) for k, v in fields.items()})
            except ModelError:  # quotes keep text as text only for a law that takes it
                return law_from_data({k: self.anything(_unquoted(v), k) for k, v in fields.items()})

        return self.attempt(entry.line, build, about=f"{what}: ")

    def values(
        self,
        cls: type,
        given: dict[str, Entry],
        line: int,
        what: str,
        owner: str | None = None,
        is_partial: bool = False,
    ) -> dict[str, Any] | None:
        """The declared fields that are given, and a name; None if any is faulty or missing.

        With an ``owner`` to name, each value is checked here, where its own line is known.
        """
        values: dict[str, Any] = {}
        fields = file_fields(cls)
        if "name" not in fields and (name := given.get("name")) and name.value is not None:
            values["name"] = self.attempt(name.line, self.text, name, f"the name of {what}")
        for key, field in fields.items():
            if key in given and given[key].value is not None:
                read = self._time if field.kind is Law and issubclass(cls, Record) else self._value
                values[key] = self.attempt(
                    given[key].line, read, field, given[key], f"the {key} of {what}", owner
                )
            elif field.is_required and not is_partial:
                self.note(line, f"{what} needs {key!r}")
                values[key] = None
        return None if any(value is None for value in values.values()) else values

    def _time(self, field: Field, entry: Entry, what: str, owner: str | None) -> Any:
        """A law, or a number for a fixed time."""
        text = entry.value
        if isinstance(text, str) and not self.has_law(text) and not text[:1].isalpha():
            return self.number(entry, what, field.name)
        return self.law(entry, what)

    def _value(self, field: Field, entry: Entry, what: str, owner: str | None) -> Any:
        if field.kind is Law:
            return self.law(entry, what)
        if not field.is_list:
            value = self._one(field, entry, what)
            return field.checked(value, owner) if owner else value
        if is_by_name(field):
            items = [
                self.attempt(item.key_line, self._named_item, field, name, item)
                for name, item in self.mapping(entry, what).items()
            ]
        else:
            is_lone = field.records and isinstance(entry.value, dict)
            items = [
                self.attempt(item.line, self._item, field, item, what, owner)
                for item in ([entry] if is_lone else self.sequence(entry, what))
            ]
        return None if any(item is None for item in items) else items

    def _item(self, field: Field, entry: Entry, what: str, owner: str | None) -> Any:
        value = self._one(field, entry, f"{'one' if field.records else 'each'} of {what}")
        return field.checked([value], owner)[0] if owner else value

    def _one(self, field: Field, entry: Entry, what: str) -> Any:
        if field.records:
            keys = [key for key, own in self.mapping(entry, what).items() if own.value is not None]
            cls = record_class(field, keys, what)
            return cls(**self._all_of(cls, entry, what))
        if field.kind is str:
            return self.text(entry, what).casefold() if field.choices else self.text(entry, what)
        if field.kind is bool:
            return self.truth(entry, what)
        return self.number(entry, what, field.name)

    def _named_item(self, field: Field, name: str, entry: Entry) -> object:
        what = f"{field.name.replace('_', ' ').removesuffix('s')} {name!r}"
        return field.kind(name, **self._all_of(field.kind, entry, what))

    def _all_of(self, cls: type, entry: Entry, what: str) -> dict[str, Any]:
        given = self.mapping(entry, what, file_fields(cls))
        if (values := self.values(cls, given, entry.line, what)) is None:
            raise Reported
        return values


def _unquoted(entry: Entry) -> Entry:
    """With its numbers as if they were bare. Words stay as they are."""
    if isinstance(value := entry.value, dict):
        return Entry({key: _unquoted(item) for key, item in value.items()}, entry.line)
    if isinstance(value, list):
        return Entry(list(map(_unquoted, value)), entry.line)
    return entry if value is None or value.isalpha() else Entry(value, entry.line)
