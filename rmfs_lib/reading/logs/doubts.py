"""The checks that refuse a log whose orders would give a wrong fleet.

A column that the caller names is believed, so each refusal says how to name it.
"""

import re

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, HOUR
from rmfs_lib.operations.orders import MAX_DAYS
from rmfs_lib.reading.logs.headings import compact
from rmfs_lib.reading.logs.lines import Lines
from rmfs_lib.reading.logs.times import Times

ENOUGH = 20  # lines, from which a pattern in the times is no chance
LATE_SHARE = 0.01  # of the lines, that may come over an hour after their order's first
SHARING = 0.2  # if more rows than this repeat another's time, they may be lines of one order
STRAY_DAYS, STRAY_SHARE = 90, 0.01  # so few lines, so far from the rest, are taken for an error


def check_order_numbers(lines: Lines, firsts: Floats) -> None:
    """Refuse numbers that are used again. ``firsts`` has the time of each row's order."""
    table, headings, columns = lines.table, lines.headings, lines.roles["order"]
    late = table.kept & (lines.times - firsts > HOUR)
    if late.sum() > LATE_SHARE * table.kept.sum() and "order" not in headings.names:
        raise headings.refusal(
            f"{late.sum():,} of {table.kept.sum():,} lines came over an hour after others with "
            f"their number, such as {table.cite(columns, late)}; give order="
            f"{headings.quoted(columns + headings.when[:1])} if numbers restart each day, order="
            f"{headings.quoted(columns)} if these are single orders, or name another column"
        )


def check_single_rows(lines: Lines, times: Floats) -> None:
    """Refuse a log in which each order has one row, unless that row is plainly its one line."""
    headings, articles = lines.headings, lines.roles["article"]
    may_list = all(re.search("[,;|]", "".join(headings.values(column))) for column in articles)
    is_numbered = re.search(r"\d", headings.joined(articles))  # as in "Item 2 SKU"
    may_hold_more = may_list or is_numbered or headings.rivals("lines")
    if not articles or (may_hold_more and not headings.shop):
        raise headings.refusal(
            "an order has one row, so its size is not known; export a row for each line, name a "
            "column that counts them with pods=, give their mean as in pods=2.3, or give "
            "pods=False if each order needs one pod"
        )
    if len(np.unique(times)) < (1 - SHARING) * len(times) and "order" not in headings.names:
        raise headings.refusal(
            "an order has one row, but many rows share a time; name the column of the orders' "
            "numbers with order=, or give pods=False if each row is an order of one pod"
        )


def check_clocks(lines: Lines, written: Times, times: Floats) -> None:
    """Refuse times of day that are placeholders or durations, or have lost their AM and PM."""
    headings, clocks = lines.headings, times % DAY
    counts = np.bincount(clocks.astype(int), minlength=int(DAY))  # for each second of the day
    third, _, most = np.sort(counts)[-3:]  # summer time makes two of a placeholder in UTC
    stands_out = lines.table.kept.sum() >= ENOUGH and most > max(5 * third, len(times) / 10)
    is_bare = not written.has_halves and np.isnan(written.offsets).all()
    hours = np.flatnonzero(counts.reshape(24, -1).sum(axis=1))
    halves = [c for row in headings.below for c in row if compact(row[c]) == "pm"][:1]
    if stands_out or counts[0] > max(1, len(times) / 10):
        usual = int(counts.argmax()) if stands_out else 0
        when = str(np.datetime64(usual, "s"))[-8:]
        doubt = f"{counts[usual]:,} of {len(times):,} orders came at {when}, perhaps a placeholder"
    elif is_bare and len(headings.when) > 1 and np.quantile(clocks, 0.9) < 6 * HOUR:
        doubt = "nearly all times of day are before 06:00, so they may be durations"
    elif is_bare and hours[-1] <= 12 and (halves or (hours[0] < 5 and len(hours) > 4)):
        doubt = "no hour is after 12, so AM and PM may be lost"
        if halves:
            doubt += f", or be read by time={headings.quoted(headings.when + halves)}"
    else:
        return
    if "time" not in headings.names:
        named = headings.quoted(headings.when)
        raise ValueError(f"{doubt}. Export the true times, or give time={named} if these are true")


def check_span(lines: Lines, limits: tuple[float, float]) -> None:
    """Refuse a stray date, which would stretch the log over years, and a log that is too long."""
    days = np.floor(lines.times / DAY)
    first = days[lines.table.kept].min()
    counts = np.bincount((days[lines.table.kept] - first).astype(int))
    used = np.flatnonzero(counts)
    dates, before = np.datetime64(int(first), "D") + used, np.cumsum(counts[used]) / counts.sum()
    for at in np.flatnonzero(np.diff(used) > STRAY_DAYS):
        if before[at] <= STRAY_SHARE and np.isinf(limits[0]):
            argument, stray, without, whole = "first_day", used[at], dates[at + 1], dates[0]
        elif before[at] >= 1 - STRAY_SHARE and np.isinf(limits[1]):
            argument, stray, without, whole = "last_day", used[at + 1], dates[at], dates[-1]
        else:
            continue
        raise ValueError(
            f"{lines.table.cite(lines.headings.when, days == first + stray)} lies "
            f"{used[at + 1] - used[at]:,} days from the rest of the log; give "
            f"{argument}='{without}' to leave it out, or {argument}='{whole}' to keep it"
        )
    if len(counts) > MAX_DAYS:
        raise ValueError(
            f"it runs from {dates[0]} to {dates[-1]}, and the limit is {MAX_DAYS:,} days; give "
            "first_day= or last_day="
        )
