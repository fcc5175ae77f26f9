"""The event loop, for steady demand and under operations. Importing this loads Numba.

Events are few, because most of the future is known early:

- A trip delays nobody else, so its time is just added.
- At a first-come-first-served station, a robot's departure is known when it arrives.
- Under steady demand, a robot that returns to the pool takes the next Poisson arrival, past or
  future, so the external queue is never stored.

What is left is one pending event for each robot, and under operations one for the dispatcher.
Arrivals are drawn from the generator ``demand``, and all else from ``rng``.
"""

from typing import Any

import numpy as np

from rmfs_lib import _jit
from rmfs_lib._jit import inlined
from rmfs_lib.simulation import dispatch, movement, tallies
from rmfs_lib.simulation.dispatch_state import WORKING, DayInputs, DispatchState
from rmfs_lib.simulation.model import (
    ARRIVES,
    ELAPSED,
    LEAVES,
    NOBODY,
    PICKED,
    POOL,
    TASKS,
    VISITS,
    Model,
    State,
    Tally,
)

# Nothing in a loop allocates, and counting references to the arrays would cost a sixth of the time.
loop = _jit.kept(error_model="numpy", _nrt=False)


@loop
def steady(model: Model, state: State, tally: Tally, rng: Any, demand: Any, tasks: int) -> int:
    """Run until the robots of ``tasks`` more are back, and return that number."""
    clock = state.clock[0]
    began, done = _begin(state), 0
    while done < tasks:
        r = movement.next_robot(state)
        robot = state.robots[r]
        clock.now = robot.when
        if robot.place != POOL:
            drives = movement.serve(model, state, tally, None, rng, r)
        else:
            if robot.task != NOBODY:
                inner = robot.inner if robot.inner >= 0 else robot.when - robot.started
                tallies.count_turnover(tally, robot.wait, inner, model.unit)
                done += _come_back(state, tally, robot)
            drives = _take_next_arrival(model, state, tally, demand, r)
        if drives:
            movement.drive_on(model, state, tally, None, rng, r, clock.at_work)
    tally.totals[ELAPSED] += clock.now - began
    return done


@loop
def with_operations(
    model: Model,
    state: State,
    tally: Tally,
    rng: Any,
    demand: Any,
    tasks: int,
    day: DayInputs,
    dispatcher: DispatchState,
    discarded: Tally,
) -> int:
    """Run until the robots of ``tasks`` more are back, and return how many are.

    It stops earlier at the dispatcher's time ``until``, or if that needs more room.
    Visits for the days around a log go into the tally ``discarded``.
    """
    clock, clocks = state.clock[0], dispatcher.clocks[0]
    began, done = _begin(state), 0
    while done < tasks and not clocks.needs_room:
        r = movement.next_robot(state)
        robot, at_work = state.robots[r], clock.at_work
        wake = dispatch.next_event(dispatcher, clock.now)
        now = max(min(robot.when, wake), clock.now)  # the tree rounds, and may swap near ties
        clock.now = min(now, clocks.until)
        if now >= clocks.until:
            break
        own = tally if robot.counts else discarded
        if wake < robot.when:
            r = dispatch.send_robot(day, dispatcher, state, tally, rng, demand)
            if r == NOBODY:
                continue
            own = tally if state.robots[r].counts else discarded
            at_work = _start_visit(model, state, own, dispatcher, r)
        elif robot.event == PICKED:
            dispatch.finish_lines(day, dispatcher, tally, robot, r, model.unit)
            robot.event = ARRIVES
        elif robot.place == POOL:
            if robot.inner < 0:  # it has passed no station
                dispatch.finish_lines(day, dispatcher, tally, robot, r, model.unit)
            done += _rest(state, own, day, dispatcher, r)
            if clocks.returned == day.rules[0].replay_tasks:
                _replay(state, tally, day, dispatcher)
            continue
        elif not movement.serve(model, state, own, day.ways, rng, r):
            continue
        movement.drive_on(model, state, own, day.ways, rng, r, at_work)
    if not len(day.log):
        tally.totals[ELAPSED] += clock.now - began
    return done


@inlined
def _begin(state: State) -> float:
    """Fill the tree, since the clocks may have been set back, and return the time."""
    for r in range(len(state.robots)):
        movement.schedule(state, r, state.robots[r].when)
    return state.clock[0].now


@inlined
def _come_back(state: State, tally: Tally, robot: Any) -> int:
    """End the robot's round trip, and return the tasks that it has done."""
    robot.task = NOBODY
    state.clock[0].at_work -= 1
    tally.totals[VISITS] += 1
    tally.totals[TASKS] += robot.lines
    return robot.lines


@inlined
def _take_next_arrival(model: Model, state: State, tally: Tally, demand: Any, r: int) -> bool:
    """Give robot r the first task that has none. False if it must wait for that in the pool."""
    robot, clock = state.robots[r], state.clock[0]
    if robot.event == ARRIVES:
        gaps = demand.standard_exponential()
        tallies.count_innovation(tally, 1 - gaps, clock.wait)
        robot.entered = clock.arrival = clock.arrival + model.gap * gaps
        if model.traffic and robot.entered > robot.when:  # its trips cannot be drawn before then
            robot.event = LEAVES
            movement.schedule(state, r, robot.entered)
            return False
    robot.event, robot.when = ARRIVES, max(robot.when, robot.entered)
    clock.at_work += 1
    row = clock.tasks, r, POOL, clock.now, robot.entered, robot.when, NOBODY, 0.0
    tallies.write(tally, clock, row)
    movement.set_off(model, state, tally, r, robot.when - robot.entered, clock.at_work)
    return True


@inlined
def _start_visit(
    model: Model, state: State, tally: Tally, dispatcher: DispatchState, r: int
) -> int:
    """Robot r sets off for the lines that it was given. Returns the robots then at work."""
    robot, clock = state.robots[r], state.clock[0]
    robot.when = now = clock.now
    for line in range(robot.lines if len(tally.log) else 0):
        number = dispatcher.visits[r, line]
        arrived = dispatch.order_of(dispatcher, number).arrived
        tallies.write(tally, clock, (clock.tasks + line, r, POOL, now, arrived, now, number, 0.0))
    clock.at_work += 1
    # Any robot that is still idle sets off at this same moment, for the order's rest.
    at_work = min(clock.at_work + dispatcher.stations[robot.station].unstarted, len(state.robots))
    wait = now - dispatch.order_of(dispatcher, dispatcher.visits[r, 0]).arrived
    movement.set_off(model, state, tally, r, wait, at_work)
    return at_work


@inlined
def _rest(state: State, tally: Tally, day: DayInputs, dispatcher: DispatchState, r: int) -> int:
    """Robot r is back, and joins the idle ones. Returns the tasks that it has done."""
    robot, now = state.robots[r], state.clock[0].now
    tallies.add_to_hours(day, dispatcher.hours, WORKING, robot.started, now)
    movement.schedule(state, r, np.inf)
    dispatch.add_idle(dispatcher, r)
    dispatcher.clocks[0].returned += robot.lines
    if robot.counts:
        dispatcher.clocks[0].last_counted = now
    return _come_back(state, tally, robot)


@inlined
def _replay(state: State, tally: Tally, day: DayInputs, dispatcher: DispatchState) -> None:
    """After a log's last task, go back to the first midnight."""
    rules = day.rules[0]
    tally.totals[ELAPSED] += max(dispatcher.clocks[0].last_counted - rules.start, rules.step)
    state.clock[0].now = 0.0
    dispatch.restart(dispatcher)
    for server in range(len(state.free)):
        state.free[server] = 0.0
    for r in range(len(state.robots)):
        state.robots[r].battery = state.robots[r].first_battery
