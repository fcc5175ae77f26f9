"""A log of orders: when each came, and how many pods it needs."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rmfs_lib import checks
from rmfs_lib._frozen import Floats, FrozenMap, html_table, read_only
from rmfs_lib.operations.timetable import DAY, HOUR, clock_text

MAX_DAYS = 3_660
MAX_PODS = 50_000_000
SHORTEST_NIGHT = 6  # hours; with orders no further apart around midnight, work goes on
# Hours that mostly have 3 orders are rarely empty by chance, and those with 5 hardly ever.
RARELY_EMPTY, HARDLY_EVER_EMPTY = 3, 5


class ProfileInUtc(dict[str, float]):
    """A log's mean day, whose hours are not the site's."""


@dataclass(frozen=True, eq=False, repr=False)
class Orders:
    """Orders, sorted by time. ``read_orders`` makes them from a file.

    Attributes:
        times: Seconds since the first day's midnight.
        pods: The pods of each order, one task each.
        first_day: The date of that day, if known.
        columns: For "time", "order", "quantity", "pods" and "status", the heading that was taken.
        dropped: The number of rows left out, by reason.
        notes: Whatever else was decided in reading the file, in sentences.
        rows: How many of the file's rows were kept.
        in_utc: Whether the times are in UTC, for want of the site's zone.
    """

    times: Floats
    pods: NDArray[np.int64]
    first_day: datetime.date | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    dropped: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    rows: int | None = None
    in_utc: bool = False

    def __post_init__(self) -> None:
        times, pods = _numbers("times", self.times), _numbers("pods", self.pods)
        if len(times) != len(pods):
            raise ValueError(f"times has {len(times):,} entries and pods {len(pods):,}; match them")
        if (wrong := times[~((times >= 0) & (times < MAX_DAYS * DAY))]).size:
            raise ValueError(
                f"times must be seconds since the first day's midnight, within the limit of "
                f"{MAX_DAYS:,} days, not {wrong[0]:g}"
            )
        if (wrong := pods[~((pods >= 1) & (pods == np.floor(pods)))]).size:
            raise ValueError(f"pods must be whole numbers of 1 or more, not {wrong[0]:g}")
        if pods.sum() > MAX_PODS:
            raise ValueError(f"pods sum to {pods.sum():,.0f}; the limit is {MAX_PODS:,}")
        if not isinstance(self.first_day, datetime.date | None):
            raise ValueError(f"first_day must be a date, not {checks.quote(self.first_day)}")
        order = np.argsort(times, kind="stable")
        for name, array in [("times", times[order]), ("pods", pods[order].astype(np.int64))]:
            array.flags.writeable = False
            object.__setattr__(self, name, array)
        object.__setattr__(self, "columns", FrozenMap(self.columns))
        object.__setattr__(self, "dropped", FrozenMap(self.dropped))
        object.__setattr__(self, "notes", tuple(self.notes))

    def __len__(self) -> int:
        return len(self.times)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Orders)
            and np.array_equal(self.times, other.times)
            and np.array_equal(self.pods, other.pods)
        )

    def __hash__(self) -> int:
        return hash((len(self), float(self.times[-1])))

    @property
    def days(self) -> int:
        """Calendar days from the first to the last, with or without orders."""
        return int(self.times[-1] // DAY) + 1

    @property
    def last_day(self) -> datetime.date | None:
        """The date of the last order, if known."""
        return self.first_day and self.first_day + datetime.timedelta(self.days - 1)

    @property
    def working_days(self) -> int:
        """The days on which orders came."""
        return int(np.count_nonzero(np.diff(self.times // DAY))) + 1

    @property
    def first_weekday(self) -> int:
        """That of the first day, from 0 for Monday. A log without dates starts on a Monday."""
        return self.first_day.weekday() if self.first_day else 0

    def mean_week(self, working: Sequence[bool]) -> float:
        """The pods of a week, from the mean of each weekday. ``working`` starts with day 0.

        A working day that a short log lacks counts as the mean of those that it has.
        """
        seen = np.bincount(np.arange(self.days) % 7, minlength=7)
        pods = np.bincount((self.times // DAY % 7).astype(int), self.pods, 7) / np.maximum(seen, 1)
        known, unknown = (np.logical_and(working, days) for days in (seen > 0, seen == 0))
        return float(pods.sum() + unknown.sum() * pods[known].sum() / max(known.sum(), 1))

    @cached_property
    def coverage(self) -> Floats:
        """How many times the log covers each hour of the day: mostly, on all ``working_days``.

        Where work goes on past midnight, the day starts at the hour that makes for the fewest
        days, so that a night shift counts once. The hours before the first order and after the last
        are not covered if other days have several orders in them, or a fifth of a quiet day's.
        """
        hours, counts = np.unique((self.times // HOUR).astype(int), return_counts=True)
        overnight = np.any((np.diff(hours // 24) > 0) & (np.diff(hours) <= SHORTEST_NIGHT))
        days = [len(np.unique((hours - start) // 24)) for start in range(24 if overnight else 1)]
        start, covered = int(np.argmin(days)), np.full(24, float(min(days)))
        orders, day = np.bincount(hours % 24, counts, 24), (start + np.arange(24)) % 24
        enough = np.clip(len(self) / min(days) / 5, RARELY_EMPTY, HARDLY_EVER_EMPTY)
        for missing in (day[: (hours[0] - start) % 24], day[(hours[-1] - start) % 24 + 1 :]):
            if orders[missing].sum() >= enough * (min(days) - 1):
                covered[missing] -= 1
        return read_only(np.maximum(covered, 1))

    def by_hour(self, weights: ArrayLike | None = None) -> Floats:
        """Orders, or the sum of their ``weights``, in each hour of the mean day."""
        return np.bincount((self.times % DAY // HOUR).astype(int), weights, 24) / self.coverage

    def profile(self) -> dict[str, float]:
        """Orders in each hour of the day, on average over the times that the log covers it."""
        rates = {clock_text(hour * HOUR): float(rate) for hour, rate in enumerate(self.by_hour())}
        return ProfileInUtc(rates) if self.in_utc else rates

    def order_sizes(self) -> dict[int, float]:
        """For each number of pods, the fraction of the orders that need so many."""
        sizes, counts = np.unique(self.pods, return_counts=True)
        return dict(zip(sizes.tolist(), (counts / len(self)).tolist(), strict=True))

    def _summary(self) -> str:
        since = f" from {self.first_day}" if self.first_day else ""
        counts = {"order": len(self), "pod": int(self.pods.sum()), "day": self.days}
        orders, pods, days = (f"{n:,} {unit}{'s' * (n != 1)}" for unit, n in counts.items())
        used = f", {self.working_days:,} of them with orders" * (self.working_days < self.days)
        return f"{orders} of {pods} in {days}{since}{used}"

    def _account(self) -> list[tuple[str, str]]:
        """What was taken from the file, and what was not."""
        rows = [(f"{role} column", heading) for role, heading in self.columns.items()]
        rows += [(f"rows dropped, {reason}", f"{n:,}") for reason, n in self.dropped.items()]
        return rows + [("note", note) for note in self.notes]

    def __repr__(self) -> str:
        parts = [self._summary(), *(f"{what}: {value}" for what, value in self._account())]
        return f"Orders({'; '.join(parts)})"

    def _repr_html_(self) -> str:
        return html_table(self._summary(), [], self._account())


def _numbers(name: str, given: Any) -> Floats:
    try:
        array = np.asarray(given)
    except ValueError:  # ragged
        array = np.empty(0)
    if array.ndim != 1 or not array.size or array.dtype.kind not in "iuf":
        raise ValueError(f"{name} must list one number for each order, not {checks.quote(given)}")
    return array.astype(float)
