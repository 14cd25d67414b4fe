"""A system without repair as an Open-PSA fault tree, its copies written out."""

import re
import unicodedata
import warnings
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rbd.errors import ModelWarning, UnsupportedError
from rbd.exact.plan import static_rule, system_gates
from rbd.formats.openpsa_reader import NAME_ATTRIBUTE
from rbd.laws.derived import HazardShare, is_memoryless
from rbd.laws.lifetime import Lifetime
from rbd.laws.standard import Weibull
from rbd.model.addresses import Addresses
from rbd.model.behaviour import Behaviour, CommonCause
from rbd.model.fields import Handled
from rbd.model.gates import Question, Shock, require
from rbd.model.shares import SHARED_OUT
from rbd.model.structure import Structure
from rbd.model.topology import Topology
from rbd.model.unfolded import Item, Unfolded

_HANDLED = Handled("a fault tree", {Behaviour: ["life", "age"], CommonCause: SHARED_OUT}, advice="")
_Reference = tuple[str, str]  # a tag and an identifier


def write_fault_tree(structure: Structure) -> bytes:
    if structure.is_repairable:
        _warn("a fault tree holds no repair: repair laws, proof tests and crews are left out")
    if structure.unit not in (None, "h", "hours") and structure.axis != "none":
        _warn(f"Open-PSA counts time in hours, but these laws are in {structure.unit!r}")
    return _Writer(structure.apart).document()


class _Writer:
    def __init__(self, structure: Structure) -> None:
        self._structure, self._addresses = structure, Addresses(structure)
        self._identifiers: dict[str, int] = {}
        self._names: set[str] = set()
        self._root = Element("opsa-mef")
        self._tree = self._define(self._root, "fault-tree", structure.root.name or "system")[0]
        self._names.clear()
        self._identifiers.clear()
        self._data = SubElement(self._root, "model-data")

    def document(self) -> bytes:
        written: dict[Item, _Reference] = {}
        for item in Unfolded(system_gates(self._structure, Question.LIFE)).items:
            inputs = [written[member] for member in item.members]
            written[item] = self._group(item, inputs) if inputs else self._event(item)
        top = written[item]
        self._prune(top[1] if top[0] == "gate" else self._gate("top", 1, [top])[1])
        indent(self._root)
        return bytes(tostring(self._root, "utf-8", xml_declaration=True)) + b"\n"

    def _prune(self, top: str) -> None:
        """Drop what lies on no path of a network; it would read as a second top gate."""
        used = {top}
        for gate in reversed(self._tree.findall("define-gate")):
            if gate.get("name") in used:
                used.update(inner.get("name", "") for inner in gate.iter())
        for section in (self._tree, self._data):
            section[:] = [e for e in section if e.tag == "attributes" or e.get("name") in used]

    def _group(self, item: Item, inputs: list[_Reference]) -> _Reference:
        gate = item.gate
        if gate.is_dynamic:
            raise UnsupportedError(
                f"{gate!r} depends on the order of failures, which a fault tree cannot express"
            )
        name, rule = self._addresses.label(gate.node, item.numbers) or "top", static_rule(gate)
        if isinstance(rule, Topology):
            return self._gate(name, 1, [self._network(item, rule, inputs, name)])
        if len(inputs) == 1 and (gate.node.is_system or not gate.node.name):
            return inputs[0]
        return self._gate(name, len(inputs) - rule + 1, inputs)

    def _network(
        self, item: Item, topology: Topology, inputs: list[_Reference], name: str
    ) -> _Reference:
        """Each node of its decision diagram fails if the branch that its variable picks does."""
        from rbd.exact.building import build_diagram

        rule = (topology, tuple((i, 1) for i in range(len(inputs))))
        diagram = build_diagram([rule], len(inputs), repr(item.gate))
        if diagram.root < 2:
            return self._house(f"{name} never fails", False)
        nodes: dict[int, _Reference] = {}
        for level, member in zip(diagram.levels, diagram.members, strict=True):
            for node in range(level.start, level.stop):
                high, low = (nodes.get(int(branch[node])) for branch in (diagram.high, diagram.low))
                failed = self._gate(name, 2, [inputs[member], low]) if low else inputs[member]
                nodes[node] = self._gate(name, 1, [failed, high]) if high else failed
        return nodes[diagram.root]

    def _gate(self, name: str, fatal: int, inputs: list[_Reference]) -> _Reference:
        formula, reference = self._define(self._tree, "gate", name)
        if len(set(inputs)) < len(inputs):  # SCRAM refuses an input that is listed twice
            inputs = [self._gate(name, 1, [one]) for one in inputs]
        if 1 < fatal < len(inputs):
            formula = SubElement(formula, "atleast", min=str(fatal))
        elif len(inputs) > 1:
            formula = SubElement(formula, "or" if fatal == 1 else "and")
        for tag, identifier in inputs:
            SubElement(formula, tag, name=identifier)
        return reference

    def _event(self, item: Item) -> _Reference:
        gate = item.gate
        require(_HANDLED, [gate])
        cause = gate.rule.cause.name if isinstance(gate.rule, Shock) else ""
        name = self._addresses.label(gate.node, item.numbers, cause)
        if not cause and gate.node.behaviour.state:
            return self._house(name, gate.node.behaviour.state == "failed")
        event, reference = self._define(self._data, "basic-event", name)
        tag, values = _expression(gate.life, repr(gate))
        expression = SubElement(event, tag) if tag else event
        for value in values:
            SubElement(expression, "float", value=repr(float(value)))
        if tag:
            SubElement(expression, "system-mission-time")
        return reference

    def _house(self, name: str, has_occurred: bool) -> _Reference:
        event, reference = self._define(self._data, "house-event", name)
        SubElement(event, "constant", value=str(has_occurred).lower())
        return reference

    def _define(self, parent: Element, tag: str, name: str) -> tuple[Element, _Reference]:
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        identifier = stem = re.sub(
            r"^(?![A-Za-z])", "e", "_".join(re.findall(r"[A-Za-z0-9]+", letters))
        )
        if re.fullmatch(r"[A-Za-z]\w*(-\w+)*", name, re.ASCII):
            identifier = stem = name
        while identifier.casefold() in self._identifiers:
            self._identifiers[stem.casefold()] += 1
            identifier = f"{stem}-{self._identifiers[stem.casefold()]}"
        self._identifiers[identifier.casefold()] = 1
        element = SubElement(parent, f"define-{tag}", name=identifier)
        if identifier != name and name not in self._names:
            SubElement(
                SubElement(element, "attributes"), "attribute", name=NAME_ATTRIBUTE, value=name
            )
        self._names.add(name)
        return element, (tag, identifier)


def _expression(life: Lifetime, owner: str) -> tuple[str, list[float]]:
    if life.axis == "none":
        return "", [life.unreliability()]
    if is_memoryless(life):
        return "exponential", [life.hazard(0.0)]
    law, share = (life.law, life.share) if isinstance(life, HazardShare) else (life, 1.0)
    if type(law) is Weibull:
        return "Weibull", [law.scale / share ** (1 / law.shape), law.shape, law.location]
    raise UnsupportedError(
        f"{owner} has the life {life}, but Open-PSA export takes only Fixed, "
        "Exponential and Weibull"
    )


def _warn(message: str) -> None:
    warnings.warn(message, ModelWarning, stacklevel=4)
