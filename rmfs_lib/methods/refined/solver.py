"""``method="refined"``: step (iii) in the twin, scaled for the true regularity of returns."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from rmfs_lib.frozen import Floats
from rmfs_lib.methods import external_queue, stability
from rmfs_lib.methods.refined.constants import FITTED, Constants
from rmfs_lib.methods.refined.dispersion import Dispersion, Dispersions
from rmfs_lib.methods.refined.twin import Twin
from rmfs_lib.network import Network
from rmfs_lib.results import ByNode, Result

NEVER = 1e-11  # once so few tasks wait, more robots change nothing inside


class _Inside(NamedTuple):
    robots: int
    regularity: float
    inner_time: float
    lengths: Floats
    utilisations: Floats


class RefinedSolver:
    def __init__(self, network: Network, up_to: int, constants: Constants = FITTED) -> None:
        self.network, self._constants = network, constants
        self._twin = twin = Twin(network, up_to, constants)
        self.capacity = twin.capacity
        self._stable = stability.keeps_up(network, self.capacity)
        self._loads = network.arrival_rate / np.where(self._stable, self.capacity, np.inf)

        # A twin with 7.6 robots has 8, the last of which is 0.4 short; that much of a task waits.
        self._tops = np.maximum(np.ceil(twin.fleets).astype(int), 1)
        self._shorts = self._tops - twin.fleets
        below = np.exp(external_queue.log_loss(twin.closed))[self._tops - 1]
        odds = self._loads / (1 - self._loads)
        self._full = below * odds / (1 + below * odds)
        self._chances = self._full + self._shorts * below * (1 - self._full)
        self._waits = self._full * (odds + self._shorts) / network.arrival_rate

        needed = ~self._stable | (self._chances > NEVER)
        self._useful = np.maximum.accumulate(np.where(needed, np.arange(up_to + 1), 0)) + 1
        self._last: _Inside | None = None

    @cached_property
    def _dispersions(self) -> Dispersions:
        return Dispersions(self._twin)

    def dispersion(self, robots: int) -> Dispersion:
        """How regularly this many robots come back while none is idle."""
        return self._dispersions.at(float(self._twin.fleets[robots]))

    def solve(self, robots: int) -> Result:
        useful = min(robots, int(self._useful[robots]))
        if self._last is None or self._last.robots != useful:
            self._last = self._inside(useful)
        return Result(
            method="refined",
            robots=robots,
            external_wait=float(self._waits[robots] * self._last.regularity),
            inner_time=self._last.inner_time,
            wait_probability=float(self._chances[robots]),
            queue_length=ByNode(self.network, self._last.lengths),
            utilisation=ByNode(self.network, self._last.utilisations),
        )

    def _inside(self, robots: int) -> _Inside:
        """The closed twin's queues, mixed over step (iii)'s distribution of busy robots."""
        network, closed, rate = self.network, self._twin.closed, self.network.arrival_rate
        top, short, full = self._tops[robots], self._shorts[robots], self._full[robots]
        chance = float(self._chances[robots])
        busy = np.append(
            (1 - full) * softmax(closed.log_weights(rate, top - 1)), (1 - short) * full
        )
        busy[-2] += short * full

        served = network.demands * (busy @ closed.throughput[: top + 1])
        queueing = closed.queue_lengths(busy) - served
        lengths = rate * network.demands + self._twin.factors(top, rate, chance) * queueing
        utilisations = np.where(
            closed.is_station, rate * network.demands / network.servers, closed.utilisations(busy)
        )
        scale = regularity(
            self.dispersion(robots), robots, float(self._loads[robots]), chance, self._constants
        )
        return _Inside(
            robots, scale, float(network.timed_share @ lengths) / rate, lengths, utilisations
        )


def regularity(
    dispersion: Dispersion, robots: int, load: float, chance: float, constants: Constants
) -> float:
    """The true wait over Norton's.

    In heavy traffic, and for one robot at any load, it is (1 + I) / 2. At lighter loads a spell of
    waiting is too short to feel all of I.
    """
    spell = (1 + dispersion.total) / (1 - load) ** 2  # tasks
    route = (dispersion.route - 1) * math.pow(chance, constants.route_fade * (1 - 1 / robots))
    queues = (dispersion.queues / (1 + constants.swing_lag * dispersion.swings / spell)).sum()
    return 1 + (route + float(queues)) / 2
