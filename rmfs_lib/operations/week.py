"""The working days of a week, and the carrier's cut-offs on them."""

import itertools
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from rmfs_lib import checks
from rmfs_lib._frozen import Floats, FrozenMap
from rmfs_lib.operations.timetable import DAY, HOUR, Timetable, clock_seconds, clock_text

WEEK = 7 * DAY
NIGHT = 4 * HOUR  # a closure of this length parts two working days
OVERRUN = 300  # seconds after closing, by which a station must expect to start an order
MAX_CUTOFFS = 96  # one every quarter of an hour
_FULL_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAYS = tuple(name[:3].title() for name in _FULL_NAMES)
_SETS = {"weekdays?": "mon-fri", "weekends?": "sat-sun", "daily|every ?day|all( week)?": "mon-sun"}


def read_days(field: str, given: Any) -> tuple[str, ...]:
    """The days in "Mon-Fri", "Sunday to Thursday" or ["Mon", "Wed-Sat"], from Monday on."""
    wanted = f"{field} must name days in English, as in 'Mon-Fri' or 'Mon, Wed, Sat'"
    is_list = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    parts = list(given) if is_list else [given]
    if not all(isinstance(part, str) for part in parts) or sum(map(len, parts)) > 200:
        raise ValueError(f"{wanted}, not {checks.quote(given)}")
    text = " ".join(",".join(parts).lower().split())
    for words, days in _SETS.items():
        text = re.sub(rf"\b({words})\b", days, text)
    text = re.sub(r"\.? ?([-‐-―−]+|\.\.+|…|\b(to|through|thru|until|till)\b) ?", "-", text)
    found = set()
    for part in re.findall(r"[^ ,;/|&+.'\"\[\]]+", re.sub(r"\b(and|from)\b", ",", text)):
        ends = [_weekday(name) for name in part.split("-")]
        if -1 in ends or len(ends) > 2:
            raise ValueError(f"{wanted}, not {checks.quote(part)} in {checks.quote(given)}")
        found |= {(ends[0] + later) % 7 for later in range((ends[-1] - ends[0]) % 7 + 1)}
    if not found:
        raise ValueError(f"{wanted}, not {checks.quote(given)}")
    return tuple(WEEKDAYS[day] for day in sorted(found))


def _weekday(name: str) -> int:
    """Its number from Monday on, or -1. "T" and "S" are each the start of two days."""
    days = [day for day, full in enumerate(_FULL_NAMES) if full.startswith(name.rstrip("s") or "s")]
    return days[0] if name and len(days) == 1 else -1


def day_name(weekday: str) -> str:
    """As in "Monday" for "Mon"."""
    return _FULL_NAMES[WEEKDAYS.index(weekday)].title()


def cutoff_name(weekday: str, time: str) -> str:
    """As in "Monday's 16:00 cut-off", for a row of ``Run.by_cutoff``."""
    return f"{day_name(weekday)}'s {time} cut-off" if weekday in WEEKDAYS else f"the {time} cut-off"


def days_text(days: Sequence[str]) -> str:
    """Working days as "Mon-Wed, Fri"."""
    stretches: list[list[str]] = []
    for day in days:
        if stretches and WEEKDAYS.index(stretches[-1][-1]) + 1 == WEEKDAYS.index(day):
            stretches[-1].append(day)
        else:
            stretches.append([day])
    return ", ".join(f"{each[0]}-{each[-1]}" if each[1:] else each[0] for each in stretches)


class Cutoffs(FrozenMap[str, str]):
    """For each last time of ordering, the time by which those orders must be picked."""

    @classmethod
    def of(cls, field: str, given: Any) -> "Cutoffs":
        """From a mapping of times of day. "24:00" is the end of a day, and "00:00" its start."""
        if not isinstance(given, Mapping) or not 1 <= len(given) <= MAX_CUTOFFS:
            raise ValueError(
                f"{field} must map 1 to {MAX_CUTOFFS} last times of ordering to the times by which "
                f"to pick, as in {{'16:00': '18:00'}}, not {checks.quote(given)}"
            )
        table: dict[str, str] = {}
        for pair in sorted((_seconds(field, a), _seconds(field, b)) for a, b in given.items()):
            cutoff, due = ("24:00" if time == DAY else clock_text(time) for time in pair)
            if cutoff in table:
                raise ValueError(f"{field} has two entries for {cutoff}; keep one of them")
            table[cutoff] = due
        return cls(table)


class Week(NamedTuple):
    """Seven days with their open hours and cut-offs. Times are seconds from the first midnight.

    A working day runs for 24 hours from the end of the ``night``, so that a shift belongs to the
    day on which it starts.
    """

    days: tuple[str, ...]
    working: tuple[bool, ...]
    open_stations: Timetable | None
    cutoffs: Cutoffs | None

    @property
    def has_days_off(self) -> bool:
        return not all(self.working)

    @property
    def period(self) -> int:
        """The time after which the open hours repeat."""
        return WEEK if self.has_days_off else DAY

    @property
    def period_name(self) -> str:
        return "week" if self.has_days_off else "day"

    @property
    def night(self) -> tuple[float, float]:
        """The clock times at which the longest closure begins and ends, or midnight if it is short.

        It begins before 0 if it spans midnight. Of two that are as long, the first to end counts.
        """
        ends, counts = self._timetable(1).spans()
        openings, closings = np.append(0, ends[:-1])[counts > 0], ends[counts > 0]
        closed_since = np.append(closings[-1] - DAY, closings[:-1])
        longest = np.argmax(openings - closed_since)
        begins, end = float(closed_since[longest]), float(openings[longest])
        return (begins, end) if end - begins >= NIGHT else (-math.inf, 0.0)

    def shifts(self, stations: int) -> tuple[Floats, Floats]:
        """A period in pieces: the time at which each ends, and how many stations are open."""
        ends, counts = self._timetable(stations).spans()
        days = np.arange(self.period // DAY)[:, None]
        begun_on = np.where(ends <= self.night[1], days - 1, days) % 7
        return (DAY * days + ends).ravel(), (np.take(self.working, begun_on) * counts).ravel()

    def last_starts(self, stations: int) -> Floats:
        """For each piece of ``shifts`` and each station, the latest time for a new order to start.

        That is ``OVERRUN`` after the station next closes, and -inf while it is closed.
        """
        if not (self.open_stations or self.has_days_off):
            return np.full((1, stations), math.inf)
        ends, counts = self.shifts(stations)
        starts, closes = np.append(0, ends[:-1]), np.full(stations, math.inf)
        table = np.empty((len(ends), stations))
        for later in (self.period, 0):  # the next closing may lie in the next period
            for piece in reversed(range(len(ends))):
                closes[int(counts[piece]) :] = later + starts[piece]
                table[piece] = closes + OVERRUN
        return np.where(np.arange(stations) < counts[:, None], table, -math.inf)

    def _timetable(self, stations: int) -> Timetable:
        return self.open_stations or Timetable({"00:00": stations})

    def waits_for_opening(self, arrivals: Floats) -> Floats:
        """How long the orders that arrive at these times wait until any station is open."""
        (ends, counts), times = self.shifts(1), arrivals % self.period
        openings = np.append(0, ends[:-1])[counts > 0]
        following = np.append(openings, openings[0] + self.period)
        following = following[openings.searchsorted(times, "right")]
        return np.where(counts[ends.searchsorted(times, "right")] > 0, 0, following - times)

    def cutoff_days(self) -> list[tuple[int, str]]:
        """The week's cut-offs in order, each as the number of its calendar day and its time.

        One that falls in the hours of a shift from the day before needs that day to be working.
        """
        found = []
        for day, time in itertools.product(range(7), self.cutoffs or ()):
            shift_began = day - 1 if _seconds("cutoffs", time) <= self.night[0] else day
            if self.working[shift_began % 7]:
                found.append((day, time))
        return found

    def due_times(self) -> Floats:
        """A row for each cut-off, with its time and that by which its orders must be picked.

        The last of the week before comes first, and the first of the week after comes last.
        """
        if not self.cutoffs:
            return np.empty((0, 2))
        rows, opening = [], self.night[1]
        for day, time in self.cutoff_days():
            cutoff, due = (DAY * day + _seconds("cutoffs", x) for x in (time, self.cutoffs[time]))
            due += DAY * (due < cutoff)
            # The moment between two days belongs to both.
            while not any(self.working[int((t - opening) // DAY) % 7] for t in (due - 1, due)):
                due += DAY
            rows.append((cutoff, due))
        week = np.array(rows, float)
        return np.vstack([week[-1] - WEEK, week, week[0] + WEEK])

    @property
    def lead_time(self) -> float:
        """The shortest time from a cut-off until it is due."""
        cutoffs, due = self.due_times().T
        return float((due - cutoffs).min())

    def time_allowed(self, arrivals: Floats) -> Floats:
        """For orders that arrive at these times, the seconds until they must be picked."""
        (cutoffs, due), times = self.due_times().T, arrivals % WEEK
        return due[cutoffs.searchsorted(times)] - times


def _seconds(field: str, time: object) -> int:
    return DAY if time in ("24:00", "24:00:00") else clock_seconds(field, time)
