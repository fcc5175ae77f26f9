"""The event loop. Importing this loads Numba.

Events are few, because most of the future is known early:

- A trip delays nobody else, so its time is just added.
- At a first-come-first-served station, a robot's departure is known when it arrives.
- A robot that returns to the pool takes the next Poisson arrival, past or future, so the
  external queue is never stored.

What is left is one pending event for each robot, kept in a tournament tree. With operations,
``dispatch`` or ``pile_on`` takes the place of the third rule. Numba compiles them only if needed.

Under congestion a trip is as slow as the robots at work make it when it is drawn: at the start of
the task, or on arriving at the station before it.
"""

from typing import Any

import numpy as np
from numba import njit

from rmfs_lib import _jit
from rmfs_lib.simulation import dispatch, pile_on
from rmfs_lib.simulation.compiled import bin_of, bits, inlined
from rmfs_lib.simulation.dispatch_state import WORKING, DayInputs
from rmfs_lib.simulation.model import (
    ALONE,
    AT_WORK,
    BATTERY_SPREAD,
    BUSY,
    COUNT,
    CROWDED,
    ELAPSED,
    FINE_BITS,
    INNER,
    INNOVATIONS,
    INNOVATIONS_BY_WAIT,
    LOWEST_OCTAVE,
    NOBODY,
    OCTAVES,
    ON_TIME,
    ORDER,
    POOL,
    PRESENT,
    SPLIT,
    STATION,
    TASKS,
    TRAVEL,
    TURNOVER_SQUARED,
    VISITS,
    WAIT,
    WAITED,
    Model,
    State,
)


# Nothing in here allocates, and counting references to the arrays would cost a sixth of the time.
@_jit.kept(error_model="numpy", _nrt=False)
def run(
    model: Model,
    state: State,
    rng: np.random.Generator,
    tasks: int,
    totals: Any,
    seconds: Any,
    histogram: Any,
    log: Any,
    day: DayInputs | None,
    dispatcher: Any,
    backlog: Any,
    demand: Any,
) -> int:
    """Run until the robots of ``tasks`` more are back, or the clock ``until``; return how many are.

    It stops early if the ``backlog`` of pile-on needs room.
    Arrivals are drawn from ``demand``, and all else from ``rng``.
    What happens is added to the totals. Each visit is also written to ``log``, while it has room.
    """
    places, routes, speeds, gap, unit, _, traffic, trusted, interval = model
    robots, free, shared_nodes, _, tree = state
    clock, logging = state.clock[0], len(log) > 0
    leaves = len(tree) // 2
    for r in range(len(robots)):
        _schedule(tree, leaves, r, robots[r].when)

    began, done = clock.now, 0
    while done < tasks:
        r = tree[1] & (leaves - 1)
        robot = robots[r]
        at, time = robot.place, robot.when
        if day is not None:  # noqa: SIM102 (Numba drops the branch only if the test stands alone)
            if time >= dispatcher.clocks[0].until:
                clock.now = dispatcher.clocks[0].until
                break
        clock.now = arrived = started = time
        place, after = places[at], 0.0  # for so long the server works on without the robot
        innovation = 0.0  # the work that this event draws beyond its mean; see control_variates
        lines, at_work = 1, clock.at_work
        if backlog is not None:
            lines = dispatcher.assignments[r].lines

        if place.kind == POOL:
            if day is None:
                if robot.task != NOBODY:
                    inner = robot.inner if robot.inner >= 0 else time - robot.started
                    _count(totals, histogram, robot.wait, inner, unit)
                    robot.task, done = NOBODY, done + 1
                    clock.at_work -= 1
                    totals[VISITS] += 1
                if not robot.inside:
                    gaps = demand.standard_exponential()
                    _control(totals, 1 - gaps, clock.wait)
                    robot.entered = clock.arrival = clock.arrival + gap * gaps
                    if traffic and robot.entered > time:  # its trips cannot be drawn before then
                        robot.inside, robot.when = 1, robot.entered
                        _schedule(tree, leaves, r, robot.when)
                        continue
                robot.inside, started = 0, robot.entered
                time = max(time, started)
                at_work = clock.at_work = clock.at_work + 1
            else:
                clocks = dispatcher.clocks[0]
                time = clocks.now = max(time, clocks.now)  # the tree rounds, and may swap near ties
                if robot.task != NOBODY:
                    if robot.inner < 0:
                        _finish(day, dispatcher, backlog, totals, histogram, r, time, 0.0, unit)
                    dispatch.add_to_hours(dispatcher.hours, WORKING, robot.started, time)
                    robot.task, done = NOBODY, done + lines
                    clock.at_work -= 1
                    totals[VISITS] += 1
                    clocks.returned += lines
                    if len(day.log) and clocks.returned == day.rules[0].step_tasks:
                        totals[ELAPSED] += max(time, day.rules[0].step) - began
                        began = clock.now = 0.0
                        _replay(state, dispatcher)
                        if backlog is not None:
                            pile_on.restart(backlog)
                        continue
                if backlog is None:
                    robot.when = dispatch.assign(day, dispatcher, rng, demand, r, time)
                elif pile_on.draw_orders(day, dispatcher, backlog, demand, time):
                    robot.when = pile_on.assign(day, dispatcher, backlog, rng, r, time)
                else:
                    backlog.marks[0].needs_room = 1
                    break
                _control(totals, clocks.innovation, clock.wait)
                clocks.innovation = 0.0
                if robot.when > time:
                    _schedule(tree, leaves, r, robot.when)
                    continue
                assignment = dispatcher.assignments[r]
                started, lines = assignment.arrived, assignment.lines
                if backlog is not None and logging:
                    _log_lines(log, clock, backlog, assignment, r, time)
                clock.at_work += 1
                # Any robot that is still idle sets off at this same moment, for the order's rest.
                unstarted = dispatcher.stations[assignment.station].unstarted
                at_work = min(clock.at_work + unstarted, len(robots))
            robot.task, robot.started, robot.wait = clock.tasks, time, time - started
            robot.inner, clock.wait = -1.0, robot.wait
            clock.tasks += lines
            totals[AT_WORK] += at_work
            totals[CROWDED] += at_work > trusted
        elif place.kind == STATION:
            count = _services(place, robot, lines)
            work = last = _draw(rng, place, 1)
            if count > 1:
                work += _draw(rng, place, count - 1)
            innovation += place.weight * (work - count * place.mean)
            started = max(time, free[place.first_server])
            time = started + work
            _occupy(free, place.first_server, place.servers, time)
            seconds[at, BUSY] += work
            after = last * place.alone
            time = max(time - after, started)
        else:
            shared, arriving = shared_nodes[place.first_server], not robot.inside
            count = _services(place, robot, lines)
            work = _draw(rng, place, count) if arriving else 0.0
            if arriving:
                _control(totals, place.weight * (work - count * place.mean), clock.wait)
            if shared.size:
                seconds[at, BUSY] += time - shared.updated
            _share(robots, tree, leaves, shared, speeds[place.first_server], r, work)
            if arriving:
                continue
            arrived = started = robot.entered

        while True:  # leave this place, and pass through every trip that follows
            seconds[at, PRESENT] += time - arrived
            if place.stops_clock and robot.inner < 0:
                robot.inner = time + after - robot.started
                if day is not None:
                    _finish(day, dispatcher, backlog, totals, histogram, r, time, after, unit)
            if logging and clock.logged < len(log):
                _write(log[clock.logged], robot.task, r, at, arrived, started, time)
                log[clock.logged, ALONE] = after
                if day is not None:
                    log[clock.logged, ORDER] = dispatcher.assignments[r].order
                clock.logged += 1
            table, first, count, as_routed = routes, place.first_route, place.routes, True
            if day is not None:  # noqa: SIM102
                if day.fork_of[at] != NOBODY and robot.inner < 0:
                    way = day.forks[day.fork_of[at], dispatcher.assignments[r].station]
                    table, first, count, as_routed = day.routes, way.first_route, way.routes, False
            at = _route(rng, table, first, count)
            if place.detour and (at == POOL or at == place.detour or not place.at_end):
                if _runs_down(rng, robot, interval):
                    at = place.detour
                else:
                    while at == place.detour:
                        at = POOL if place.at_end else _route(rng, table, first, count)
            elif as_routed and count > 1 and not place.detour:
                innovation += places[at].work_ahead - place.work_after
            place = places[at]
            if place.kind != TRAVEL:
                break
            arrived, started, after = time, time, 0.0
            count = _services(place, robot, lines)
            work = _draw(rng, place, count)
            innovation += place.weight * (work - count * place.mean)
            time += work * (1 + place.slowing * at_work)
        _control(totals, innovation, clock.wait)
        robot.place, robot.when = at, time
        _schedule(tree, leaves, r, time)
    totals[ELAPSED] += clock.now - began
    totals[TASKS] += done
    return done


@inlined
def _finish(
    day: DayInputs,
    dispatcher: Any,
    backlog: Any,
    totals: Any,
    histogram: Any,
    r: int,
    left: float,
    after: float,
    unit: float,
) -> None:
    """Robot r's lines are done so long ``after`` it has left. Count the completed orders."""
    assignment, end = dispatcher.assignments[r], left + after
    if day.rules[0].shortest_queue:
        dispatch.note_departure(dispatcher, r, left)
    if backlog is None:
        order = dispatcher.open_orders[assignment.open_order]
        if _picked(day, dispatcher, totals, histogram, order, end, unit):
            dispatch.release(dispatcher, assignment.open_order)
    else:
        line = assignment.line
        while line != NOBODY:
            _picked(day, dispatcher, totals, histogram, pile_on.order_of(backlog, line), end, unit)
            line = pile_on.next_in_visit(backlog, line)


@inlined
def _picked(
    day: DayInputs,
    dispatcher: Any,
    totals: Any,
    histogram: Any,
    order: Any,
    end: float,
    unit: float,
) -> bool:
    """One more of the order's tasks is done at ``end``; say whether it is then complete."""
    order.done = max(order.done, end)
    order.unpicked -= 1
    if order.unpicked:
        return False
    totals[ON_TIME] += dispatch.record(day, dispatcher, order.arrived, order.done)
    _count(totals, histogram, order.begun - order.arrived, order.done - order.begun, unit)
    return True


@inlined
def _log_lines(log: Any, clock: Any, backlog: Any, assignment: Any, r: int, now: float) -> None:
    """A row at the pool for each of a visit's lines but its first, which gets the usual one."""
    line = assignment.line
    for task in range(clock.tasks + assignment.lines - 1, clock.tasks, -1):
        if clock.logged < len(log):
            order = pile_on.order_of(backlog, line)
            _write(log[clock.logged], task, r, POOL, now, order.arrived, now)
            log[clock.logged, ORDER] = order.number
            clock.logged += 1
        line = pile_on.next_in_visit(backlog, line)


@inlined
def _replay(state: State, dispatcher: Any) -> None:
    """Every robot is idle, and goes back to the log's first midnight."""
    dispatch.restart(dispatcher)
    for server in range(len(state.free)):
        state.free[server] = 0.0
    for r in range(len(state.robots)):
        state.robots[r].when = 0.0
        state.robots[r].battery = state.robots[r].first_battery
        _schedule(state.tree, len(state.tree) // 2, r, 0.0)


@inlined
def _schedule(tree: Any, leaves: int, robot: int, time: float) -> None:
    """The robot's number replaces the last bits of its time, so a plain min finds both."""
    key = bits(time) & -leaves | robot
    i = np.uint64(leaves + robot)  # unsigned, or Numba checks each index for a minus sign
    one = np.uint64(1)
    tree[i] = key
    while i > one:
        key = min(key, tree[i ^ one])
        i >>= one
        tree[i] = key


@inlined
def _services(place: Any, robot: Any, lines: int) -> int:
    """One for each line where the robot's lines are picked, and one at any other place."""
    return lines if lines > 1 and place.stops_clock and robot.inner < 0 else 1


@inlined
def _draw(rng: np.random.Generator, place: Any, count: int) -> float:
    """The sum of so many of the place's times."""
    shape = count * place.shape
    if shape == 1:
        return place.scale * rng.standard_exponential()
    if shape == np.inf:
        return place.scale * count
    return place.scale * rng.standard_gamma(shape)


@inlined
def _route(rng: np.random.Generator, routes: Any, first: int, count: int) -> int:
    if count == 1:
        return routes[first].to
    spot = rng.random() * count
    route = routes[first + int(spot)]
    # No branch, which the processor would mispredict: ``to`` with ``chance``, else ``otherwise``.
    return route.to + (spot - int(spot) >= route.chance) * (route.otherwise - route.to)


@inlined
def _runs_down(rng: np.random.Generator, robot: Any, interval: float) -> bool:
    """Take a task off the robot's battery. If that empties it, draw the next charge and say so."""
    robot.battery -= 1
    if robot.battery:
        return False
    spread = min(BATTERY_SPREAD * interval, interval - 1)  # every charge lasts for a task
    tasks = interval + spread * (2 * rng.random() - 1)
    robot.battery = max(int(tasks + rng.random()), 1)  # rounded at random, to keep the mean
    return True


@inlined
def _occupy(free: Any, first: int, servers: int, until: float) -> None:
    """Replace the top of a station's heap."""
    i, child = 0, 1
    while child < servers:
        child += child + 1 < servers and free[first + child + 1] < free[first + child]
        if free[first + child] >= until:
            break
        free[first + i] = free[first + child]
        i, child = child, 2 * child + 1
    free[first + i] = until


@inlined
def _count(totals: Any, histogram: Any, wait: float, inner: float, unit: float) -> None:
    totals[COUNT] += 1
    totals[WAIT] += wait
    totals[INNER] += inner
    totals[WAITED] += wait > 0
    totals[TURNOVER_SQUARED] += (wait + inner) ** 2
    coarse, fine = histogram
    number = np.uint64(bin_of((wait + inner) / unit, LOWEST_OCTAVE, OCTAVES, FINE_BITS))
    coarse[number // np.uint64(SPLIT)] += 1
    fine[number, 0] += 1
    fine[number, 1] += wait + inner


@inlined
def _control(totals: Any, innovation: float, wait: float) -> None:
    """Add to both control variates. The ``wait`` must be from before the draw."""
    totals[INNOVATIONS] += innovation
    totals[INNOVATIONS_BY_WAIT] += innovation * wait


@inlined
def _write(row: Any, task: int, robot: int, at: int, came: float, start: float, end: float) -> None:
    row[0], row[1], row[2], row[3], row[4], row[5] = task, robot, at, came, start, end


@njit(error_model="numpy")
def _share(
    robots: Any, tree: Any, leaves: int, shared: Any, speed: Any, r: int, work: float
) -> None:
    """Robot r joins or leaves a processor-sharing node.

    All robots there progress alike, so their order of leaving is fixed on arrival, and only the
    next to leave needs an event.
    """
    robot = robots[r]
    now = robot.when
    if shared.size:
        shared.progress += (now - shared.updated) * speed[shared.size - 1]
        robots[shared.head].when = np.inf
        _schedule(tree, leaves, shared.head, np.inf)
    else:
        shared.progress = 0.0
    shared.updated = now
    if robot.inside:
        shared.size -= 1
        shared.head = _meld(robots, robot.left, robot.right)
    else:
        robot.entered, robot.finish, robot.when = now, shared.progress + work, np.inf
        robot.left = robot.right = NOBODY
        _schedule(tree, leaves, r, np.inf)
        shared.size += 1
        shared.head = _meld(robots, shared.head, r)
    robot.inside = 1 - robot.inside
    if shared.size:
        head = robots[shared.head]
        head.when = now + max(head.finish - shared.progress, 0.0) / speed[shared.size - 1]
        _schedule(tree, leaves, shared.head, head.when)


@njit
def _meld(robots: Any, a: int, b: int) -> int:
    """Merge two skew heaps, ordered by ``finish``, and return the root."""
    root = parent = NOBODY
    while a != NOBODY or b != NOBODY:
        if a == NOBODY or (b != NOBODY and robots[b].finish < robots[a].finish):
            a, b = b, a
        if parent == NOBODY:
            root = a
        else:
            robots[parent].left = a
        if b == NOBODY:
            break
        parent, a = a, robots[a].right
        robots[parent].right = robots[parent].left
    return root
