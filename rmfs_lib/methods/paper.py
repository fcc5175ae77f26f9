"""The approximation that Xie and Otten use: inner time from step (i), waiting from step (iii)."""

import math

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods import external_queue, lost_customers
from rmfs_lib.methods.product_form import ClosedNetwork
from rmfs_lib.network import Network
from rmfs_lib.results import ByNode, Result

LOG_NEVER = -50.0  # a state this unlikely changes no digit of a mean


class PaperSolver:
    def __init__(self, network: Network, up_to: int) -> None:
        self.network = network
        self.closed = ClosedNetwork(network, up_to)
        self.capacity = self.closed.throughput
        self._log_loss = external_queue.log_loss(self.closed)
        # Robots that are never needed leave step (i) as it was, so a sweep can reuse it.
        needed = np.where(self._log_loss > LOG_NEVER, np.arange(up_to + 1), 0)
        self._useful = np.maximum.accumulate(needed) + 1
        self._last: tuple[int, tuple[float, float, Floats, Floats]] | None = None

    def solve(self, robots: int) -> Result:
        useful = min(robots, int(self._useful[robots]))
        if self._last is None or self._last[0] != useful:
            self._last = useful, self._step_one(useful)
        rate, inner_time, lengths, utilisations = self._last[1]
        probability, wait = external_queue.wait(
            self.network.arrival_rate,
            float(self.capacity[robots]),
            math.exp(self._log_loss[robots]),
        )
        return Result(
            method="paper",
            robots=robots,
            external_wait=wait,
            inner_time=inner_time,
            wait_probability=probability,
            queue_length=ByNode(self.network, lengths),
            utilisation=ByNode(self.network, utilisations),
            adjusted_rate=rate,
        )

    def _step_one(self, robots: int) -> tuple[float, float, Floats, Floats]:
        rate = lost_customers.adjusted_rate(self.closed, robots)
        busy = lost_customers.busy_robots(self.closed, robots, rate)
        lengths = self.closed.queue_lengths(busy)
        inner_time = float(self.network.timed_share @ lengths) / self.network.arrival_rate
        return rate, inner_time, lengths, self.closed.utilisations(busy)
