"""Events that are rare and long: a run that has missed them looks precise, and is wrong.

The model tells in advance how often each comes and about what it costs. An event is k robots held
at one node at once. While it lasts they are missing from the fleet, and if the rest are
overloaded, a backlog builds whose cost grows with the square of its length.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, xlogy

from rmfs_lib.paper.network import Network, Node

RARE = 0.005  # events a task; any run that is trusted has seen plenty of the commoner ones
COVERED = 200  # events seen, after which the batches show their effect
MATTERS = 0.005  # of the turnover time
SPREAD = 6  # E[S⁴] / E[S²]² of an exponential time, and so of the cost of one event


@dataclass(frozen=True)
class Event:
    node: str
    robots: int
    frequency: float  # a task
    seconds: float
    cost: float  # what it adds to the mean turnover time, in seconds
    reach: float  # the fraction of the tasks that it delays

    def missed(self, tasks: float) -> float:
        """By what share a run of so many tasks may be off in what the event adds, unawares."""
        seen = self.frequency * tasks
        return 0.0 if seen >= COVERED else 2 * math.sqrt(SPREAD / max(seen, SPREAD))

    def __str__(self) -> str:
        who = "a robot is" if self.robots == 1 else f"{self.robots} robots at once are"
        tasks, seconds = (float(f"{x:.2g}") for x in (1 / self.frequency, self.seconds))
        return (
            f"about once in {tasks:,.0f} tasks {who} held at {self.node!r} "
            f"for some {seconds:,.12g} s"
        )


def long_stays(node: Node, visits: float) -> tuple[float, float]:
    """The stays that make up a node's time: how many a task, and how long.

    A very variable time is mostly next to nothing, and now and then long.
    """
    stretch = max(1, (1 + node.scv) / 2)
    return visits / stretch, node.mean * stretch


def events(network: Network, robots: int, capacity: float) -> list[Event]:
    """The rare events that can move the mean turnover time at all."""
    rate, unit = network.arrival_rate, float(network.timed_visits @ network.means)
    found = []
    for node, visits, timed in zip(network.nodes, network.visits, network.timed_share, strict=True):
        frequency, seconds = long_stays(node, visits)
        if not visits or (frequency > RARE and seconds < 10 * network.demands.sum()):
            continue
        away = rate * frequency * seconds  # robots, on average
        most = robots if node.speed else min(node.servers, robots)
        if node.is_travel:  # a Poisson number of robots is never much larger than its mean
            most = min(most, away + 10 * math.sqrt(away) + 20)
        held = np.arange(1, int(most) + 1)
        frequencies = frequency * np.exp(xlogy(held - 1, away) - away - gammaln(held))
        # What the rest can do falls no faster than their number.
        shortfall = np.clip(1 - capacity * (robots - held) / max(robots - away, 1) / rate, 0, 1)
        if node.is_station:  # with every server taken, whoever comes is held too
            shortfall[-1] = max(shortfall[-1], min(1, max(timed * visits, rate * visits * seconds)))
        lengths = seconds / held
        reaches = frequencies * rate * lengths * shortfall / (1 - rate / capacity)
        costs = reaches * lengths
        costs[0] += timed * frequency * seconds
        reaches[0] += timed * frequency
        found += [
            Event(node.name, int(held[i]), frequencies[i], lengths[i], costs[i], reaches[i])
            for i in np.flatnonzero((frequencies < RARE) & (costs > 1e-5 * unit) & (held > away))
        ]
    return found


def rarest(found: list[Event], turnover: float) -> Event | None:
    """Of those that matter to this turnover time, the one that takes the longest run to cover."""
    mattering = [event for event in found if event.cost > MATTERS * turnover]
    return min(mattering, key=lambda event: event.frequency, default=None)


def missed_work(network: Network, tasks: float) -> float:
    """By what share a run of so many tasks may misjudge the length of a round trip, unawares."""
    shares = []
    for node, visits in zip(network.nodes, network.visits, strict=True):
        frequency, seconds = long_stays(node, visits)
        if 0 < frequency < RARE and frequency * tasks < COVERED:
            shares.append(frequency * seconds * min(1, 2 * math.sqrt(2 / (frequency * tasks))))
    return math.hypot(*shares) / network.demands.sum()
