"""The structures inside parts whose life is a whole system."""

from collections.abc import Iterator

from rbd.laws.assembly import Assembly
from rbd.model.structure import Node, Structure
from rbd.system import structure_of


def inside(component: Node) -> Structure | None:
    """None for a part that is no assembly."""
    life = component.behaviour.life
    return structure_of(life.system) if isinstance(life, Assembly) else None


def with_inner(structure: Structure) -> Iterator[Structure]:
    """The structure and then those of its assemblies at any depth, each once."""
    found, seen = [structure], {structure}
    for outer in found:
        yield outer
        for inner in filter(None, map(inside, outer.components)):
            if inner not in seen:
                seen.add(inner)
                found.append(inner)
