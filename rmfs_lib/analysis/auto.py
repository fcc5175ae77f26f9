"""``method="auto"``: the refined method within its range, and simulation outside it.

The simulator is imported only where it is needed, since most answers do without it.
"""

from rmfs_lib.analysis.analytic import Analytic
from rmfs_lib.methods import stability
from rmfs_lib.paper.network import Network
from rmfs_lib.results import Caveat, Result

CAPACITY_PRECISION = 0.002
HEAVIEST = 0.999  # no affordable run settles a higher load


class Auto:
    """The default method, for one network and its fleets of at most ``largest`` robots."""

    def __init__(self, network: Network, largest: int = 1) -> None:
        self.network, self.refined = network, Analytic(network, "refined", largest)
        self.validity = self.refined.validity

    def capacity(self, robots: int) -> tuple[float, list[Caveat]]:
        """X(N), on the right side of the demand, and why it may be wrong."""
        if self.knows_capacity(robots):
            return self.refined.capacity(robots)
        from rmfs_lib.analysis import simulated

        return simulated.capacity(self.network, robots, CAPACITY_PRECISION)

    def knows_capacity(self, robots: int) -> bool:
        """Whether the refined capacity is in its range, and tells if the fleet is stable."""
        if self.validity.of_capacity(robots):
            return False
        return not self.validity.of_verdict(robots, self.refined.capacity(robots)[0])

    def min_robots(self) -> tuple[int, list[Caveat]]:
        """The smallest stable fleet, and why it may be another.

        Raises:
            UnstableError: If no fleet is stable.
        """
        from rmfs_lib.methods.refined.stable_fleet import by_formula

        robots = by_formula(self.network)
        if robots:
            return robots, stability.traffic_caveats(self.network, robots)
        from rmfs_lib.simulation import stable_fleet

        return stable_fleet.smallest(self.network)

    def analyse(self, robots: int) -> tuple[Result, list[Caveat]]:
        """The fleet's means, and why they may be wrong.

        Raises:
            UnstableError: If the arrival rate is not below the fleet's capacity.
        """
        found = self.by_formula(robots)
        if found:
            return found
        if self.knows_capacity(robots):
            most, _ = self.refined.capacity(robots)
            if not stability.keeps_up(self.network, most):
                raise stability.unstable(self.network, robots, most, self.min_robots)
        from rmfs_lib.analysis import simulated
        from rmfs_lib.simulation import stable_fleet

        try:
            return simulated.means(self.network, robots)
        except stability.UnstableError:
            raise stable_fleet.unstable(self.network, robots) from None

    def by_formula(self, robots: int) -> tuple[Result, list[Caveat]] | None:
        """The refined means if they are within their range. Quantiles outside theirs simulate.

        At a load too near 1 to simulate they are the best there is, if the capacity is exact.
        """
        rate, exact = self.network.arrival_rate, self.validity.has_exact_capacity
        if self.validity.of_network(robots) and not exact:
            return None
        most, _ = self.refined.capacity(robots)
        if not stability.keeps_up(self.network, most):
            return None
        if exact and rate > HEAVIEST * most:
            return self.refined.analyse(robots)
        if self.validity.of_network(robots):
            return None
        result, caveats = self.refined.analyse(robots, may_simulate=True)
        return None if self.validity.of_means(result, most) else (result, caveats)
