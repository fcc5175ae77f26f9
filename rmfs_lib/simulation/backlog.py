"""The orders that wait, and the lines that wait at each station. Importing this loads Numba.

Orders are numbered as they arrive, and stand in a ring buffer from the oldest that is not complete.
They are drawn only as far ahead as a visit could reach, so a long backlog is never stored.

Each station has a heap of its unstarted lines. An entry is twice the number of a line's order, plus
1 once the line has started, and it stays until it comes to the top. Where no line can join a visit,
one entry stands for all the lines of an order.
"""

from typing import Any

import numpy as np

from rmfs_lib._jit import inlined
from rmfs_lib.simulation.dispatch_state import RATE, DayInputs, DispatchState


@inlined
def order_of(dispatcher: DispatchState, number: int) -> Any:
    """The record of the order with that number."""
    return dispatcher.orders[np.uint64(number & (len(dispatcher.orders) - 1))]


@inlined
def order_with_line(dispatcher: DispatchState, line: int, low: int) -> int:
    """The number of the order, from ``low`` on, that has this line."""
    high = dispatcher.clocks[0].drawn - 1
    while low < high:
        middle = (low + high + 1) >> 1
        is_later = order_of(dispatcher, middle).first_line > line
        low, high = (low, middle - 1) if is_later else (middle, high)
    return low


@inlined
def draw_orders(day: DayInputs, dispatcher: DispatchState, demand: Any, now: float) -> float:
    """Draw all that the next visit could reach, or set ``needs_room`` if an array is too small.

    Returns their lines, less those expected in the time that they took to come.
    """
    clocks, rules, innovation = dispatcher.clocks[0], day.rules[0], 0.0
    while clocks.arrival < np.inf and (
        clocks.drawn <= clocks.oldest + 1  # the order after the oldest sets the next alarm
        or (clocks.arrival <= now and clocks.unassigned < rules.reach)
    ):
        if clocks.drawn - clocks.kept == len(dispatcher.orders):
            while clocks.kept < clocks.oldest and not order_of(dispatcher, clocks.kept).unpicked:
                clocks.kept += 1
            if clocks.drawn - clocks.kept == len(dispatcher.orders):
                clocks.needs_room = True
                break
        if len(day.log):
            clocks.arrival, size = day.log[clocks.drawn].time, day.log[clocks.drawn].pods
        else:
            size = day.sizes[draw_index(demand, day.size_shares, len(day.sizes))]
            if rules.saturated:
                clocks.arrival = now
            else:
                innovation += size - rules.mean_pods * _await_order(day, dispatcher, demand)
        order = order_of(dispatcher, clocks.drawn)
        order.arrived, order.first_line, order.has_station = clocks.arrival, clocks.lines, False
        order.size = order.unstarted = order.unpicked = size
        clocks.drawn += 1
        clocks.lines += size
        clocks.unassigned += size
    new_entries = min(clocks.unassigned, rules.max_lines * rules.entries)
    clocks.needs_room |= clocks.fullest + new_entries > dispatcher.heaps.shape[1]
    return innovation


@inlined
def _await_order(day: DayInputs, dispatcher: DispatchState, demand: Any) -> float:
    """Move on to the next arrival of the Poisson process. Returns the orders expected meanwhile."""
    clocks, cursor = dispatcher.clocks[0], dispatcher.cursors[RATE]
    expected = left = demand.standard_exponential()
    while True:
        span = day.rates[cursor.span]
        room = span.level * (cursor.midnight + span.end - clocks.arrival)
        if left < room:
            clocks.arrival += left / span.level
            return expected
        left, clocks.arrival = left - room, cursor.midnight + span.end
        advance(cursor, day.rates)


@inlined
def advance(cursor: Any, spans: Any) -> None:
    """Move on to the timetable's next piece."""
    cursor.span += 1
    if cursor.span == len(spans):
        cursor.span = 0
        cursor.midnight += spans[len(spans) - 1].end


@inlined
def draw_index(rng: Any, cumulative: Any, among: int) -> int:
    """One of the first few, by their cumulative probabilities."""
    low = 0
    if among > 1:
        spot = rng.random() * cumulative[among - 1]
        while among > 1:
            half = among >> 1
            low += half * (cumulative[low + half - 1] <= spot)
            among -= half
    return low


@inlined
def push(dispatcher: DispatchState, s: int, number: int) -> None:
    """Add a line of that order to station s's heap."""
    heap, i = dispatcher.heaps[s], dispatcher.stations[s].entries
    dispatcher.stations[s].entries = i + 1
    dispatcher.clocks[0].fullest = max(dispatcher.clocks[0].fullest, i + 1)
    while i and heap[(i - 1) >> 1] > 2 * number:
        heap[i] = heap[(i - 1) >> 1]
        i = (i - 1) >> 1
    heap[i] = 2 * number


@inlined
def pop_started(dispatcher: DispatchState, s: int) -> None:
    """Take started lines off station s's heap, until its oldest unstarted one is at the top."""
    heap, station = dispatcher.heaps[s], dispatcher.stations[s]
    while station.entries and heap[0] & 1:
        size = station.entries = station.entries - 1
        i, child, last = 0, 1, heap[size]
        while child < size:
            child += child + 1 < size and heap[child + 1] < heap[child]
            if heap[child] >= last:
                break
            heap[i] = heap[child]
            i, child = child, 2 * child + 1
        heap[i] = last


@inlined
def lines_passed_over(day: DayInputs, rng: Any) -> int:
    """How many lines a pod does not serve before the next that it does: a geometric number."""
    return int(np.minimum(rng.standard_exponential() * day.rules[0].spacing, 1e15))
