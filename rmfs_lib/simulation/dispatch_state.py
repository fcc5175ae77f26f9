"""``Operations`` as plain arrays: the ``Day`` that never changes, and the ``Desk`` that does.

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
# Their turnovers are counted in bins about 1% wide, from 2⁻⁴ to 2²⁴ seconds.
DIARY_BITS, DIARY_LOWEST, DIARY_OCTAVES = 6, -4, 28
DIARY_BINS = DIARY_OCTAVES << DIARY_BITS

RULES = np.dtype(
    [
        ("shortest_queue", "i4"),
        ("saturated", "i4"),
        ("length", "f8"),  # of a day
        ("step", "f8"),  # its seconds
        ("step_tasks", "f8"),  # and its mean tasks
    ]
)
SPAN = np.dtype([("end", "f8"), ("level", "f8")])
CURSOR = np.dtype([("span", "i8"), ("midnight", "f8")])
RATE, SHIFT = range(2)  # the two cursors
OFFICE = np.dtype(
    [
        ("now", "f8"),
        ("until", "f8"),  # when the kernel hands back
        ("arrival", "f8"),  # of the latest order drawn
        ("due", "f8"),  # of the latest order that robots have claimed tasks of
        ("unclaimed", "i8"),  # tasks of the orders up to that one
        ("loaded", "i8"),  # orders so far: in the inbox, claimed and begun
        ("claimed", "i8"),
        ("begun", "i8"),
        ("returned", "i8"),  # tasks of this replay
        ("current", "i4"),  # the station of the latest order begun
        ("spare", "i4"),  # the first of a chain of unused tickets
    ]
)
LETTER = np.dtype([("time", "f8"), ("pods", "i8")])  # an order in the inbox
TICKET = np.dtype(  # an order that has been begun
    [
        ("number", "i8"),
        ("arrived", "f8"),
        ("begun", "f8"),
        ("done", "f8"),  # its latest pick so far
        ("unpicked", "i4"),
        ("next", "i4"),
    ]
)
COUNTER = np.dtype(  # a station
    [
        ("ticket", "i4"),
        ("unstarted", "i4"),  # tasks of that order
        ("inbound", "i4"),
        (
            "first",
            "i4",
        ),  # a chain of the inbound robots whose time of leaving is known, in that order
        ("last", "i4"),
    ]
)
ERRAND = np.dtype(  # a robot
    [
        ("order", "i8"),
        ("picked", "f8"),
        ("ticket", "i4"),
        ("station", "i4"),
        ("next", "i4"),
        ("has_claim", "i4"),
    ]
)


class Day(NamedTuple):
    rules: NDArray[np.void]
    rates: NDArray[np.void]  # orders a second
    shifts: NDArray[np.void]  # open stations
    sizes: NDArray[np.int64]
    size_shares: Floats  # cumulative
    log: NDArray[np.void]  # of letters; empty unless replayed
    station_shares: Floats  # cumulative
    pickers: Floats  # 0 for a station that no robot can reach
    fork_of: NDArray[np.int32]  # see Destinations
    forks: NDArray[np.void]
    routes: NDArray[np.void]


class Desk(NamedTuple):
    office: NDArray[np.void]
    cursors: NDArray[np.void]
    inbox: NDArray[np.void]  # a ring of the next orders; the backlog beyond it is never stored
    tickets: NDArray[np.void]
    counters: NDArray[np.void]
    errands: NDArray[np.void]
    hours: Floats  # 24 of them; for a log all of its hours, and one for what comes later
    sums: Floats  # for each hour of the day, and then for each day of a log
    histograms: NDArray[np.uint32]  # likewise


def compile_day(network: Network, robots: int, operations: Operations, saturated: float = 0) -> Day:
    """If ``saturated``, the orders never run out, and only their sizes are as given.

    The day is then shortened, shifts and all, so that it holds at most about so many tasks.
    """
    stations = Destinations.of(network, operations)
    rate = operations.task_rate(network.arrival_rate)
    timed = operations.open_stations is not None
    log, length = np.empty(0, LETTER), float(DAY)
    if saturated:
        rate = float(ClosedNetwork(network, robots).throughput[robots])
        length = min(length, saturated / rate)
    elif operations.orders is not None:
        log = np.empty(len(operations.orders), LETTER)
        log["time"], log["pods"] = operations.orders.times, operations.orders.pods
    elif timed := timed or operations.profile is not None:
        _check_daily_demand(operations, rate)
    step = length if timed else operations.mean_pods / rate
    step_tasks = significant(rate * step)
    if len(log) and operations.orders is not None:
        step, step_tasks = operations.orders.days * DAY, log["pods"].sum()
    rules = (operations.dispatch == "shortest-queue", saturated > 0, length, step, step_tasks)
    rates = _spans(operations.profile, HOUR * rate / operations.mean_pods, length)
    rates["level"] /= HOUR
    return Day(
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


def empty_desk(day: Day, robots: int) -> Desk:
    """Midnight, with no order yet."""
    days = round(day.rules["step"][0] / DAY) if len(day.log) else 0
    desk = Desk(
        np.zeros(1, OFFICE),
        np.zeros(2, CURSOR),
        np.zeros(1 << (robots + 2).bit_length(), LETTER),
        np.zeros(robots + len(day.pickers) + 1, TICKET),
        np.zeros(len(day.pickers), COUNTER),
        np.zeros(robots, ERRAND),
        np.zeros((24 * days + 1 if days else 24, 2)),
        np.zeros((24 + days, 2)),
        np.zeros((24 + days, DIARY_BINS), np.uint32),
    )
    desk.tickets["next"] = np.arange(1, len(desk.tickets) + 1)
    desk.counters["first"] = NOBODY
    desk.office["until"] = math.inf
    return desk


def rewind(day: Day, desk: Desk, now: float) -> float:
    """Count time from the latest midnight, and return by how much that sets the clocks back."""
    back = float(now // day.rules["length"][0] * day.rules["length"][0])
    for times in (
        *(desk.office[field] for field in ("now", "arrival", "due")),
        *(desk.tickets[field] for field in ("arrived", "begun", "done")),
        desk.cursors["midnight"],
        desk.inbox["time"],
        desk.errands["picked"],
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
