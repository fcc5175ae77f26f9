"""The dispatcher: which robot goes to which station, for which lines. Importing this loads Numba.

The robot that has been idle longest gets a station and a first line. With pile-on, each other
waiting line then joins its visit with one probability. Drawing the gaps between those that do costs
one step for each, however many wait. Without pile-on, a visit is full after its first line.
"""

from typing import Any

import numpy as np

from rmfs_lib._jit import inlined
from rmfs_lib.simulation import backlog, tallies
from rmfs_lib.simulation.backlog import order_of
from rmfs_lib.simulation.dispatch_state import BACKLOG, SHIFT, DayInputs, DispatchState
from rmfs_lib.simulation.model import NOBODY, State, Tally


@inlined
def next_event(dispatcher: DispatchState, now: float) -> float:
    """When the dispatcher next tries to send a robot: never, while none is idle."""
    clocks = dispatcher.clocks[0]
    return max(clocks.wake, now) if clocks.sent < clocks.back else np.inf


@inlined
def send_robot(
    day: DayInputs, dispatcher: DispatchState, state: State, tally: Tally, rng: Any, demand: Any
) -> int:
    """Give an idle robot a visit and return it, or NOBODY if no station can use one now."""
    clocks, rules, now = dispatcher.clocks[0], day.rules[0], state.clock[0].now
    innovation = backlog.draw_orders(day, dispatcher, demand, now)
    tallies.count_innovation(tally, innovation, state.clock[0].wait)
    if clocks.needs_room:
        return NOBODY
    waiting = order_of(dispatcher, clocks.oldest).arrived <= now
    if not (waiting or clocks.unstarted):
        _set_alarm(dispatcher)
        return NOBODY
    shift = dispatcher.cursors[SHIFT]
    while now >= shift.midnight + day.shifts[shift.span].end:
        backlog.advance(shift, day.shifts)
    if not waiting and dispatcher.stations[clocks.latest_station].unstarted == clocks.unstarted:
        s, begins = clocks.latest_station, False  # no other can use a robot
    elif rules.shortest_queue:
        s, begins = _shortest_queue(day, dispatcher, rng, waiting, now)
    else:
        s, begins = _oldest_line(day, dispatcher, rng, waiting, now)
    if s == NOBODY:  # until the shift changes, or a pick ends before that
        clocks.wake = shift.midnight + day.shifts[shift.span].end
        return NOBODY

    r = dispatcher.idle[clocks.sent & (len(dispatcher.idle) - 1)]
    clocks.sent += 1
    robot = state.robots[r]
    robot.station, robot.lines = s, 0
    _count_inbound(day, dispatcher, s, 1)
    if begins:
        _join(day, dispatcher, robot, r, clocks.oldest, now)
        _give_station(day, dispatcher, s, clocks.oldest, now)
    else:
        _join_from_heap(day, dispatcher, robot, r, 0, now)
    if rules.max_lines > 1:
        _join_own_lines(day, dispatcher, rng, robot, r, now)
        _join_new_orders(day, dispatcher, rng, robot, r, now)
    # A visit can mix a log's lines with uncounted ones. It counts if a random line of it does.
    line = int(rng.random() * robot.lines) if len(day.log) and robot.lines > 1 else 0
    robot.counts = _counts(day, dispatcher.visits[r, line])
    backlog.pop_started(dispatcher, s)
    while clocks.oldest < clocks.drawn and order_of(dispatcher, clocks.oldest).has_station:
        clocks.oldest += 1
    _set_alarm(dispatcher)
    return r


@inlined
def finish_lines(
    day: DayInputs, dispatcher: DispatchState, tally: Tally, robot: Any, r: int, unit: float
) -> None:
    """Robot r leaves its station. Count the orders that its lines complete."""
    end = robot.started + robot.inner if robot.inner >= 0 else robot.when
    _count_inbound(day, dispatcher, robot.station, -1)
    dispatcher.stations[robot.station].unpicked -= robot.lines
    for line in range(robot.lines):
        order = order_of(dispatcher, dispatcher.visits[r, line])
        order.done = max(order.done, end)
        order.unpicked -= 1
        if not order.unpicked and _counts(day, dispatcher.visits[r, line]):
            tallies.count_order(day, dispatcher, tally, order, unit)
    dispatcher.clocks[0].wake = dispatcher.clocks[0].ready  # the station may take an order again


@inlined
def add_idle(dispatcher: DispatchState, r: int) -> None:
    """Robot r joins the end of the queue of idle ones."""
    clocks = dispatcher.clocks[0]
    dispatcher.idle[clocks.back & (len(dispatcher.idle) - 1)] = r
    clocks.back += 1


@inlined
def restart(dispatcher: DispatchState) -> None:
    """After a log's last task, make ready to replay it."""
    clocks, shift = dispatcher.clocks[0], dispatcher.cursors[SHIFT]
    clocks.wake = clocks.ready = clocks.arrival = shift.midnight = 0.0
    clocks.kept = clocks.oldest = clocks.drawn = clocks.returned = shift.span = 0


@inlined
def _set_alarm(dispatcher: DispatchState) -> None:
    """The dispatcher looks again as soon as a line waits."""
    clocks = dispatcher.clocks[0]
    arrives = order_of(dispatcher, clocks.oldest).arrived
    clocks.wake = clocks.ready = (
        0.0 if clocks.unstarted or clocks.oldest == clocks.drawn else arrives
    )


@inlined
def _counts(day: DayInputs, number: int) -> bool:
    """Whether the order of that number is counted: not if it is played before or after a log."""
    return day.rules[0].first_counted <= number < day.rules[0].end_counted


@inlined
def _takes_orders(day: DayInputs, dispatcher: DispatchState, s: int, now: float) -> bool:
    """Whether station s is open, and the mean work that it has would end in time."""
    shift = dispatcher.cursors[SHIFT]
    work = dispatcher.stations[s].unpicked * day.line_seconds[s]
    return now + work <= shift.midnight + day.last_starts[shift.span, s]


@inlined
def _count_inbound(day: DayInputs, dispatcher: DispatchState, s: int, change: int) -> None:
    if day.rules[0].shortest_queue:
        dispatcher.stations[s].inbound += change
        dispatcher.loads[s] = dispatcher.stations[s].inbound / day.pickers[s]


@inlined
def _shortest_queue(
    day: DayInputs, dispatcher: DispatchState, rng: Any, waiting: bool, now: float
) -> tuple[int, bool]:
    """Of the stations that can use a robot, one with the fewest inbound per picker, or NOBODY.

    Also whether it begins the oldest ``waiting`` order, having no unstarted line.
    """
    fewest, ties = np.inf, 0
    for s in range(len(dispatcher.loads)):
        load = dispatcher.loads[s]
        if load <= fewest and (
            dispatcher.stations[s].unstarted or (waiting and _takes_orders(day, dispatcher, s, now))
        ):
            if load < fewest:
                fewest, ties = load, 0
            dispatcher.tied[ties] = s
            ties += 1
    if not ties:
        return NOBODY, False
    s = dispatcher.tied[int(rng.random() * ties) if ties > 1 else 0]
    return s, not dispatcher.stations[s].unstarted


@inlined
def _oldest_line(
    day: DayInputs, dispatcher: DispatchState, rng: Any, waiting: bool, now: float
) -> tuple[int, bool]:
    """The station of the oldest line that can be started, or NOBODY.

    Also whether that begins the oldest ``waiting`` order, which then draws its station.
    """
    clocks, stations, heaps = dispatcher.clocks[0], dispatcher.stations, dispatcher.heaps
    oldest = clocks.latest_station if stations[clocks.latest_station].unstarted else NOBODY
    if stations[clocks.latest_station].unstarted < clocks.unstarted:  # as only pile-on has it
        for s in range(len(stations)):
            if stations[s].unstarted and (oldest == NOBODY or heaps[s, 0] < heaps[oldest, 0]):
                oldest = s
    if waiting and (oldest == NOBODY or 2 * clocks.oldest < heaps[oldest, 0]):
        drawn = _random_station(day, dispatcher, rng, now)
        if drawn != NOBODY:
            return drawn, True
    return oldest, False


@inlined
def _random_station(day: DayInputs, dispatcher: DispatchState, rng: Any, now: float) -> int:
    """One of the stations that take orders, by their shares, or NOBODY."""
    open_stations = int(day.shifts[dispatcher.cursors[SHIFT].span].level)
    drawn = backlog.draw_index(rng, day.station_shares, open_stations)
    if _takes_orders(day, dispatcher, drawn, now):
        return drawn
    drawn, total = NOBODY, 0.0
    for s in range(open_stations):
        if _takes_orders(day, dispatcher, s, now):
            share = day.station_shares[s] - (day.station_shares[s - 1] if s else 0.0)
            total += share
            drawn = s if rng.random() * total < share else drawn
    return drawn


@inlined
def _join_own_lines(
    day: DayInputs, dispatcher: DispatchState, rng: Any, robot: Any, r: int, now: float
) -> None:
    """Pile on lines of the station's orders. A heap is unsorted, so all get their chance first."""
    heap, station = dispatcher.heaps[robot.station], dispatcher.stations[robot.station]
    joining, found, room = dispatcher.joining, 0, day.rules[0].max_lines - robot.lines
    place = backlog.lines_passed_over(day, rng) if station.unstarted else station.entries
    while place < station.entries:
        if not heap[place] & 1:
            i = found  # insert it among the oldest so far, of which the youngest may drop out
            while i and heap[joining[i - 1]] > heap[place]:
                joining[i] = joining[i - 1]
                i -= 1
            joining[i], found = place, min(found + 1, room)
        place += 1 + backlog.lines_passed_over(day, rng)
    for i in range(found):
        _join_from_heap(day, dispatcher, robot, r, joining[i], now)


@inlined
def _join_new_orders(
    day: DayInputs, dispatcher: DispatchState, rng: Any, robot: Any, r: int, now: float
) -> None:
    """Pile on lines of the orders that have no station yet, while the station takes them."""
    clocks, most = dispatcher.clocks[0], day.rules[0].max_lines
    number = clocks.oldest
    line = order_of(dispatcher, number).first_line + backlog.lines_passed_over(day, rng)
    while robot.lines < most and line < clocks.lines:
        number = backlog.order_with_line(dispatcher, line, number)
        order = order_of(dispatcher, number)
        if order.arrived > now or not _takes_orders(day, dispatcher, robot.station, now):
            break
        end = order.first_line + order.size
        if order.has_station:
            line = end + backlog.lines_passed_over(day, rng)
            continue
        while robot.lines < most and line < end:
            _join(day, dispatcher, robot, r, number, now)
            line += 1 + backlog.lines_passed_over(day, rng)
        _give_station(day, dispatcher, robot.station, number, now)


@inlined
def _join(
    day: DayInputs, dispatcher: DispatchState, robot: Any, r: int, number: int, now: float
) -> None:
    """Add a line of that order to robot r's visit."""
    order = order_of(dispatcher, number)
    order.unstarted -= 1
    dispatcher.visits[r, robot.lines] = number
    robot.lines += 1
    tallies.add_to_hours(day, dispatcher.hours, BACKLOG, order.arrived, now)


@inlined
def _join_from_heap(
    day: DayInputs, dispatcher: DispatchState, robot: Any, r: int, place: int, now: float
) -> None:
    number = dispatcher.heaps[robot.station, place] >> 1
    _join(day, dispatcher, robot, r, number, now)
    if day.rules[0].max_lines > 1 or not order_of(dispatcher, number).unstarted:
        dispatcher.heaps[robot.station, place] += 1  # all that this entry stands for has started
    dispatcher.stations[robot.station].unstarted -= 1
    dispatcher.clocks[0].unstarted -= 1


@inlined
def _give_station(
    day: DayInputs, dispatcher: DispatchState, s: int, number: int, now: float
) -> None:
    """Station s begins that order, whose lines then wait there unless they have joined a visit."""
    clocks, station, order = (
        dispatcher.clocks[0],
        dispatcher.stations[s],
        order_of(dispatcher, number),
    )
    order.has_station, order.begun, order.done = True, now, now
    clocks.latest_station = s
    clocks.unassigned -= order.size
    clocks.unstarted += order.unstarted
    station.unstarted += order.unstarted
    station.unpicked += order.size
    for _ in range(min(order.unstarted, day.rules[0].entries)):
        backlog.push(dispatcher, s, number)
