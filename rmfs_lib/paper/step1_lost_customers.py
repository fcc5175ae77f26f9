"""Step (i): tasks that find the pool empty are lost, and arrive faster to make up for it.

In this loss system the pool is one more exponential server, so the network has product form. This
step gives the inner processing time. Notebook 04.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.paper.product_form import MARGIN, ClosedNetwork, caveats
from rmfs_lib.results import warn


class LostCustomers(NamedTuple):
    """The means of the lost-customers model at the rate λ_LC."""

    adjusted_rate: float
    inner_time: float
    queue_lengths: Floats
    utilisations: Floats


def solve(closed: ClosedNetwork, robots: int) -> LostCustomers:
    """The lost-customers model's means. Any n busy robots are spread as in the closed network.

    Raises:
        ValueError: If the fleet is unstable, so that no offered rate makes up for the lost tasks.
    """
    robots, network = _checked_fleet(closed, robots), closed.network
    if network.arrival_rate >= (capacity := closed.throughput[robots]) * (1 - MARGIN):
        raise ValueError(
            f"robots={robots} is unstable, so step (i) has no adjusted rate: the capacity is "
            f"{capacity:.6g} tasks/s and the arrival rate {network.arrival_rate:.6g}. Add robots, "
            "or call blocking_probability if tasks really are lost"
        )
    rate = adjusted_rate(closed, robots)
    busy = busy_robots(closed, robots, rate)
    lengths = closed.queue_lengths(busy)
    inner_time = float(network.timed_share @ lengths) / network.arrival_rate  # Little's law
    return LostCustomers(rate, inner_time, lengths, closed.utilisations(busy))


def blocking_probability(closed: ClosedNetwork, robots: int) -> float:
    """The fraction of tasks that are lost if the network's own arrival rate is offered.

    A loss system has no queue that could grow, so this holds for an unstable fleet too. With only
    trips it is Erlang's loss formula.
    """
    robots = _checked_fleet(closed, robots)
    warn(caveats(closed.network))
    return float(busy_robots(closed, robots, closed.network.arrival_rate)[-1])


def busy_robots(closed: ClosedNetwork, robots: int, rate: float) -> Floats:
    """P(n robots are busy) ∝ G(n) rateⁿ, for n = 0, ..., ``robots``."""
    log_weights = closed.log_weights(rate, robots)
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def adjusted_rate(closed: ClosedNetwork, robots: int) -> float:
    """λ_LC: the offered rate at which the carried (accepted) rate is the true λ."""
    true_rate = closed.network.arrival_rate

    def surplus(log_factor: float) -> float:
        # Summed, not 1 − P(all busy), which cancels near saturation.
        accepted = busy_robots(closed, robots, true_rate * math.exp(log_factor))[:-1].sum()
        return log_factor + math.log(accepted) if accepted else -1.0

    if surplus(0.0) >= 0:
        return true_rate
    # If some φ(n) falls with n there can be several roots, so the bracket grows from λ upwards.
    low, high = 0.0, 0.05
    while surplus(high) < 0:
        low, high = high, 2 * high
    return true_rate * math.exp(brentq(surplus, low, high, xtol=1e-14))


def _checked_fleet(closed: ClosedNetwork, robots: object) -> int:
    if not isinstance(closed, ClosedNetwork) or closed.network.has_traffic:
        raise ValueError("closed must be the ClosedNetwork of a network without slowing")
    up_to = len(closed.throughput) - 1
    return checks.whole("robots, at most the up_to of closed,", robots, 1, up_to)
