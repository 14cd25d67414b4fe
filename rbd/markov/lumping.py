"""Which members of a group are alike, so that the chain need not tell them apart."""

from collections.abc import Iterator
from itertools import groupby

from rbd.laws.standard import phases
from rbd.model.gates import Gate, count_uses
from rbd.model.structure import Node
from rbd.model.unfolded import Run, one_by_one
from rbd.support.walks import below


class Lumping:
    """Like exponential parts are counted. Other like members are sorted into one order.

    Where the order of mention decides something (a take-over, a priority, a place in the queue
    after a shock or a test), only neighbours are counted together and nothing is sorted.
    """

    def __init__(self, top: Gate) -> None:
        uses = count_uses(top)
        gates = list(below(top))
        ordered_systems = {gate.owner for gate in gates if gate.owner and _order_matters(gate)}
        kinds: dict[object, int] = {}
        self._kind: dict[Gate, int] = {}
        self._is_tree: dict[Gate, bool] = {}
        self._ordered_by: dict[Gate, set[Node | None]] = {}
        for gate in gates:
            # A gate that is used twice is like no other, and nor then is any gate above it.
            description = gate if uses[gate] > 1 else self._describe(gate)
            self._kind[gate] = kinds.setdefault(description, len(kinds))
            self._is_tree[gate] = uses[gate] <= 1 and all(self._is_tree[m] for m in gate.members)
            if gate.members:
                inner = set[Node | None]().union(*(self._ordered_by[m] for m in gate.members))
                self._ordered_by[gate] = inner - {gate.node} if gate.kind == "system" else inner
            else:
                self._ordered_by[gate] = {gate.owner} & ordered_systems if gate.restored else set()

    def runs(self, gate: Gate) -> Iterator[Run]:
        if gate.kind == "network":
            yield from one_by_one(gate)
            return
        members = list(zip(gate.members, gate.copies, strict=True))
        in_order = gate.kind == "standby" or bool(self._ordered_by[gate])
        if not in_order:
            first: dict[object, int] = {}
            members.sort(key=lambda member: first.setdefault(self._key(member), len(first)))
        for _, alike in groupby(members, self._key):
            run = list(alike)
            member = run[0][0]
            size = sum(copies or 1 for _, copies in run)
            # The states of a named duty and standby pair say which of the two is on duty.
            is_pair = gate.kind == "standby" and size == len(run) == 2
            counted = size > 1 and _is_countable(member) and not is_pair
            yield Run(run, counted, sorted=gate.kind != "standby" and not self._ordered_by[member])

    def _key(self, member: tuple[Gate, int]) -> object:
        gate, copies = member
        return self._kind[gate] if copies or self._is_tree[gate] else gate

    def _describe(self, gate: Gate) -> object:
        if not gate.members:
            restoring = (gate.node.repair, gate.node.test_interval) if gate.restored else None
            return gate.kind, gate.life, restoring, gate.owner, gate.cause
        rule = [gate.node.options.get(name) for name in ("dormancy", "switch", "exponent")]
        identity = gate.node if gate.kind in ("network", "system") else None
        members = tuple((self._kind[m], n) for m, n in zip(gate.members, gate.copies, strict=True))
        return gate.kind, gate.required, *rule, identity, members


def _order_matters(part: Gate) -> bool:
    assert part.owner is not None
    policy = part.owner.options
    fails_with_others = part.cause is not None or part.node.test_interval is not None
    return policy["crews"] is not None and (policy["queue"] == "priority" or fails_with_others)


def _is_countable(gate: Gate) -> bool:
    if gate.kind != "part":
        return False
    if gate.life.axis == "none":
        return gate.life.unreliability() in (0, 1)
    laws = [gate.life, gate.node.repair] if gate.restored and gate.node.repair else [gate.life]
    return all((phases(law) or (0,))[0] == 1 for law in laws)
