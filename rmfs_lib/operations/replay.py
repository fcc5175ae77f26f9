"""A log between the days that came before it and after it, as far as it can stand in for them."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs_lib._frozen import Floats
from rmfs_lib.operations.orders import Orders
from rmfs_lib.operations.timetable import DAY

DAYS_AFTER = 2  # working days, within which any useful fleet finishes the log's last orders


class Replay(NamedTuple):
    """The orders that are played. Only the log's own are counted; earlier times are below 0."""

    times: Floats
    pods: NDArray[np.int64]

    @classmethod
    def of(cls, log: Orders, working: Sequence[bool], pile_on: bool) -> "Replay":
        """The log after a warm-up of up to seven days. ``working`` starts with its day 0.

        With ``pile_on`` later orders can overtake earlier ones, so some days follow it too.
        """
        if log.days == 1:
            return cls(log.times, log.pods)
        later = [day for day in range(log.days, log.days + 14) if working[day % 7]]
        after = range(log.days, later[DAYS_AFTER - 1] + 1) if pile_on else ()
        before = list(_stand_ins(log, working, range(-1, -8, -1)))[::-1]
        parts = [*before, (log.times, log.pods), *_stand_ins(log, working, after)]
        return cls(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _stand_ins(
    log: Orders, working: Sequence[bool], days: Iterable[int]
) -> Iterator[tuple[Floats, NDArray[np.int64]]]:
    """The times and pods of these days, until the log lacks the weekday of a working one.

    A day before the log repeats its last of that weekday, and a day after it the first.
    """
    for day in days:
        alike = range(day % 7, log.days, 7)
        if alike:
            source = alike[-1] if day < 0 else alike[0]
            orders = slice(*log.times.searchsorted([source * DAY, (source + 1) * DAY]))
            yield log.times[orders] + (day - source) * DAY, log.pods[orders]
        elif working[day % 7]:
            return
