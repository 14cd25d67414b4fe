"""Warnings about valid models that very likely mean something else."""

from collections.abc import Iterator
from itertools import compress, islice, pairwise

import networkx as nx

from rbd.errors import warn
from rbd.laws.assembly import Assembly
from rbd.model.rules import Network, Standby, first_on_duty
from rbd.model.structure import Node, Structure, above
from rbd.model.topology import Topology
from rbd.model.verdicts import has_costs

_MOST_OF_A_KIND = 10


def warn_of_doubts(structure: Structure) -> None:
    for doubts in (_fixed_backups(structure), _shared_reserves(structure), _of_parts(structure)):
        for message in islice(doubts, _MOST_OF_A_KIND):
            warn(message)
        if next(doubts, None):
            warn(
                f"only the first {_MOST_OF_A_KIND} warnings of this kind are given; there are more"
            )


def _of_parts(structure: Structure) -> Iterator[str]:
    for node in structure.special:
        own = node.behaviour
        if (own.start_failure or own.dormancy is not None) and node not in structure.in_standby:
            yield (
                f"{node!r} is in no standby group, so it never waits and is never called: its "
                f"{'start_failure' if own.start_failure else 'dormancy'} has no effect"
            )
        if type(own.life) is Assembly:
            yield from _of_assembly(node, own.life.system._structure, structure)


def _of_assembly(node: Node, inner: Structure, outer: Structure) -> Iterator[str]:
    """Nothing but its life reaches the system around it."""
    if inner.stocks or has_costs(inner):
        yield (
            f"{node!r} is an assembly, so the costs inside it are not counted, and each stock "
            "inside it is its own and is not reported; give costs and spares to the whole part"
        )
    parts = (part.key for part in inner.components if part.key in outer.by_key)
    if shared := [key for key in parts if key != node.key and not outer.by_key[key].members]:
        yield f"{shared[0]!r} is inside the assembly {node!r} and outside it: those are two parts"


def _fixed_backups(structure: Structure) -> Iterator[str]:
    """Parts with a fixed probability that are redundant with a repaired part."""
    if not structure.is_repairable:
        return
    fixed = [node for node in structure.components if node.behaviour.life.axis == "none"]
    if not fixed:
        return
    backed_up = _backed_up(structure, fixed)
    entangled: set[Node] = set()  # redundant by its place, yet perhaps needed by every branch
    nearest: dict[Node, tuple[Node, Node]] = {}
    for group in reversed(structure.nodes):
        for member in group.members:
            if len(member.parents) > 1 or isinstance(group.rule, Network) or group in entangled:
                entangled.add(member)
            if (group, member) in backed_up:
                nearest[member] = group, backed_up[group, member]
            elif group in nearest:
                nearest.setdefault(member, nearest[group])
    for part in fixed:
        life = part.behaviour.life
        if (
            part not in nearest
            or part.behaviour.state
            or not life.reliability()
            or not life.unreliability()
        ):
            continue
        found = _confirmed_backup(part, backed_up) if part in entangled else nearest[part]
        if found:
            group, repaired = found
            yield (
                f"{part!r} has a fixed probability, and backs up {repaired.name!r}, which is "
                f"repaired or tested, in {group!r}. It is drawn once for life: it either never "
                "fails or never works, so the long run mixes those two cases and the MTTF with "
                "repair may be infinite. For a chance of failing at each demand, give a unit of "
                "a standby group a start_failure, or the group a switch; for a fault that comes "
                "and goes, give it a life law with a repair or a test_interval"
            )


def _backed_up(structure: Structure, fixed: list[Node]) -> dict[tuple[Node, Node], Node]:
    """For a group and a member that holds a fixed part, a repaired part in a redundant member."""
    holds_fixed = set(fixed)
    repaired = {n: n for n in structure.components if n.is_restored and n not in holds_fixed}
    found = {}
    for group in structure.nodes:
        if any(member in holds_fixed for member in group.members):
            holds_fixed.add(group)
        inside = next((repaired[member] for member in group.members if member in repaired), None)
        if inside:
            repaired[group] = inside
        for members in _redundant_sets(group) if inside and group in holds_fixed else ():
            partners = [member for member in members if member in repaired][:2]
            for member in holds_fixed.intersection(members):
                others = [other for other in partners if other is not member or other.count > 1]
                if others:
                    found[group, member] = repaired[others[0]]
    return found


def _redundant_sets(group: Node) -> list[list[Node]]:
    """The sets of a group's members that stand in for each other."""
    if not isinstance(group.rule, Network):
        return [list(group.members)] if group.required < group.size else []
    # The ways through a network pass a row of meshes, joined at places that every way needs.
    places = _places(group, group.rule.topology)
    ends = group.rule.topology.source, group.rule.topology.target
    plain = places.to_undirected(as_view=True)
    way = list(pairwise(nx.shortest_path(plain, *ends)))
    meshes = [set[object](mesh) for mesh in nx.biconnected_components(plain)]
    meshes = [mesh for mesh in meshes if any(a in mesh and b in mesh for a, b in way)]
    seen, needed = set[object](), set[object](ends)
    for mesh in meshes:
        needed |= seen & mesh
        seen |= mesh
    redundant = [{places.nodes[place]["member"] for place in mesh - needed} for mesh in meshes]
    return [[m for m in group.members if m in members] for members in redundant if members]


def _places(network: Node, topology: Topology) -> "nx.DiGraph[object]":
    """A network's junctions and links, all as nodes, each with its ``member`` or None."""
    members: dict[int | None, Node] = dict(enumerate(network.members))
    places: nx.DiGraph[object] = nx.DiGraph()
    for place, slot in topology.junctions:
        places.add_node(place, member=members.get(slot))
    for link, (a, b, slot) in enumerate(topology.links):
        places.add_node(link, member=members.get(slot))
        nx.add_path(places, [a, link, b] if topology.directed else [a, link, b, link, a])
    return places


def _confirmed_backup(
    part: Node, backed_up: dict[tuple[Node, Node], Node]
) -> tuple[Node, Node] | None:
    """A part in every branch of a group is in series with that group, and no backup in it."""
    holders = above(part)
    down = {part}
    for group in holders[1:]:
        if _is_down(group, down):
            down.add(group)
    if holders[-1] in down:
        return None
    pairs = ((group, member) for member in holders for group in member.parents if group not in down)
    return next(((pair[0], backed_up[pair]) for pair in pairs if pair in backed_up), None)


def _is_down(group: Node, down: set[Node]) -> bool:
    """Whether the group fails with these members, one copy of each."""
    if not isinstance(group.rule, Network):
        return group.size - sum(member in down for member in group.members) < group.required
    absent = {slot for slot, member in enumerate(group.members) if member in down}
    return not group.rule.topology.connects(absent)


def _shared_reserves(structure: Structure) -> Iterator[str]:
    """Blocks that wait in reserve in several standby groups."""
    groups = [node for node in structure.nodes if isinstance(node.declared, Standby)]
    if len(groups) < 2:
        return
    on_duty = {group: _duty_units(group) for group in groups}
    in_service, reported = {structure.root}, set[Node]()
    for node in reversed(structure.nodes[:-1]):
        waits_in = [p for p in node.parents if p in on_duty and node not in on_duty[p]]
        if any(parent in in_service and parent not in waits_in for parent in node.parents):
            in_service.add(node)
        if reported.issuperset(node.parents):
            reported.add(node)
            continue
        # What is in service anyway, such as a power supply, only supports the reserve units.
        if len(node.parents) < 2 or (node in in_service and len(waits_in) < 2):
            continue
        served = _served(node, on_duty)
        if len(served) > 1 and not _is_claimed(node, served):
            reported.add(node)
            names = " and in ".join(sorted(map(repr, served))[:_MOST_OF_A_KIND])
            yield (
                f"{node!r} is in reserve in {names}. As written it serves them all at once, "
                "since one group's take-over does not deny it to another. If it can replace only "
                "one unit, say exclusive=True in each group, or put the duty units and the reserve "
                "in one standby group, with required set to the number on duty; if each group has "
                "its own, give them different names"
            )


def _is_claimed(node: Node, groups: set[Node]) -> bool:
    """Whether it is a unit of each group, and each takes it for itself alone."""
    rules = [group.declared for group in groups if node in group.members]
    return len(rules) == len(groups) and all(isinstance(r, Standby) and r.exclusive for r in rules)


def _duty_units(group: Node) -> set[Node]:
    on_duty = first_on_duty((unit.count for unit in group.members), group.required)
    return set(compress(group.members, on_duty))


def _served(node: Node, on_duty: dict[Node, set[Node]]) -> set[Node]:
    """The nearest standby groups that have the node in reserve, and not on duty too."""
    upward = above(node)
    holders, reached, served = set(upward), {node}, set()
    for member in upward:
        for group in member.parents if member in reached else ():
            if group not in on_duty or member in on_duty[group]:
                reached.add(group)
            elif on_duty[group].isdisjoint(holders):
                served.add(group)
    return served
