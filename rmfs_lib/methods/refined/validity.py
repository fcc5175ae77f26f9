"""The refined method's range of validity, as conditions that can be checked by hand.

Each method of ``Validity`` returns the first condition that fails, in words, or None within the
range. docs/methods.md lists the conditions, and the errors that were measured within them.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from rmfs_lib.methods import stability
from rmfs_lib.paper.network import Network
from rmfs_lib.results import Result

# The network.
MOST_SCV = 2
MOST_ROUND_TRIPS = 2  # that one visit to a node lasts, on average
MOST_TANDEM = 0.35  # of a station's robots go on to another
MOST_OVERLAP = 0.25  # of the driving: the service that goes on after a robot has left
LEAST_TRAVEL_SCV = 0.05  # beside a station with an scv below 1, or robots fall into step

# The means, unless all stations are exponential and the roads are free.
MOST_WAIT = 0.3  # of the turnover time is the wait for a robot
MOST_WAIT_IF_ROUGH = 0.15  # the same if a station has an scv above 1, or there is congestion
MOST_UTILISATION = 0.75  # of any station, in those two cases
MOST_SLOWING = 0.5  # what congestion adds to the driving

# The capacity, unless all stations are exponential.
FEWEST_ROBOTS = 10
CAPACITY_ERROR = 0.02  # a demand this near the capacity may lie on either side of it

# The quantiles.
SHARES = (0.01, 0.99)
MOST_WAITING = 0.005  # of the tasks wait for a robot, unless stations are exponential and quick:
QUICK_SERVICE = 1 / 3  # of a round trip, at most


class Validity:
    """Where the refined method can be trusted for one network.

    Attributes:
        has_exact_capacity: Whether X(N) follows from product form.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._stations = [node for node in network.visited if node.is_station]
        self._exponential = all(node.scv == 1 and node.held == 1 for node in self._stations)
        self.has_exact_capacity = self._exponential and not network.cycle
        self._round_trip = float(network.demands.sum())

    def of_network(self, robots: int) -> str | None:
        """The conditions on the nodes and the routing, which every other answer needs too."""
        if self._network.cycle:
            return (
                f"it sees only the routing matrix, which sends robots to {self._network.cycle!r} "
                "at random and not at regular intervals"
            )
        return None if self._is_textbook(robots) else self._of_nodes or self._of_routing

    def of_means(self, result: Result) -> str | None:
        """The conditions for the means that the refined method has given."""
        network, reason = self._network, self.of_network(result.robots)
        if reason or self._is_textbook(result.robots):
            return reason
        if self._exponential and not network.has_traffic:
            return None
        variable = next((node for node in self._stations if node.scv > 1), None)
        rough = variable and f"station {variable.name!r} has scv={variable.scv:g}"
        if network.has_traffic:
            rough, trips = "there is congestion", np.isinf(network.servers)
            driving = trips @ np.array(list(result.queue_length.values()))
            unhindered = network.arrival_rate * network.demands @ trips
            if driving > (1 + MOST_SLOWING) * unhindered:
                return f"congestion makes the trips {driving / unhindered - 1:.0%} longer"
        wait = result.external_wait / result.turnover
        if wait > (MOST_WAIT_IF_ROUGH if rough else MOST_WAIT):
            cause = rough or "a station is not exponential"
            return f"{cause}, and the wait for a robot is {wait:.0%} of the turnover time"
        return self._of_utilisation(rough) if rough else None

    def of_quantiles(self, result: Result) -> str | None:
        """The conditions for that result's service levels, and its quantiles within ``SHARES``."""
        network, reason = self._network, self.of_means(result)
        if reason or self._is_textbook(result.robots):
            return reason
        if network.has_traffic:
            return "congestion makes the trips vary with the robots at work"
        if network.timed_visits @ self._is_station > 1 + 1e-9:
            return "a task can queue at two stations before it is done"
        if result.wait_probability <= MOST_WAITING:
            return None
        cause = f"{result.wait_probability:.1%} of the tasks wait for a robot"
        if not self._exponential:
            return f"{cause}, and a station is not exponential"
        for node in self._stations:
            if node.mean > QUICK_SERVICE * self._round_trip:
                return f"{cause}, and a service at {node.name!r} takes over a third of a round trip"
        return self._of_utilisation(cause)

    def of_tails(self, robots: int) -> str | None:
        """The further condition for a quantile beyond ``SHARES``."""
        if self._is_textbook(robots):
            return None
        return f"the quantile is not from {SHARES[0]:g} to {SHARES[1]:g}"

    def of_capacity(self, robots: int) -> str | None:
        """The conditions for X(N)."""
        if self.has_exact_capacity:
            return None
        reason = self.of_network(robots)
        if reason or self._is_textbook(robots) or robots >= FEWEST_ROBOTS:
            return reason
        return f"a station is not exponential, and the fleet is smaller than {FEWEST_ROBOTS}"

    def of_verdict(self, robots: int, capacity: float) -> str | None:
        """The conditions for telling from the refined ``capacity`` whether the fleet is stable."""
        network = self._network
        if not stability.keeps_up(network, stability.bound(network, robots)):
            return None
        reason = self.of_capacity(robots)
        if reason or self._exponential or self._is_textbook(robots):
            return reason
        if abs(network.arrival_rate / capacity - 1) < CAPACITY_ERROR:
            return f"the demand is within {CAPACITY_ERROR:.0%} of an estimated capacity"
        return None

    def _is_textbook(self, robots: int) -> bool:
        """Whether the fleet is an M/G/1 or an M/M/c queue, for which the method is exact."""
        network, (node, *others) = self._network, self._network.visited
        if network.cycle or any(station.held < 1 for station in self._stations):
            return False
        plain = node.scv == 1 and not (node.speed or node.slowing)
        return robots == 1 or (plain and not others and network.visits.sum() < 1 + 1e-9)

    def _of_utilisation(self, cause: str) -> str | None:
        utilisation = self._network.arrival_rate / self._network.ceiling
        if utilisation <= MOST_UTILISATION:
            return None
        return f"{cause}, and {self._network.bottlenecks[0]!r} is {utilisation:.0%} busy"

    @cached_property
    def _is_station(self) -> np.ndarray:
        network = self._network
        return np.array([node.is_station for node in network.nodes]) & (network.visits > 0)

    @cached_property
    def _of_nodes(self) -> str | None:
        network = self._network
        for node in network.visited:
            if node.speed:
                return f"node {node.name!r} has a load-dependent speed"
            if node.scv > MOST_SCV:
                return f"node {node.name!r} has scv={node.scv:g}, above {MOST_SCV}"
            if node.mean > MOST_ROUND_TRIPS * self._round_trip:
                trips = node.mean / self._round_trip
                return f"a visit to {node.name!r} lasts as long as {trips:,.1f} round trips"
        driving = network.demands * np.isinf(network.servers)
        overlaps = network.demands * [1 - node.held for node in network.nodes]
        if overlaps.sum() > MOST_OVERLAP * driving.sum():
            name = network.nodes[int(overlaps.argmax())].name
            return f"robots leave {name!r} early, by over a quarter of their driving"
        regular = next((node for node in self._stations if node.scv < 1), None)
        if regular and driving @ network.scvs < LEAST_TRAVEL_SCV * driving.sum() * (1 - 1e-9):
            return f"constant trips let station {regular.name!r} put the robots into step"
        return None

    @cached_property
    def _of_routing(self) -> str | None:
        network, stations = self._network, self._is_station
        onward = network.routing_matrix()[1:, 1:]
        _, parts = connected_components(onward, connection="strong")
        looped = ((np.bincount(parts)[parts] > 1) | (onward.diagonal() > 0)) & (network.visits > 0)
        if looped.any():
            return f"node {network.nodes[int(looped.argmax())].name!r} lies on a loop"
        # The probability of reaching a station before the pool, on leaving each node.
        driving_on = sparse.eye_array(len(stations)) - onward @ sparse.diags_array(1.0 - stations)
        again = stations * spsolve(sparse.csc_array(driving_on), onward @ (1.0 * stations))
        if again.max() > MOST_TANDEM + 1e-9:
            name = network.nodes[int(again.argmax())].name
            return f"{again.max():.0%} of the robots that leave {name!r} go on to another station"
        return None
