"""``simulate``: is the fleet stable, and how long must it run?"""

import math
import secrets
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

from rmfs_lib import _progress, checks
from rmfs_lib.methods import stability
from rmfs_lib.operations import DAY, Operations
from rmfs_lib.operations.day import checked_operations
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.results import AccuracyWarning
from rmfs_lib.simulation import batch_means, capacity, stable_fleet
from rmfs_lib.simulation.intervals import summarise
from rmfs_lib.simulation.model import significant
from rmfs_lib.simulation.parallel import Replications, workers
from rmfs_lib.simulation.run import Run, ShortRunWarning

MIN_TASKS, MAX_TASKS = 100, 10**11
CEILING = 10**9  # one or two minutes of one core
RELAXATION_DAYS = 0.3  # at least, under a timetable: a day of warm-up, and batches of three


def simulate(
    network: Network,
    robots: int,
    *,
    operations: Operations | None = None,
    seed: int | None = None,
    tasks: int | None = None,
    precision: float | None = None,
    max_tasks: int | None = None,
    executor: Executor | None = None,
) -> Run:
    """Follow tasks through the network, and estimate every mean with a 95% interval.

    A time with an ``scv`` other than 0 or 1 has a gamma distribution.

    Args:
        network: Any network.
        robots: The fleet.
        operations: Peaks, whole orders, shifts and dispatch. Every time is then per order.
        seed: The same seed gives the same result on any workers. By default a fresh one.
        tasks: How many to simulate, with the warm-up. Operations round that up to whole days, or
            to whole replays of a log.
        precision: In place of ``tasks``: run until the half-width of the mean turnover is
            this share of it. With neither, 0.01.
        max_tasks: Where a run for ``precision`` gives up, with a warning. By default 10⁹.
        executor: Any ``concurrent.futures`` executor. By default a thread for each core. A run
            has 4 to 32 replications, the more the longer it is, and can use no more workers.

    Raises:
        UnstableError: If the fleet cannot keep up with the tasks, or clear a day's work in a day.
    """
    operations = checked_operations(operations)
    robots = checked_network(network).checked_fleet(robots)
    seed = secrets.randbits(32) if seed is None else checks.whole("seed", seed, 0)
    limit, precision = _checked_effort(tasks, precision, max_tasks)
    with workers(executor) as pool:
        try:
            run = estimate(network, robots, seed, limit, precision, pool, operations=operations)
        except stability.UnstableError:
            raise stable_fleet.explained(network, robots, pool, operations) from None
    if run.doubt:
        warnings.warn(run.doubt, AccuracyWarning, stacklevel=2)
    reached = run.half_width["turnover"] / run.turnover
    if not run.reliable:
        problem = f"are too few to trust {run._shortfall}; about {run.tasks_needed:,} are needed"
    elif precision and reached > precision:
        problem = f"gave ±{reached:.2%}, not ±{precision:.2%}; raise max_tasks to go on"
    else:
        return run
    warnings.warn(f"{run.tasks:,} simulated tasks {problem}", ShortRunWarning, stacklevel=2)
    return run


def estimate(
    network: Network,
    robots: int,
    seed: int,
    limit: int,
    precision: float | None,
    pool: Executor,
    doubt: Callable[[Run], float] | None = None,
    operations: Operations | None = None,
) -> Run:
    """``simulate`` without its checks and warnings: ``limit`` tasks, or fewer for a precision.

    ``doubt`` replaces the test for that precision: it gives the factor by which a run's
    interval is still too wide.
    """
    return Experiment(network, robots, seed, limit, precision, pool, operations).until(doubt)


class Experiment:
    """One fleet's simulation, which can be taken further. It refuses an unstable fleet.

    A ``thrifty`` one has few replications and looks at them early, which saves processor time.
    """

    def __init__(
        self,
        network: Network,
        robots: int,
        seed: int,
        limit: int,
        precision: float | None,
        pool: Executor,
        operations: Operations | None = None,
        thrifty: bool = False,
    ) -> None:
        network = capacity.at_mean_rate(network, operations).for_fleet(robots)
        most, half_width = capacity.measure(network, robots, pool, operations=operations)
        if not stability.keeps_up(network, most - 2 * half_width):
            raise stability.UnstableError(stable_fleet.problem(network, robots, most, operations))
        queues = batch_means.batch_factor(operations) * batch_means.relaxation_time(
            network, robots, most
        )
        queues = significant(queues)
        relaxation = max(queues, _daily_relaxation(network, operations))
        if operations and operations.orders is not None:
            queues = relaxation = 0.0
        least = least_tasks(network, operations)
        # Every replication pays for a warm-up, so only a long run gets many.
        likely = min(limit, queues / precision**2) if precision else limit
        replications = min(4 if thrifty else 32, likely / max(100 * relaxation, least / 4, 100_000))
        self._replications = Replications(
            network,
            robots,
            seed,
            2 ** int(math.log2(max(4, replications))),
            operations=operations,
            warm_up=batch_means.WARM_UP * relaxation if operations else 0.0,
        )
        first = (
            max(40_000, 40 * queues, least / 4) if thrifty else max(100_000, 500 * queues, least)
        )
        self._goal = min(limit, math.ceil(first)) if precision else limit
        self._limit, self._precision, self._pool = limit, precision, pool
        self._summary = partial(
            summarise, network, self._replications, seed, most, relaxation, operations
        )

    def until(
        self,
        doubt: Callable[[Run], float] | None = None,
        hopeless: Callable[[Run], bool] = lambda _: False,
    ) -> Run:
        """Go on until the run is trusted and narrow enough, or ``hopeless``, or at its limit."""
        limit, precision = self._limit, self._precision
        title = f"simulating to ±{precision or 0:.2%}, at most {limit:,} tasks"
        with _progress.bar(
            title if precision else "simulating", total=self._goal, unit=" tasks", unit_scale=True
        ) as bar:
            while True:
                self._replications.run_to(self._goal, self._pool, bar.update)
                run = self._summary()
                excess = run.half_width["turnover"] / run.turnover / (precision or math.inf)
                excess = doubt(run) if doubt else excess
                if self._goal == limit or (excess <= 1 and run.reliable) or hopeless(run):
                    return run
                # Few and long steps: looking often would stop on an interval narrow by luck.
                goal = math.ceil(self._goal * min(max(1.15 * min(excess, 4) ** 2, 1.3), 8))
                goal = max(goal, min(run.tasks_needed, 8 * run.tasks))
                self._goal = bar.total = min(limit, goal)


def room_for(network: Network, robots: int, operations: Operations | None, tasks: int) -> int:
    """A limit of ``tasks``, raised where a large fleet, day or log needs more to be trusted."""
    return max(tasks, 20_000 * robots, 2 * least_tasks(network, operations))


def least_tasks(network: Network, operations: Operations | None) -> int:
    """The tasks in the fewest days or replays that give an interval, however light the load."""
    if operations and operations.orders is not None:
        return batch_means.ENOUGH * int(operations.orders.pods.sum())
    return math.ceil(
        1.15 * batch_means.BATCH * batch_means.ENOUGH * _daily_relaxation(network, operations)
    )


def _daily_relaxation(network: Network, operations: Operations | None) -> float:
    if operations and (operations.profile or operations.open_stations):
        return significant(RELAXATION_DAYS * DAY * operations.task_rate(network.arrival_rate))
    return 0.0


def _checked_effort(
    tasks: int | None, precision: float | None, max_tasks: int | None
) -> tuple[int, float | None]:
    """The most tasks to simulate, and the precision at which to stop earlier."""
    if tasks is None:
        limit = CEILING if max_tasks is None else max_tasks
        return (
            checks.whole("max_tasks", limit, MIN_TASKS, MAX_TASKS),
            0.01 if precision is None else checks.fraction("precision", precision),
        )
    for name, value in [("precision", precision), ("max_tasks", max_tasks)]:
        if value is not None:
            raise ValueError(
                f"tasks={checks.quote(tasks)} fixes the effort, so {name}={checks.quote(value)} "
                "would be ignored; give only one of them"
            )
    return checks.whole("tasks", tasks, MIN_TASKS, MAX_TASKS), None
