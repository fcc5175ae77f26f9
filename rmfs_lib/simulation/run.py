"""What a simulation returns."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from rmfs_lib import checks
from rmfs_lib.operations import Operations
from rmfs_lib.results import Caveat, Result
from rmfs_lib.simulation.output_analysis.distribution import Distribution
from rmfs_lib.simulation.output_analysis.hourly import HourlyStatistics

if TYPE_CHECKING:
    import pandas as pd


class ShortRunWarning(UserWarning):
    """A simulation ended before its intervals could be trusted, or were as narrow as asked."""


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(Result):
    """A ``Result`` with confidence intervals and quantiles.

    With operations every time is per order: the wait ends when its first pod has a robot, and the
    turnover time with its last pick. For a log, the intervals cover random trips and picks, and
    say nothing about other orders; ``resample_days`` does.

    Attributes:
        tasks: Tasks simulated, with the warm-up.
        warm_up: How many of them were left out of the estimates.
        tasks_needed: About how many it takes for the intervals to be trusted.
        seed: Gives this run again.
        operations: Those that it ran under, if any.
        lines_per_visit: The pile-on: the mean tasks that a pod serves in a visit.
        robots_at_work: How many are at work, on average, as one sets off. They make the congestion.
    """

    tasks: int
    warm_up: int
    tasks_needed: int
    seed: int
    operations: Operations | None = None
    lines_per_visit: float = 1.0
    robots_at_work: float = 1.0
    _distribution: Distribution = field(compare=False)
    _shortfall: str = field(default="at this load", compare=False)  # why it needs so many tasks
    _hourly: HourlyStatistics | None = field(default=None, compare=False)
    _deadline: float | None = field(default=None, compare=False)
    _by_cutoffs: tuple[float, float] | None = field(default=None, compare=False)

    @property
    def caveats(self) -> list[Caveat]:
        """Its ``doubt``, which can only be about congestion, with that kind."""
        return [Caveat("traffic", self.doubt)] if self.doubt else []

    @property
    def reliable(self) -> bool:
        """Whether the run was long enough for its intervals to be trusted."""
        return self.tasks >= self.tasks_needed

    def quantile(self, share: float) -> float:
        """The turnover time that this fraction of the tasks stays within, such as 0.95.

        Beyond sampling error it is right to 0.1%. If the run has seen too few longer turnover times
        to tell, it warns, and the half-width is infinite.
        """
        value, _, high = self.quantile_interval(share)
        if high == math.inf and self.reliable:
            message = f"{self.tasks:,} simulated tasks are too few for the quantile {share:g}"
            warnings.warn(f"{message}; simulate more tasks", ShortRunWarning, stacklevel=2)
        return value

    def quantile_half_width(self, share: float) -> float:
        """The longer half of that quantile's 95% interval, which includes the bins' width."""
        value, low, high = self.quantile_interval(share)
        return max(high - value, value - low)

    def quantile_interval(self, share: float) -> tuple[float, float, float]:
        """That quantile, and the lower and upper end of its interval."""
        return self._distribution.quantile(checks.fraction("quantile", share))

    def on_time(self, seconds: float | None = None) -> float:
        """The service level: the fraction of tasks, or orders, with at most this turnover time.

        Without ``seconds``, it is the fraction of the orders that are picked by their cut-offs.
        """
        return self._on_time(seconds)[0]

    def on_time_half_width(self, seconds: float | None = None) -> float:
        """Half of that fraction's 95% interval."""
        return self._on_time(seconds)[1]

    @property
    def deadline(self) -> float | None:
        """The turnover time that the tables count as on time, or None for the cut-offs.

        It is a sizing's target. Without one it is the cut-offs, or else the 95% quantile.
        """
        if self._deadline or self._by_cutoffs:
            return self._deadline
        return self.quantile_interval(0.95)[0]

    def with_deadline(self, seconds: float | None) -> Run:
        """The same run with another ``deadline``."""
        if seconds is None and self._by_cutoffs:
            return replace(self, _deadline=None)
        return replace(self, _deadline=checks.positive("seconds", seconds))

    @property
    def by_hour(self) -> pd.DataFrame:
        """For each hour of the day, the orders that arrive in it and the state of the warehouse.

        ``arrivals`` is their number, and ``turnover``, ``turnover_p95`` and ``on_time`` are NaN
        if there are none. ``backlog`` is the mean number of pods that wait for a robot. For a
        log, all are means over the days that have orders. ``busy_robots`` leaves out the days off.
        """
        return self._statistics("by_hour").by_hour(self.deadline)

    @property
    def by_day(self) -> pd.DataFrame:
        """For each day of a log that has orders: how many, and how they fared."""
        return self._statistics("by_day").by_day(self.deadline)

    @property
    def by_weekday(self) -> pd.DataFrame:
        """For each weekday, the orders that arrive on one, and how they fare.

        It needs days off, or a log.
        """
        return self._statistics("by_weekday").by_weekday(self.deadline)

    @property
    def by_cutoff(self) -> pd.DataFrame:
        """For each weekday and cut-off: when it is ``due``, its orders, and the fraction on time.

        Without days off or a log, all days are alike, and the only weekday is "daily".
        """
        return self._statistics("by_cutoff").by_cutoff()

    @property
    def worst_day(self) -> pd.Series:
        """The row of ``by_day`` with the fewest on time, and in a tie the longest turnover time."""
        return self.by_day.sort_values(["on_time", "turnover"], ascending=[True, False]).iloc[0]

    def _statistics(self, table: str) -> HourlyStatistics:
        if self._hourly is None:
            raise ValueError(f"{table} needs a run with operations=Operations(...)")
        return self._hourly

    def _on_time(self, seconds: float | None) -> tuple[float, float]:
        if seconds is not None:
            return self._distribution.share_within(checks.non_negative("seconds", seconds))
        if self._by_cutoffs is None:
            raise ValueError("on_time needs seconds, or a run with Operations(cutoffs=...)")
        return self._by_cutoffs

    def _source(self) -> str:
        source = f"{self.tasks:,} simulated tasks" + (", per order" if self.operations else "")
        if self.operations and self.operations.pod_coverage:
            source += f", {self.lines_per_visit:.3g} lines a visit"
        if self._by_cutoffs:
            source += f", {self.on_time():.1%} on time"
        return source + ("" if self.reliable else ", too few to trust")
