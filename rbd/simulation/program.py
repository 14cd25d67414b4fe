"""A system as the arrays of records that the simulator runs on."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rbd import checks
from rbd.checks import Array
from rbd.errors import ModelError
from rbd.laws.derived import hazard_share
from rbd.laws.lifetime import Lifetime
from rbd.model.addresses import Addresses
from rbd.model.gates import Question, to_gates
from rbd.model.structure import Cause, Node, Structure
from rbd.model.unfolded import Item, Site, Unfolded
from rbd.model.validation import check_policies
from rbd.simulation.sampling import QuantileTables
from rbd.walks import below

PART, SHOCK, VOTE, STANDBY, LOAD_SHARING, NETWORK = range(6)
WORKING, HIDDEN, WAITING, IN_REPAIR, DEAD = range(5)
NO_REPAIR, AT_ONCE = -1, -2  # in place of the table of a repair law
NONE = -1


def _record(integers: str, floats: str = "", **others: Any) -> np.dtype[Any]:
    fields = [
        *((name, "i4") for name in integers.split()),
        *((name, "f8") for name in floats.split()),
    ]
    return np.dtype([*fields, *others.items()], align=True)


_LAW = _record("table", "scale shift")
# A pair such as `members`, `members_end` is a span: of `edges` for members, else of `lists`.
# The fields from `state` and from `speed` on change during a run.
_ITEM = _record(
    "kind required site blame starts_failed members members_end parents parents_end "
    "reach reach_end places places_end state up count is_planned is_dirty",
    "dormancy switch exponent interval replace_at first_age speed left since ticket",
    first_life=_LAW,
    life=_LAW,
    repair=_LAW,
)
_EDGE = _record("group member on_duty was_up")
_SITE = _record("crews by_priority halting parts parts_end busy waiting")


class Program(NamedTuple):
    """``items`` has the parts and the shocks first, then each group after its members."""

    items: Any
    edges: Any
    sites: Any
    lists: Any
    cubics: Array
    fine: Array
    clocks: int  # how many items have events of their own


def compile_program(
    structure: Structure, repair: bool, replace_at: Mapping[str, float]
) -> tuple[Program, list[str]]:
    """The program, and the names under which it assigns blame."""
    if repair:
        check_policies(structure)
    model = Unfolded(to_gates(structure, Question.AVAILABILITY if repair else Question.LIFE))
    compiler = _Compiler(model, Addresses(structure), replace_at)
    return compiler.program(), list(compiler.blames)


class _Compiler:
    def __init__(
        self, model: Unfolded, addresses: Addresses, replace_at: Mapping[str, float]
    ) -> None:
        self._model, self._addresses, self._tables = model, addresses, QuantileTables()
        self._ages = _replacement_ages(addresses, replace_at)
        self._lists: list[int] = []
        self._sites = {site: number for number, site in enumerate(model.sites)}
        self._shocks = [(site, *shock) for site in model.sites for shock in site.shocks.items()]
        self._groups = [item for item in model.items if item.members]
        self._clocks = len(model.parts) + len(self._shocks)
        self._numbers = {part: number for number, part in enumerate(model.parts)}
        self._numbers |= {group: self._clocks + number for number, group in enumerate(self._groups)}
        self._items: Any = np.zeros(self._clocks + len(self._groups), _ITEM)
        self._described: dict[Node, int] = {}
        self.blames: dict[str, int] = {}

    def program(self) -> Program:
        items, numbers = self._items, self._numbers
        items["site"] = NONE
        for part in self._model.parts:
            self._part(part)
        for number, shock in enumerate(self._shocks, len(self._model.parts)):
            self._shock(items[number], *shock)
        edges: list[tuple[int, int, int, int]] = []
        for group in self._groups:
            self._group(group, len(edges))
            edges += [(numbers[group], numbers[member], 0, 0) for member in group.members]
        sites = [
            (
                site.crews or len(items),
                site.by_priority,
                numbers[site.halting] if site.halting else NONE,
                *self._listed(site.repaired),
                0,
                0,
            )
            for site in self._model.sites
        ]
        members = np.array([member for _, member, _, _ in edges])
        ends = len(self._lists) + np.cumsum(np.bincount(members, minlength=len(items)))
        items["parents"], items["parents_end"] = np.r_[len(self._lists), ends[:-1]], ends
        lists = np.r_[self._lists, np.argsort(members, kind="stable")].astype(np.int32)
        return Program(
            items,
            np.array(edges, _EDGE),
            np.array(sites, _SITE),
            lists,
            *self._tables.arrays(),
            self._clocks,
        )

    def _part(self, part: Item) -> None:
        node, number = part.gate.node, self._numbers[part]
        if node in self._described:  # another copy of it
            self._items[number] = self._items[self._described[node]]
        else:
            self._described[node] = number
            record, is_held = self._items[number], "state" in node.options
            record["first_life"], record["life"] = map(
                self._tables.add, (node.life, node.renewed_life)
            )
            record["interval"] = part.test_interval or 0
            record["replace_at"] = np.inf if is_held else self._ages.get(node, np.inf)
            record["first_age"] = node.options.get("age", 0)
            record["starts_failed"] = node.life.unreliability(0.0) == 1
            is_renewed = part.test_interval or record["replace_at"] < np.inf
            without_law = (AT_ONCE if is_renewed else NO_REPAIR, 0, 0)
            record["repair"] = self._tables.add(part.repair) if part.repair else without_law
            record["blame"] = self._blame(self._addresses.label(node))
        self._items[number]["site"] = self._sites[part.site] if part.site else NONE

    def _shock(self, record: Any, site: Site, cause: Cause, parts: list[Item]) -> None:
        renewed: Lifetime = hazard_share(cause.members[0].options["life"], cause.beta)
        record["kind"], record["site"], record["replace_at"] = SHOCK, self._sites[site], np.inf
        record["first_life"], record["life"] = map(self._tables.add, (cause.life, renewed))
        recurs = any(
            self._items[self._numbers[part]]["repair"]["table"] != NO_REPAIR for part in parts
        )
        record["repair"] = (AT_ONCE if recurs else NO_REPAIR, 0, 0)
        record["reach"], record["reach_end"] = self._listed(parts)
        record["blame"] = self._blame(self._addresses.label(cause.system, name=cause.name))

    def _group(self, group: Item, first_edge: int) -> None:
        record, gate = self._items[self._numbers[group]], group.gate
        kinds = {"standby": STANDBY, "load_sharing": LOAD_SHARING, "network": NETWORK}
        record["kind"], record["required"] = kinds.get(gate.kind, VOTE), gate.required
        record["members"], record["members_end"] = first_edge, first_edge + len(group.members)
        for option in ("dormancy", "switch", "exponent"):
            record[option] = gate.node.options.get(option, 0)
        if gate.halts or record["kind"] in (STANDBY, LOAD_SHARING):
            # All whose speed it can change, groups before their members.
            reach = sorted((self._numbers[item] for item in below(group)), reverse=True)[1:]
            own = enumerate(self._shocks, len(self._model.parts))
            reach += [number for number, (site, _, _) in own if site.halting is group]
            record["reach"], record["reach_end"] = self._span(reach)
        if gate.kind == "network":
            record["places"], record["places_end"] = self._network(group)

    def _network(self, group: Item) -> tuple[int, int]:
        """Its arcs in fours: from, to, and the items of the link and of the place it leads to."""
        topology = group.gate.node.options["topology"]
        items: dict[int | None, int] = {i: self._numbers[m] for i, m in enumerate(group.members)}
        items[None] = NONE
        members = dict(topology.junctions)
        arcs = [(None, topology.source, NONE, items[members[topology.source]])]
        for a, b, link in topology.links:
            for start, end in [(a, b), (b, a)][: 1 if topology.directed else 2]:
                arcs.append((start, end, items[link], items[members[end]]))
        # Place 0 is before the source, and place 1 is the target.
        order = dict.fromkeys([None, topology.target, *(p for arc in arcs for p in arc[:2])])
        places = {place: number for number, place in enumerate(order)}
        return self._span([n for a, b, *parts in arcs for n in (places[a], places[b], *parts)])

    def _listed(self, items: list[Item]) -> tuple[int, int]:
        return self._span([self._numbers[item] for item in items])

    def _span(self, numbers: list[int]) -> tuple[int, int]:
        self._lists += numbers
        return len(self._lists) - len(numbers), len(self._lists)

    def _blame(self, name: str) -> int:
        return self.blames.setdefault(name, len(self.blames))


def _replacement_ages(addresses: Addresses, replace_at: Mapping[str, float]) -> dict[Node, float]:
    if not isinstance(replace_at, Mapping):
        raise ModelError(f"replace_at must map the names of components to ages, not {replace_at!r}")
    ages = {}
    for name, age in replace_at.items():
        for node, numbers in addresses.find(name):
            if node.members or numbers or node.options["life"].axis in ("none", "damage"):
                raise ModelError(
                    f"replace_at: {name!r} must be a component that ages, with all its copies"
                )
            ages[node] = checks.positive(age, f"the replacement age of {name!r}")
    return ages
