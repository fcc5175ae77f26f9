"""``Operations`` as plain arrays: read-only inputs and mutable dispatch state for the event loop.

A run goes on in *steps*, each as alike as can be: one replay of a log, one day of a timetable,
one week if it has days off, or else the mean time between two orders.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, HOUR, WEEK, Operations, Orders, Timetable
from rmfs_lib.operations.day import SHORTEST_QUEUE
from rmfs_lib.operations.replay import Replay
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.product_form import ClosedNetwork
from rmfs_lib.simulation.destinations import Destinations, Ways
from rmfs_lib.simulation.model import NOBODY, significant

MIN_DAILY_ORDERS, MAX_DAILY_TASKS = 0.01, 50_000_000
MAX_KEPT = 2**22  # orders, which take 200 MB

BACKLOG, WORKING = range(2)  # an hour's seconds
PARTS, WHOLE = range(2)  # of stretches that end in it, and the change in how many span it
ORDERS, TURNOVERS, MADE_CUTOFF = range(3)  # the sums for the orders of an hour, a day or a cut-off
# Their turnover times are counted in bins about 1% wide, from 2⁻⁴ to 2²⁴ seconds.
BITS, LOWEST_OCTAVE, OCTAVES = 6, -4, 28

RULES = np.dtype(
    [
        ("shortest_queue", "i8"),
        ("saturated", "i8"),
        ("days", "i8"),  # that have sums of their own: a log's, or 7 if some are off
        ("period", "f8"),  # a day or a week
        ("step", "f8"),  # the seconds of a step
        ("step_tasks", "f8"),  # and its mean tasks
        ("mean_pods", "f8"),
        ("replay_tasks", "i8"),  # of a log, with its warm-up; otherwise NOBODY
        ("start", "f8"),  # the log's first midnight, after that warm-up
        ("first_counted", "i8"),  # the numbers of its own orders, as a range
        ("end_counted", "i8"),
        ("max_lines", "i8"),  # in a visit; 1 without pile-on
        ("entries", "i8"),  # the most that an order has in a station's heap
        ("spacing", "f8"),  # times an exponential number, the lines to pass over until one joins
        ("reach", "f8"),  # so many waiting lines fill a visit, but for a chance below 10⁻⁹
    ]
)
SPAN = np.dtype([("end", "f8"), ("level", "f8")])  # a piece of a timetable
CURSOR = np.dtype([("span", "i8"), ("midnight", "f8")])  # the current piece, and its period's start
RATE, SHIFT = range(2)  # the two cursors
CLOCKS = np.dtype(
    [
        ("ready", "f8"),  # from when a line waits
        ("wake", "f8"),  # that, or the next shift if no station would take the line
        ("until", "f8"),  # when the event loop hands back
        ("arrival", "f8"),  # of the latest order drawn
        ("last_counted", "f8"),  # when the latest robot was back from a visit that counts
        ("kept", "i8"),  # the numbers of three orders: the oldest that is not complete,
        ("oldest", "i8"),  # the oldest that has no station,
        ("drawn", "i8"),  # and the next to be drawn
        ("lines", "i8"),  # drawn so far,
        ("unassigned", "i8"),  # those of them without a station,
        ("unstarted", "i8"),  # those with a station but no robot,
        ("returned", "i8"),  # and those whose robots are back
        ("sent", "i8"),  # the two ends of the queue of idle robots
        ("back", "i8"),
        ("latest_station", "u4"),  # to begin an order
        ("fullest", "i8"),  # the most entries that a heap has had
        ("needs_room", "u4"),  # the event loop cannot allocate, so it hands back
    ]
)
LOGGED_ORDER = np.dtype([("time", "f8"), ("pods", "i8")])
ORDER = np.dtype(
    [
        ("arrived", "f8"),
        ("begun", "f8"),
        ("done", "f8"),  # its latest pick so far
        ("first_line", "i8"),  # lines are numbered as they arrive
        *((count, "i4") for count in ("size", "unstarted", "unpicked", "has_station")),
    ]
)
# Robots on their way to it or at it, the lines of its orders, and the size of its heap.
STATION = np.dtype([(count, "i8") for count in ("inbound", "unstarted", "unpicked", "entries")])


class DayInputs(NamedTuple):
    """What the event loop only reads."""

    rules: NDArray[np.void]
    rates: NDArray[np.void]  # orders a second
    shifts: NDArray[np.void]  # open stations
    last_starts: Floats  # see Week.last_starts
    cutoffs: Floats  # see Week.due_times
    sizes: NDArray[np.int64]
    size_shares: Floats  # cumulative
    log: NDArray[np.void]  # empty unless replayed; its last order never comes
    station_shares: Floats  # cumulative
    pickers: Floats
    line_seconds: Floats  # each station's mean time for a line, per picker
    ways: Ways


class DispatchState(NamedTuple):
    """What the event loop changes. ``backlog`` says how orders and heaps are kept."""

    clocks: NDArray[np.void]
    cursors: NDArray[np.void]
    orders: NDArray[np.void]
    stations: NDArray[np.void]
    loads: Floats  # each station's inbound robots per picker
    heaps: NDArray[np.int64]
    idle: NDArray[np.uint32]  # a ring buffer of robots
    visits: NDArray[np.int64]  # for each robot, the order of each of its lines
    tied: NDArray[np.int64]  # room for the stations with the shortest queue
    joining: NDArray[np.int64]  # and for one visit's places in a heap
    hours: Floats  # 24 of them; for a log all of its hours, and one for what comes later
    sums: Floats  # for each hour of the day, and then for each of the rules' days
    histograms: NDArray[np.uint32]  # likewise
    cutoff_sums: Floats  # for each cut-off of the week


def compile_day(
    network: Network,
    robots: int,
    operations: Operations,
    *,
    saturated: bool = False,
    warm_up: bool = True,
) -> DayInputs:
    """If ``saturated``, the orders never run out, and only their sizes are as given.

    Without ``warm_up``, only a log's own orders are played.
    """
    stations, week, orders = (
        Destinations.of(network, operations),
        operations.week,
        operations.orders,
    )
    rules, log = np.zeros(1, RULES), np.empty(0, LOGGED_ORDER)
    rate, timed = operations.task_rate(network.arrival_rate), operations.has_shifts
    if saturated:
        rate = float(ClosedNetwork(operations.per_line(network), robots).throughput[robots])
    elif orders is None and operations.is_periodic:
        timed = True
        _check_daily_demand(operations, rate)
    step = week.period if timed else operations.mean_pods / rate
    rules["step"], rules["step_tasks"], rules["period"] = (
        step,
        significant(rate * step),
        week.period,
    )
    rules["shortest_queue"] = operations.dispatch == SHORTEST_QUEUE
    rules["saturated"], rules["mean_pods"] = saturated, operations.mean_pods
    rules["days"], rules["replay_tasks"] = 7 * week.has_days_off, NOBODY
    rules["end_counted"] = 2**62
    if orders is not None and operations.replay and not saturated:
        played = operations.replay if warm_up else Replay(orders.times, orders.pods)
        log = _replayed(rules, orders, played)
    _set_pile_on(rules, operations)
    profile = operations.profile.spans() if isinstance(operations.profile, Timetable) else None
    rates = _spans(profile, HOUR * rate / operations.mean_pods)
    rates["level"] /= HOUR
    count = len(stations.shares)
    return DayInputs(
        rules,
        rates,
        _spans(week.shifts(count) if operations.has_shifts else None, count),
        np.where(stations.shares > 0, week.last_starts(count), -math.inf),
        week.due_times(),
        np.array(list(operations.sizes), np.int64),
        np.cumsum(list(operations.sizes.values()), dtype=float),
        log,
        stations.shares.cumsum(),
        *stations.pickers(robots),
        stations.ways,
    )


def _replayed(rules: NDArray[np.void], orders: Orders, played: Replay) -> NDArray[np.void]:
    """The orders of one replay. Its length, and which of them count, go into the rules."""
    times, pods = played
    first = rules["first_counted"] = times.searchsorted(0)
    rules["end_counted"], rules["start"] = first + len(orders), WEEK if first else 0
    rules["days"], rules["step"] = orders.days, orders.days * DAY
    rules["step_tasks"] = rules["replay_tasks"] = pods.sum()
    log = np.empty(len(times) + 1, LOGGED_ORDER)
    log["time"], log["pods"] = np.append(times + rules["start"], math.inf), np.append(pods, 0)
    return log


def _set_pile_on(rules: NDArray[np.void], operations: Operations) -> None:
    coverage, most = operations.pod_coverage, operations.max_lines_per_visit
    rules["max_lines"] = rules["entries"] = 1
    if coverage and most > 1:
        rules["max_lines"], rules["entries"] = most, max(operations.sizes)
        rules["spacing"] = min(-1 / math.log1p(-coverage), 1e30) if coverage < 1 else 0
        rules["reach"] = (most + 6 * math.sqrt(most) + 20) / coverage


def empty_dispatch_state(day: DayInputs, robots: int) -> DispatchState:
    """Midnight, with no order yet and every robot idle."""
    days, most, stations = day.rules["days"][0], day.rules["max_lines"][0], len(day.pickers)
    dispatcher = DispatchState(
        clocks=np.zeros(1, CLOCKS),
        cursors=np.zeros(2, CURSOR),
        orders=np.zeros(256, ORDER),
        stations=np.zeros(stations, STATION),
        loads=np.zeros(stations),
        heaps=np.zeros((stations, 2 * most), np.int64),
        idle=np.arange(1 << robots.bit_length(), dtype=np.uint32),
        visits=np.zeros((robots, most), np.int64),
        tied=np.zeros(stations, np.int64),
        joining=np.zeros(most, np.int64),
        hours=np.zeros((24 * days + 1 if len(day.log) else 24, 2, 2)),
        sums=np.zeros((24 + days, 3)),
        histograms=np.zeros((24 + days, OCTAVES << BITS), np.uint32),
        cutoff_sums=np.zeros((max(len(day.cutoffs) - 2, 0), 3)),
    )
    dispatcher.clocks["until"], dispatcher.clocks["back"] = math.inf, robots
    return dispatcher


def enlarged(dispatcher: DispatchState) -> DispatchState:
    """The same state with twice the room in the array that is full."""
    clocks, orders, heaps = dispatcher.clocks[0], dispatcher.orders, dispatcher.heaps
    clocks["needs_room"] = False
    if clocks["drawn"] - clocks["kept"] < len(orders):
        return dispatcher._replace(heaps=np.hstack([heaps, np.zeros_like(heaps)]))
    if len(orders) >= MAX_KEPT:
        raise ValueError(
            f"more than {MAX_KEPT:,} orders must be kept at once, which is the limit; simulate "
            "more robots or a larger pod_coverage, or split the largest orders"
        )
    return dispatcher._replace(orders=np.tile(orders, 2))  # each is then at its number's place


def rewind(day: DayInputs, dispatcher: DispatchState, now: float) -> float:
    """Count time from the period's start, and return by how much that sets the clocks back."""
    back = float(now // day.rules["period"][0] * day.rules["period"][0])
    if back:
        for times in (
            *(dispatcher.clocks[field] for field in ("ready", "wake", "arrival")),
            *(dispatcher.orders[field] for field in ("arrived", "begun", "done")),
            dispatcher.cursors["midnight"],
        ):
            times -= back
    return back


def _spans(pieces: tuple[Floats, Floats] | None, steady: float) -> NDArray[np.void]:
    return np.array(list(zip(*pieces, strict=True)) if pieces else [(math.inf, steady)], SPAN)


def _check_daily_demand(operations: Operations, rate: float) -> None:
    orders = rate * DAY / operations.mean_pods
    if not (orders >= MIN_DAILY_ORDERS and rate * DAY <= MAX_DAILY_TASKS):
        source = "profile" if operations.profile else "arrival_rate, under shifts or cutoffs,"
        raise ValueError(
            f"{source} gives {orders:.4g} orders of {rate * DAY:.4g} tasks a day; the limits are "
            f"{MIN_DAILY_ORDERS} orders and {MAX_DAILY_TASKS:,} tasks"
        )
