"""An order log, as a shop or a warehouse system exports it, into ``Orders``."""

import datetime
import numbers
import os
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, HOUR, Orders
from rmfs_lib.operations.day import MAX_ORDER
from rmfs_lib.reading import files
from rmfs_lib.reading.logs import dates, doubts, sources, times, unpicked, zones
from rmfs_lib.reading.logs.lines import Lines
from rmfs_lib.reading.logs.table import Texts

Heading = str | Literal[False] | None
Day = datetime.date | str | None

SEVERAL_ROWS = 1.05  # to an order on average; a list of orders may repeat a few, as for refunds
_MEAN = f"a heading, False, or a mean from 1 to {MAX_ORDER:,}"
SEED = 0  # of all that is drawn, so that a file always gives the same orders


def read_orders(
    path: str | os.PathLike[str],
    *,
    time: str | Sequence[str] | None = None,
    order: Heading | Sequence[str] = None,
    quantity: Heading = None,
    pods: Heading | float = None,
    status: Heading | Sequence[str] = None,
    time_format: str | None = None,
    day_first: bool | None = None,
    timezone: str | datetime.tzinfo | None = None,
    first_day: Day = None,
    last_day: Day = None,
    lines_per_pod: float = 1,
    encoding: str | None = None,
) -> Orders:
    """Read a CSV or xlsx log that has a row for each line of an order, or for each order.

    A column is taken if its heading is a known one, or if you name it. The result says which were
    taken, in ``columns``, and which rows were left out, in ``dropped`` and ``notes``. The limits
    are 10 million lines and 2 GB for CSV, and 10 million cells and 500 MB once unpacked for xlsx.

    Args:
        time: The heading of the orders' times, or the two headings of a date and a time of day.
            An order's time is that of its earliest line, on the wall clock.
        order: The heading of the order numbers. With False, each row is an order. For numbers
            that are unique only in a shop or on a day, add the heading of the shop or the time.
        quantity: The heading of the quantities, which serve only to drop lines of zero or less.
            With False, none is dropped.
        pods: The heading of a column that counts each row's pods or lines. For a log with one row
            an order, also the mean number of pods, from which geometric sizes are drawn. With
            False, a row is one line.
        status: The headings of the columns that say which rows are cancelled, unpaid or not yet
            ordered, so that they are dropped. With False, none is.
        time_format: The format of the times in the codes of ``strptime``, as in "%d.%m.%y %H.%M".
            Several columns are joined by a space.
        day_first: Whether 01/02/2024 is in February. Needed only if no date in the file tells.
        timezone: The site's, such as "Europe/Berlin". Times with an offset, in UTC or in Unix time
            are moved to its clock.
        first_day: Drop the lines before this date.
        last_day: Drop the lines after this date.
        lines_per_pod: An order needs its lines divided by this, rounded up, in pods.
        encoding: The code page of a text that is neither Unicode nor Western, such as "cp1250".

    Raises:
        ValueError: If the file leaves a doubt, such as an unknown heading, two columns that fit one
            role, or orders without their lines. The message names the argument that settles it.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must name a CSV or xlsx file, not {checks.quote(path)}")
    if time_format is not None and day_first is not None:
        raise ValueError("day_first would be ignored, since time_format says it; leave it out")
    if not isinstance(day_first, bool | np.bool_ | None):
        raise ValueError(f"day_first must be True, False or None, not {checks.quote(day_first)}")
    time_format = None if time_format is None else times.checked_format(time_format)
    lines_per_pod = checks.one_or_more("lines_per_pod", lines_per_pod)
    site, limits, mean = zones.checked(timezone), _limits(first_day, last_day), None
    if isinstance(pods, numbers.Real) and not isinstance(pods, bool):
        mean, pods = checks.number("pods", pods, _MEAN, lambda x: 1 <= x <= MAX_ORDER), None
    given = {"time": time, "order": order, "quantity": quantity, "pods": pods, "status": status}
    names = {name: _headings(name, value) for name, value in given.items() if value is not None}
    too_large = f"{sources.MOST_BYTES:,}, so take fewer days"
    with files.reading(path, sources.MOST_BYTES, too_large) as source, source.open("rb") as file:
        table = sources.read(file, names, encoding)
        written = times.read(table, time_format, day_first, site)
        lines = Lines(table, written, site)
        _drop_other_days(lines, limits)
        sizes = unpicked.drop(lines)
        doubts.check_span(lines, limits)
        arrivals, totals = _grouped(lines, sizes, mean, lines_per_pod)
        doubts.check_clocks(lines, written, arrivals)
        first, headings = arrivals.min() // DAY, table.headings
        arrivals = (arrivals - first * DAY).round(6)
        if _are_whole_hours(written.clocks[table.kept]):
            arrivals += np.random.default_rng([SEED, 1]).uniform(0, HOUR, len(arrivals))
            table.notes.append("The times are whole hours, so the orders were spread over those.")
        return Orders(
            arrivals,
            totals,  # type: ignore[arg-type]
            first_day=times.EPOCH.date() + datetime.timedelta(first),
            columns={x: headings.joined(headings.of(x)) for x in given if headings.of(x)},
            dropped=table.dropped,
            notes=tuple(table.notes),
            rows=int(table.kept.sum()),
            in_utc=lines.in_utc,
        )


def counts_pods(heading: str) -> bool:
    """Whether a column of sizes says that it is in pods, and so not in lines."""
    return "pod" in heading.lower()


def _headings(argument: str, given: object) -> tuple[str, ...]:
    """The headings in an argument that names columns."""
    if given is False and argument != "time":
        return ()
    takes_several = argument not in ("quantity", "pods")
    names = tuple(given) if takes_several and isinstance(given, list | tuple) else (given,)
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        other = "those of a date and a time of day" if argument == "time" else "False for none"
        raise ValueError(f"{argument} must be a heading, or {other}, not {checks.quote(given)}")
    return names


def _limits(first_day: Day, last_day: Day) -> tuple[float, float]:
    """The first and the last day to read, in days since 1970."""
    first, last = (
        end if day is None else (dates.checked_day(name, day) - times.EPOCH.date()).days
        for name, day, end in [("first_day", first_day, -np.inf), ("last_day", last_day, np.inf)]
    )
    if last < first:
        raise ValueError(f"last_day, {last_day}, must not be before first_day, {first_day}")
    return first, last


def _drop_other_days(lines: Lines, limits: tuple[float, float]) -> None:
    outside = (lines.times < limits[0] * DAY) | (lines.times >= (limits[1] + 1) * DAY)
    if outside.any() and np.all(outside | np.isnan(lines.times)):
        first, last = (
            np.datetime64(int(end(lines.times) // DAY), "D") for end in (np.nanmin, np.nanmax)
        )
        raise ValueError(f"it runs from {first} to {last}; give first_day= and last_day= within")
    lines.table.drop("outside first_day and last_day", outside)


def _grouped(
    lines: Lines, sizes: Floats | None, mean: float | None, lines_per_pod: float
) -> tuple[Floats, Floats]:
    """The orders' times, each that of its earliest line, and their pods."""
    kept, headings = lines.table.kept, lines.headings
    orders, heading = lines.orders[kept], headings.joined(headings.of("pods"))
    rows = np.bincount(orders, minlength=lines.orders.max() + 1)
    arrivals = np.full(len(rows), np.inf)
    np.minimum.at(arrivals, orders, lines.times[kept])
    doubts.check_order_numbers(lines, arrivals[lines.orders])
    if lines_per_pod != 1 and (mean or counts_pods(heading)):
        raise ValueError("lines_per_pod has no meaning, since the log counts pods; leave it out")
    has_lines = rows.sum() > SEVERAL_ROWS * np.count_nonzero(rows)
    if mean and (has_lines or sizes is not None):
        raise ValueError(f"pods={mean:g} would be ignored, since the log has the orders' lines")
    if sizes is None and not has_lines and not mean and "pods" not in headings.names:
        doubts.check_single_rows(lines, arrivals[rows > 0])
    totals = rows if sizes is None else _added_up(lines, sizes[kept], orders, rows)
    pods = np.maximum(np.ceil(totals / lines_per_pod - 1e-9), 1)
    sequence = _sequence(arrivals, pods, lines.names)
    if mean:
        lines.table.notes.append(f"The orders' sizes are geometric, with the mean {mean:g}.")
    return arrivals[sequence], _geometric(mean, len(sequence)) if mean else pods[sequence]


def _added_up(
    lines: Lines, sizes: Floats, orders: NDArray[np.intp], rows: NDArray[np.intp]
) -> NDArray[Any]:
    """The sum of the sizes over each order's ``rows``, unless each only repeats their number."""
    if np.array_equal(sizes, rows[orders]):
        return rows
    totals = np.bincount(orders, sizes, len(rows))
    heading = lines.headings.quoted(lines.headings.of("pods"))
    is_repeated = np.array_equal(sizes * rows[orders], totals[orders]) and sizes.max() > 1
    is_in_doubt = is_repeated or not counts_pods(heading)
    if rows.max() > 1 and is_in_doubt and "pods" not in lines.headings.names:
        raise ValueError(
            f"orders have several rows, and {heading} may number their lines or be the whole "
            f"order's; give pods={heading} to add it up, or pods=False to count rows"
        )
    return totals


def _sequence(arrivals: Floats, pods: Floats, names: Texts) -> NDArray[np.intp]:
    """The orders that came, by time and then by number, so that the rows' order plays no part.

    Ties without numbers are shuffled in a fixed way: small orders first would flatter the waits.
    """
    sequence = np.argsort(arrivals)[: np.isfinite(arrivals).sum()]
    same = np.diff(arrivals[sequence]) == 0
    tied = np.flatnonzero(np.append(same, False) | np.append(False, same))
    rows = sequence[tied]
    if names.size:
        ends = np.array([name[-48:].encode() for name in names[rows]], bytes)
        keys: list[NDArray[Any]] = [pods[rows], ends, np.strings.str_len(ends)]
    else:
        rows = rows[np.lexsort((pods[rows], arrivals[rows]))]
        keys = [np.random.default_rng(SEED).random(len(rows))]
    sequence[tied] = rows[np.lexsort((*keys, arrivals[rows]))]
    return sequence


def _geometric(mean: float, count: int) -> Floats:
    """Sizes at even steps of a geometric distribution, shuffled, so that their mean is close."""
    with np.errstate(divide="ignore"):
        sizes = 1 + np.log((np.arange(count) + 0.5) / count) // np.log1p(-1 / mean)
    return np.random.default_rng(SEED).permutation(sizes)


def _are_whole_hours(clocks: Floats) -> bool:
    """Whether these times of day were cut to the hour, by which each hour's orders come at once."""
    if len(clocks) < doubts.ENOUGH or np.any(clocks[:1000] % HOUR > 0):
        return False
    return not np.any(clocks % HOUR > 0) and bool(np.nanmax(clocks) > np.nanmin(clocks))
