"""A fleet's capacity: its throughput when the tasks never run out, for any distributions.

The product form gives it exactly where that holds. Elsewhere arithmetic gives bounds, and runs of
doubling length narrow them. Their seed is fixed, so that no user's seed decides on stability.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from rmfs_lib import _progress
from rmfs_lib.methods import stability
from rmfs_lib.operations import DAY, Operations
from rmfs_lib.operations.day import RANDOM, checked_operations
from rmfs_lib.operations.open_network import open_throughput
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.paper.product_form import ClosedNetwork
from rmfs_lib.results import Caveat
from rmfs_lib.simulation.destinations import Destinations
from rmfs_lib.simulation.model import ELAPSED, TASKS, significant
from rmfs_lib.simulation.output_analysis import batch_means, rare_events
from rmfs_lib.simulation.parallel import Replications

REPLICATIONS = 4
PRECISION = 0.001  # of ``max_arrival_rate``
# Effort is counted in visits to nodes, of which a core does some tens of millions a second.
MOST_VISITS = 1e9  # a load still undecided by then is within about 0.03% of 1
FIRST_VISITS = 2e7  # that a first run may take, however little effort is granted
SAFETY = 0.8  # of the open network's throughput, below which that is trusted as a bound
# The tasks of a day from which its shifts are first measured one by one, and from which only so.
LONG_DAY, LONGEST_DAY = 100_000, 5_000_000
FULL_BACKLOG = 500  # lines that fill a visit, at most, where only full visits are measured


class Capacity(NamedTuple):
    """An estimate in tasks a second, and the range in which the truth surely lies."""

    rate: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        """That of a simulation's 95% interval, which is half as wide as the range."""
        return (self.high - self.low) / 4

    def hoped_for(self, demand: float) -> float:
        """The estimate or, if that is too near the demand to tell, one that assumes it is above."""
        return (demand + self.high) / 2 if self.low <= demand < self.high else self.rate


def max_arrival_rate(
    network: Network, robots: int, operations: Operations | None
) -> tuple[float, list[Caveat]]:
    """What ``rmfs_lib.max_arrival_rate`` returns and warns of with ``method="simulation"``."""
    robots = checked_network(network).checked_fleet(robots)
    found = measure(network, robots, checked_operations(operations, network), precision=PRECISION)
    caveats = stability.traffic_caveats(network, robots)
    if found.half_width > 5 * PRECISION * found.rate:
        text = f"the simulated capacity is good only to ±{found.half_width / found.rate:.2%}"
        caveats.append(Caveat("sampling", text))
    return found.rate, caveats


def at_mean_rate(network: Network, operations: Operations | None) -> Network:
    """The network with the mean demand of the operations in place of its own."""
    rate = operations.task_rate(network.arrival_rate) if operations else network.arrival_rate
    return network if rate == network.arrival_rate else network.replace(arrival_rate=rate)


def measure(
    network: Network,
    robots: int,
    operations: Operations | None = None,
    *,
    precision: float,
    effort: float = MOST_VISITS,
    executor: Executor | None = None,
) -> Capacity:
    """X(N) with a half-width of at most that fraction, or as well as the ``effort`` allows."""
    for found in _estimates(network, robots, operations, effort, executor):
        if found.half_width <= precision * found.rate:
            break
    return found


def check(
    network: Network,
    robots: int,
    operations: Operations | None = None,
    *,
    effort: float = MOST_VISITS,
    executor: Executor | None = None,
) -> Capacity:
    """X(N) well enough to tell on which side of the demand it lies, if the ``effort`` allows."""
    for found in _estimates(network, robots, operations, effort, executor):
        if stability.keeps_up(network, found.low) or not stability.keeps_up(network, found.high):
            break
    return found


def has_product_form(network: Network, robots: int, operations: Operations | None) -> bool:
    """Whether the capacity is known exactly. Only FCFS nodes must be exponential.

    A ``cycle`` changes nothing: a battery's level is a class of robot, which only routing sees.
    """
    stations = [node for node in network.visited if node.is_station]
    exponential = all(n.held == 1 and (n.scv == 1 or n.servers >= robots) for n in stations)
    return exponential and not _bears_on_capacity(operations)


def _bears_on_capacity(operations: Operations | None) -> bool:
    """When the orders come does not, but their sizes, the shifts, dispatch and pile-on do."""
    if operations is None:
        return False
    plain = operations.dispatch == RANDOM and operations.mean_pods == 1
    return not plain or operations.has_shifts or bool(operations.pod_coverage)


def _estimates(
    network: Network,
    robots: int,
    operations: Operations | None,
    effort: float,
    executor: Executor | None,
) -> Iterator[Capacity]:
    """Ever narrower ones, until they are exact or the effort is spent."""
    if operations:
        Destinations.of(network, operations)  # which refuses what has no meaning for this network
    network = network.for_fleet(robots)
    operations = operations if _bears_on_capacity(operations) else None
    most = _upper_bound(network, robots, operations)
    if not has_product_form(network, robots, operations):
        least = min(significant(open_throughput(network, robots, operations)), most)
        between = 2 / (1 / least + 1 / most) if least else most
        yield Capacity(between, SAFETY * least, most)
    narrowing = partial(_narrowing, robots=robots, most=most, effort=effort, executor=executor)
    if not (operations and operations.has_shifts):
        yield from narrowing([(1.0, network, operations)])
        return
    daily = operations.replace(working_days=None)
    always, levels = daily.replace(open_stations=None), operations.staffing(network).items()
    shifts = [(share, operations.routed(network, stations), always) for stations, share in levels]
    tasks = DAY * stability.bound(network, robots)
    # With pile-on, whole days would count the orders that were begun before closing as overtime.
    if operations.pod_coverage or not operations.open_stations or tasks > LONGEST_DAY:
        yield from narrowing(shifts)
        return
    # Each shift on its own is sooner simulated, but misses that robots charge after closing.
    if tasks > LONG_DAY:
        yield from (found._replace(high=most) for found in itertools.islice(narrowing(shifts), 1))
    yield from narrowing([(sum(operations.week.working) / 7, network, daily)])


def _upper_bound(network: Network, robots: int, operations: Operations | None) -> float:
    """The asymptotic bounds: the bottleneck's, and that of robots which never queue."""
    if operations is None:
        return stability.bound(network, robots)
    if operations.dispatch != RANDOM or operations.has_shifts:  # near stations may get more
        return operations.ceiling(network)
    return stability.bound(operations.per_line(network), robots)


def _narrowing(
    parts: Sequence[tuple[float, Network, Operations | None]],
    robots: int,
    most: float,
    effort: float,
    executor: Executor | None,
) -> Iterator[Capacity]:
    """The mean capacity over fractions of the time, each with its network and its operations."""
    runs = [_runs(part, robots, own, effort / len(parts), executor) for _, part, own in parts]
    for found in zip(*runs, strict=False):
        rate, half_width = np.array([share for share, *_ in parts]) @ found
        yield Capacity(*(float(min(rate + k * half_width, most)) for k in (0, -2, 2)))
        if half_width <= 1e-6 * rate:
            break


def _runs(
    network: Network,
    robots: int,
    operations: Operations | None,
    effort: float,
    executor: Executor | None,
) -> Iterator[tuple[float, float]]:
    """The saturated throughput and its half-width, from one run as it doubles in length."""
    if has_product_form(network, robots, operations):
        yield from itertools.repeat((ClosedNetwork(network, robots).throughput[robots], 0.0))
        return
    day = operations or Operations()
    relaxation, full = 5.0 * robots, day.full_visit  # a few round trips
    if operations and operations.pod_coverage:
        # However small the coverage, visits are full. A larger one fills them from fewer lines.
        coverage = min(max(operations.pod_coverage, full / FULL_BACKLOG), 1)
        operations = operations.replace(pod_coverage=coverage, max_lines_per_visit=full)
        relaxation = full * (relaxation + 1 / coverage)
    relaxation += 4 * (day.batch_factor - 1)  # and a few orders
    visits = significant(1 + network.visits.sum() / full)  # of a task
    for node, ratio in zip(network.nodes, network.visits, strict=True):
        frequency, seconds = rare_events.long_stays(node, ratio)
        if frequency < rare_events.RARE and frequency * seconds > 0.05 * network.demands.sum():
            relaxation = max(relaxation, min(network.arrival_rate * seconds, effort / 1000))
    relaxation = significant(relaxation)
    tasks = REPLICATIONS * max(4000, (batch_means.WARM_UP + batch_means.BATCH) * relaxation)
    if tasks * visits > max(effort, FIRST_VISITS):
        return
    runs = Replications(network, robots, 0, REPLICATIONS, saturated=True, operations=operations)
    steps = max(relaxation / runs.step_tasks, 0.1)
    while True:
        left = max(tasks - runs.tasks, runs.fewest_tasks - runs.tasks)
        with _progress.bar("measuring capacity", " tasks", total=left, unit_scale=True) as advance:
            runs.run_to(math.ceil(tasks), executor, advance)
        totals = batch_means.Batches.cut(runs.members, steps).totals
        rate, half_width = batch_means.ratio(totals[:, TASKS], totals[:, ELAPSED])
        missed = rare_events.missed_work(network, totals[:, TASKS].sum())
        yield rate, math.hypot(half_width, rate * missed)
        tasks = 2 * max(tasks, runs.fewest_tasks)
        if tasks * visits > 2 * effort:
            return
