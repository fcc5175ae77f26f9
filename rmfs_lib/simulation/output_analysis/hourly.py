"""A run's orders by the hour and the day of their arrival, and by their cut-off."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, HOUR, WEEK, Operations
from rmfs_lib.operations.week import WEEKDAYS
from rmfs_lib.simulation import dispatch_state as arrays
from rmfs_lib.simulation.dispatch_state import (
    BACKLOG,
    MADE_CUTOFF,
    ORDERS,
    PARTS,
    TURNOVERS,
    WHOLE,
    WORKING,
    DayInputs,
)
from rmfs_lib.simulation.model import octave_edges
from rmfs_lib.simulation.replication import Replication

if TYPE_CHECKING:
    import pandas as pd

EDGES = octave_edges(arrays.LOWEST_OCTAVE, arrays.OCTAVES, arrays.BITS)


@dataclass(frozen=True, eq=False)
class HourlyStatistics:
    """Rows 0 to 23 are the hours. Any after them are the ``days`` that had orders."""

    sums: Floats
    histograms: Floats
    days: np.ndarray  # their numbers in the log, or in the week
    cutoff_sums: Floats
    seconds: Floats  # of backlog and of work, in each hour
    watched: Floats  # how long each hour was watched
    times_seen: Floats  # and how often each of the week's seven days
    operations: Operations

    @classmethod
    def of(
        cls, replications: Sequence[Replication], day: DayInputs, operations: Operations
    ) -> HourlyStatistics:
        dispatchers = [each.dispatcher for each in replications if each.dispatcher]
        sums = np.sum([dispatcher.sums for dispatcher in dispatchers], axis=0)
        cutoff_sums = np.sum([dispatcher.cutoff_sums for dispatcher in dispatchers], axis=0)
        hours = np.sum([dispatcher.hours for dispatcher in dispatchers], axis=0)
        seconds = hours[..., PARTS] + HOUR * hours[..., WHOLE].cumsum(axis=0)
        step, log = day.rules["step"][0], operations.orders
        rows = np.flatnonzero((np.arange(len(sums)) < 24) | (sums[:, ORDERS] > 0))
        days = rows[24:] - 24
        histograms = np.sum(
            [dispatcher.histograms[rows] for dispatcher in dispatchers], axis=0, dtype=float
        )
        working = np.array(operations.week.working)
        if log is None:
            spans = [_hours_in(s.steps * step) - _hours_in(s.warm_up * step) for s in replications]
            watched = np.sum(spans, axis=0)
            times_seen = np.full(7, watched.sum() / WEEK)
        else:
            seconds, working = seconds[:-1].reshape(-1, 24, 2)[days].sum(axis=0), working[days % 7]
            replays = sum(s.steps for s in replications)
            watched = HOUR * log.coverage * replays
            times_seen = replays * np.bincount(np.arange(log.days) % 7, minlength=7)
        seconds[:, WORKING] /= working.mean() or 1
        tables = sums[rows], histograms, days, cutoff_sums
        return cls(*tables, seconds, watched, times_seen, operations)

    def by_hour(self, deadline: float | None) -> pd.DataFrame:
        import pandas as pd

        watched = np.where(self.watched > 0, self.watched, np.nan)
        columns = {"arrivals": HOUR * self.sums[:24, ORDERS] / watched}
        columns |= _times(self.sums[:24], self.histograms[:24], deadline)
        columns |= {"backlog": self.seconds[:, BACKLOG] / watched}
        columns |= {"busy_robots": self.seconds[:, WORKING] / watched}
        return pd.DataFrame(columns, index=pd.RangeIndex(24, name="hour"))

    def by_day(self, deadline: float | None) -> pd.DataFrame:
        import pandas as pd

        if (log := self.operations.orders) is None:
            raise ValueError("by_day needs a log, as in Operations(orders=log); see by_hour")
        numbers, starts, orders = np.unique(log.times // DAY, return_index=True, return_counts=True)
        first = log.first_day
        days = [first + datetime.timedelta(n) if first else int(n) for n in numbers]
        columns = {"orders": orders, "pods": np.add.reduceat(log.pods, starts)}
        columns |= _times(self.sums[24:], self.histograms[24:], deadline)
        return pd.DataFrame(columns, index=pd.Index(days, name="day"))

    def by_weekday(self, deadline: float | None) -> pd.DataFrame:
        import pandas as pd

        if not len(self.days):
            raise ValueError("by_weekday needs working_days with a day off, or a log; see by_hour")
        belongs = np.arange(7)[:, None] == self.days % 7
        sums, histograms = belongs @ self.sums[24:], belongs @ self.histograms[24:]
        columns = {"orders": sums[:, ORDERS] / np.maximum(self.times_seen, 1)}
        columns |= _times(sums, histograms, deadline)
        table = pd.DataFrame(columns, index=pd.Index(self.operations.week.days, name="weekday"))
        return table.loc[list(WEEKDAYS)]

    def by_cutoff(self) -> pd.DataFrame:
        import pandas as pd

        week, cutoffs = self.operations.week, self.operations.cutoffs
        if not cutoffs:
            raise ValueError("by_cutoff needs a run with Operations(cutoffs=...)")
        rows = week.cutoff_days()
        sums, seen = self.cutoff_sums, self.times_seen[[day for day, _ in rows]]
        names = [(week.days[day], time) for day, time in rows]
        if not len(self.days):
            sums, seen = (np.sum(np.split(table, 7), axis=0) for table in (sums, seen))
            names = [("daily", time) for time in cutoffs]
        seen = np.maximum(seen, self.times_seen[self.times_seen > 0].min())  # a log's last orders
        counts = np.where(sums[:, ORDERS] > 0, sums[:, ORDERS], np.nan)
        columns = {
            "due": [cutoffs[time] for _, time in names],
            "orders": sums[:, ORDERS] / seen,
            "turnover": sums[:, TURNOVERS] / counts,
            "on_time": sums[:, MADE_CUTOFF] / counts,
        }
        table = pd.DataFrame(columns, pd.MultiIndex.from_tuples(names, names=["weekday", "cutoff"]))
        return table.loc[[day for day in (*WEEKDAYS, "daily") if day in dict(names)]]


def _times(sums: Floats, histograms: Floats, deadline: float | None) -> dict[str, Floats]:
    """Each row's turnover times. Without a ``deadline``, on time is by the cut-offs."""
    counts = np.where(sums[:, ORDERS] > 0, sums[:, ORDERS], np.nan)
    within = np.insert(histograms.cumsum(axis=1), 0, 0, axis=1) / counts[:, None]
    percentiles = [np.interp(0.95, row, EDGES) for row in within]
    on_time = sums[:, MADE_CUTOFF] / counts
    if deadline is not None:
        on_time = np.array([np.interp(deadline, EDGES, row) for row in within])
    return {
        "turnover": sums[:, TURNOVERS] / counts,
        "turnover_p95": np.where(np.isnan(counts), np.nan, percentiles),
        "on_time": on_time,
    }


def _hours_in(seconds: float) -> Floats:
    """How much of the time from a midnight on falls in each hour of the day."""
    days, rest = divmod(seconds, DAY)
    return days * HOUR + np.clip(rest - HOUR * np.arange(24.0), 0, HOUR)
