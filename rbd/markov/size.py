"""How many states a chain has at the least, seen without building it."""

import math
from collections import Counter

import numpy as np

from rbd.markov import duty
from rbd.markov.fields import Fields
from rbd.model.unfolded import Item
from rbd.support.walks import below

_ENOUGH = 64  # failures; more could not change a decision
_MOST_ROUNDS = 100  # each finds one failure that is too many


def fewest_states(fields: Fields, stop_when_down: bool) -> int:
    """Parts that can all have failed together can fail in any combination, and in any order."""
    free = Counter(_failing_together(fields, stop_when_down))
    fewest = math.prod(failures + 1 for failures in free.values())
    queueing = Counter(
        part.subsystem for part in free if part.repair and part.subsystem in fields.queues
    )
    for subsystem, count in queueing.items():
        assert subsystem is not None and subsystem.crews is not None
        fewest = max(fewest, math.perm(count, max(count - subsystem.crews, 0)))
    return fewest


def _failing_together(fields: Fields, stop_when_down: bool) -> list[Item]:
    """Failures that, all together, stop neither the chain nor each other's ageing."""
    model = fields.model
    # A reserve may not age, and the failures of like members are sorted into one order.
    excluded = {part for group in fields.duty for part in below(group)}
    for spans in model.symmetries:
        excluded.update(model.items[spans[1].start : spans[-1].stop])
    excluded.update(
        p for p in fields.parts if p.gate.restored and not (p.repair or p.mode.is_hidden)
    )
    ageing = [part for part, own in fields.parts.items() if own.life[1] and part not in excluded]
    candidates = [part for turn in range(3) for part in ageing if turn < part.size]
    if len(candidates) < 8:
        return []
    needed = [subsystem.halting.index for subsystem in model.subsystems if subsystem.halting]
    if stop_when_down:
        needed.append(model.top.index)
    state = np.zeros((len(fields.sizes), 1), fields.dtype)
    for part, own in fields.parts.items():
        state[own.failed] = min(failed for failed, _, _ in fields.starts(part))
    duty.put_in_service(fields, state)
    chosen: list[Item] = []
    for _ in range(_MOST_ROUNDS):
        if not candidates or len(chosen) >= _ENOUGH:
            break
        # Column i has the first i + 1 candidates failed.
        tried = candidates[:_ENOUGH]
        states = np.repeat(state, len(tried), axis=1)
        for first, part in enumerate(tried):
            states[fields.parts[part].failed, first:] += 1
        up = duty.working(fields, states)
        survives = np.ones(len(tried), bool)
        for index in needed:
            survives &= up[index] > 0
        count = int(np.argmin(np.r_[survives, False]))
        chosen += tried[:count]
        state = states[:, count - 1 : count] if count else state
        candidates = candidates[count + 1 :]
    return chosen
