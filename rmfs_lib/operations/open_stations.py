"""The network while only some stations are open, or while dispatch evens out their loads.

The routing is conditioned on the station that a task reaches (Doob's h-transform): r(i, j) becomes
r(i, j) h(j) / h(i), where h is the mean factor by which that station's probability changes.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.node import POOL


def hitting_probabilities(network: Network) -> Floats:
    """For the pool and each node (rows), the probability of reaching each station first.

    The stations are the ``done_after`` nodes. If a task can come back without passing any, there is
    a last column for that.
    """
    ends = [network.index[name] + 1 for name in network.done_after]
    going = np.append(1.0, (network.timed_visits > 0) * (1 - network.stops_clock))
    onward = sparse.diags_array(going) @ network.routing_matrix()
    arrivals = np.zeros((len(going), len(ends) + 1))
    arrivals[ends, range(len(ends))] = 1
    arrivals[:, -1] = home = onward[:, [0]].toarray().ravel()
    onward = onward @ sparse.diags_array((np.arange(len(going)) > 0) * 1.0)
    chances = splu((sparse.eye_array(len(going)) - onward).tocsc()).solve(arrivals)
    chances[chances < 1e-14] = 0  # rounding
    return chances if home.any() else chances[:, :-1]


def station_shares(network: Network) -> Floats:
    """The fraction of the tasks that the routing sends to each station."""
    return network.timed_visits[[network.index[name] for name in network.done_after]]


def are_equal(values: Sequence[float] | Floats) -> bool:
    """Whether the stations' shares, or other values, differ by no more than rounding."""
    return bool(np.allclose(values, values[:1], rtol=checks.ROUNDING, atol=0))


def can_reroute(network: Network) -> bool:
    """Not if robots pass a node both on their way to a station and after it."""
    on_the_way = network.timed_share[network.stops_clock == 0]
    return not ((on_the_way > 0) & (on_the_way < 1 - checks.ROUNDING)).any()


def rerouted(network: Network, stations: int, balanced: bool) -> Network:
    """With every task sent to one of the first ``stations``: as routed, or by their speeds."""
    ends, before = [network.index[name] for name in network.done_after], station_shares(network)
    after = before * (np.arange(len(ends)) < stations)
    if balanced:
        speeds = np.nan_to_num(network.servers[ends], posinf=1) / network.means[ends]
        after = np.where(after > 0, speeds, 0)
    if not can_reroute(network) or np.allclose(after * before.sum(), before * after.sum()):
        return network
    factors = after / after.sum() / np.where(before > 0, before, 1)
    solved = hitting_probabilities(network)[1:, : len(ends)] @ factors
    h = {name: solved[j] for name, j in network.index.items() if solved[j] > checks.ROUNDING}
    routing = dict(network.routing)
    for source in {POOL, *h} - set(network.done_after):
        if source == POOL or network.timed_visits[network.index[source]]:
            row = {to: p * h[to] for to, p in routing[source].items() if to in h}
            routing[source] = {to: p / sum(row.values()) for to, p in row.items()}
    return network.replace(routing=routing)
