"""From the totals of several streams to means and 95% intervals, by batch means.

Successive tasks see the same queues, so their times are correlated. The warehouse's *memory* is
the number of tasks after which that correlation has faded. The warm-up and the batches are both
measured in it. Replays of a log have none: each is whole, and independent of the others.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from rmfs_lib._frozen import Floats
from rmfs_lib.operations import Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.simulation.model import COUNT, INNER, TURNOVER_SQUARED, WAIT
from rmfs_lib.simulation.replication import Stream

WARM_UP = 3  # memories dropped from the start of each stream
BATCH = 10  # memories in a batch, so that neighbouring batches are all but independent
ENOUGH = 16  # such batches make a run long enough to trust
PLENTY = 48  # more batches than this would hardly narrow an interval


def expected_memory(network: Network, robots: int, capacity: float) -> float:
    """The memory that heavy-traffic theory predicts: that of the slowest queue or trip.

    A short run cannot measure its own memory, having never seen a long excursion.
    """
    rate = network.arrival_rate
    memories = []
    for node, visits, ceiling in zip(network.nodes, network.visits, network.ceilings, strict=True):
        if visits:
            memories.append(rate * node.mean * (1 + node.scv))
            # No station holds more than the fleet.
            crowd = min(1 / (1 - rate / ceiling), robots) if rate < ceiling else robots
            memories.append(2 * (1 + node.scv) * rate / ceiling * crowd**2 / visits)
    return max(*memories, backlog_tasks(network, capacity))


def burst(operations: Operations | None) -> float:
    """How much whole orders lengthen every memory: the mean place of a pod in its order."""
    if operations is None:
        return 1.0
    squares = sum(pods**2 * share for pods, share in operations.sizes.items())
    return (squares / operations.mean_pods + 1) / 2


def backlog_tasks(network: Network, capacity: float) -> float:
    """The memory of the external queue: how many tasks share a typical spell of waiting."""
    load = network.arrival_rate / capacity
    spread = network.demands @ network.scvs / network.demands.sum()
    return max(2 * (1 + max(spread, 0.5)) * load / (1 - load) ** 2, 1.0)


@dataclass(frozen=True)
class Batches:
    """The streams' totals after the warm-up, with one row for each batch."""

    totals: Floats
    seconds: Floats
    histogram: Floats
    needed: int  # steps for a run to be trusted

    @classmethod
    def of(cls, streams: Sequence[Stream], memory: float) -> "Batches":
        """Batches for the expected memory, in steps, or for the measured one if that is longer."""
        first = cls.cut(streams, memory)
        orders = sum(stream.totals[:, COUNT].sum() for stream in streams)
        measured = first._measured_memory() * (sum(stream.steps for stream in streams) / orders)
        return first if measured <= memory or not memory else cls.cut(streams, measured)

    @classmethod
    def cut(cls, streams: Sequence[Stream], memory: float) -> "Batches":
        rows: list[list[Any]] = []
        for stream in streams:
            used = -(-stream.steps // stream.slot)
            first = min(math.ceil(WARM_UP * memory / stream.slot), used // 2)
            fit = int((stream.steps - first * stream.slot) / (BATCH * memory)) if memory else used
            count = max(1, min(fit, -(-PLENTY // len(streams)), (used - first) // 2))
            rows += [
                [t[slots].sum(0, float) for t in (stream.totals, stream.seconds, stream.histogram)]
                for slots in np.array_split(np.arange(first, used), count)
            ]
        totals, seconds, histogram = map(np.array, zip(*rows, strict=True))
        needed = memory * (WARM_UP * len(streams) + BATCH * max(ENOUGH, len(streams)))
        return cls(totals, seconds, histogram, math.ceil(needed) or ENOUGH)

    def _measured_memory(self) -> float:
        """How many tasks tell as much about the mean turnover as one independent task would."""
        counts, sums = self.totals[:, COUNT], self.totals[:, WAIT] + self.totals[:, INNER]
        mean = sums.sum() / counts.sum()
        variance = self.totals[:, TURNOVER_SQUARED].sum() / counts.sum() - mean**2
        if variance < 1e-9 * mean**2:
            return 0.0
        return float(((sums - mean * counts) ** 2).sum() / counts.sum() / variance)


def ratio(tops: Floats, bottoms: Floats) -> tuple[Any, Any]:
    """Σ tops / Σ bottoms over the batches (axis 0), and the half-width of its 95% interval.

    Waits are skewed: a run that missed the long excursions has both a low mean and a low spread.
    Student's interval is therefore widened by the Cornish-Fisher term for the batches' skewness.
    """
    count = len(bottoms)
    mean = tops.sum(axis=0) / bottoms.sum()
    errors = (tops - np.multiply.outer(bottoms, mean)) / bottoms.mean()
    spread = errors.std(axis=0, ddof=1)
    skewness = ((errors / np.where(spread > 0, spread, 1)) ** 3).mean(axis=0)
    t = stdtrit(count - 1, 0.975)
    t += np.abs(skewness) * (2 * t**2 + 1) / (6 * math.sqrt(count))
    return mean, t * spread / math.sqrt(count)
