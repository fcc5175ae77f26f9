"""Stations in tandem or in a loop, which pass their variability on.

Seen from one station, another node is either quick, and lets a stream of robots through as it
came, or slow, and gives the stream its own rhythm. Its *opacity* is the share of the second. A
station's arrivals then have the scv of the opaque nodes behind it, thinned by the routing. A robot
that comes back through quick nodes alone has in effect never left: its visits add up to one longer
service. That is exact for a station that repeats a task at once.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined.fitted import TandemConstants
from rmfs_lib.paper.network import Network

MOST_NODES = 48  # each station takes a dense solve over all nodes
LOOSE, TIGHT = 0.35, 0.5  # links between which the warehouse's formula gives way to this one
TINY = 1e-12


def links(network: Network, stations: Floats) -> Floats:
    """For each station, how much of the rhythm of earlier ones the routing lets through.

    It is 1 in tandem, p after a branch of probability p, and 1 again within a loop.
    """
    onward = network.routing_matrix()[1:, 1:]
    visits = np.where(network.visits > 0, network.visits, np.inf)
    passed = sparse.diags_array(1 / visits) @ onward.power(2).T @ sparse.diags_array(network.visits)
    through = sparse.eye_array(len(visits)) - passed @ sparse.diags_array(1.0 - stations)
    strengths = np.atleast_1d(spsolve(sparse.csc_array(through), passed @ stations))
    _, parts = connected_components(onward, connection="strong")
    looped = (np.bincount(parts)[parts] > 1) | (onward.diagonal() > 0)
    return np.where(looped, 1.0, strengths) * stations


def tightness(links: Floats) -> float:
    """0 for a network like a warehouse, and 1 for a tandem or a loop."""
    return float(np.clip((links.max() - LOOSE) / (TIGHT - LOOSE), 0, 1))


class Tandem:
    """v, a station's queue over that of an exponential one, for the stations in node order."""

    def __init__(self, network: Network, constants: TandemConstants) -> None:
        self._constants = c = constants
        self._used = used = np.flatnonzero(network.visits > 0)
        stations = np.array([node.is_station for node in network.visited])
        self._js = js = np.flatnonzero(stations)
        routing = network.routing_matrix().toarray()
        self._entry, self._exit = routing[0, used + 1], routing[used + 1, 0]
        self._onward = routing[np.ix_(used + 1, used + 1)]
        self._visits, self._demands = network.visits[used], network.demands[used]
        self._servers, means = network.servers[used], network.means[used]
        self._scvs = scvs = np.where(stations, network.scvs[used], 1.0)
        self._itself = np.eye(len(used))[js]  # as in all arrays here: stations by nodes

        # Robots that are served side by side overtake each other, which scrambles their rhythm.
        # A very irregular trip is nearly always short, and does that less.
        wide, own = np.where(stations, 1 - 1 / self._servers, 1.0), network.scvs[used]
        lengths = means * wide / (1 + own) ** c.skew / (means / self._servers)[js, None]
        self._scrambles = c.scramble * lengths * np.sqrt(own / (1 + own))
        self._delays = c.delay * lengths
        both = scvs + scvs[js, None]
        self._softness = np.maximum(c.softness * (both / (c.onset + both)), 0.002)

    def open(self, queueing: Floats, throughputs: Floats) -> Floats:
        """With robots to spare: one row for each row of the equivalent's waiting robots by node."""
        queues = queueing[:, self._used]
        return self._factors(queues, queues[:, self._js], throughputs, False)

    def sensitivity(self, queueing: Floats, throughput: float) -> Floats:
        """How far the open v moves if each station swings twice as slowly, or twice as fast."""
        queues = np.tile(queueing[self._used], (3, 1))
        swings = queues[:, self._js] * np.array([[0.5], [1], [2]])
        factors = self._factors(queues, swings, np.full(3, throughput), False)
        return np.asarray(np.abs(np.diff(factors, axis=0)).sum(axis=0))

    def closed(self, queueing: Floats, throughputs: Floats, population: Floats) -> Floats:
        """With no robot idle: one row for each equivalent fleet."""
        c, queues = self._constants, np.maximum(queueing[:, self._used], TINY)
        # A queue can swing only as far as there are robots elsewhere.
        elsewhere = queues + c.serving * np.outer(throughputs, self._demands)
        room = elsewhere @ (1 - self._itself.T) * c.room + TINY
        factors = self._factors(queues, 1 / (1 / queues[:, self._js] + 1 / room), throughputs, True)
        robots = population + (np.maximum(factors - 1, 0) * queues[:, self._js]).sum(axis=1)
        few = np.where(factors > 1, c.few_irregular, c.few_regular) / robots[:, None]
        many = np.where(factors > 1, c.many_irregular, c.many_regular)
        spare = np.exp(-c.spare_servers * (self._servers[self._js] - 1) / population[:, None])
        return np.asarray(factors ** ((many + few) * spare))

    def _factors(self, queues: Floats, swings: Floats, rates: Floats, closed: bool) -> Floats:
        c, js, itself = self._constants, self._js, self._itself
        swings = np.maximum(swings, TINY)[:, :, None]
        ratios = np.maximum(queues, TINY)[:, None, :] / swings
        # A soft min(ratio, 1). Among constant times it is sharp: only the slowest has a queue.
        opaque = np.exp(-self._softness * np.logaddexp(0, -np.log(ratios) / self._softness))
        patience, quick = (1 + swings) ** c.patience, (1 - opaque) * (1 - itself)
        clear = quick / (1 + np.array([self._scrambles, self._delays])[:, None] / patience)

        # The chances that a robot which leaves a node reaches the station, or the pool: first in
        # its old rhythm, and second soon enough to count as not having left.
        system = np.eye(len(self._used)) - self._onward * clear[..., None, :]
        ends = np.stack(np.broadcast_arrays(self._onward.T[js], self._exit), axis=-1)
        solved = np.linalg.solve(system, np.broadcast_to(ends, (*clear.shape, 2)))
        reach, leave = solved[0, ..., 0], solved[0, ..., 1]
        looped, back = (solved[..., 0] * itself).sum(axis=-1)
        if closed:
            enters = self._entry[js] + (clear[0] * reach) @ self._entry
            reach = reach + leave * (enters / (1 - (clear[0] * leave) @ self._entry))[..., None]
        echo = (reach * itself).sum(axis=-1) - looped

        sources, excess = self._visits * opaque * (1 - itself) * reach**2, self._scvs - 1
        inherited = sources @ excess / self._visits[js] + echo**2 * excess[js]
        arrivals = np.maximum(1 + inherited / (1 - looped), 0)
        service = 1 + (1 - back) * excess[js]
        idle = np.clip(1 - np.outer(rates, self._demands[js] / self._servers[js]), 0, 1)
        light, pooling = (c.closed_calm, c.closed_pooling) if closed else (c.calm, c.pooling)
        mixed = (arrivals + service) / 2
        # Where a queue is rare, regular arrivals all but prevent it.
        calm = np.maximum(1 - arrivals, 0) ** 2 / (2 * mixed + TINY) * idle / (1.05 - idle)
        power = np.exp(-pooling * (1 - 1 / self._servers[js]) * idle)
        return np.asarray(mixed**power * np.exp(-light * calm))
