"""A network and a run's state as plain arrays, which compile well and can be sent anywhere.

Place 0 is the pool, and place j + 1 is node j.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.paper.cycle import Cycle
from rmfs_lib.paper.network import Network

POOL, TRAVEL, STATION, SHARED = range(4)
ARRIVES, LEAVES, PICKED = range(3)  # a robot's event; it leaves only the pool or a shared node
COUNT, ELAPSED, WAIT, INNER, WAITED, TURNOVER_SQUARED, TASKS = range(7)  # a slot's totals
VISITS, ON_TIME = range(7, 9)  # its round trips, and its orders that made their cut-offs
AT_WORK, CROWDED = range(9, 11)  # robots at work as each trip starts, and how often too many
INNOVATIONS, INNOVATIONS_BY_WAIT, TOTALS = range(11, 14)  # its control variates, and its columns
PRESENT, BUSY = range(2)  # and its seconds at each place

# Turnover times go in bins under 0.1% wide, from 2⁻⁴⁰ to 2⁴⁰ queue-free inner processing times.
FINE_BITS, LOWEST_OCTAVE, OCTAVES = 10, -40, 80
SPLIT = 32  # fine bins in a coarse one
BINS = (OCTAVES << FINE_BITS) // SPLIT
NOBODY = -1
BATTERY_SPREAD = 0.1  # a charge lasts for its mean tasks, give or take this fraction
LONGEST_INTERVAL = 1e18  # tasks; it fits an integer, and no run sees the end of it

# Positions are unsigned, or Numba would check each for a minus sign.
PLACE = np.dtype(
    [
        ("kind", "i4"),
        ("stops_clock", "i4"),
        ("shape", "f8"),  # of the gamma time; infinite for a constant one
        ("scale", "f8"),
        ("mean", "f8"),
        ("slowing", "f8"),  # the fraction that each robot at work adds to a trip
        ("weight", "f8"),  # of a second here, for the control variates
        ("work_ahead", "f8"),  # the weighted time that a robot expects, from arriving here on
        ("work_after", "f8"),  # and from leaving
        ("alone", "f8"),  # the fraction of a service that goes on after the robot has left
        ("first_route", "u4"),
        ("routes", "u4"),
        ("first_server", "u4"),  # or, for a shared node, its row of speeds
        ("servers", "u4"),
        ("detour", "i4"),  # the place at which the network's cycle begins, if robots turn there
        ("at_end", "i4"),  # see Cycle
    ]
)
ROUTE = np.dtype([("chance", "f8"), ("to", "i4"), ("otherwise", "i4")])
ROBOT = np.dtype(
    [
        ("when", "f8"),  # its next event
        ("place", "u4"),
        ("event", "i4"),
        ("entered", "f8"),
        ("task", "i8"),
        ("started", "f8"),
        ("wait", "f8"),
        ("inner", "f8"),  # negative until the task is done
        ("finish", "f8"),  # the shared node's progress at which it may leave
        ("left", "i4"),  # its children in that node's heap
        ("right", "i4"),
        ("battery", "i8"),  # how often it comes to the turn, until it takes the cycle's detour
        ("first_battery", "i8"),  # that at the start
        ("station", "u4"),  # to which the dispatcher has sent it
        ("lines", "i2"),  # that its pod serves there
        ("counts", "i2"),  # unless they come before or after a log
    ]
)
SHARED_NODE = np.dtype([("progress", "f8"), ("updated", "f8"), ("size", "i4"), ("head", "i4")])
CLOCK = np.dtype(
    [
        ("now", "f8"),
        ("arrival", "f8"),
        ("wait", "f8"),  # of the latest task to get a robot
        ("tasks", "i8"),
        ("logged", "i8"),
        ("at_work", "i8"),  # robots
    ]
)
# An order is named only at the pool. "alone" is how long the server works on without the robot.
LOG_COLUMNS = ("task", "robot", "place", "arrived", "started", "left", "order", "alone")


class Model(NamedTuple):
    places: NDArray[np.void]
    routes: NDArray[np.void]
    speeds: Floats  # φ(n) / n for each shared node (rows)
    gap: float  # mean seconds between tasks; 0 for an endless backlog
    unit: float  # the queue-free inner processing time
    finest: float  # the shortest mean time in it
    traffic: bool  # whether any trip has a slowing
    trusted: int  # the robots at work up to which that is not extrapolated
    interval: float  # a full battery's mean; 0 without a cycle


class State(NamedTuple):
    robots: NDArray[np.void]
    free: Floats  # when each server is next free: a heap for each station
    shared_nodes: NDArray[np.void]  # one for each shared node
    clock: NDArray[np.void]
    tree: NDArray[np.int64]  # room for the tournament of events


class Tally(NamedTuple):
    """Where the event loop adds up what happens."""

    totals: Floats
    seconds: Floats
    coarse: NDArray[np.uint32]  # the histogram of turnover times
    fine: Floats  # each fine bin's count and sum
    log: Floats  # a row for each visit, while it has room


def significant(value: float) -> float:
    """The value to nine digits, which are the same on every machine.

    For whatever is rounded to a count of tasks or steps. Such a value is often whole but for its
    last digit, and a run that is one task longer gives another result.
    """
    return float(f"{value:.9g}")


def compile_model(network: Network, robots: int, saturated: bool = False) -> Model:
    places = np.zeros(len(network.nodes) + 1, PLACE)
    speeds: list[Floats] = []
    servers = 0
    for place, node, stops, visits in zip(
        places[1:], network.nodes, network.stops_clock, network.visits, strict=True
    ):
        place["stops_clock"], place["mean"], place["alone"] = stops, node.mean, 1 - node.held
        place["slowing"] = node.slowing
        place["shape"] = 1 / node.scv if node.scv > 1e-30 else math.inf
        place["scale"] = node.mean * node.scv if node.scv > 1e-30 else node.mean
        if node.is_travel or not visits:
            place["kind"] = TRAVEL
        elif node.is_station:
            place["kind"], place["first_server"] = STATION, servers
            # Servers can outnumber the robots only if they work on alone.
            place["servers"] = min(node.servers, robots if node.held == 1 else checks.MAX_ROBOTS)
            servers += int(place["servers"])
        else:
            place["kind"], place["first_server"] = SHARED, len(speeds)
            speeds.append(node.speeds(robots) / np.arange(1, robots + 1))
    matrix = network.routing_matrix()
    places["first_route"], places["routes"] = matrix.indptr[:-1], np.diff(matrix.indptr)
    rows = [slice(start, end) for start, end in pairwise(matrix.indptr)]
    interval = _mark_turns(places, network)
    return Model(
        places,
        np.concatenate([alias_table(matrix.indices[row], matrix.data[row]) for row in rows]),
        np.array(speeds).reshape(len(speeds), robots),
        0.0 if saturated else 1 / network.arrival_rate,
        float(network.timed_visits @ network.means),
        float(network.means[network.timed_visits > 0].min()),
        network.has_traffic,
        robots if network.trusted_fleet is None else network.trusted_fleet,
        interval,
    )


def _mark_turns(places: NDArray[np.void], network: Network) -> float:
    """Note where robots turn to the network's cycle, and return its interval. 0 for none."""
    if network.cycle is None:
        return 0.0
    cycle = Cycle.of(network.cycle, network.routing)
    interval = significant(min(cycle.interval, LONGEST_INTERVAL))
    if interval == 1:  # a detour in every task needs no counting
        return 0.0
    turns = [network.index.get(source, -1) + 1 for source in cycle.turns]
    places["detour"][turns] = network.index[network.cycle] + 1
    places["at_end"][turns] = cycle.at_end
    return interval


def empty_state(model: Model, robots: int, rng: np.random.Generator) -> State:
    """Time 0, with every robot idle. Their batteries are spread evenly from full to empty."""
    state = State(
        np.zeros(robots, ROBOT),
        np.zeros(int(model.places["servers"].sum())),
        np.zeros(len(model.speeds), SHARED_NODE),
        np.zeros(1, CLOCK),
        np.full(2 << (robots - 1).bit_length(), np.inf).view(np.int64),
    )
    state.robots["task"] = state.shared_nodes["head"] = NOBODY
    state.robots["lines"] = 1
    if model.interval:
        levels = (rng.permutation(robots) + rng.random()) / robots
        state.robots["battery"] = state.robots["first_battery"] = 1 + model.interval * levels
    return state


def rewind(state: State, back: float) -> None:
    """Set the clocks back, so that a long run loses no digits."""
    for times in (
        *(state.robots[field] for field in ("when", "entered", "started")),
        *(state.clock[field] for field in ("now", "arrival")),
        state.shared_nodes["updated"],
        state.free,
    ):
        times -= back
    np.maximum(state.robots["when"], 0.0, out=state.robots["when"])


def octave_edges(lowest: int, octaves: int, bits: int) -> Floats:
    """Edges that cut each octave into equal bins. The first bin reaches down to 0."""
    octave, step = np.divmod(np.arange(1, (octaves << bits) + 1), 1 << bits)
    return np.append(0, 2.0 ** (octave + lowest) * (1 + step / (1 << bits)))


def alias_table(stops: NDArray[np.int32], chances: Floats) -> NDArray[np.void]:
    """Walker's method: one uniform number then picks among any number of routes."""
    routes = np.zeros(len(stops), ROUTE)
    routes["to"] = routes["otherwise"] = stops
    chance = routes["chance"]
    chance[:] = chances * len(chances)
    spare, short = (np.flatnonzero(side).tolist() for side in (chance > 1, chance < 1))
    while spare and short:
        taker, giver = short.pop(), spare[-1]
        routes["otherwise"][taker] = routes["to"][giver]
        chance[giver] -= 1 - chance[taker]
        if chance[giver] < 1:
            short.append(spare.pop())
    return routes
