"""The refined method's range of validity, as conditions that can be checked by hand.

Each method of ``Validity`` returns the first condition that fails, in words, or None within the
range. docs/methods.md lists the conditions, and the errors that were measured within them.
"""

import graphlib
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from rmfs_lib.methods import stability
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.node import POOL, Node
from rmfs_lib.results import Result

# The network.
MOST_SCV = 2
LONGEST_ROUTE = 3  # in mean round trips, without queueing
LEAST_TIMED = 1 / 3  # of a round trip comes before the task is done
MOST_TANDEM = 0.35  # of a station's robots go on to another
MOST_OVERLAP = 0.25  # of the driving: the service that goes on after a robot has left

# The means, unless all stations are exponential and the roads are free.
FEWEST_ROBOTS = 5
MOST_WAIT = 0.3  # of the turnover time is the wait for a robot
MOST_MAGNIFICATION = 3  # that share over 1 − load, by which an error in the capacity grows
# A network is "rough" with congestion, a station's scv above 1, or trips whose scv is below:
LEAST_TRAVEL_SCV = 0.1
MOST_WAIT_IF_ROUGH, MOST_UTILISATION = 0.125, 0.75
MOST_SLOWING = 0.5  # what congestion adds to the driving

# The capacity, unless all stations are exponential.
FEWEST_FOR_CAPACITY = 10
CAPACITY_ERROR = 0.02  # a demand this near the capacity may lie on either side of it

# The quantiles.
SHARES = (0.01, 0.99)
MOST_WAITING = 0.005  # of the tasks wait for a robot, unless all times are exponential
QUICK_SERVICE = 1 / 3  # of a round trip is then the longest mean service
LONGEST_FOR_QUANTILES = 2  # round trips are then the longest route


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

    def of_means(self, result: Result, capacity: float) -> str | None:
        """The conditions for the means that the refined method has given with this capacity."""
        network, reason = self._network, self.of_network(result.robots)
        if reason or self._is_textbook(result.robots):
            return reason
        if self._exponential and not network.has_traffic:
            return None
        if not self._exponential and result.robots < FEWEST_ROBOTS:
            return f"a station is not exponential, and the fleet is smaller than {FEWEST_ROBOTS}"
        variable = next((node for node in self._stations if node.scv > 1), None)
        rough = f"station {variable.name!r} has scv={variable.scv:g}" if variable else self._in_step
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
        load = network.arrival_rate / capacity
        if wait > MOST_MAGNIFICATION * (1 - load):
            return f"a load of {load:.3g} magnifies any error in the wait for a robot"
        return self._of_utilisation(rough) if rough else None

    def of_quantiles(self, result: Result, capacity: float) -> str | None:
        """The conditions for that result's service levels, and its quantiles within ``SHARES``."""
        network, reason = self._network, self.of_means(result, capacity)
        if reason or self._is_textbook(result.robots):
            return reason
        if network.has_traffic:
            return "congestion makes the trips vary with the robots at work"
        if network.timed_visits @ self._is_station > 1 + 1e-9:
            return "a task can queue at two stations before it is done"
        if result.wait_probability <= MOST_WAITING:
            return None
        cause = f"{result.wait_probability:.1%} of the tasks wait for a robot"
        if not self._exponential or any(node.scv != 1 for node in network.visited):
            return f"{cause}, and some times are not exponential"
        for node in self._stations:
            if node.mean > QUICK_SERVICE * self._round_trip:
                return f"{cause}, and a service at {node.name!r} takes over a third of a round trip"
        return self._of_route(LONGEST_FOR_QUANTILES) or self._of_utilisation(cause)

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
        if reason or self._is_textbook(robots):
            return reason
        if robots < FEWEST_FOR_CAPACITY:
            return f"a station is not exponential, and the fleet is under {FEWEST_FOR_CAPACITY}"
        return self._in_step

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
        timed = network.timed_visits @ network.means / self._round_trip
        if timed < LEAST_TIMED:
            return f"a task is done after only {timed:.0%} of its robot's round trip"
        driving = network.demands * np.isinf(network.servers)
        overlaps = network.demands * [1 - node.held for node in network.nodes]
        if overlaps.sum() > MOST_OVERLAP * driving.sum():
            name = network.nodes[int(overlaps.argmax())].name
            return f"robots leave {name!r} early, by over a quarter of their driving"
        return None

    @cached_property
    def _in_step(self) -> str | None:
        """The reason, if trips vary too little to mix the robots that a station has spaced out."""
        network = self._network
        driving = network.demands * np.isinf(network.servers)
        if driving @ network.scvs >= LEAST_TRAVEL_SCV * driving.sum() * (1 - 1e-9):
            return None
        return "the trips vary so little that robots fall into step"

    def _of_route(self, longest: float) -> str | None:
        try:
            route = _longest_route(self._network)
        except graphlib.CycleError as error:
            return f"node {error.args[1][0]!r} lies on a loop"
        trips = sum(node.mean for node in route) / self._round_trip
        if trips <= longest:
            return None
        name = max(route, key=lambda node: node.mean).name
        return f"the route through {name!r} lasts as long as {trips:,.1f} mean round trips"

    @cached_property
    def _of_routing(self) -> str | None:
        network, stations = self._network, self._is_station
        reason = self._of_route(LONGEST_ROUTE)
        if reason:
            return reason
        onward = network.routing_matrix()[1:, 1:]
        # The probability of reaching a station before the pool, on leaving each node.
        driving_on = sparse.eye_array(len(stations)) - onward @ sparse.diags_array(1.0 - stations)
        again = stations * spsolve(sparse.csc_array(driving_on), onward @ (1.0 * stations))
        if again.max() > MOST_TANDEM + 1e-9:
            name = network.nodes[int(again.argmax())].name
            return f"{again.max():.0%} of the robots that leave {name!r} go on to another station"
        return None


def _longest_route(network: Network) -> list[Node]:
    """The nodes on the route from the pool back to it whose mean times have the largest sum.

    Raises:
        graphlib.CycleError: If robots can go round a loop.
    """
    nodes = {node.name: node for node in network.visited}
    onward = {name: [to for to, p in network.routing[name].items() if p] for name in [POOL, *nodes]}
    first = onward.pop(POOL)
    remaining = {POOL: 0.0}
    for name in graphlib.TopologicalSorter(onward).static_order():
        if name != POOL:
            remaining[name] = nodes[name].mean + max(remaining[to] for to in onward[name])
    route, name = [], max(first, key=remaining.__getitem__)
    while name != POOL:
        route.append(nodes[name])
        name = max(onward[name], key=remaining.__getitem__)
    return route
