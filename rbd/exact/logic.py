"""The structure alone, for cut sets and structural importance.

A standby or load-sharing group counts as the vote that it is, and a switch that can fail as one
more event. Parts that are held in a state drop out.
"""

from dataclasses import replace

import networkx as nx

from rbd.exact.cache import Cache
from rbd.exact.diagram import Diagram
from rbd.exact.plan import Plan, system_gates
from rbd.model.gates import Gate, Question
from rbd.model.network import Topology
from rbd.model.structure import DYNAMIC, Structure
from rbd.support.walks import below


class Logic:
    """``plan`` is None if the system is certain to work or to fail, and ``works`` says which.

    The step of a standby or load-sharing group has the group's own gate as its ``detail``.
    """

    def __init__(self, structure: Structure, cache: Cache) -> None:
        self.cache = cache
        result = _reduced(system_gates(structure, Question.LIFE))
        self.works = result is True
        self.plan: Plan | None = None
        self.dynamic: list[Gate] = []
        if isinstance(result, Gate):
            self.dynamic = [gate.detail for gate in below(result) if gate.kind == "group"]
            self.plan = Plan(result, cache)
        self._families: dict[tuple[Diagram, bool], Diagram] = {}

    def family(self, step: Gate, of_failures: bool) -> Diagram:
        """The minimal sets of a diagram step."""
        from rbd.exact.families import minimal_sets

        if (step.detail, of_failures) not in self._families:
            family = minimal_sets(step.detail, of_failures, repr(step))
            self._families[step.detail, of_failures] = family
        return self._families[step.detail, of_failures]


def certain_state(top: Gate) -> bool | None:
    """Whether it works, if the parts that are held in a state decide that."""
    result = _reduced(top)
    return None if isinstance(result, Gate) else result


def _reduced(top: Gate) -> Gate | bool:
    reduced: dict[Gate, Gate | bool] = {}
    for gate in below(top):
        reduced[gate] = _reduce(gate, reduced)
    return reduced[top]


def _reduce(gate: Gate, reduced: dict[Gate, Gate | bool]) -> Gate | bool:
    if not gate.members:
        state = gate.node.options.get("state")
        return gate if state is None else bool(state == "working")
    inputs = [reduced[member] for member in gate.members]
    if gate.kind == "network":
        return _reduce_network(gate, inputs)
    required = gate.required - sum(n for m, n in zip(inputs, gate.counts, strict=True) if m is True)
    kept = [(m, n) for m, n in zip(inputs, gate.copies, strict=True) if isinstance(m, Gate)]
    vote = Gate("vote", gate.node, [m for m, _ in kept], [n for _, n in kept], required)
    if required > vote.size:
        return False
    events = [vote] if required > 0 else []
    if gate.node.options.get("switch", 1) < 1 and _may_switch(gate, inputs):
        events.append(Gate("switch", gate.node, numbers=gate.numbers))
    if not events or gate.kind not in DYNAMIC:
        return vote if events else True
    return Gate("group", gate.node, events, [0] * len(events), len(events), detail=gate)


def _may_switch(standby: Gate, inputs: list[Gate | bool]) -> bool:
    """Whether a unit that starts in service can fail while another waits."""
    seen, fallible = 0, False
    for unit, count in zip(inputs, standby.counts, strict=True):
        fallible |= isinstance(unit, Gate) and seen < standby.required
        seen += count * (unit is not False)
    return fallible and seen > standby.required


def _reduce_network(gate: Gate, inputs: list[Gate | bool]) -> Gate | bool:
    whole: Topology = gate.node.options["topology"]

    def restricted(absent: set[int]) -> Topology:
        places = {place: member for place, member in whole.junctions if member not in absent}
        links = (k for k in whole.links if k[2] not in absent and k[0] in places and k[1] in places)
        return whole._replace(junctions=tuple(places.items()), links=tuple(links))

    def connects(topology: Topology) -> bool:
        graph = topology.to_networkx({})
        ends = topology.source, topology.target
        return all(end in graph for end in ends) and nx.has_path(graph, *ends)

    topology = restricted({i for i, member in enumerate(inputs) if member is False})
    if not connects(topology):
        return False
    if connects(restricted({i for i, member in enumerate(inputs) if member is not True})):
        return True
    used = set(topology.members())
    kept = {i: m for i, m in enumerate(inputs) if i in used and isinstance(m, Gate)}
    positions = dict.fromkeys(used) | {old: new for new, old in enumerate(kept)}
    node = replace(
        gate.node, options={**gate.node.options, "topology": topology.relabelled(positions)}
    )
    return Gate("network", node, list(kept.values()), [0] * len(kept))
