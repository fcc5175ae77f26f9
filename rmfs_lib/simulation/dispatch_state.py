"""``Operations`` as plain arrays: read-only inputs and mutable dispatch state for the event loop.

A run goes on in *steps*, each as alike as can be: one replay of a log, one day of a timetable,
or else the mean time between two orders.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, HOUR, Operations, Timetable
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.product_form import ClosedNetwork
from rmfs_lib.simulation.destinations import Destinations
from rmfs_lib.simulation.model import NOBODY, significant

MIN_DAILY_ORDERS, MAX_DAILY_TASKS = 0.01, 50_000_000

BACKLOG, WORKING = range(2)  # an hour's seconds
ORDERS, TURNOVERS = range(2)  # the sums for the orders of an hour or a day
# Their turnover times are counted in bins about 1% wide, from 2⁻⁴ to 2²⁴ seconds.
HOURLY_BITS, HOURLY_LOWEST, HOURLY_OCTAVES = 6, -4, 28
HOURLY_BINS = HOURLY_OCTAVES << HOURLY_BITS

RULES = np.dtype(
    [
        ("shortest_queue", "i4"),
        ("saturated", "i4"),
        ("length", "f8"),  # of a day
        ("step", "f8"),  # the seconds of a step
        ("step_tasks", "f8"),  # and its mean tasks
        ("mean_pods", "f8"),
    ]
)
SPAN = np.dtype([("end", "f8"), ("level", "f8")])  # a piece of a timetable
CURSOR = np.dtype([("span", "i8"), ("midnight", "f8")])  # the current piece, and the current day
RATE, SHIFT = range(2)  # the two cursors
CLOCKS = np.dtype(
    [
        ("now", "f8"),
        ("until", "f8"),  # when the event loop hands back
        ("arrival", "f8"),  # of the latest order drawn
        ("innovation", "f8"),  # the pods of that order, less those expected since the one before
        ("due", "f8"),  # of the latest order that robots have claimed tasks of
        ("unclaimed", "i8"),  # tasks of the orders up to that one
        ("drawn", "i8"),  # orders so far: drawn, claimed and begun
        ("claimed", "i8"),
        ("begun", "i8"),
        ("returned", "i8"),  # tasks of this replay
        ("current", "i4"),  # the station of the latest order begun
        ("unused", "i4"),  # the head of a linked list of unused records for open orders
    ]
)
PENDING_ORDER = np.dtype([("time", "f8"), ("pods", "i8")])  # one that no robot has begun
OPEN_ORDER = np.dtype(  # one that is begun and not yet complete
    [
        ("number", "i8"),
        ("arrived", "f8"),
        ("begun", "f8"),
        ("done", "f8"),  # its latest pick so far
        ("unpicked", "i4"),
        ("next", "i4"),  # in the list of unused records
    ]
)
STATION_STATE = np.dtype(
    [
        ("open_order", "i4"),  # the latest that the station has begun
        ("unstarted", "i4"),  # tasks of that order
        ("inbound", "i4"),  # robots on their way to it or at it
        ("first", "i4"),  # a linked list of those whose departure is known, the earliest first
        ("last", "i4"),
    ]
)
ASSIGNMENT = np.dtype(  # of a task to a robot
    [
        ("order", "i8"),  # its number
        ("leaves", "f8"),  # when the robot leaves the station
        ("open_order", "i4"),
        ("station", "i4"),
        ("next", "i4"),  # in that station's list
        ("has_claim", "i4"),
    ]
)


class DayInputs(NamedTuple):
    """What the event loop only reads."""

    rules: NDArray[np.void]
    rates: NDArray[np.void]  # orders a second
    shifts: NDArray[np.void]  # open stations
    sizes: NDArray[np.int64]
    size_shares: Floats  # cumulative
    log: NDArray[np.void]  # of pending orders; empty unless replayed
    station_shares: Floats  # cumulative
    pickers: Floats  # 0 for a station that no robot can reach
    fork_of: NDArray[np.int32]  # see Destinations
    forks: NDArray[np.void]
    routes: NDArray[np.void]


class DispatchState(NamedTuple):
    """What the event loop changes."""

    clocks: NDArray[np.void]
    cursors: NDArray[np.void]
    pending: NDArray[np.void]  # a ring buffer; the backlog beyond it is never stored
    open_orders: NDArray[np.void]
    stations: NDArray[np.void]
    assignments: NDArray[np.void]  # one for each robot
    hours: Floats  # 24 of them; for a log all of its hours, and one for what comes later
    sums: Floats  # for each hour of the day, and then for each day of a log
    histograms: NDArray[np.uint32]  # likewise


def compile_day(
    network: Network, robots: int, operations: Operations, saturated: float = 0
) -> DayInputs:
    """If ``saturated``, the orders never run out, and only their sizes are as given.

    The day is then shortened, shifts and all, so that it holds at most about so many tasks.
    """
    stations = Destinations.of(network, operations)
    rate = operations.task_rate(network.arrival_rate)
    timed = operations.open_stations is not None
    log, length = np.empty(0, PENDING_ORDER), float(DAY)
    if saturated:
        rate = float(ClosedNetwork(network, robots).throughput[robots])
        length = min(length, saturated / rate)
    elif operations.orders is not None:
        log = np.empty(len(operations.orders), PENDING_ORDER)
        log["time"], log["pods"] = operations.orders.times, operations.orders.pods
    elif timed or operations.profile is not None:
        timed = True
        _check_daily_demand(operations, rate)
    step = length if timed else operations.mean_pods / rate
    step_tasks = significant(rate * step)
    if len(log) and operations.orders is not None:
        step, step_tasks = operations.orders.days * DAY, log["pods"].sum()
    shortest_queue = operations.dispatch == "shortest-queue"
    rules = (shortest_queue, saturated > 0, length, step, step_tasks, operations.mean_pods)
    rates = _spans(operations.profile, HOUR * rate / operations.mean_pods, length)
    rates["level"] /= HOUR
    return DayInputs(
        np.array([rules], RULES),
        rates,
        _spans(operations.open_stations, len(stations.shares), length),
        np.array(list(operations.sizes), np.int64),
        np.cumsum(list(operations.sizes.values()), dtype=float),
        log,
        stations.shares.cumsum(),
        stations.pickers(robots),
        *stations.ways,
    )


def empty_dispatch_state(day: DayInputs, robots: int) -> DispatchState:
    """Midnight, with no order yet."""
    days = round(day.rules["step"][0] / DAY) if len(day.log) else 0
    dispatcher = DispatchState(
        np.zeros(1, CLOCKS),
        np.zeros(2, CURSOR),
        np.zeros(1 << (robots + 2).bit_length(), PENDING_ORDER),
        np.zeros(robots + len(day.pickers) + 1, OPEN_ORDER),
        np.zeros(len(day.pickers), STATION_STATE),
        np.zeros(robots, ASSIGNMENT),
        np.zeros((24 * days + 1 if days else 24, 2)),
        np.zeros((24 + days, 2)),
        np.zeros((24 + days, HOURLY_BINS), np.uint32),
    )
    dispatcher.open_orders["next"] = np.arange(1, len(dispatcher.open_orders) + 1)
    dispatcher.stations["first"] = NOBODY
    dispatcher.clocks["until"] = math.inf
    return dispatcher


def rewind(day: DayInputs, dispatcher: DispatchState, now: float) -> float:
    """Count time from the latest midnight, and return by how much that sets the clocks back."""
    back = float(now // day.rules["length"][0] * day.rules["length"][0])
    for times in (
        *(dispatcher.clocks[field] for field in ("now", "arrival", "due")),
        *(dispatcher.open_orders[field] for field in ("arrived", "begun", "done")),
        dispatcher.cursors["midnight"],
        dispatcher.pending["time"],
        dispatcher.assignments["leaves"],
    ):
        times -= back
    return back


def _spans(timetable: object, steady: float, length: float) -> NDArray[np.void]:
    if not isinstance(timetable, Timetable):
        return np.array([(math.inf, steady)], SPAN)
    ends, levels = timetable.spans()
    return np.array(list(zip(ends * (length / DAY), levels, strict=True)), SPAN)


def _check_daily_demand(operations: Operations, rate: float) -> None:
    orders = rate * DAY / operations.mean_pods
    if not (orders >= MIN_DAILY_ORDERS and rate * DAY <= MAX_DAILY_TASKS):
        source = "profile" if operations.profile else "arrival_rate, under open_stations,"
        raise ValueError(
            f"{source} gives {orders:.4g} orders of {rate * DAY:.4g} tasks a day; the limits are "
            f"{MIN_DAILY_ORDERS} orders and {MAX_DAILY_TASKS:,} tasks"
        )
