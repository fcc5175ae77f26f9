"""``simulate``: is the fleet stable, and how long must it run?"""

import math
import secrets
import warnings
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

from rmfs_lib import _progress, checks
from rmfs_lib.methods import congestion, stability
from rmfs_lib.operations import DAY, Operations
from rmfs_lib.operations.day import checked_operations
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.paper.product_form import ClosedNetwork
from rmfs_lib.results import warn
from rmfs_lib.simulation import capacity, stable_fleet
from rmfs_lib.simulation.model import significant
from rmfs_lib.simulation.output_analysis import batch_means
from rmfs_lib.simulation.output_analysis.intervals import summarise
from rmfs_lib.simulation.parallel import Replications, checked_executor
from rmfs_lib.simulation.run import Run, ShortRunWarning

MIN_TASKS, MAX_TASKS = 100, 10**11
CEILING = 10**9  # one or two minutes of one core
PILOT = 400_000  # tasks at most before a sequential test first looks, however heavy the load
LONG_ROUTE = 100  # visits of one task
ROOM = 50_000_000  # tasks; a site whose usual days or replays are more makes do with fewer
RELAXATION_DAYS = 0.3  # at least, under a timetable: a day of warm-up, and batches of three
RELAXATION_WEEKS = 0.2  # the same with days off: a week of warm-up, and batches of two
# The fewest: 18 days, 8 weeks or 4 replays.
FEWEST_DAYS, FEWEST_WEEKS, FEWEST_REPLAYS = 0.1, 0.043, 4

HUGE_DAY = 500_000  # tasks, from which a day varies so little that it counts as a week does
CHECKING = 1 / 6  # of a run's most visits, which may go into the check of stability
FEWEST_VISITS = 2e6  # that the check gets beside a shorter run


class Effort(NamedTuple):
    """How long a run may be. Its check of stability is in proportion.

    Attributes:
        tasks: The most to simulate.
        precision: The relative half-width at which to stop earlier, if any.
        sequential: Whether it is for a test that may stop at any time. It then has few
            replications, looks at them soon, and uses control variates.
    """

    tasks: int
    precision: float | None = None
    sequential: bool = False

    def for_stability(self, network: Network) -> float:
        """The visits that the check of stability may take."""
        visits = significant(CHECKING * self.tasks * (1 + network.visits.sum()))
        return min(max(visits, FEWEST_VISITS), capacity.MOST_VISITS)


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
    """Follow tasks through the network, and estimate each mean with a 95% confidence interval.

    A time with an ``scv`` other than 0 or 1 has a gamma distribution.

    Args:
        network: Any network.
        robots: The fleet.
        operations: Time-varying demand, batch arrivals, shifts, cut-offs, dispatch and pile-on.
            Times are then per order.
        seed: The same seed gives the same result on any workers. By default a fresh one.
        tasks: How many to simulate, with the warm-up. Operations round that up to whole days,
            weeks or replays of a log.
        precision: In place of ``tasks``: run until the half-width of the mean turnover time is
            this fraction of it. With neither, 0.01.
        max_tasks: Where a run for ``precision`` gives up, with a warning. By default 10⁹.
        executor: Any ``concurrent.futures`` executor. By default a thread for each core. A run
            has 4 to 32 replications, the more the longer it is, and can use no more workers.

    Warns:
        ShortRunWarning: If the run is too short to trust, or to tell whether the fleet is stable.

    Raises:
        UnstableError: If the mean arrival rate is not below the fleet's capacity.
    """
    robots = checked_network(network).checked_fleet(robots)
    operations = checked_operations(operations, network)
    seed = secrets.randbits(32) if seed is None else checks.whole("seed", seed, 0)
    effort, executor = _checked_effort(tasks, precision, max_tasks), checked_executor(executor)
    try:
        experiment = Experiment(network, robots, effort, operations, seed=seed, executor=executor)
    except stability.UnstableError:
        visits = effort.for_stability(network)
        raise stable_fleet.unstable(network, robots, operations, executor, visits) from None
    run = experiment.until()
    warn(run.caveats)
    precision, reached = effort.precision, run.half_width["turnover"] / run.turnover
    if not experiment.stable:
        problem = "cannot be trusted: they are too few to tell whether the fleet is stable"
    elif not run.reliable:
        problem = f"are too few to trust {run._shortfall}; about {run.tasks_needed:,} are needed"
    elif precision and reached > precision:
        problem = f"gave ±{reached:.2%}, not ±{precision:.2%}; raise max_tasks to go on"
    else:
        return run
    warnings.warn(f"{run.tasks:,} simulated tasks {problem}", ShortRunWarning, stacklevel=2)
    return run


class Experiment:
    """One fleet's simulation, which can be taken further: ``simulate`` without checks or warnings.

    Attributes:
        effort: As given. A test that wants a longer run may replace it.
        stable: False if the effort is too small to tell.
        tasks_needed: About how many a run must have to be trusted, at the least.

    Raises:
        UnstableError: If the fleet is clearly unstable.
    """

    def __init__(
        self,
        network: Network,
        robots: int,
        effort: Effort,
        operations: Operations | None = None,
        *,
        seed: int,
        executor: Executor | None = None,
    ) -> None:
        network, (limit, precision, sequential) = capacity.at_mean_rate(network, operations), effort
        visits = effort.for_stability(network)
        found = capacity.check(network, robots, operations, effort=visits, executor=executor)
        if not stability.keeps_up(network, found.high):
            raise stability.UnstableError(f"a fleet of {robots:,} is unstable")
        self.stable = bool(stability.keeps_up(network, found.low))
        most = found.hoped_for(network.arrival_rate)
        slowed = congestion.at_work(network, robots)  # near enough for planning the run
        queues = queue_relaxation(slowed, robots, operations, most)
        self.tasks_needed = batch_means.RELIABLE * queues
        room = limit if sequential else ROOM
        relaxation = max(queues, _daily_relaxation(network, operations, room))
        if operations and operations.orders is not None:
            relaxation = 0.0
        least = least_tasks(network, operations, room)
        # Every replication pays for a warm-up, so only a long run gets many.
        likely = min(limit, queues / precision**2) if precision else limit
        count = min(4 if sequential else 32, likely / max(100 * relaxation, least / 4, 100_000))
        self._replications = Replications(
            network,
            robots,
            seed,
            2 ** int(math.log2(max(4, count))),
            operations=operations,
            warm_up=batch_means.WARM_UP * relaxation if operations else 0.0,
            reduce_variance=sequential,
        )
        if sequential:
            first = max(_cheap(network, robots, 40_000), min(40 * queues, PILOT), least / 4)
        else:
            first = max(_cheap(network, robots, 100_000), 500 * queues, least)
        self._goal = min(limit, math.ceil(first)) if precision else limit
        self.effort, self._executor = effort, executor
        self._growth = (1.5, 3) if sequential else (1.3, 8)  # the least and most from look to look
        self._summary = partial(
            summarise, slowed, self._replications, seed, most, relaxation, operations, least
        )

    def until(
        self,
        excess_width: Callable[[Run], float] | None = None,
        futile: Callable[[Run], bool] = lambda _: False,
    ) -> Run:
        """Go on until the run is reliable and narrow enough, or ``futile``, or at its limit.

        ``excess_width`` replaces the test for the precision: it gives the factor by which a run's
        interval is still too wide.
        """
        limit, precision, _ = self.effort
        title = f"simulating to ±{precision or 0:.2%}, at most {limit:,} tasks"
        with _progress.bar(
            title if precision else "simulating", total=self._goal, unit=" tasks", unit_scale=True
        ) as advance:
            while True:
                self._replications.run_to(self._goal, self._executor, advance)
                run = self._summary()
                excess = run.half_width["turnover"] / run.turnover / (precision or math.inf)
                excess = excess_width(run) if excess_width else excess
                if self._goal == limit or (excess <= 1 and run.reliable) or futile(run):
                    return run
                # Few and long steps: looking often would stop on an interval narrow by luck.
                slowest, fastest = self._growth
                goal = math.ceil(
                    self._goal * min(max(1.15 * min(excess, 4) ** 2, slowest), fastest)
                )
                goal = max(goal, min(run.tasks_needed, 8 * run.tasks))
                self._goal = min(limit, goal)
                advance(0, total=self._goal)


def _cheap(network: Network, robots: int, tasks: int) -> float:
    """So many tasks, or fewer on a very long route, but then ten round trips of the fleet."""
    return min(tasks, max(significant(tasks * LONG_ROUTE / network.visits.sum()), 10 * robots))


def queue_relaxation(
    network: Network, robots: int, operations: Operations | None, most: float = math.inf
) -> float:
    """The queues' relaxation time in tasks, if the fleet can do ``most`` a second. 0 for a log."""
    if operations and operations.orders is not None:
        return 0.0
    day = operations or Operations()
    single = batch_means.relaxation_time(day.per_line(network), robots, most)
    if day.pod_coverage and day.full_visit > 1 and most < math.inf:
        alone = ClosedNetwork(day.routed(network), robots).throughput[robots]
        alone = min(alone * sum(day.staffing(network).values()), most)
        single = max(single, batch_means.pile_on_relaxation_time(network, day, alone, most))
    return significant(day.batch_factor * single)


def least_tasks(network: Network, operations: Operations | None, room: float) -> int:
    """The tasks in the fewest days or replays that give an interval, however light the load.

    Where a run has ``room`` for few of them, each is large and varies little, so fewer will do.
    """
    if operations and operations.replay:
        replay = int(operations.replay.pods.sum())
        return replay * int(min(max(room / (8 * replay), FEWEST_REPLAYS), batch_means.ENOUGH))
    daily = _daily_relaxation(network, operations, room)
    return math.ceil(1.15 * batch_means.BATCH * batch_means.ENOUGH * daily)


def _daily_relaxation(network: Network, operations: Operations | None, room: float) -> float:
    if not (operations and operations.is_periodic):
        return 0.0
    tasks = operations.week.period * operations.task_rate(network.arrival_rate)
    usual, fewest = RELAXATION_DAYS, FEWEST_DAYS
    if operations.week.period > DAY:
        usual = RELAXATION_WEEKS
    if operations.week.period > DAY or tasks > HUGE_DAY:
        fewest = FEWEST_WEEKS
    affordable = max(room / (2.5 * batch_means.RELIABLE), fewest * tasks)
    return significant(min(usual * tasks, affordable))


def _checked_effort(tasks: int | None, precision: float | None, max_tasks: int | None) -> Effort:
    if tasks is None:
        limit = CEILING if max_tasks is None else max_tasks
        return Effort(
            checks.whole("max_tasks", limit, MIN_TASKS, MAX_TASKS),
            0.01 if precision is None else checks.fraction("precision", precision),
        )
    for name, value in [("precision", precision), ("max_tasks", max_tasks)]:
        if value is not None:
            raise ValueError(
                f"tasks={checks.quote(tasks)} fixes the effort, so {name}={checks.quote(value)} "
                "would be ignored; give only one of them"
            )
    return Effort(checks.whole("tasks", tasks, MIN_TASKS, MAX_TASKS))
