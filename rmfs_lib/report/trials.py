"""Which fleets simulation shows to meet the target in a design, with bounded effort."""

import math
from concurrent.futures import Executor
from functools import cache
from typing import NamedTuple

from rmfs_lib import checks
from rmfs_lib.methods.stability import keeps_up
from rmfs_lib.operations import HOUR, Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.report.designs import Design, Site
from rmfs_lib.report.loads import Demand, daily_loads, utilisations
from rmfs_lib.simulation import batch_means, capacity, experiment
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target

PRECISION = 0.01  # a fleet that is still undecided here is passed over
VAGUE = 0.05  # and no run stops of itself with a wider interval
TASKS, TASKS_PER_ROBOT = 1_200_000, 10_000  # at most, for one fleet
LONGEST = 8_000_000  # or up to so many, where a station is nearly full
GLANCE = 2e6  # visits, for measuring a capacity
OVERHEAD = 100_000  # tasks that take about as long as starting a run
RESOLUTION = 0.008  # of a large fleet


class Built(NamedTuple):
    network: Network  # at the mean rate
    day: Operations | None
    loads: dict[str, float]


class Trials:
    """Unlike a ``Judge``, it never has to show that a fleet fails, and so gives up early.

    Attributes:
        effort: What has been simulated so far, in units of ``TASKS`` or of a long day's runs.
    """

    def __init__(self, site: Site, target: Target, pool: Executor) -> None:
        self._site, self._target, self._pool = site, target, pool
        self._demand = Demand.of(site.warehouse, site.day or Operations())
        self.built, self.meets = cache(self._built), cache(self._meets)
        self.effort = 0.0

    def _built(self, design: Design) -> Built | None:
        """None if the site does not allow it, or it is beyond the model's limits."""
        if not self._site.allows(design):
            return None
        try:
            site, day = self._site.built(design)
            network = capacity.at_mean_rate(site.network(), day)
            return Built(network, day, daily_loads(site, day) if day else utilisations(network))
        except ValueError:
            return None

    def _meets(self, design: Design, robots: int) -> Run | None:
        """A trusted run whose whole interval is within the target, if one can be had."""
        target, built = self._target, self.built(design)
        if built is None or not self.fewest(design) <= robots <= checks.MAX_ROBOTS:
            return None
        network, day, _ = built
        at_stations = min(1.5 * _needed(network, day, robots, math.inf), LONGEST)
        least = experiment.least_tasks(network, day)
        limit = math.ceil(max(TASKS, TASKS_PER_ROBOT * robots, at_stations, 2 * least))
        unit = max(TASKS, 2 * least)
        self.effort += OVERHEAD / unit
        if not self._can_be_shown(built, robots, limit):
            return None

        def doubt(run: Run) -> float:
            value, high = target.measured(run)[0], target.interval(run)[1]
            clear = min(abs(target.turnover - value) / 2, VAGUE * value)
            return (high - value) / max(PRECISION * value, clear)

        def hopeless(run: Run) -> bool:
            value, low = target.measured(run)[0], target.interval(run)[0]
            if run.tasks_needed > 1.5 * limit or low > target.turnover:
                return True
            # Not even the longest run would bring the interval inside.
            reach = (value - low) * (math.sqrt(run.tasks / limit) - 1)
            return value + reach > target.turnover

        trial = experiment.Experiment(network, robots, 0, limit, PRECISION, self._pool, day, True)
        run = trial.until(doubt, hopeless)
        self.effort += run.tasks / unit
        value, high = target.measured(run)[0], target.interval(run)[1]
        # A wide interval is the less to be trusted, so it must leave some room.
        met = run.reliable and high + max(high - value - PRECISION * value, 0) <= target.turnover
        return run.with_deadline(target.turnover) if met else None

    def _can_be_shown(self, built: Built, robots: int, limit: int) -> bool:
        """Not if the fleet is so near to its capacity that only a longer run could be trusted."""
        network, day, _ = built
        most, half_width = capacity.measure(network, robots, self._pool, 1, day, effort=GLANCE)
        clear = keeps_up(network, most - 2 * half_width)
        return bool(clear) and _needed(network, day, robots, most) <= limit

    def too_far(self, design: Design) -> bool:
        """Whether driving and picking alone take longer than a target for the mean."""
        built = self.built(design)
        if built is None or self._target.quantile or (built.day and self._site.drawn):
            return False  # on a drawing, a day may favour the near stations
        return bool(built.network.timed_visits @ built.network.means > self._target.turnover)

    def fewest(self, design: Design) -> float:
        """The robots that are at work on average, even if none ever queues."""
        if (built := self.built(design)) is None:
            return math.inf
        network = built.network
        return float(network.arrival_rate * network.demands @ [n.held for n in network.nodes])

    def reaches(self, design: Design, guess: float, most: int = checks.MAX_ROBOTS) -> Run | None:
        """The run of some fleet of at most ``most`` that meets the target."""
        if (built := self.built(design)) is None:
            return None
        network, day, loads = built
        busy = self.fewest(design) * self._demand.peak / HOUR / network.arrival_rate
        queueing = design.stations * loads["picking"] / (1 - loads["picking"])
        queueing += design.replenishers * (x := loads.get("replenishment", 0)) / (1 - x)
        queueing += (x := loads.get("charging", 0)) / (1 - x)
        ample = 1.5 * (
            busy + 2 * batch_means.batch_factor(day) * queueing
        ) + 10 * batch_means.batch_factor(day)
        if math.isfinite(guess):
            ample = max(ample, 1.5 * guess)
        fleets = [ample]
        if network.has_traffic:  # a fleet can then be too large
            start = 1.1 * guess + 1 if math.isfinite(guess) else 1.3 * busy + 1
            fleets = [start * (ample / start) ** power for power in (0, 0.25, 0.6, 1)]
        runs = (self.meets(design, min(math.ceil(fleet), most)) for fleet in fleets)
        return next(filter(None, runs), None)

    def smallest(self, design: Design, enough: Run, guess: float) -> Run:
        """Strides away from the guess until the fleet is bracketed, then bisects."""
        low, stride = math.ceil(self.fewest(design)) - 1, max(int(RESOLUTION * enough.robots), 1)
        probe = math.ceil(guess) if math.isfinite(guess) else (low + enough.robots) // 2
        probe = max(min(probe, enough.robots - stride), low + 1)
        stride = max(int(RESOLUTION * probe), 1)
        while enough.robots - low > max(RESOLUTION * enough.robots, 1):
            if not low < probe < enough.robots:
                probe = (low + enough.robots) // 2
            if run := self.meets(design, probe):
                enough, probe = run, probe - stride
            else:
                low, probe = probe, probe + stride
            stride *= 2
        return enough


def _needed(network: Network, day: Operations | None, robots: int, most: float) -> float:
    """About the tasks in a run that can be trusted, if the fleet can do ``most`` a second."""
    if day and day.orders is not None:
        return 0  # each replay starts afresh
    memory = batch_means.batch_factor(day) * batch_means.relaxation_time(network, robots, most)
    return (batch_means.ENOUGH + 2) * batch_means.BATCH * memory
