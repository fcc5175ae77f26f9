"""The figure that a target is about, under steady demand and without simulation."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import gammaincinv

from rmfs_lib import checks
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined import early_release
from rmfs_lib.methods.refined.solver import RefinedSolver
from rmfs_lib.paper.network import Network
from rmfs_lib.report.judges import smallest
from rmfs_lib.results import Result
from rmfs_lib.sizing import Sizing, Target

_EDGES = 1 - np.linspace(1, 0, 201) ** 3  # of slices of a distribution, thinner in its tail


class Estimates:
    """The refined method's mean turnover, or a ``quantile`` made from its parts, for any fleet."""

    def __init__(self, network: Network, quantile: float | None) -> None:
        self.network, self.quantile = network, quantile
        self._solver: RefinedSolver | None = None
        self._results: dict[int, Result | None] = {}

    def solver(self, robots: int) -> RefinedSolver:
        if self.network.has_traffic:
            return early_release.solver(self.network.for_fleet(robots), robots)
        if self._solver is None or len(self._solver.capacity) <= robots:
            self._solver = early_release.solver(self.network, robots + 10 + robots // 4)
        return self._solver

    def result(self, robots: int) -> Result | None:
        """None for a fleet that cannot keep up."""
        if robots not in self._results:
            self._results[robots] = None
            if robots and stability.keeps_up(self.network, self.network.ceiling):
                solver = self.solver(robots)
                if stability.keeps_up(self.network, solver.capacity[robots]):
                    self._results[robots] = solver.solve(robots)
        return self._results[robots]

    def figure(self, robots: int) -> float:
        """Infinite for a fleet that cannot keep up."""
        if (result := self.result(robots)) is None:
            return math.inf
        if self.quantile is None:
            return result.turnover
        return _quantile(self.network.for_fleet(robots), result, self.quantile)

    def fleet(self, seconds: float, guess: int | None = None) -> int | None:
        """The smallest fleet within so many seconds, up to several times the ``guess``."""
        network = self.network
        guess = guess or math.ceil(network.arrival_rate * network.demands.sum())
        return smallest(
            lambda robots: self.figure(robots) <= seconds,
            guess,
            most_robots(guess),
            network.has_traffic,
        )


@dataclass(frozen=True)
class Anchor:
    """The level at which the estimates give the fleet that simulation found.

    Their error changes little with a small change of the input, so that level serves there too.
    """

    level: float
    robots: int

    @classmethod
    def of(cls, estimates: Estimates, sizing: Sizing) -> "Anchor | None":
        """None where the estimates cannot be brought to agree with the simulation."""
        robots, target = sizing.robots, sizing.target
        here, fewer = estimates.figure(robots), estimates.figure(robots - 1)
        if not (sizing.confirmed and here < fewer):
            return None
        seen = target.measured(sizing.run)[0]
        if target.quantile is None:  # within the interval, a difference is more likely chance
            seen = float(np.clip(here, *target.interval(sizing.run)))
        scale = here / seen
        if not 2 / 3 < scale < 1.5:
            return None
        level = min(scale * target.turnover, here + 0.9 * (fewer - here))
        return cls(max(level, here), robots)


def most_robots(robots: int) -> int:
    """How far a search goes beyond a fleet that is known to be near."""
    return min(4 * robots + 40, checks.MAX_ROBOTS)


def clear_fleet(network: Network, target: Target) -> int | None:
    """The smallest fleet for the target, if no likely error of the estimates would change it."""
    estimates = Estimates(network, target.quantile)
    if (robots := estimates.fleet(target.turnover)) is None:
        return None
    leeway = 1.3 if target.quantile else 1.06
    for fleet in (robots - 1, robots):
        result = estimates.result(fleet)
        apart = abs(math.log(estimates.figure(fleet) / target.turnover))
        if apart < math.log(2 * leeway if result and result.doubt else leeway):
            return None
    if estimates.result(robots - 1) is None and robots > 1:
        solver = estimates.solver(robots - 1)
        load = network.arrival_rate / solver.capacity[robots - 1]
        if load < math.exp(solver.margins[robots - 1]) - 0.02:  # it may well keep up
            return None
    return robots


def _quantile(network: Network, result: Result, share: float) -> float:
    """The time with a robot is taken as gamma, and the wait for one, if any, as exponential."""
    visits, means = network.timed_visits, network.means
    pickers = network.stops_clock > 0
    loads = (network.arrival_rate * network.demands / network.servers)[pickers]
    load = float(np.average(loads, weights=visits[pickers]))
    servers = float(network.servers[pickers].max())
    queued = max(math.pow(load, math.sqrt(servers)), 1e-9)  # about the share of robots that queue
    queueing = max(result.inner_time - float(visits @ means), 0.0)
    variance = float(visits @ (network.scvs * means**2)) + queueing**2 * (2 / queued - 1)
    shape = result.inner_time**2 / max(variance, 1e-6 * result.inner_time**2)
    weights, middles = np.diff(_EDGES), (_EDGES[1:] + _EDGES[:-1]) / 2
    inside = gammaincinv(shape, middles) * result.inner_time / shape
    chance = result.wait_probability if result.external_wait > 1e-9 else 0.0
    wait = result.external_wait / chance if chance else 1.0

    def beyond(seconds: float) -> float:
        late = 1 - np.interp(seconds, inside, middles, 0, 1)
        delayed = weights @ np.exp(-np.maximum(seconds - inside, 0) / wait)
        return float((1 - chance) * late + chance * delayed - (1 - share))

    return float(brentq(beyond, 0, inside[-1] + 50 * wait))
