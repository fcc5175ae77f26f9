"""Quantiles and service levels, from two histograms of the turnover time.

Each batch has a coarse one, which gives the sampling error. The whole run has one that is 32
times as fine, with bins under 0.1% wide and the mean of each, which divides every coarse bin.
A constant time is thus its own quantile, and memory stays small.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.simulation import model as arrays
from rmfs_lib.simulation.model import SPLIT, Model
from rmfs_lib.simulation.output_analysis import batch_means, control_variates
from rmfs_lib.simulation.replication import Replication

EDGES = arrays.octave_edges(arrays.LOWEST_OCTAVE, arrays.OCTAVES, arrays.FINE_BITS)
EDGES[-1] = math.inf
CLUSTERS = 3  # of turnover times beyond a quantile, for that quantile to be known


@dataclass(frozen=True, eq=False)
class Distribution:
    """The fine bins that are not empty, in order."""

    batches: Floats  # the coarse counts
    parents: np.ndarray  # each bin's column in those
    portions: Floats  # and its fraction of that column
    lows: Floats
    means: Floats
    highs: Floats
    blur: float  # seconds that the clock may have rounded away
    cluster: float  # how many long turnover times come together
    unseen: float  # the fraction of them that rare events may add
    controls: Floats | None  # each batch's control variates, if they are to be used

    @classmethod
    def of(
        cls,
        model: Model,
        replications: Sequence[Replication],
        batches: Floats,
        cluster: float,
        unseen: float,
        controls: Floats | None = None,
    ) -> "Distribution":
        used = np.flatnonzero(batches.any(axis=0))
        bins = (SPLIT * used[:, None] + np.arange(SPLIT)).ravel()
        counts, sums = np.sum([replication.detail[bins] for replication in replications], axis=0).T
        portions = counts / counts.reshape(-1, SPLIT).sum(axis=1).repeat(SPLIT)
        seen = np.flatnonzero(counts)
        return cls(
            batches[:, used],
            seen // SPLIT,
            portions[seen],
            model.unit * EDGES[bins[seen]],
            sums[seen] / counts[seen],
            model.unit * EDGES[bins[seen] + 1],
            max(replication.horizon for replication in replications) * np.finfo(float).eps,
            cluster,
            unseen,
            controls,
        )

    def quantile(self, share: float) -> tuple[float, float, float]:
        """The quantile and the two ends of its 95% interval. An end that is unknown is infinite."""
        total, counts = self.batches.sum(), self.batches.sum(axis=0)
        if self.controls is not None:
            counts = control_variates.fit(self.controls)[0] @ self.batches
        below = np.maximum.accumulate(
            (counts[self.parents] * self.portions).cumsum() / counts.sum()
        )
        at = min(int(np.searchsorted(below, share)), len(below) - 1)
        reach = max(self._first(at)[1], self._first(at + 1)[1])
        low, high = np.searchsorted(below, [share - reach, share + reach + self.unseen])
        known = (1 - share) * total >= CLUSTERS * self.cluster and share + self.unseen < 1
        return (
            float(self.means[at]),
            float(self.lows[min(low, at)] - self.blur) if share * total >= CLUSTERS else 0.0,
            float(self.highs[min(high, len(below) - 1)] + self.blur) if known else math.inf,
        )

    def share_within(self, seconds: float) -> tuple[float, float]:
        """The fraction of the turnover times that are at most so long, and its half-width."""
        slack = self.blur + 1e-9 * seconds
        share, half_width = self._first(int(np.searchsorted(self.means, seconds + slack, "right")))
        split = (
            (self.lows <= seconds) & (seconds < self.highs) & (abs(self.means - seconds) > slack)
        )
        doubtful = self.batches.sum(axis=0)[self.parents[split]] @ self.portions[split]
        rest = (doubtful + CLUSTERS * self.cluster) / self.batches.sum() + self.unseen
        return share, math.hypot(half_width, min(rest, 1))

    def _first(self, bins: int) -> tuple[float, float]:
        """The fraction of the turnover times in the first so many bins, and its half-width."""
        covered = np.bincount(self.parents[:bins], self.portions[:bins], self.batches.shape[1])
        counts = self.batches @ covered, self.batches.sum(axis=1)
        share, half_width = batch_means.ratio(*counts, self.controls)
        return float(np.round(np.clip(share, 0, 1), 14)), float(half_width)
