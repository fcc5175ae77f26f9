"""I, the closed network's index of dispersion: variance over mean of its departures in a long time.

A Poisson process has I = 1, as the flow-equivalent server assumes. To estimate I, add to the count
of departures a function of the state that makes its drift constant (a martingale decomposition). I
is then the sum's mean squared jump, per departure. With one term for each node, both parts have
closed forms in how the closed network changes when its last robot joins it.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined.equivalent import ExponentialEquivalent


class Dispersion(NamedTuple):
    """I = ``route`` + Σ ``queues``.

    Attributes:
        route: The scv of a round trip in which node j takes the fraction ΔL_j of the time, ΔL_j
            being what the last robot adds to the node's mean number. One robot gives the scv of
            its real round trip.
        queues: What each node adds because its queue length fluctuates.
        relaxation_times: Those of the queue lengths, roughly, counted in tasks.
    """

    route: float
    queues: Floats
    relaxation_times: Floats

    @property
    def total(self) -> float:
        return self.route + float(self.queues.sum())


class RoundTrip(NamedTuple):
    """One fast robot in place of the fleet. Its round trip has the mean 1, and about the scv I.

    Attributes:
        means: Of a visit to each node.
        scvs: Likewise.
        later: The mean time from the end of that visit to the pool.
    """

    means: Floats
    scvs: Floats
    later: Floats


class Dispersions:
    def __init__(self, equivalent: ExponentialEquivalent) -> None:
        self._equivalent, network = equivalent, equivalent.network
        self._onward = network.routing_matrix()[1:, 1:]
        self._remaining = splu(
            sparse.csc_array(sparse.eye_array(len(network.nodes)) - self._onward)
        )
        self._visits = np.where(network.visits > 0, network.visits, np.inf)

    def at(self, population: float) -> Dispersion:
        """The index of dispersion for a population that need not be whole."""
        below, part = int(population), population % 1
        if not part:
            return self._whole(below)
        pairs: Any = zip(self._whole(below), self._whole(below + 1), strict=True)
        return Dispersion(*((1 - part) * low + part * high for low, high in pairs))

    def round_trip(self, population: float, queues: Floats) -> RoundTrip:
        """The round trip behind ``Dispersion.route``, with the ``queues`` added to its scv."""
        shares = np.maximum(self._last_robot(max(round(population), 1))[2], 1e-12)
        times = shares / shares.sum() / self._visits
        squares = np.where(times > 0, times * shares / shares.sum(), np.inf)
        scvs = self._equivalent.network.scvs + np.maximum(queues, 0) / squares
        return RoundTrip(times, scvs, self._onward @ self._remaining.solve(times))

    def _last_robot(self, population: int) -> tuple[Floats, Floats, Floats]:
        """For each node: ΔL in the equivalent, v, and ΔL in the real network."""
        equivalent, closed = self._equivalent, self._equivalent.closed
        added = equivalent.present(population) - equivalent.present(population - 1)
        served = equivalent.network.demands * (
            closed.throughput[population] - closed.throughput[population - 1]
        )
        factors = equivalent.open_factors
        return added, factors, served + factors * (added - served)

    def _whole(self, population: int) -> Dispersion:
        equivalent, closed = self._equivalent, self._equivalent.closed
        added, factors, shares = self._last_robot(population)
        scale = 1 / max(shares.sum(), 0.1)  # equivalent robots per real one
        times = shares * scale / self._visits
        later = self._onward @ self._remaining.solve(times)
        route = equivalent.network.visits @ (
            times**2 * (1 + equivalent.network.scvs) + 2 * times * later
        )
        route -= 1  # the squared mean

        queues, relaxation_times = np.zeros(len(times)), np.zeros(len(times))
        for number, group in enumerate(closed.groups):
            before, after = (closed.marginal(number, m) for m in (population - 1, population))
            # The probability that the last robot lifts this queue from n to n + 1.
            lifts, likely = (before - after[:-1]).cumsum(), before > 1e-9
            spread = (lifts[likely] ** 2 / before[likely]).sum() - lifts[likely].sum() ** 2
            counts, js = np.arange(population + 1), group.members
            per_task = factors[js] / self._visits[js]
            gain = scale * shares[js] / added[js] if abs(added[js[0]]) > 1e-9 else 0
            queues[js] = 2 * max(spread, 0) * per_task * gain**2
            relaxation_times[js] = (after @ (counts - after @ counts) ** 2) * per_task
        return Dispersion(max(float(route), 0.0), queues, relaxation_times)
