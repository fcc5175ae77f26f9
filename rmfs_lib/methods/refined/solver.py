"""``method="refined"``: step (iii) in the equivalent, scaled for the departures' variability."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from rmfs_lib._frozen import Floats
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined import turnover
from rmfs_lib.methods.refined.dispersion import Dispersion, Dispersions
from rmfs_lib.methods.refined.distribution import TurnoverDistribution
from rmfs_lib.methods.refined.equivalent import ExponentialEquivalent
from rmfs_lib.methods.refined.fitted import FITTED, Constants
from rmfs_lib.paper import step3_external_queue
from rmfs_lib.paper.network import Network
from rmfs_lib.results import ByNode, Result

NEVER = 1e-11  # once so few tasks wait, more robots change nothing inside


class Inside(NamedTuple):
    """The inner network's means with one fleet, and what they do to the wait for a robot."""

    robots: int
    inner_time: float
    lengths: Floats
    utilisations: Floats
    dispersion: Dispersion
    wait_factor: float
    overflow: float  # mean tasks that wait outside, since the fleet is too small for its queues


class RefinedSolver:
    """The refined method for one network and every fleet of at most ``up_to`` robots."""

    def __init__(self, network: Network, up_to: int, constants: Constants = FITTED) -> None:
        self.network, self._constants = network, constants
        self._real = network  # where a subclass solves another in its place
        self._equivalent = equivalent = ExponentialEquivalent(network, up_to, constants)
        self.capacity = equivalent.capacity
        self._stable = stability.keeps_up(network, self.capacity)
        self._loads = network.arrival_rate / np.where(self._stable, self.capacity, np.inf)

        # A population of 7.6 is one of 8 whose last robot is 0.4 short; that much of a task waits.
        self._tops = np.maximum(np.ceil(equivalent.fleets).astype(int), 1)
        self._shorts = self._tops - equivalent.fleets
        log_loss = step3_external_queue.log_loss(network.arrival_rate, equivalent.closed.throughput)
        below = np.exp(log_loss)[self._tops - 1]
        odds = self._loads / (1 - self._loads)
        self._full = below * odds / (1 + below * odds)
        self._p_waits = self._full + self._shorts * below * (1 - self._full)
        self._waits = self._full * (odds + self._shorts) / network.arrival_rate

        needed = ~self._stable | (self._p_waits > NEVER)
        self._useful = np.maximum.accumulate(np.where(needed, np.arange(up_to + 1), 0)) + 1
        self._last: Inside | None = None

    @cached_property
    def _dispersions(self) -> Dispersions:
        return Dispersions(self._equivalent)

    def dispersion(self, robots: int) -> Dispersion:
        """The index of dispersion of the departures while none of so many robots is idle."""
        return self._dispersions.at(float(self._equivalent.fleets[robots]))

    def solve(self, robots: int) -> Result:
        """The means for one stable fleet, and the distribution of its turnover time."""
        useful = min(robots, int(self._useful[robots]))
        if self._last is None or self._last.robots != useful:
            self._last = self._inside(useful)
        inside = self._last
        overflow = inside.overflow if robots == useful else 0.0
        wait = self._waits[robots] * inside.wait_factor + overflow / self.network.arrival_rate
        wait = max(float(wait), 0.0)
        p_wait = min(float(self._p_waits[robots]), 1.0)
        return Result(
            method="refined",
            robots=robots,
            external_wait=wait,
            inner_time=inside.inner_time,
            wait_probability=p_wait,
            queue_length=ByNode(self.network.index, inside.lengths),
            utilisation=ByNode(self.network.index, inside.utilisations),
            _times=TurnoverDistribution(partial(self._turnover, robots, inside, p_wait, wait)),
        )

    def _turnover(
        self, robots: int, inside: Inside, p_wait: float, wait: float
    ) -> turnover.Turnover:
        """The parts of the turnover time, with the means that ``solve`` gave."""
        real, equivalent, useful = self._real, self._equivalent, inside.robots
        top, short = int(self._tops[useful]), float(self._shorts[useful])
        queueing = inside.lengths / real.arrival_rate - self.network.demands
        visits = turnover.visits(real, equivalent.closed, top, short, p_wait, queueing)
        trip = self._dispersions.round_trip(equivalent.fleets[useful], inside.dispersion.queues)
        external = turnover.ExternalWait(real, p_wait, wait, float(self._loads[robots]), trip)
        return turnover.Turnover(real, visits, external)

    def _inside(self, robots: int) -> Inside:
        """The closed equivalent's queues, mixed over step (iii)'s distribution of busy robots."""
        network, equivalent, rate = self.network, self._equivalent, self.network.arrival_rate
        closed = equivalent.closed
        p_wait = float(self._p_waits[robots])
        load = float(self._loads[robots])
        top, short, full = self._tops[robots], self._shorts[robots], self._full[robots]
        busy = np.append(
            (1 - full) * softmax(closed.log_weights(rate, top - 1)), (1 - short) * full
        )
        busy[-2] += short * full
        served = network.demands * (busy @ closed.throughput[: top + 1])
        queueing = closed.queue_lengths(busy) - served
        waiting = equivalent.factors(top, p_wait) * queueing
        # No more robots can queue than the fleet has beyond those that drive or are served.
        room = max(robots - rate * float(network.demands.sum()), 0.0)
        overflow = max(float(waiting.sum()) - room, 0.0)
        if overflow:
            waiting *= room / waiting.sum()
        lengths = rate * network.demands + waiting
        utilisations = np.where(
            closed.is_station, rate * network.demands / network.servers, closed.utilisations(busy)
        )
        inner_time = float(network.timed_share @ lengths) / rate
        dispersion = self.dispersion(robots)
        factor = wait_factor(dispersion, robots, load, p_wait, self._constants)
        return Inside(robots, inner_time, lengths, utilisations, dispersion, factor, overflow)


def wait_factor(
    dispersion: Dispersion, robots: int, load: float, p_wait: float, constants: Constants
) -> float:
    """The refined external waiting time over that of step (iii).

    In heavy traffic, and for one robot at any load, it is (1 + I) / 2. At lighter loads a busy
    period is too short for all of I to count.
    """
    busy_period = (1 + dispersion.total) / (1 - load) ** 2  # tasks
    route = (dispersion.route - 1) * math.pow(p_wait, constants.route_fade * (1 - 1 / robots))
    discount = 1 + constants.swing_lag * dispersion.relaxation_times / busy_period
    return 1 + (route + float((dispersion.queues / discount).sum())) / 2
