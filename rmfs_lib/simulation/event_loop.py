"""The event loop. Importing this loads Numba.

Events are few, because most of the future is known early:

- A trip delays nobody else, so its time is just added.
- At a first-come-first-served station, a robot's departure is known when it arrives.
- A robot that returns to the pool takes the next Poisson arrival, past or future, so the
  external queue is never stored.

What is left is one pending event for each robot, kept in a tournament tree. With operations,
``dispatch`` takes the place of the third rule. Without them, Numba compiles none of it.
"""

from typing import Any

import numpy as np
from numba import njit

from rmfs_lib import _jit
from rmfs_lib.simulation import compiled, dispatch, dispatch_state
from rmfs_lib.simulation import model as arrays
from rmfs_lib.simulation.compiled import bin_of, bits, inlined
from rmfs_lib.simulation.dispatch_state import BACKLOG, WORKING, DayInputs
from rmfs_lib.simulation.model import (
    BUSY,
    COUNT,
    ELAPSED,
    FINE_BITS,
    INNER,
    INNOVATIONS,
    INNOVATIONS_BY_WAIT,
    LOWEST_OCTAVE,
    NOBODY,
    OCTAVES,
    ORDER,
    POOL,
    PRESENT,
    SPLIT,
    STATION,
    TASKS,
    TRAVEL,
    TURNOVER_SQUARED,
    WAIT,
    WAITED,
    Model,
    State,
)


# Nothing in here allocates, and counting references to the arrays would cost a sixth of the time.
@_jit.kept(compiled, dispatch_state, dispatch, arrays, error_model="numpy", _nrt=False)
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
    demand: Any,
) -> int:
    """Run until ``tasks`` more robots are back, or the clock ``until``; return how many are.

    Arrivals are drawn from ``demand``, and all else from ``rng``.
    What happens is added to the totals. Each visit is also written to ``log``, while it has room.
    """
    places, routes, speeds, gap, unit, _ = model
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

        if place.kind == POOL:
            if day is None:
                if robot.task != NOBODY:
                    inner = robot.inner if robot.inner >= 0 else time - robot.started
                    _count(totals, histogram, robot.wait, inner, unit)
                    done += 1
                gaps = demand.standard_exponential()
                _control(totals, 1 - gaps, clock.wait)
                clock.arrival += gap * gaps
                started = clock.arrival
                time = max(time, started)
            else:
                clocks = dispatcher.clocks[0]
                time = clocks.now = max(time, clocks.now)  # the tree rounds, and may swap near ties
                if robot.task != NOBODY:
                    if robot.inner < 0:
                        _finish(day, dispatcher, totals, histogram, r, time, 0.0, unit)
                    dispatch.add_to_hours(dispatcher.hours, WORKING, robot.started, time)
                    robot.task, done = NOBODY, done + 1
                    clocks.returned += 1
                    if len(day.log) and clocks.returned == day.rules[0].step_tasks:
                        totals[ELAPSED] += max(time, day.rules[0].step) - began
                        began = clock.now = 0.0
                        _replay(state, dispatcher)
                        continue
                robot.when = dispatch.assign(day, dispatcher, rng, demand, r, time)
                _control(totals, clocks.innovation, clock.wait)
                clocks.innovation = 0.0
                if robot.when > time:
                    _schedule(tree, leaves, r, robot.when)
                    continue
                order = dispatcher.open_orders[dispatcher.assignments[r].open_order]
                started, dispatcher.assignments[r].order = order.arrived, order.number
                dispatch.add_to_hours(dispatcher.hours, BACKLOG, started, time)
            robot.task, robot.started, robot.wait = clock.tasks, time, time - started
            robot.inner, clock.wait = -1.0, robot.wait
            clock.tasks += 1
        elif place.kind == STATION:
            work = _draw(rng, place)
            innovation += place.weight * (work - place.mean)
            started = max(time, free[place.first_server])
            time = started + work
            _occupy(free, place.first_server, place.servers, time)
            seconds[at, BUSY] += work
            after = work * place.alone
            time = max(time - after, started)
        else:
            shared, arriving = shared_nodes[place.first_server], not robot.inside
            work = _draw(rng, place) if arriving else 0.0
            if arriving:
                _control(totals, place.weight * (work - place.mean), clock.wait)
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
                    _finish(day, dispatcher, totals, histogram, r, time, after, unit)
            if logging and clock.logged < len(log):
                _write(log[clock.logged], robot.task, r, at, arrived, started, time)
                if day is not None:
                    log[clock.logged, ORDER] = dispatcher.assignments[r].order
                clock.logged += 1
            table, first, count, as_routed = routes, place.first_route, place.routes, True
            if day is not None:  # noqa: SIM102
                if day.fork_of[at] != NOBODY and robot.inner < 0:
                    way = day.forks[day.fork_of[at], dispatcher.assignments[r].station]
                    table, first, count, as_routed = day.routes, way.first_route, way.routes, False
            at = _route(rng, table, first, count)
            if as_routed and count > 1:
                innovation += places[at].work_ahead - place.work_after
            place = places[at]
            if place.kind != TRAVEL:
                break
            arrived, started, after = time, time, 0.0
            work = _draw(rng, place)
            innovation += place.weight * (work - place.mean)
            time += work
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
    totals: Any,
    histogram: Any,
    r: int,
    left: float,
    after: float,
    unit: float,
) -> None:
    """Robot r's task is done so long ``after`` it has left. If its order is complete, count it."""
    if dispatch.picked(day, dispatcher, r, left, left + after):
        order = dispatcher.open_orders[dispatcher.assignments[r].open_order]
        _count(totals, histogram, order.begun - order.arrived, order.done - order.begun, unit)


@inlined
def _replay(state: State, dispatcher: Any) -> None:
    """Every robot is idle, and goes back to the log's first midnight."""
    dispatch.restart(dispatcher)
    for server in range(len(state.free)):
        state.free[server] = 0.0
    for r in range(len(state.robots)):
        state.robots[r].when = 0.0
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
def _draw(rng: np.random.Generator, place: Any) -> float:
    if place.shape == 1:
        return place.scale * rng.standard_exponential()
    if place.shape == np.inf:
        return place.scale
    return place.scale * rng.standard_gamma(place.shape)


@inlined
def _route(rng: np.random.Generator, routes: Any, first: int, count: int) -> int:
    if count == 1:
        return routes[first].to
    spot = rng.random() * count
    route = routes[first + int(spot)]
    # No branch, which the processor would mispredict: ``to`` with ``chance``, else ``otherwise``.
    return route.to + (spot - int(spot) >= route.chance) * (route.otherwise - route.to)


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
