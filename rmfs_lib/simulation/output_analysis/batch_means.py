"""From the totals of several replications to means and 95% intervals, by batch means.

Successive tasks see the same queues, so their times are correlated. The *relaxation time* is the
number of tasks after which that correlation has faded. The warm-up and the batches are both
measured in it. Replays of a log need neither: each is whole, and independent of the others.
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
from rmfs_lib.simulation.model import COUNT, INNER, INNOVATIONS, TURNOVER_SQUARED, WAIT
from rmfs_lib.simulation.output_analysis import control_variates
from rmfs_lib.simulation.replication import Replication

WARM_UP = 3  # relaxation times dropped from the start of each replication
BATCH = 10  # relaxation times in a batch, so that neighbouring batches are all but independent
ENOUGH = 16  # such batches make a run long enough to trust
RELIABLE = (ENOUGH + 2) * BATCH  # so about so many relaxation times do, with the warm-ups
PLENTY = 48  # more batches than this would hardly narrow an interval


def relaxation_time(network: Network, robots: int, capacity: float) -> float:
    """The relaxation time in heavy-traffic theory: that of the slowest queue or trip.

    A short run cannot measure its own, having never seen a long excursion.
    """
    rate = network.arrival_rate
    times = []
    for node, visits, ceiling in zip(network.nodes, network.visits, network.ceilings, strict=True):
        if visits:
            times.append(rate * node.mean * (1 + node.scv))
            # No station holds more than the fleet.
            queue = min(1 / (1 - rate / ceiling), robots) if rate < ceiling else robots
            times.append(2 * (1 + node.scv) * rate / ceiling * queue**2 / visits)
    return max(*times, queue_relaxation_time(network, capacity))


def queue_relaxation_time(network: Network, capacity: float) -> float:
    """That of the external queue: how many tasks a typical busy period holds."""
    load = network.arrival_rate / capacity
    spread = network.demands @ network.scvs / network.demands.sum()
    return max(2 * (1 + max(spread, 0.5)) * load / (1 - load) ** 2, 1.0)


def pile_on_relaxation_time(
    network: Network, operations: Operations, alone: float, capacity: float
) -> float:
    """That of a backlog which pile-on holds in check, from its fluid limit.

    With L lines a visit the fleet does L / (a + bL) a second, and L grows by the coverage for each
    waiting line. Its throughput with one line a visit (``alone``) and with full visits gives a, b.
    """
    rate, full = network.arrival_rate, operations.full_visit
    a = (1 / alone - 1 / capacity) * full / (full - 1)
    b = 1 / capacity - a / full
    fluid = 2 * rate * a / ((operations.pod_coverage or 1) * (1 - rate * b) ** 2)
    return min(fluid, queue_relaxation_time(network, alone)) if rate < alone else fluid


@dataclass(frozen=True)
class Batches:
    """The replications' totals after the warm-up, with one row for each batch."""

    totals: Floats
    seconds: Floats
    histogram: Floats
    needed: int  # steps for a run to be trusted

    @classmethod
    def of(cls, replications: Sequence[Replication], relaxation: float) -> "Batches":
        """For the predicted relaxation time, in steps, or the measured one if that is longer."""
        first = cls.cut(replications, relaxation)
        orders = sum(each.totals[:, COUNT].sum() for each in replications)
        steps = sum(each.steps for each in replications)
        measured = first._measured_relaxation() * (steps / orders)
        return cls.cut(replications, measured) if 0 < relaxation < measured else first

    @classmethod
    def cut(cls, replications: Sequence[Replication], relaxation: float) -> "Batches":
        """Drop each replication's warm-up, and join its other slots into batches."""
        rows: list[list[Any]] = []
        most = math.ceil(PLENTY / len(replications))
        for each in replications:
            used = math.ceil(each.steps / each.slot)
            first = min(math.ceil(WARM_UP * relaxation / each.slot), used // 2)
            steps = each.steps - first * each.slot
            fit = int(steps / (BATCH * relaxation)) if relaxation else used
            count = max(1, min(fit, most, (used - first) // 2))
            for slots in np.array_split(np.arange(first, used), count):
                tables = each.totals, each.seconds, each.histogram
                rows.append([table[slots].sum(0, float) for table in tables])
        totals, seconds, histogram = map(np.array, zip(*rows, strict=True))
        batches = max(ENOUGH, len(replications))
        needed = relaxation * (WARM_UP * len(replications) + BATCH * batches)
        return cls(totals, seconds, histogram, math.ceil(needed))

    def controls(self) -> Floats | None:
        """Each batch's control variates, if there are batches enough to regress on them."""
        if len(self.totals) < ENOUGH:
            return None
        return control_variates.usable(self.totals[:, INNOVATIONS:])

    def _measured_relaxation(self) -> float:
        """The integrated autocorrelation time: so many tasks tell as much as one independent."""
        counts, sums = self.totals[:, COUNT], self.totals[:, WAIT] + self.totals[:, INNER]
        mean = sums.sum() / counts.sum()
        variance = self.totals[:, TURNOVER_SQUARED].sum() / counts.sum() - mean**2
        if variance < 1e-9 * mean**2:
            return 0.0
        return float(((sums - mean * counts) ** 2).sum() / counts.sum() / variance)


def ratio(tops: Floats, bottoms: Floats, controls: Floats | None = None) -> tuple[Any, Any]:
    """Σ tops / Σ bottoms over the batches (axis 0), and the half-width of its 95% interval.

    Waits are skewed: a run that missed the long excursions has both a low mean and a low spread.
    Student's interval is therefore widened by the Cornish-Fisher term for the batches' skewness.

    With ``controls`` it is the intercept of a regression on them, for one column of ``tops``. A
    batch's error is then what leaving it out would change (the jackknife).
    """
    count = len(bottoms)
    mean, freedom = tops.sum(axis=0) / bottoms.sum(), count - 1
    errors = (tops - np.multiply.outer(bottoms, mean)) / bottoms.mean()
    if controls is not None:
        weights, fitted = control_variates.fit(controls)
        mean, freedom = weights @ tops / (weights @ bottoms), freedom - controls.shape[1]
        errors = count * weights * (errors - fitted @ errors) / (1 - fitted.diagonal())
    spread = errors.std(axis=0, ddof=1)
    skewness = ((errors / np.where(spread > 0, spread, 1)) ** 3).mean(axis=0)
    t = stdtrit(freedom, 0.975)
    t += np.abs(skewness) * (2 * t**2 + 1) / (6 * math.sqrt(count))
    return mean, t * spread / math.sqrt(count)
