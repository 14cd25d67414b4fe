"""Copies that the engines must tell apart: by the shocks that strike them, or by their tests."""

from collections import defaultdict
from dataclasses import replace

from rbd.errors import ModelError
from rbd.model.blocks import Component, Copies, Group
from rbd.model.structure import Node, Structure


def copies_apart(structure: Structure) -> Group | None:
    """The system with each such copy on its own; None if it has none."""
    split = {_staggered_block(node) for node in _staggered(structure)}
    for cause in structure.causes:
        if cause.declared.beta is None:
            outside = set(cause.system.scopes())
            split.update(s for node in cause.members for s in node.scopes() if s not in outside)
    if not split:
        return None
    built: dict[Node, Component | Group] = {}
    for node in structure.nodes:
        if not node.members:
            built[node] = Component(node.name_or_key, **vars(node.behaviour))
            continue
        members: list[Component | Group | Copies] = []
        for member in node.members:
            if member in split:
                members += [Copies(built[member], 1)] * member.copies
            else:
                members.append(
                    Copies(built[member], member.copies) if member.copies else built[member]
                )
        name = node.key if node.name is None and node in split else node.name
        built[node] = Group(node.rule, tuple(members), name)
    return built[structure.root]  # type: ignore[return-value]


def stagger_tests(structure: Structure) -> None:
    """In a structure whose copies are apart, give each its own offset."""
    rounds = defaultdict(list)
    for node in _staggered(structure):
        block = _staggered_block(node)
        rounds[block.parents[0], block.name, node.name].append(node)
    for nodes in rounds.values():
        for turn, node in enumerate(nodes):
            tests = tuple(
                replace(
                    test, offset=test.offset + test.interval * turn / len(nodes), staggered=False
                )
                if test.staggered
                else test
                for test in node.behaviour.tests
            )
            node.declared = replace(node.behaviour, tests=tests)


def _staggered(structure: Structure) -> list[Node]:
    tested = (node for node in structure.special if node.behaviour.tests)
    return [node for node in tested if any(test.staggered for test in node.behaviour.tests)]


def _staggered_block(node: Node) -> Node:
    if node.scope is None:
        raise ModelError(
            f"{node!r} has a staggered test, but no copies; give each of several parts an offset"
        )
    return node.scope
