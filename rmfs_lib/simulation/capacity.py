"""A fleet's capacity: its throughput when the tasks never run out, for any distributions."""

import math
from concurrent.futures import Executor

from rmfs_lib import _progress
from rmfs_lib.methods import stability
from rmfs_lib.operations import Operations, Timetable
from rmfs_lib.operations.day import checked_operations
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.paper.product_form import ClosedNetwork
from rmfs_lib.results import Caveat
from rmfs_lib.simulation.destinations import Destinations
from rmfs_lib.simulation.model import ELAPSED, TASKS, significant
from rmfs_lib.simulation.output_analysis import batch_means, rare_events
from rmfs_lib.simulation.parallel import Replications

REPLICATIONS = 8
PRECISION = 0.001  # of ``max_arrival_rate``
LONGEST_DAY = 2_000_000  # tasks; the switches between shifts hardly matter in a longer one
QUICK_DAY = 40_000  # the same for a quick measurement
FULL_BACKLOG = 500  # lines that fill a visit, at most, where only full visits are measured
MAX_VISITS = 1e9  # a load still undecided by then is within about 0.03% of 1
CLOSE_CALL, DECIDING_VISITS = 0.005, 1e8  # an undecided load with a wider interval gets so many


def at_mean_rate(network: Network, operations: Operations | None) -> Network:
    """The network with the mean demand of the operations in place of its own."""
    rate = operations.task_rate(network.arrival_rate) if operations else network.arrival_rate
    return network if rate == network.arrival_rate else network.replace(arrival_rate=rate)


def max_arrival_rate(
    network: Network, robots: int, operations: Operations | None
) -> tuple[float, list[Caveat]]:
    """What ``rmfs_lib.max_arrival_rate`` returns and warns of with ``method="simulation"``."""
    operations = checked_operations(operations)
    robots = checked_network(network).checked_fleet(robots)
    rate, half_width = measure(network, robots, None, PRECISION, operations, decide=False)
    caveats = stability.traffic_caveats(network, robots)
    if half_width > 5 * PRECISION * rate:
        text = f"the simulated capacity is good only to ±{half_width / rate:.2%}"
        caveats.append(Caveat("sampling", text))
    return rate, caveats


def bound(network: Network, robots: int, operations: Operations | None = None) -> float:
    """A throughput that this fleet cannot exceed, whatever the distributions."""
    return operations.ceiling(network) if operations else stability.bound(network, robots)


def measure(
    network: Network,
    robots: int,
    executor: Executor | None,
    precision: float = 1.0,
    operations: Operations | None = None,
    decide: bool = True,
    effort: float = MAX_VISITS,
    quick: bool = False,
) -> tuple[float, float]:
    """X(N) and its 95% half-width, to that precision.

    To ``decide``, it also goes on until the demand is clearly to one side. It gives up after
    ``effort`` visits, or later if the load may then still be over 1% from 1. Only general stations
    and operations need a simulation. Its seed is fixed, so that a fleet's stability does not depend
    on the user's.
    A ``quick`` one takes a few days under shifts at their word, although they may be a little off.
    """
    network = network.for_fleet(robots)
    if operations and operations.cutoffs:
        operations = operations.replace(cutoffs=None)
    if operations and not _bears_on_capacity(operations):
        operations = None
    if has_product_form(network, robots, operations):
        return float(ClosedNetwork(network, robots).throughput[robots]), 0.0
    if operations and operations.pod_coverage and operations.has_shifts:
        return _in_open_hours(network, robots, executor, precision, operations, decide, effort)
    if operations and operations.week.has_days_off:
        share, daily = sum(operations.week.working) / 7, operations.replace(working_days=None)
        network = network.replace(arrival_rate=network.arrival_rate / share)
        most, width = measure(network, robots, executor, precision, daily, decide, effort, quick)
        return share * most, share * width
    orders = batch_means.batch_factor(operations) - 1
    relaxation = 5 * robots + 4 * orders  # a few round trips, and a few orders
    if operations and operations.pod_coverage:
        # However small the coverage, visits are full. A larger one fills them from fewer lines.
        full = operations.full_visit
        coverage = min(max(operations.pod_coverage, full / FULL_BACKLOG), 1)
        operations = operations.replace(pod_coverage=coverage, max_lines_per_visit=full)
        relaxation = full * (5 * robots + 1 / coverage) + 4 * orders
    if operations and isinstance(operations.open_stations, Timetable) and decide:
        # A short day settles a light load. It overstates the capacity by the work that is done
        # after each closing, which this length keeps to a few per cent.
        share = operations.open_stations.mean / len(Destinations.of(network, operations).shares)
        short = 5 * len(operations.open_stations) * relaxation / share
        if short < LONGEST_DAY / 4:
            length = max(short, QUICK_DAY) if quick else short
            rough = Replications(network, robots, 0, 2, length, operations)
            most, width = _run(network, rough, relaxation, executor, precision, False, effort, 2)
            if quick or most > 1.4 * network.arrival_rate:
                return most, 0.0 if most > network.arrival_rate else width
    count = REPLICATIONS if effort == MAX_VISITS else 2  # each takes time to start
    replications = Replications(network, robots, 0, count, LONGEST_DAY, operations)
    return _run(network, replications, relaxation, executor, precision, decide, effort)


def _in_open_hours(
    network: Network,
    robots: int,
    executor: Executor | None,
    precision: float,
    operations: Operations,
    decide: bool,
    effort: float,
) -> tuple[float, float]:
    """The mean capacity of the shifts, each on its own.

    With pile-on a station has begun hundreds of orders when it closes, and they must not count.
    """
    while True:
        capacity = half_width = 0.0
        for stations, share in operations.staffing(network).items():
            routed = operations.routed(network, stations)
            all_day = operations.replace(open_stations=None, working_days=None)
            most, width = measure(routed, robots, executor, precision, all_day, False, effort)
            capacity, half_width = capacity + share * most, half_width + share * width
        decided = abs(capacity - network.arrival_rate) > 2 * half_width
        if decided or not decide or precision < PRECISION:
            return min(capacity, operations.ceiling(network)), half_width
        precision = min(precision, half_width / capacity) / 3


def _run(
    network: Network,
    replications: Replications,
    relaxation: float,
    executor: Executor | None,
    precision: float,
    decide: bool,
    effort: float,
    shares: int = REPLICATIONS,
) -> tuple[float, float]:
    """The first look is after so many ``shares`` of 20 relaxation times."""
    step = replications.step_tasks
    relaxation = max(relaxation, step / 10)
    for node, visits in zip(network.nodes, network.visits, strict=True):
        frequency, seconds = rare_events.long_stays(node, visits)
        if frequency < rare_events.RARE and frequency * seconds > 0.05 * network.demands.sum():
            relaxation = max(relaxation, min(network.arrival_rate * seconds, effort / 1000))
    relaxation = significant(relaxation)
    tasks = shares * max(2000, math.ceil(20 * relaxation))
    operations = replications.operations
    ceiling = bound(network, replications.robots, operations)
    while True:
        left = tasks - replications.tasks
        with _progress.bar("measuring capacity", " tasks", total=left, unit_scale=True) as advance:
            replications.run_to(tasks, executor, advance)
        totals = batch_means.Batches.cut(replications.members, relaxation / step).totals
        capacity, half_width = map(float, batch_means.ratio(totals[:, TASKS], totals[:, ELAPSED]))
        missed = rare_events.missed_work(network, totals[:, TASKS].sum())
        capacity, half_width = min(capacity, ceiling), math.hypot(half_width, capacity * missed)
        decided = abs(capacity - network.arrival_rate) > 2 * half_width
        decided |= not (decide and stability.keeps_up(network, ceiling))
        settled = decided and half_width <= precision * capacity
        wide_open = not decided and half_width > CLOSE_CALL * capacity
        allowed = max(effort, DECIDING_VISITS) if wide_open else effort
        if settled or half_width < 1e-6 * capacity or tasks * network.visits.sum() > allowed:
            return capacity, half_width
        tasks *= 2


def has_product_form(network: Network, robots: int, operations: Operations | None) -> bool:
    """Whether the capacity is known exactly. Only FCFS nodes must be exponential.

    A ``cycle`` changes nothing: a battery's level is a class of robot, which only routing sees.
    """
    stations = [node for node in network.visited if node.is_station]
    exponential = all(n.held == 1 and (n.scv == 1 or n.servers >= robots) for n in stations)
    return exponential and not (operations and _bears_on_capacity(operations))


def _bears_on_capacity(operations: Operations) -> bool:
    """When the orders come does not, but their sizes, the shifts, dispatch and pile-on do."""
    plain = operations.dispatch == "random" and operations.mean_pods == 1
    return not plain or operations.has_shifts or bool(operations.pod_coverage)
