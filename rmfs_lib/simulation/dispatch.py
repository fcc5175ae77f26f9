"""The part of the event loop that hands out orders. Importing this loads Numba.

Under either rule a free robot starts as soon as a task has arrived, unless every station is
closed. So a robot in the pool *claims* the next task that is unspoken for and sleeps until that
arrives. Only then is it told which task it really gets. Idle robots thus cost one event each,
and orders are drawn no further ahead than the fleet is large.
"""

import math
from typing import Any

import numpy as np

from rmfs_lib.operations import DAY, HOUR
from rmfs_lib.simulation.compiled import bin_of, inlined
from rmfs_lib.simulation.dispatch_state import (
    HOURLY_BITS,
    HOURLY_LOWEST,
    HOURLY_OCTAVES,
    ORDERS,
    RATE,
    SHIFT,
    TURNOVERS,
    DayInputs,
    DispatchState,
)
from rmfs_lib.simulation.model import NOBODY


@inlined
def assign(
    day: DayInputs, dispatcher: DispatchState, rng: Any, demand: Any, r: int, now: float
) -> float:
    """Give robot r a task and return ``now``, or else return when it should ask again."""
    clocks, pending = dispatcher.clocks[0], dispatcher.pending
    assignment = dispatcher.assignments[r]
    ring = len(pending) - 1
    if clocks.drawn <= clocks.claimed:
        _draw_order(day, dispatcher, demand, pending[clocks.drawn & ring])
    if not assignment.has_claim:
        assignment.has_claim = 1
        if not clocks.unclaimed:
            _claim(clocks, pending[clocks.claimed & ring])
        clocks.unclaimed -= 1
        if clocks.due > now:
            return clocks.due

    cursor = dispatcher.cursors[SHIFT]
    while now >= cursor.midnight + day.shifts[cursor.span].end:
        _advance(cursor, day.shifts)
    shift, oldest = day.shifts[cursor.span], pending[clocks.begun & ring]
    open_stations = int(shift.level) if oldest.time <= now else 0  # that may begin an order
    if day.rules[0].shortest_queue:
        station = _shortest(day, dispatcher, rng, open_stations, now)
    elif dispatcher.stations[clocks.current].unstarted:
        station = clocks.current
    elif open_stations and day.station_shares[open_stations - 1] > 0:
        station = clocks.current = _draw_index(rng, day.station_shares, open_stations)
    else:
        station = NOBODY
    if station == NOBODY:
        return oldest.time if oldest.time > now else cursor.midnight + shift.end

    station_state = dispatcher.stations[station]
    if not station_state.unstarted:
        if clocks.claimed == clocks.begun:
            _claim(clocks, oldest)
        station_state.open_order, station_state.unstarted = clocks.unused, oldest.pods
        order = dispatcher.open_orders[clocks.unused]
        order.number, order.arrived, order.unpicked = clocks.begun, oldest.time, oldest.pods
        order.begun = order.done = now
        clocks.unused = order.next
        clocks.begun += 1
    station_state.unstarted -= 1
    station_state.inbound += day.rules[0].shortest_queue
    assignment.open_order = station_state.open_order
    assignment.station, assignment.has_claim = station, 0
    return now


@inlined
def picked(day: DayInputs, dispatcher: DispatchState, r: int, leaves: float, end: float) -> bool:
    """Note when robot r leaves and when its pick ends; say whether its order is then complete."""
    assignments = dispatcher.assignments
    assignment = assignments[r]
    if day.rules[0].shortest_queue:
        station_state = dispatcher.stations[assignment.station]
        assignment.leaves, assignment.next = leaves, NOBODY
        if station_state.first == NOBODY:
            station_state.first = station_state.last = r
        elif assignments[station_state.last].leaves <= leaves:
            assignments[station_state.last].next = r
            station_state.last = r
        elif assignments[station_state.first].leaves >= leaves:
            assignment.next, station_state.first = station_state.first, r
        else:
            before = station_state.first
            while assignments[assignments[before].next].leaves < leaves:
                before = assignments[before].next
            assignment.next, assignments[before].next = assignments[before].next, r
    order = dispatcher.open_orders[assignment.open_order]
    order.done = max(order.done, end)
    order.unpicked -= 1
    if order.unpicked:
        return False
    clocks, turnover = dispatcher.clocks[0], order.done - order.arrived
    order.next, clocks.unused = clocks.unused, assignment.open_order
    _record(dispatcher, math.floor(order.arrived / HOUR) % 24, turnover)
    if len(day.log):
        _record(dispatcher, 24 + int(order.arrived / DAY), turnover)
    return True


@inlined
def add_to_hours(hours: Any, column: int, start: float, end: float) -> None:
    """Add a stretch of time to the hours that it falls in."""
    hour = math.floor(start / HOUR)
    while start < end:
        stop = min(end, (hour + 1.0) * HOUR)
        hours[hour % 24 if len(hours) == 24 else min(hour, len(hours) - 1), column] += stop - start
        start, hour = stop, hour + 1


@inlined
def restart(dispatcher: DispatchState) -> None:
    """After a log's last task, make ready to replay it."""
    clocks, cursor = dispatcher.clocks[0], dispatcher.cursors[SHIFT]
    clocks.now = cursor.midnight = 0.0
    clocks.drawn = clocks.claimed = clocks.begun = clocks.unclaimed = clocks.returned = 0
    cursor.span = 0
    for s in range(len(dispatcher.stations)):
        dispatcher.stations[s].inbound, dispatcher.stations[s].first = 0, NOBODY
    for r in range(len(dispatcher.assignments)):
        dispatcher.assignments[r].has_claim = 0


@inlined
def _claim(clocks: Any, order: Any) -> None:
    """Offer an order's tasks to the idle robots."""
    clocks.unclaimed += order.pods
    clocks.due = order.time
    clocks.claimed += 1


@inlined
def _draw_order(day: DayInputs, dispatcher: DispatchState, demand: Any, order: Any) -> None:
    """Fill in the next pending order. Past the end of a log, it is one that never comes."""
    clocks, cursor = dispatcher.clocks[0], dispatcher.cursors[RATE]
    number = clocks.drawn
    clocks.drawn += 1
    if len(day.log):
        order.time, order.pods = np.inf, 1 << 40
        if number < len(day.log):
            order.time, order.pods = day.log[number].time, day.log[number].pods
        return
    order.pods = day.sizes[_draw_index(demand, day.size_shares, len(day.sizes))]
    if day.rules[0].saturated:
        order.time = clocks.now
        return
    left = demand.standard_exponential()  # the expected orders between this one and the last
    clocks.innovation = order.pods - left * day.rules[0].mean_pods
    while True:
        span = day.rates[cursor.span]
        room = span.level * (cursor.midnight + span.end - clocks.arrival)
        if left < room:
            order.time = clocks.arrival = clocks.arrival + left / span.level
            return
        left, clocks.arrival = left - room, cursor.midnight + span.end
        _advance(cursor, day.rates)


@inlined
def _advance(cursor: Any, spans: Any) -> None:
    """Move on to the timetable's next piece."""
    cursor.span += 1
    if cursor.span == len(spans):
        cursor.span = 0
        cursor.midnight += spans[len(spans) - 1].end


@inlined
def _draw_index(rng: Any, cumulative: Any, among: int) -> int:
    """One of the first few, by their probabilities."""
    low = 0
    if among > 1:
        spot = rng.random() * cumulative[among - 1]
        while among > 1:
            half = among >> 1
            low += half * (cumulative[low + half - 1] <= spot)
            among -= half
    return low


@inlined
def _shortest(
    day: DayInputs, dispatcher: DispatchState, rng: Any, open_stations: int, now: float
) -> int:
    """The station with the fewest inbound robots per picker, of those that can use one."""
    best, fewest, ties = NOBODY, np.inf, 0
    for s in range(len(dispatcher.stations)):
        station_state = dispatcher.stations[s]
        while (
            station_state.first != NOBODY
            and dispatcher.assignments[station_state.first].leaves <= now
        ):
            station_state.first = dispatcher.assignments[station_state.first].next
            station_state.inbound -= 1
        if station_state.unstarted or (s < open_stations and day.pickers[s] > 0):
            load = station_state.inbound / day.pickers[s]
            if load < fewest:
                best, fewest, ties = s, load, 1
            elif load == fewest:
                ties += 1
                if rng.random() * ties < 1:  # each of the tied stations is as likely
                    best = s
    return best


@inlined
def _record(dispatcher: DispatchState, row: int, turnover: float) -> None:
    dispatcher.sums[row, ORDERS] += 1
    dispatcher.sums[row, TURNOVERS] += turnover
    dispatcher.histograms[row, bin_of(turnover, HOURLY_LOWEST, HOURLY_OCTAVES, HOURLY_BITS)] += 1
