"""An exponential network that stands in for one with general stations.

At a given throughput, a station holds about v = (1 + scv) / 2 times the queue of an exponential
one, and every other count of robots is the same. So the *exponential equivalent* with m robots does
what the real network does with

    N(m) = m − Σ_j (1 − v_j) · (robots queueing at j in the equivalent).

Infinite-server and processor-sharing nodes need no correction: they are insensitive.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined.fitted import Constants
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.product_form import ClosedNetwork


class ExponentialEquivalent:
    """The equivalent, large enough for real fleets of up to ``up_to`` robots.

    Attributes:
        open_factors: (1 + scv) / 2 for each station, and 1 for other nodes.
        general: Whether any station is not exponential.
        travel_cv: The coefficient of variation of the driving in a round trip, at most 1.
        fleets: m, which need not be whole, for N = 0, ..., ``up_to``.
        capacity: X(N) likewise.
    """

    def __init__(self, network: Network, up_to: int, constants: Constants) -> None:
        self.network, self._constants = network, constants
        stations = np.array([node.is_station for node in network.nodes]) & (network.visits > 0)
        self.open_factors = np.where(stations, (1 + network.scvs) / 2, 1.0)
        self._stations, self.general = np.flatnonzero(stations), (self.open_factors != 1).any()
        driving = network.demands * ~stations
        spread = math.sqrt(driving @ (network.means * network.scvs))
        self.travel_cv = min(spread / driving.sum(), 1) if driving.any() else 1.0

        real = np.arange(up_to + 1.0)
        if not self.general:
            self.closed = ClosedNetwork(network, up_to)
            self.fleets, self.capacity = real, self.closed.throughput
            return
        size, equals = up_to, real[:1]
        while equals[-1] < up_to:
            size = math.ceil((4 if 0 < equals[-1] < up_to / 2 else 1.6) * size) + 2
            self.closed = ClosedNetwork(network, size)
            equals = self._real_fleets()
        self.fleets = np.interp(real, equals, np.arange(size + 1))
        # The round trip is nearly straight in N, and so interpolates better than the throughput.
        trips = np.interp(real, equals[1:], equals[1:] / self.closed.throughput[1:])
        self.capacity = _bounded(network, real / trips)

    def present(self, population: int) -> Floats:
        """Mean robots at each node of the equivalent."""
        return self.closed.queue_lengths(np.ones(1), population)

    def factors(self, population: int, saturation: float) -> Floats:
        """v for each node: from the open network's at ``saturation`` 0 to the closed one's at 1."""
        throughput = self.network.arrival_rate
        factors, js = self.open_factors.copy(), self._stations
        if self.general:
            added = (self.present(population) - self.present(population - 1))[js]
            visits = self.network.visits[js]
            weights = added**2 / visits
            sums = weights.sum(), weights @ factors[js]
            factors[js] = self._factor(js, added, throughput, sums, saturation)
        return factors

    def _real_fleets(self) -> Floats:
        """N(m) for every m."""
        network, throughput = self.network, self.closed.throughput
        sums = np.zeros((2, len(throughput)))
        for j, count, present in self._classes():
            weights = count * np.diff(present, prepend=0) ** 2 / network.visits[j]
            sums += [weights, weights * self.open_factors[j]]
        equals = np.arange(len(throughput), dtype=float)
        for j, count, present in self._classes():
            factor = self._factor(j, np.diff(present, prepend=0), throughput, sums, 1.0)
            equals -= count * (1 - factor) * (present - throughput * network.demands[j])
        equals[:2] = 0, 1
        return np.maximum.accumulate(equals)

    def _classes(self) -> Iterator[tuple[int, int, Floats]]:
        """One station of each sort, how many there are, and its mean robots for every m."""
        for group, present in zip(self.closed.groups, self.closed.present, strict=True):
            if group.node.is_station:
                sorts = {j: (self.network.visits[j], self.open_factors[j]) for j in group.members}
                examples = {sort: j for j, sort in sorts.items()}
                for sort, count in Counter(sorts.values()).items():
                    yield examples[sort], count, present

    def _factor(
        self, j: Any, added: Floats, throughput: Any, sums: Any, saturation: float
    ) -> Floats:
        """v, with its empirical corrections: for many stations j, or for one at many fleets.

        ``added`` is ΔL, what the last robot adds to its mean number. ``sums`` has Σ ΔL² / V over
        all stations, and the same sum weighted by their open factors.
        """
        c, own, visits = self._constants, self.open_factors[j], self.network.visits[j]
        servers = self.network.servers[j]
        weight, reach = added**2 / visits, c.borrowing * np.minimum(visits, 1) * saturation
        mixed = (own + reach * (sums[1] - weight * own)) / (1 + reach * (sums[0] - weight))
        # The fleet's size is felt most at a station that neither lacks robots nor has them all.
        felt = saturation * np.sqrt(np.maximum(added * (1 - added), 0))
        feedback = np.minimum(visits, 1) * (c.echo - c.blur * self.travel_cv)
        power = 1 + felt * (feedback - c.bend * np.log(np.minimum(mixed, 3)))
        idle = 1 - throughput * self.network.demands[j] / servers
        return np.asarray(mixed ** (power - c.pooling * (1 - 1 / servers) * idle))


def _bounded(network: Network, capacity: Floats) -> Floats:
    """Estimates of X(n), kept under the bottleneck bound, and rising unless there is congestion."""
    capacity = np.minimum(capacity, network.ceiling)
    if network.has_speed:
        return capacity
    unhindered = np.arange(len(capacity)) / network.demands.sum()
    return np.maximum.accumulate(np.minimum(capacity, unhindered))
