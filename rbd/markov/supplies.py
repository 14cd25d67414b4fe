"""Who waits for a repair crew or a spare, in a batch of states."""

from typing import Any

import numpy as np

from rbd.markov.fields import Fields, Mark, States
from rbd.model.unfolded import Item
from rbd.model.upkeep import Stock
from rbd.support.checks import Indices


def in_hand(fields: Fields, part: Item, states: States) -> Any:
    """How many are known to have failed, and wait for nothing."""
    own = fields.parts[part]
    count = states[own.failed]
    for field in (own.hidden, own.queued, own.awaiting, own.stopped):
        count = count if field is None else count - states[field]
    return count


def report(fields: Fields, part: Item, states: States, which: Any) -> None:
    """A newly known failure takes a spare and then a crew, or waits for them."""
    if (stock := part.behaviour.spares) is None:
        _take_crew(fields, part, states, which)
        return
    which = np.arange(states.shape[1])[which]
    orders = fields.orders[stock]
    states[orders[0], which] += 1
    is_out = states[np.ix_(orders, which)].sum(axis=0) > stock.count
    fields.count((Mark.DEMANDS, stock), 1.0, states, which)
    fields.count((Mark.UNFILLED, stock), 1.0, states, which[is_out])
    states[fields.parts[part].awaiting, which[is_out]] += 1
    if stock in fields.queues:
        _join(fields.queues[stock], part, states, which[is_out])
    _take_crew(fields, part, states, which[~is_out])


def deliver(fields: Fields, stock: Stock, states: States) -> None:
    """An order arrives, and goes to the part that has waited longest, or onto the shelf."""
    states[fields.orders[stock][-1]] -= 1
    queue = fields.queues.get(stock)
    for part in fields.model.stocks[stock]:
        awaiting = fields.parts[part].awaiting
        served = np.flatnonzero(states[queue[0]] == part.index + 1 if queue else states[awaiting])
        states[awaiting, served] -= 1
        _take_crew(fields, part, states, served)
    if queue:
        _advance(queue, states)


def free_crew(fields: Fields, part: Item, states: States) -> None:
    if fields.parts[part].queued is not None and part.subsystem is not None:
        queue = fields.queues[part.subsystem]
        for other in part.subsystem.repaired:
            states[fields.parts[other].queued] -= states[queue[0]] == other.index + 1
        _advance(queue, states)


def _take_crew(fields: Fields, part: Item, states: States, which: Any) -> None:
    own, subsystem = fields.parts[part], part.subsystem
    if own.queued is None or subsystem is None or subsystem.crews is None:
        return
    which = np.arange(states.shape[1])[which]
    busy = np.sum([in_hand(fields, other, states)[which] for other in subsystem.repaired], axis=0)
    waits = which[busy > subsystem.crews]
    _join(fields.queues[subsystem], part, states, waits)
    states[own.queued, waits] += 1


def _join(queue: list[int], part: Item, states: States, which: Indices) -> None:
    length = np.count_nonzero(states[queue][:, which], axis=0)
    states[np.array(queue)[length], which] = part.index + 1


def _advance(queue: list[int], states: States) -> None:
    states[queue[:-1]] = states[queue[1:]]
    states[queue[-1]] = 0
