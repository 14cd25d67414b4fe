"""A Markov chain in the PRISM language, which PRISM and Storm read."""

import numpy as np

from rbd.errors import UnsupportedError
from rbd.markov.chain import MarkovChain


def write_prism(chain: MarkovChain) -> str:
    """One variable ``s`` numbers the states as ``chain.states`` does; labels are up and down."""
    (starts,) = np.nonzero(chain.initial)
    if starts.size != 1:
        raise UnsupportedError("a PRISM model starts in one state, but this chain starts at random")
    rates, up = chain.generator, set(chain.up)
    lines = ["ctmc", "", "module rbd", f"  s : [0..{max(len(chain) - 1, 1)}] init {starts[0]};"]
    down = [state for state, label in enumerate(chain.states) if label not in up]
    for state, label in enumerate(chain.states):
        row = slice(rates.indptr[state], rates.indptr[state + 1])
        moves = zip(rates.indices[row].tolist(), rates.data[row].tolist(), strict=True)
        updates = " + ".join(f"{rate!r}:(s'={target})" for target, rate in moves if target != state)
        lines.append(f"  [] s={state} -> {updates or '1:true'}; // {label!a}")
    return "\n".join([*lines, "endmodule", "", f"formula failed = {_any_of(down)};",
                      'label "down" = failed;', 'label "up" = !failed;', ""])  # fmt: skip


def _any_of(states: list[int]) -> str:
    """Halved, since parsers recurse on a long chain of alternatives."""
    if not states:
        return "false"
    if states[-1] - states[0] == len(states) - 1:
        return f"(s>={states[0]} & s<={states[-1]})"
    return f"({_any_of(states[: len(states) // 2])} | {_any_of(states[len(states) // 2 :])})"
