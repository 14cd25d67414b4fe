"""Walks over nested things that do not touch Python's recursion limit."""

from collections.abc import Generator, Iterator, Sequence
from typing import Any, Protocol, TypeAlias, TypeVar

T = TypeVar("T")
Call: TypeAlias = Generator[Any, Any, T]


class Nested(Protocol):
    @property
    def members(self) -> Sequence[Any]: ...


N = TypeVar("N", bound=Nested)


def below(top: N) -> Iterator[N]:
    """``top`` and all under it, each once, members before their groups."""
    seen = {top}
    stack = [(top, iter(top.members))]
    while stack:
        for member in stack[-1][1]:
            if member not in seen:
                seen.add(member)
                if member.members:
                    stack.append((member, iter(member.members)))
                    break
                yield member
        else:
            yield stack.pop()[0]


def unwind(call: Call[T]) -> T:
    """Run a recursive generator, which writes ``result = yield itself(...)`` for each call."""
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    returned: T = result
    return returned
