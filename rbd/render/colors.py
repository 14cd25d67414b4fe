"""Colouring blocks by a figure, on a logarithmic scale."""

import math

import numpy as np

from rbd.errors import ModelError, suggestion
from rbd.exact.importance import MEASURES
from rbd.model.addresses import Addresses
from rbd.model.modes import whole_part
from rbd.model.structure import Node
from rbd.support import checks
from rbd.system import System, structure_of

_CHOICES = ("unreliability", "fussell_vesely", *MEASURES)
# Light enough throughout for dark text, and ordered in grey too.
_RAMP = np.array([(255, 252, 228), (254, 226, 150), (253, 174, 97), (244, 115, 85)])


def own_unreliability(component: Node, time: float) -> float:
    """By the component's law, in service all the time and with its common cause included."""
    return whole_part(component, component.behaviour)._replace(share=1).life.unreliability(time)


class Coloring:
    def __init__(self, system: System, measure: str, at: float | None) -> None:
        if measure not in _CHOICES:
            hint = suggestion(measure, _CHOICES) or f"; choose from {', '.join(_CHOICES)}"
            raise ModelError(f"blocks cannot be coloured by {measure!r}{hint}")
        if at is None and system.axis != "none" and measure != "structural":
            raise ModelError(f"colouring by {measure} needs a time: give at")
        structure, time = structure_of(system), checks.non_negative(at or 0, "the time")
        if measure == "unreliability":
            self.symbol, title = "Q", "unreliability Q of each block in service"
            self.values = {node: own_unreliability(node, time) for node in structure.components}
        else:
            self.symbol = title = measure.replace("_", "-")
            importance, addresses = system.importance(time), Addresses(structure)
            self.values = {
                n: getattr(importance[addresses.label(n)], measure) for n in structure.components
            }
        when = "" if at is None else f" at {at:g} {system.unit or ''}".rstrip()
        self.title = title + when
        logs = [math.log10(value) for value in self.values.values() if 0 < value < math.inf]
        self._high = math.ceil(max(logs, default=0))
        self._low = max(min(math.floor(min(logs, default=0)), self._high - 1), self._high - 12)

    def color(self, value: float) -> str:
        if not value > 0:
            return "#ffffff"
        stops = np.linspace(self._low, self._high, len(_RAMP))
        return "#" + "".join(
            f"{round(np.interp(math.log10(value), stops, c)):02x}" for c in _RAMP.T
        )

    def legend(self) -> list[float]:
        if self._high - self._low == 1:
            return [share * 10.0**self._low for share in (1, 2, 5, 10)]
        step = math.ceil((self._high - self._low) / 4)
        return [10.0**power for power in range(self._high, self._low - 1, -step)][::-1]
