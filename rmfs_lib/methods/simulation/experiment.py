"""``simulate``: is the fleet stable, and how long must it run?"""

import math
import secrets
import warnings
from collections.abc import Callable
from concurrent.futures import Executor

from rmfs_lib import checks, progress
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined.solver import RefinedSolver
from rmfs_lib.methods.simulation import capacity, estimates
from rmfs_lib.methods.simulation.run import Run, summarise
from rmfs_lib.methods.simulation.workers import Replications, workers
from rmfs_lib.network import Network, checked_network

MIN_TASKS, MAX_TASKS = 100, 10**11
CEILING = 10**9  # one or two minutes of one core


class ShortRunWarning(UserWarning):
    """A simulation ended before its intervals could be trusted, or were as narrow as asked."""


def simulate(
    network: Network,
    robots: int,
    *,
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
        seed: The same seed gives the same result on any workers. By default a fresh one.
        tasks: How many to simulate, with the warm-up.
        precision: In place of ``tasks``: run until the half-width of the mean turnover is
            this share of it. With neither, 0.01.
        max_tasks: Where a run for ``precision`` gives up, with a warning. By default 10⁹.
        executor: Any ``concurrent.futures`` executor. By default a thread for each core.

    Raises:
        UnstableError: If the fleet cannot keep up with the tasks.
    """
    robots = checked_network(network).checked_fleet(robots)
    seed = secrets.randbits(32) if seed is None else checks.whole("seed", seed, 0)
    limit, precision = _checked_effort(tasks, precision, max_tasks)
    with workers(executor) as pool:
        run = estimate(network, robots, seed, limit, precision, pool)
    reached = run.half_width["turnover"] / run.turnover
    if not run.reliable:
        problem = f"are too few to trust at this load; about {run.tasks_needed:,} are needed"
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
) -> Run:
    """``simulate`` without its checks and warnings: ``limit`` tasks, or fewer for a precision.

    ``doubt`` replaces the test for that precision: it gives the factor by which a run's
    interval is still too wide.
    """
    most = _stable_capacity(network, robots, pool)
    memory = estimates.expected_memory(network, robots, most)
    likely = min(limit, memory / precision**2) if precision else limit
    # Every stream pays for a warm-up, so only a long run gets many.
    streams = 2 ** int(math.log2(min(32, max(4, likely / max(100 * memory, 100_000)))))
    replications = Replications(network, robots, seed, streams)
    goal = min(limit, max(100_000, math.ceil(500 * memory))) if precision else limit
    title = (
        f"simulating to ±{precision:.2%}, at most {limit:,} tasks" if precision else "simulating"
    )
    with progress.bar(title, total=goal, unit=" tasks", unit_scale=True) as bar:
        while True:
            replications.run_to(goal, pool, bar.update)
            run = summarise(network, replications, seed, most, memory)
            excess = run.half_width["turnover"] / run.turnover / (precision or math.inf)
            excess = doubt(run) if doubt else excess
            if goal == limit or (excess <= 1 and run.reliable):
                return run
            # Few and long steps: looking often would stop on an interval that is narrow by luck.
            goal = min(limit, math.ceil(goal * min(max(1.15 * min(excess, 4) ** 2, 1.3), 8)))
            bar.total = goal


def _stable_capacity(network: Network, robots: int, pool: Executor) -> float:
    rate, half_width = capacity.measure(network, robots, pool)
    if not stability.keeps_up(network, rate - 2 * half_width):
        raise stability.unstable(network, RefinedSolver, robots, rate)
    return rate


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
