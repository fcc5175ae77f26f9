"""Which replenishment station a picking station sends its pods to: a near one."""

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment, linprog

from rmfs_lib._frozen import Floats


def near_feeds(distances: Floats, shares: tuple[float, ...]) -> Floats:
    """[i, j]: the fraction of picking station i's pods that go to replenishment station j.

    With as many of each, the stations are paired off. Otherwise each replenishment station gets
    the same load, which is a transportation problem. Both minimise the squared ``distances``, so
    that two short trips are preferred to a long one of their combined length.
    """
    costs = np.round((distances / (distances.max() or 1)) ** 2, 9)  # the same on every machine
    if costs.shape[0] == costs.shape[1]:
        return np.eye(len(costs))[linear_sum_assignment(costs)[1]]
    flows = _cheapest_flows(costs.tobytes(), shares).copy()
    unused = np.flatnonzero(flows.sum(axis=1) == 0)
    flows[unused, costs[unused].argmin(axis=1)] = 1
    return flows / flows.sum(axis=1, keepdims=True)


@lru_cache(maxsize=32)  # a report asks for the same floor many times
def _cheapest_flows(costs: bytes, shares: tuple[float, ...]) -> Floats:
    """The pods from each picking station to each replenishment station, of which each gets 1."""
    prices = np.frombuffer(costs).reshape(len(shares), -1)
    picking, replenishing = prices.shape
    sent = sparse.kron(sparse.eye_array(picking), np.ones((1, replenishing)))
    received = sparse.kron(np.ones((1, picking)), sparse.eye_array(replenishing))
    totals = np.append(np.divide(shares, sum(shares)) * replenishing, np.ones(replenishing))
    solved = linprog(1000 * prices.ravel(), A_eq=sparse.vstack([sent, received]), b_eq=totals)
    return np.round(np.maximum(solved.x, 0), 12).reshape(prices.shape)
