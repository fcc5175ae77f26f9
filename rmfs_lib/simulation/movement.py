"""A robot's way from the pool through the nodes and back. Importing this loads Numba.

Under congestion a trip is as slow as the robots at work make it when it is drawn: at the start of
the task, or at the station before it.
"""

from typing import Any

import numpy as np
from numba import njit

from rmfs_lib._jit import bits, inlined
from rmfs_lib.simulation import tallies
from rmfs_lib.simulation.destinations import Ways
from rmfs_lib.simulation.model import (
    ARRIVES,
    AT_WORK,
    BATTERY_SPREAD,
    BUSY,
    CROWDED,
    LEAVES,
    NOBODY,
    PICKED,
    POOL,
    PRESENT,
    STATION,
    TRAVEL,
    Model,
    State,
    Tally,
)


@inlined
def schedule(state: State, r: int, time: float) -> None:
    """Put robot r's next event into the tournament tree.

    The robot's number replaces the last bits of its time, so a plain min finds both.
    """
    state.robots[r].when = time
    tree, leaves = state.tree, len(state.tree) >> 1
    key = bits(time) & -leaves | r
    i = np.uint64(leaves + r)
    one = np.uint64(1)
    tree[i] = key
    while i > one:
        key = min(key, tree[i ^ one])
        i >>= one
        tree[i] = key


@inlined
def next_robot(state: State) -> int:
    """The robot whose event comes first."""
    return np.uint32(state.tree[1] & ((len(state.tree) >> 1) - 1))  # type: ignore[return-value]


@inlined
def set_off(model: Model, state: State, tally: Tally, r: int, wait: float, at_work: int) -> None:
    """Robot r starts a task that has had this ``wait``, with so many robots then ``at_work``."""
    robot, clock = state.robots[r], state.clock[0]
    robot.task, robot.started, robot.wait, robot.inner = clock.tasks, robot.when, wait, -1.0
    clock.tasks += robot.lines
    clock.wait = wait
    tally.totals[AT_WORK] += at_work
    tally.totals[CROWDED] += at_work > model.trusted


@inlined
def serve(model: Model, state: State, tally: Tally, ways: Ways | None, rng: Any, r: int) -> bool:
    """Robot r's event at a node that it may have to share. True if it can drive on from there."""
    robot = state.robots[r]
    at, now = robot.place, robot.when
    place = model.places[at]
    count = _services(place, robot)
    if place.kind == STATION:
        work = last = _draw(rng, place, 1)
        if count > 1:
            work += _draw(rng, place, count - 1)
        _count_work(state, tally, place, count, work)
        started = max(now, state.free[place.first_server])
        _occupy(state.free, place.first_server, place.servers, started + work)
        tally.seconds[at, BUSY] += work
        alone = last * place.alone
        robot.when = max(started + work - alone, started)
        return _leave(model, state, tally, ways, r, now, started, alone)
    shared, work = state.shared_nodes[place.first_server], 0.0
    if robot.event == ARRIVES:
        work = _draw(rng, place, count)
        _count_work(state, tally, place, count, work)
    if shared.size:
        tally.seconds[at, BUSY] += now - shared.updated
    _share(state, shared, model.speeds[place.first_server], r, work)
    if robot.event == LEAVES:
        return False
    return _leave(model, state, tally, ways, r, robot.entered, robot.entered, 0.0)


@inlined
def drive_on(
    model: Model, state: State, tally: Tally, ways: Ways | None, rng: Any, r: int, at_work: int
) -> None:
    """Pass robot r through every trip that follows, and schedule its arrival at their end."""
    robot, innovation = state.robots[r], 0.0
    while True:
        robot.place, surprise = _next_place(model, ways, rng, robot)
        innovation += surprise
        place = model.places[robot.place]
        if place.kind != TRAVEL:
            schedule(state, r, robot.when)
            break
        count, began = _services(place, robot), robot.when
        work = _draw(rng, place, count)
        innovation += place.weight * (work - count * place.mean)
        robot.when += work * (1 + place.slowing * at_work)
        if not _leave(model, state, tally, ways, r, began, began, 0.0):
            break
    tallies.count_innovation(tally, innovation, state.clock[0].wait)


@inlined
def _leave(
    model: Model,
    state: State,
    tally: Tally,
    ways: Ways | None,
    r: int,
    arrived: float,
    started: float,
    alone: float,
) -> bool:
    """Count robot r's stay at its node, after which the server works on ``alone``.

    Returns whether it drives on at once. Under operations, the end of a pick is an event first.
    """
    robot = state.robots[r]
    tally.seconds[robot.place, PRESENT] += robot.when - arrived
    row = robot.task, r, robot.place, arrived, started, robot.when, NOBODY, alone
    tallies.write(tally, state.clock[0], row)
    if model.places[robot.place].stops_clock and robot.inner < 0:
        robot.inner = robot.when + alone - robot.started
        if ways is not None:
            robot.event = PICKED
            schedule(state, r, robot.when)
            return False
    return True


@inlined
def _next_place(model: Model, ways: Ways | None, rng: Any, robot: Any) -> tuple[int, float]:
    """Where the robot goes next, and how much more work than expected lies ahead there."""
    place = model.places[robot.place]
    table, first, count, as_routed = model.routes, place.first_route, place.routes, True
    if ways is not None:  # noqa: SIM102 (Numba drops the branch only if the test stands alone)
        if ways.fork_of[robot.place] != NOBODY and robot.inner < 0:
            way = ways.forks[ways.fork_of[robot.place], robot.station]
            table, first, count, as_routed = ways.routes, way.first_route, way.routes, False
    at = _route(rng, table, first, count)
    if place.detour and (at == POOL or at == place.detour or not place.at_end):
        if _runs_down(rng, robot, model.interval):
            return place.detour, 0.0
        while at == place.detour:
            at = POOL if place.at_end else _route(rng, table, first, count)
    elif as_routed and count > 1 and not place.detour:
        return at, model.places[at].work_ahead - place.work_after
    return at, 0.0


@inlined
def _services(place: Any, robot: Any) -> int:
    """How many times to draw: one for each line where they are picked, and one at other places."""
    return robot.lines if robot.lines > 1 and place.stops_clock and robot.inner < 0 else 1


@inlined
def _count_work(state: State, tally: Tally, place: Any, count: int, work: float) -> None:
    innovation = place.weight * (work - count * place.mean)
    tallies.count_innovation(tally, innovation, state.clock[0].wait)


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


@njit(error_model="numpy")
def _share(state: State, shared: Any, speed: Any, r: int, work: float) -> None:
    """Robot r joins or leaves a processor-sharing node.

    All robots there progress alike, so their order of leaving is fixed on arrival, and only the
    next to leave needs an event.
    """
    robots, robot = state.robots, state.robots[r]
    now = robot.when
    if shared.size:
        shared.progress += (now - shared.updated) * speed[shared.size - 1]
        schedule(state, shared.head, np.inf)
    else:
        shared.progress = 0.0
    shared.updated = now
    if robot.event == LEAVES:
        robot.event, robot.when = ARRIVES, now
        shared.size -= 1
        shared.head = _meld(robots, robot.left, robot.right)
    else:
        robot.event, robot.entered, robot.finish = LEAVES, now, shared.progress + work
        robot.left = robot.right = NOBODY
        schedule(state, r, np.inf)
        shared.size += 1
        shared.head = _meld(robots, shared.head, r)
    if shared.size:
        left = max(robots[shared.head].finish - shared.progress, 0.0)
        schedule(state, shared.head, now + left / speed[shared.size - 1])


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
