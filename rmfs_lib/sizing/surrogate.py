"""The figure that a target is about, from the refined method. It proposes, and simulation decides.

That method knows steady single tasks at random stations. So time-varying demand is replaced by one
rate at the stations that are open longest, shortest-queue dispatch by stations with a common queue,
batch arrivals by longer waits, and cut-offs by their lead time. It knows no pile-on.
"""

import copy
import math
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from rmfs_lib import _search, checks
from rmfs_lib.methods import Solver, congestion, stability
from rmfs_lib.methods.refined import early_release
from rmfs_lib.methods.refined.distribution import TurnoverDistribution
from rmfs_lib.methods.refined.solver import RefinedSolver
from rmfs_lib.methods.refined.validity import Validity
from rmfs_lib.operations import Operations
from rmfs_lib.operations.day import SHORTEST_QUEUE
from rmfs_lib.paper.network import Network
from rmfs_lib.results import Result
from rmfs_lib.simulation.model import significant
from rmfs_lib.sizing.answers import Sizing, Target

# One queue for all would be a bound, but a far one: a robot picks its station before the drive.
POOLED = 3
LEEWAY = 1.06  # the factor by which a figure within the method's range may be off


class Surrogate:
    """The target's mean or quantile for any fleet, at the network's own rate of tasks."""

    def __init__(
        self, network: Network, target: Target, operations: Operations | None = None
    ) -> None:
        self.target = target.as_turnover(operations)
        self._batch_factor = operations.batch_factor if operations else 1.0
        self._own_picks = 0.0  # the time that an order's last pod waits for its others
        if operations:
            staffing = operations.staffing(network)
            network = operations.routed(network, max(staffing, key=lambda n: (staffing[n], n)))
            last_visits = network.timed_visits * network.stops_clock
            per_pod = last_visits @ (network.means / network.servers)
            self._own_picks = (_pods(operations, target.quantile) - 1) * float(per_pod)
            if operations.dispatch == SHORTEST_QUEUE:
                network = _pooled(network)
        self.network = network
        self._solver: RefinedSolver | None = None
        self._results: dict[int, Result | None] = {}
        self._figures: dict[int, float] = {}
        self.slowed: dict[int, Network] = {}  # by the robots at work, for each fleet with a result

    def at_rate(self, rate: float) -> "Surrogate":
        """The same for so many tasks a second."""
        other = copy.copy(self)
        other.network = self.network.replace(arrival_rate=rate)
        other._solver, other._results, other._figures, other.slowed = None, {}, {}, {}
        return other

    def solver(self, robots: int) -> RefinedSolver:
        """One for this fleet's capacity. Under congestion, each fleet needs its own."""
        if self.network.has_traffic:
            return early_release.solver(self.network.for_fleet(robots), robots)
        if self._solver is None or len(self._solver.capacity) <= robots:
            size = self.network.largest_fleet(robots + 10 + robots // 2)
            self._solver = early_release.solver(self.network, size)
        return self._solver

    def result(self, robots: int) -> Result | None:
        """The refined means, or None for an unstable fleet."""
        if robots not in self._results:
            self._results[robots] = None
            if robots and stability.keeps_up(self.network, self.network.ceiling):
                solver: Solver = self.solver(robots)
                if stability.keeps_up(self.network, solver.capacity[robots]):
                    slowed = congestion.at_work(self.network, robots, solver.capacity[robots])
                    if slowed is not self.network:
                        solver = congestion.solver(early_release.solver, slowed, robots, solver)
                    self._results[robots], self.slowed[robots] = solver.solve(robots), slowed
        return self._results[robots]

    def figure(self, robots: int) -> float:
        """The mean or the quantile in seconds; infinite for an unstable fleet."""
        if robots not in self._figures:
            self._figures[robots] = self._own_picks + self._of_task(robots)
        return self._figures[robots]

    def _of_task(self, robots: int) -> float:
        if (result := self.result(robots)) is None:
            return math.inf
        if share := self.target.quantile:
            return _distribution(result).quantile(share, waits=self._batch_factor)
        network = self.slowed[robots]
        bare = float(network.timed_visits @ network.means)
        return bare + self._batch_factor * max(result.turnover - bare, 0.0)

    def on_time(self, robots: int, seconds: float) -> float:
        """The fraction that is done within that time."""
        if (result := self.result(robots)) is None:
            return 0.0
        left = max(seconds - self._own_picks, 0)
        return _distribution(result).on_time(left, waits=self._batch_factor)

    def in_doubt(self, robots: int) -> bool:
        """Whether this fleet's figure, or its being unstable, is outside the method's range."""
        if not robots:
            return False
        result, validity = self.result(robots), Validity(self.network)
        capacity = self.solver(robots).capacity[robots]
        if result is None:
            return bool(validity.of_verdict(robots, capacity))
        check = validity.of_quantiles if self.target.quantile else validity.of_means
        return bool(check(result, capacity))

    def fleet(
        self, seconds: float | None = None, guess: int | None = None, step: int = 1
    ) -> int | None:
        """The smallest fleet whose figure is within the target, or within so many ``seconds``.

        With a ``step``, only its multiples are tried.
        """
        network, level = self.network, seconds or self.target.seconds
        guess = guess or self.offered_load
        crowding = network.has_traffic or network.has_speed
        most = network.largest_fleet(ample_fleet(guess) if crowding else checks.MAX_ROBOTS)

        def enough(robots: int) -> bool:
            """Also if more robots would not help."""
            if (result := self.result(robots)) is None:
                return False
            return (
                self.figure(robots) <= level or result.inner_time > level or _rarely_waits(result)
            )

        fleets, stride = range(step, most + 1, step), 1 + guess // (100 * step)
        robots = _search.smallest(enough, fleets, guess, stride, short_strides=crowding)
        return robots if robots and self.figure(robots) <= level else None

    def fractional_fleet(self, guess: int | None = None) -> float:
        """``fleet`` between whole numbers, so that similar designs differ. Infinite for none."""
        step = 1 + self.offered_load // 300
        if (robots := self.fleet(guess=guess, step=step)) is None:
            return math.inf
        missed, met = 1 / self.figure(robots - step), 1 / self.figure(robots)
        return robots - step * (met - 1 / self.target.seconds) / (met - missed)

    @property
    def offered_load(self) -> int:
        """The robots that would be busy if none ever queued, rounded up."""
        return math.ceil(significant(self.network.arrival_rate * self.network.demands.sum()))

    def clear_fleet(self) -> int | None:
        """``fleet``, if no likely error of the refined method would change it."""
        if (robots := self.fleet()) is None:
            return None
        for fleet in (robots - 1, robots):
            apart = abs(math.log(self.figure(fleet) / self.target.seconds))
            if self.in_doubt(fleet) or apart < math.log(LEEWAY):
                return None
        return robots


@dataclass(frozen=True)
class Calibration:
    """The ``level`` of the surrogate's figure at which it gives the fleet that simulation found.

    Its error changes little with a small change of the input, so that level serves there too.
    """

    level: float
    robots: int

    @classmethod
    def of(cls, surrogate: Surrogate, sizing: Sizing) -> "Calibration | None":
        """None for a network outside the method's range, or if the two are far apart."""
        robots, target = sizing.robots, sizing.target
        if Validity(surrogate.network).of_network(robots):
            return None
        here, fewer = surrogate.figure(robots), surrogate.figure(robots - 1)
        if not (sizing.confirmed and here < fewer):
            return None
        seen = target.measured(sizing.run)[0]
        if target.quantile is None:  # within the interval, a difference is more likely noise
            seen = float(np.clip(here, *target.interval(sizing.run)))
        scale = here / seen
        if not 2 / 3 < scale < 1.5:
            return None
        level = min(scale * target.seconds, here + 0.9 * (fewer - here))
        return cls(max(level, here), robots)


def useful_fleets(network: Network) -> dict[int, Result]:
    """The refined result of each stable fleet, up to the first for which hardly a task waits."""
    surrogate, results = Surrogate(network, Target(1)), {}
    robots, best = stability.smallest_stable_fleet(network, early_release.solver), math.inf
    largest = network.largest_fleet(checks.MAX_ROBOTS)
    while robots <= largest:
        if result := surrogate.result(robots):
            results[robots], best = result, min(best, result.turnover)
            if _rarely_waits(result) or (network.has_traffic and result.inner_time > best):
                break
        robots += 1 + robots // 100 if network.has_traffic else 1  # each needs a solver of its own
    return results


def ample_fleet(robots: int) -> int:
    """How far a search goes beyond a fleet that is known to be near."""
    return min(4 * robots + 40, checks.MAX_ROBOTS)


def _distribution(result: Result) -> TurnoverDistribution:
    """That of a result straight from the refined solver."""
    return cast(TurnoverDistribution, result._times)


def _rarely_waits(result: Result) -> bool:
    return result.wait_probability < 1e-4 and result.external_wait < 1e-4 * result.turnover


def _pods(operations: Operations, quantile: float | None) -> float:
    """The mean size of an order, or that quantile of it."""
    if quantile is None:
        return operations.mean_pods
    shares = np.cumsum(list(operations.sizes.values()))
    return list(operations.sizes)[int(shares[:-1].searchsorted(quantile))]


def _pooled(network: Network) -> Network:
    """With the stations that are in use merged in groups of about ``POOLED``."""
    used = {node.name for node in network.visited if node.is_station}
    stations = [name for name in network.done_after if name in used]
    count = max(round(len(stations) / POOLED), 1)
    groups = {first: stations[i::count] for i, first in enumerate(stations[:count])}
    head = {name: first for first, group in groups.items() for name in group}
    routing: dict[str, dict[str, float]] = {}
    for source, onward in network.routing.items():
        row = routing.setdefault(head.get(source, source), {})
        weight = 1 / len(groups[head[source]]) if source in head else 1
        for to, p in onward.items():
            row[head.get(to, to)] = min(row.get(head.get(to, to), 0) + weight * p, 1)
    nodes = [
        replace(node, servers=node.servers * len(groups[node.name])) if node.name in head else node
        for node in network.nodes
        if node.name in routing
    ]
    ends = [name for name in network.done_after if name in routing]
    return network.replace(nodes=nodes, routing=routing, done_after=ends)
