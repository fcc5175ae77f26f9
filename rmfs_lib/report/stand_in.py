"""The fleet that a design needs by the refined method, for ranking only.

That method knows steady single tasks at random stations. Shortest-queue dispatch is played by
stations that share their queues, and a day by one steady rate, which a simulated plan fixes.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import gammaincinv

from rmfs_lib import checks
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined import early_release
from rmfs_lib.methods.refined.solver import RefinedSolver
from rmfs_lib.operations import HOUR, Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.report.designs import SHORTEST, Design, Site
from rmfs_lib.report.loads import Demand, staffing
from rmfs_lib.simulation.batch_means import batch_factor
from rmfs_lib.sizing import Target

# One queue for all would be a bound, but a far one: a robot picks its station before the drive.
POOLED = 3


class StandIn:
    def __init__(self, site: Site, target: Target) -> None:
        self._site, self._target = site, target
        day = site.day or Operations()
        self.demand = Demand.of(site.warehouse, day)
        self._burst, self._pods = batch_factor(day), day.mean_pods
        if target.quantile:
            shares = np.cumsum(list(day.sizes.values()))
            self._pods = list(day.sizes)[int(shares[:-1].searchsorted(target.quantile))]
        self._rates = {site.now.dispatch: self.demand.mean / HOUR}
        self._network, self._fleet = cache(self._network_of), cache(self._fleet_at)

    def fleet(self, design: Design) -> float:
        """With a fraction, so that near designs differ. Infinite if no fleet seems to do."""
        return self._fleet(design, self._rate(design))

    def anchor(self, design: Design, robots: int) -> None:
        """Take the steady rate at which this design needs the fleet that simulation found."""
        low, high = 0.1 * self.demand.daily / HOUR, self._network(design).ceiling
        rate = min(self._rate(design), (low + high) / 2 if self._rate(design) >= high else high)
        for _ in range(10):
            fleet = self._fleet(design, rate)
            if abs(fleet - (robots - 0.5)) <= max(0.5, 0.003 * robots):
                break
            low, high = (rate, high) if fleet < robots else (low, rate)
            rate *= (robots - 0.5) / fleet
            rate = rate if low < rate < high else (low + high) / 2
        else:
            rate = low
        if math.isfinite(self._fleet(design, rate)):
            self._rates[design.dispatch] = rate

    def _rate(self, design: Design) -> float:
        return self._rates.get(design.dispatch, self._rates[self._site.now.dispatch])

    def _network_of(self, design: Design) -> Network:
        """With the stations that are open for longest."""
        site, day = self._site.built(design)
        hours = staffing(site, day or Operations())
        shares = np.array(site.shares)
        shares[max(hours, key=lambda count: (hours[count], count)) :] = 0
        if design.dispatch == SHORTEST:
            shares = np.sign(shares)
        network = site.replace(pick_shares=(shares / shares.sum()).tolist()).network()
        if design.dispatch == SHORTEST:
            return _pooled(network, [f"p{i + 1}" for i in np.flatnonzero(shares)])
        return network

    def _fleet_at(self, design: Design, rate: float) -> float:
        network = self._network(design)
        if not stability.keeps_up(network := network.replace(arrival_rate=rate), network.ceiling):
            return math.inf
        fleet = rate * float(network.demands.sum())
        for _ in range(12):  # the fleet that the trips need lengthens them
            before, fleet = fleet, self._smallest(design, network.for_fleet(math.ceil(fleet)))
            if not network.has_traffic or fleet == math.inf or fleet < 1.002 * before + 0.3:
                return fleet
        return math.inf

    def _smallest(self, design: Design, network: Network) -> float:
        wanted = self._target.turnover
        size = math.ceil(1.4 * network.arrival_rate * network.demands.sum()) + 20
        for _ in range(3):
            solver = early_release.solver(network, high := min(size, checks.MAX_ROBOTS))
            figure, of_robots = self._figure(design, network, solver, high)
            if figure <= wanted or of_robots < 1e-3 * wanted:
                break
            size *= 2
        if figure > wanted:
            return math.inf
        low = int(np.argmax(stability.keeps_up(network, solver.capacity))) - 1
        missed, stride = math.inf, 1 + low // 100
        while high - low > 1:
            middle, stride = min(low + stride, (low + high) // 2), 2 * stride
            if (value := self._figure(design, network, solver, middle)[0]) <= wanted:
                high, figure = middle, value
            else:
                low, missed = middle, value
        return low + (1 / wanted - 1 / missed) / (1 / figure - 1 / missed)

    def _figure(
        self, design: Design, network: Network, solver: RefinedSolver, robots: int
    ) -> tuple[float, float]:
        """What the target is about, and the mean wait for a robot.

        Whole orders lengthen each wait, and queue behind themselves. A quantile is that of a gamma
        distribution, in which a wait is exponential if there is any.
        """
        if not stability.keeps_up(network, solver.capacity[robots]):
            return math.inf, math.inf
        result, timed = solver.solve(robots), network.timed_visits
        plain = float(timed @ network.means)
        inside = self._burst * max(result.inner_time - plain, 0)
        outside = self._burst * result.external_wait
        own = (self._pods - 1) * self._site.warehouse.pick_time / design.pickers
        mean = plain + inside + outside
        spread = float(timed @ (network.means**2 * network.scvs)) + 2 * inside**2
        spread += outside**2 * (2 / max(result.wait_probability, 1e-9) - 1)
        if self._target.quantile is None or spread < 1e-9 * mean**2:
            return own + mean, outside
        return own + spread / mean * gammaincinv(mean**2 / spread, self._target.quantile), outside


def _pooled(network: Network, stations: list[str]) -> Network:
    """With these equally loaded stations merged in groups of about ``POOLED``."""
    count = max(round(len(stations) / POOLED), 1)
    groups = {stations[i]: stations[i::count] for i in range(count)}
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
