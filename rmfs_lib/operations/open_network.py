"""About the least that a fleet can do under operations, by arithmetic alone."""

import numpy as np
from scipy.optimize import brentq

from rmfs_lib.operations.day import RANDOM, Operations
from rmfs_lib.operations.open_stations import are_equal, can_reroute
from rmfs_lib.paper.network import Network


def open_throughput(network: Network, robots: int, operations: Operations | None) -> float:
    """The rate at which the open network would hold so many robots on average, or 0 if unknown.

    A closed network does better, since its queues cannot outgrow the fleet. Each queue is taken as
    that of an M/M/1 station, lengthened by batch arrivals and by the largest scv.
    """
    day, ends = operations or Operations(), network.stops_clock > 0
    alike = are_equal(network.means[ends]) and are_equal(network.servers[ends])
    shares_are_known = not day.may_gather_backlog if day.dispatch == RANDOM else alike
    if network.has_speed or not (shares_are_known and can_reroute(network)):
        return 0.0
    scv = max([1, *(node.scv for node in network.visited if node.is_station)])
    lengthening, per_line = day.batch_factor * scv, day.per_line(network)

    def throughput(routed: Network) -> float:
        def excess(rate: float) -> float:
            loads = rate / routed.ceilings
            return rate * routed.demands.sum() + lengthening * np.sum(loads / (1 - loads)) - robots

        most = min(2 * robots / routed.demands.sum(), (1 - 1e-9) * routed.ceiling)
        return float(brentq(excess, 0, most, xtol=1e-12 * most))

    levels = day.staffing(network).items()
    return sum(share * throughput(day.routed(per_line, stations)) for stations, share in levels)
