"""The turnover time as a sum of random times, each with the refined method's mean. Notebook 16.

A task either finds an idle robot or waits for one. In the first case the stations' queues are those
of step (iii)'s states with an idle robot, and in the second those of the whole fleet. Within each
case, the wait for a robot and all visits to nodes are taken to be independent.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined.dispersion import RoundTrip
from rmfs_lib.methods.refined.transforms import Complexes, Route, gamma, residual
from rmfs_lib.paper.network import Network, Node
from rmfs_lib.paper.product_form import ClosedNetwork

HEAVY = 0.999  # beyond this load the wait is all but exponential, and its formula loses digits


@dataclass(frozen=True, eq=False)
class Visit:
    """One visit to a node. Nodes that are alike share one.

    Attributes:
        mean: Of the time without queueing, which is gamma with this ``scv``.
        queueing: The mean time that other robots add.
        found: For the two cases (rows), the probability of each number of robots ahead (columns).
        delays: What each such number adds on average, as a multiple of ``queueing``.
        shared: Whether the robots share the node, and so slow each other instead of waiting.
    """

    mean: float
    scv: float
    queueing: float = 0.0
    found: Floats = field(default_factory=lambda: np.ones((2, 1)))
    delays: Floats = field(default_factory=lambda: np.zeros(1))
    shared: bool = False

    def transform(self, s: Complexes, waits: float) -> Complexes:
        """At a station, each robot ahead costs a residual service time, as it does in M/G/1."""
        own = gamma(s, self.mean, self.scv)
        if not self.queueing * waits:
            return own
        delays = waits * self.queueing * self.delays
        if self.shared:
            return self.found @ gamma(s, self.mean + delays[:, None], self.scv)
        stage = residual(s, delays[1], self.scv)
        return own * (self.found @ np.vander(stage, len(delays), increasing=True).T)


def visits(
    network: Network, closed: ClosedNetwork, top: int, short: float, p_wait: float, queueing: Floats
) -> dict[str, Visit]:
    """A visit to each node before the task is done.

    Args:
        closed: The exponential equivalent, whose fleet is ``top`` less the fraction ``short``.
        queueing: The mean time that a task's robot queues at each node, in all its visits.
    """
    groups = {j: number for number, group in enumerate(closed.groups) for j in group.members}
    alike: dict[object, Visit] = {}
    result = {}
    for j in np.flatnonzero(network.timed_visits).tolist():
        node, wait = network.nodes[j], queueing[j] / network.visits[j]
        mean = node.mean * (1 if network.stops_clock[j] else node.held)
        key = groups.get(j), mean, node.scv, round(wait / mean, 10)
        if key not in alike:
            alike[key] = Visit(mean, node.scv)
            if j in groups:
                found = _found(closed, groups[j], top, short)
                alike[key] = _with_queue(node, mean, wait, found, p_wait)
        result[node.name] = alike[key]
    return result


def _found(closed: ClosedNetwork, group: int, top: int, short: float) -> Floats:
    """The arrival theorem: how many others a robot finds at a node, in each of the two cases."""
    idle = closed.mixed_marginal(group, closed.network.arrival_rate, top - 1)
    waited = closed.marginal(group, top - 1)
    if top > 1:
        waited += short * (np.append(closed.marginal(group, top - 2), 0) - waited)
    found = np.array([idle, waited])
    found = found[:, : np.flatnonzero(found.max(axis=0) > 1e-14)[-1] + 1]
    return np.asarray(found / found.sum(axis=1, keepdims=True))


def _with_queue(node: Node, mean: float, wait: float, found: Floats, p_wait: float) -> Visit:
    cases, others = np.array([1 - p_wait, p_wait]), np.arange(found.shape[1])
    if node.speed:
        stretches = (others + 1) / node.speeds(len(others))
        typical, present = cases @ found @ stretches, cases @ found @ others
        # Robots come and go during a visit. This much of the spread gives M/M/1 its variance.
        stretches = typical + (stretches - typical) * np.sqrt((1 + present) / (2 + present))
        stays = (mean + wait) * stretches / typical
        mean, delays = stays.min(), stays - stays.min()
        wait = float(cases @ found @ delays)
    else:
        free = int(node.servers)  # fewer robots than this leave a server free
        found = np.column_stack([found[:, :free].sum(axis=1), found[:, free:]])
        delays = np.arange(found.shape[1], dtype=float)
    average = cases @ found @ delays
    if wait < 1e-10 * mean or not average:
        return Visit(mean, node.scv)
    return Visit(mean, node.scv, wait, found, delays / average, node.speed is not None)


class ExternalWait:
    """The wait for a robot, as in an M/G/1 queue whose server does the whole fleet's work.

    That is exact for one robot, and gives the exponential wait of M/M/N.

    Attributes:
        probability: Of having to wait.
        mean: Over all tasks.
        residual: The server's mean residual service time, over its mean service time.
    """

    def __init__(
        self, network: Network, probability: float, mean: float, load: float, trip: RoundTrip
    ) -> None:
        self.probability = probability if probability > 1e-14 and mean else 0.0
        self.mean, self._load = mean, min(load, HEAVY)
        self._route = Route(network, timed=False)
        pairs = [
            (float(f"{t:.12e}"), float(f"{scv:.12e}")) for t, scv, _ in zip(*trip, strict=True)
        ]
        self._visits = {name: pairs[network.index[name]] for name in self._route.onward}
        shares, left = trip.means * network.visits, trip.means * (1 + trip.scvs) / 2
        self.residual = float(shares @ (left + trip.later))
        self._longest = self.residual + float(left.max())

    def transform(self, s: Complexes) -> Complexes:
        """The transform of a positive wait: a geometric number of residual service times."""
        s = s * (self.mean / self.probability * (1 - self._load) / self.residual)
        known = {visit: gamma(s, *visit) for visit in set(self._visits.values())}
        service = self._route.transform({name: known[v] for name, v in self._visits.items()})
        # Near s = 0 the difference would be mostly rounding, and only the mean matters.
        tiny = abs(s) * self._longest < 1e-4
        stage = np.where(tiny, gamma(s, self.residual, 1), (1 - service) / s)
        return np.asarray((1 - self._load) * stage / (1 - self._load * stage))


class Turnover:
    """A task's whole turnover time. It keeps no network, whose φ could prevent pickling.

    Attributes:
        waiting: A task's mean wait, for a robot and at each node until it is done.
        bare: The rest of the mean.
    """

    def __init__(self, network: Network, visits: dict[str, Visit], external: ExternalWait) -> None:
        self.route, self.visits, self.external = Route(network), visits, external
        by_node = [visits.get(name) for name in network.index]
        queueing = network.timed_visits @ [v.queueing if v else 0 for v in by_node]
        self.waiting = external.mean + float(queueing)
        self.bare = float(network.timed_visits @ [v.mean if v else 0 for v in by_node])

    def transform(self, s: Complexes, waits: float) -> Complexes:
        """The transform of the turnover time, with every wait multiplied by ``waits``."""
        known = {visit: visit.transform(s, waits) for visit in set(self.visits.values())}
        path = self.route.transform({name: known[visit] for name, visit in self.visits.items()})
        idle, waited = np.broadcast_to(path, (2, len(s)))
        p = self.external.probability
        if p * waits:
            waited = waited * self.external.transform(s * waits)
        return np.asarray((1 - p) * idle + p * waited)

    @cached_property
    def atoms(self) -> dict[float, float]:
        """The turnover times of tasks that never wait, and that meet constant times only."""
        constant = {
            name: (visit.mean, float(visit.found[0] @ (visit.delays == 0)))
            for name, visit in self.visits.items()
            if visit.scv == 0
        }
        idle = 1 - self.external.probability
        return {time: idle * p for time, p in self.route.atoms(constant).items()}
