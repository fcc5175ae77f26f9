"""A value that changes by the clock, in the same way every day."""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from rmfs_lib import checks
from rmfs_lib._frozen import Floats, FrozenMap, read_only

HOUR, DAY = 3600, 86_400
MAX_ENTRIES = 1440  # one a minute
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


def clock_seconds(field: str, time: object) -> int:
    """Seconds since midnight of "06:30", "6:30:15" or a ``datetime.time``."""
    if isinstance(time, datetime.time):
        return time.hour * HOUR + time.minute * 60 + time.second
    if isinstance(time, str) and (match := _CLOCK.fullmatch(time.strip())):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return hours * HOUR + minutes * 60 + seconds
    hint = "; YAML reads 12:30 as 750 unless it is in quotes" if isinstance(time, int) else ""
    raise ValueError(
        f"{field} needs times of day from '00:00' to '23:59', not {checks.quote(time)}{hint}"
    )


def clock_text(seconds: float) -> str:
    """The time of day as "06:30", with the seconds only if there are any."""
    minutes, rest = divmod(int(seconds) % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


class Timetable(FrozenMap[str, float]):
    """From each time of day on, a value. The last one holds past midnight."""

    @classmethod
    def of(cls, field: str, given: Any, check: Callable[[str, object], float]) -> "Timetable":
        """From a mapping of times to values, or from one value for each of the 24 hours."""
        if isinstance(given, str | bytes | set) or not isinstance(given, Iterable):
            raise ValueError(
                f"{field} must map times of day to numbers, as in {{'06:00': 2, '22:00': 1}}, "
                f"or list 24 numbers, not {checks.quote(given)}"
            )
        if isinstance(given, Mapping):
            entries = [(clock_seconds(field, time), value) for time, value in given.items()]
        elif len(values := list(given)) == 24:
            entries = list(zip(range(0, DAY, HOUR), values, strict=True))
        else:
            raise ValueError(
                f"{field} lists {len(values):,} numbers; give one for each of 24 hours"
            )
        if not 1 <= len(entries) <= MAX_ENTRIES:
            raise ValueError(f"{field} has {len(entries):,} entries; give 1 to {MAX_ENTRIES:,}")
        table: dict[str, float] = {}
        for start, value in sorted(entries, key=lambda entry: entry[0]):
            if (time := clock_text(start)) in table:
                raise ValueError(f"{field} has two entries for {time}; keep one of them")
            table[time] = check(f"{field} at {time}", value)
        if not any(table.values()):
            raise ValueError(f"{field} is 0 all day; it must be above 0 at some time")
        return cls(table)

    def spans(self) -> tuple[Floats, Floats]:
        """The day from midnight on, in pieces: the second at which each ends, and its value."""
        ends = [clock_seconds("a timetable", time) for time in self]
        values = list(self.values())
        skip = int(ends[0] == 0)
        return read_only([*ends, DAY][skip:]), read_only([values[-1], *values][skip:])

    def at(self, seconds: ArrayLike) -> Floats:
        """The value at these times, counted from any midnight."""
        ends, values = self.spans()
        return values[np.searchsorted(ends, np.mod(seconds, DAY), side="right") % len(ends)]

    @property
    def mean(self) -> float:
        """The average over the day."""
        ends, values = self.spans()
        return float(np.diff(ends, prepend=0) @ values / DAY)
