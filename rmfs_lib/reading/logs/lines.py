"""Which rows of a log are lines, when each came on the site's clock, and which is its order."""

import re
import unicodedata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, HOUR
from rmfs_lib.reading.logs import zones
from rmfs_lib.reading.logs.headings import WORDS, is_among
from rmfs_lib.reading.logs.table import Column, Flags, Table, Texts
from rmfs_lib.reading.logs.times import Times
from rmfs_lib.reading.text import plain

NONE = -1  # the order of a row without a number
MISSING = {"", "-", "NA", "N/A", "n/a", "#N/A", "NULL", "null", "None", "NaN", "nan", "NaT", "\\N"}
MOST_ORDERS = 0.8  # if so many have one row without an article, that row is no line


class Lines:
    """Drops the rows of a table that are no lines, and fills in what later lines leave empty.

    Attributes:
        times: Seconds since 1970 on the site's clock, or NaN.
        in_utc: Whether they had to stay in UTC instead, for want of the site's zone.
        orders: Each row's order, as an index into ``names``. Without names, it is the row's own.
        blank: The rows whose time is empty.
        later: Those that took their number or their time from another row.
    """

    def __init__(self, table: Table, written: Times, site: zones.Zone | None) -> None:
        self.table, self.headings, self.roles = table, table.headings, table.headings.roles
        self.times, self.in_utc = self._on_site(written, site)
        self.blank = table.cells[self.headings.when[0]].passing(_is_blank, np.isnan(self.times))
        self.later = np.zeros(len(self.times), bool)
        self._drop_what_is_no_line()
        date_alone = self._restore_midnights(written)
        self.orders, self.names = np.arange(len(self.times)), np.empty(0, object)
        if self.roles["order"]:
            self._number_orders()
            self._continue_orders()
            self._borrow_times(self.blank | date_alone)
            self._drop_order_headers()
        self._check_one_format(date_alone)

    def _on_site(self, written: Times, site: zones.Zone | None) -> tuple[Floats, bool]:
        table, times, offsets = self.table, written.days * DAY + written.clocks, written.offsets
        known, when = offsets[np.isfinite(offsets)], self.headings.when + self.roles["zone"]
        if site and (unknown := np.isinf(offsets) & ~np.isnan(times)).any():
            raise ValueError(
                f"the time zone of {table.cite(when, unknown)} is not known; export offsets such "
                "as +01:00, or leave timezone= out to take the times as they are"
            )
        if site and known.size:
            table.notes.append(f"Times were moved to the clock of {site}.")
            return zones.moved(times, offsets, site), False
        if site:
            table.notes.append(
                "timezone moved nothing: the times have no offset, so they are local."
            )
        elif known.size and not known.any():
            table.notes.append(
                "The times are in UTC. Give timezone= to move them to the site's clock."
            )
            return times, True
        elif known.size and np.ptp(known) and not zones.are_one_clock(times, offsets):
            one, other = (table.cite(when, offsets == offset) for offset in np.unique(known)[:2])
            raise ValueError(
                f"its offsets, as of {one} and {other}, are not those of one wall clock; give the "
                "site's zone, as in timezone='America/Chicago'"
            )
        return times, False

    def _above_footer(self) -> Flags:
        """The rows down to the last that has a time."""
        return np.logical_or.accumulate(~np.isnan(self.times)[::-1])[::-1]

    def _drop_what_is_no_line(self) -> None:
        table, untimed = self.table, np.isnan(self.times)
        if not untimed.any():
            return
        when, heading = (
            table.cells[self.headings.when[0]],
            self.headings.texts[self.headings.when[0]],
        )
        table.drop("blank", table.labels.passing(_is_blank, self.blank))
        table.drop("repeated headings", when.passing(lambda text: plain(text) == heading, untimed))
        for cells in (table.labels, when):
            table.drop(
                "totals", cells.passing(lambda text: is_among(text, WORDS["totals"]), untimed)
            )
        others = [
            c for argument in ("order", "quantity", "pods") for c in self.headings.of(argument)
        ]
        bare = table.kept & self.blank & ~table.filled(self.roles["article"] or others)
        bare &= ~(table.filled(self.roles["order"]) & table.filled(self.roles["quantity"]))
        if not self.roles["article"] and (inner := bare & self._above_footer()).any():
            raise ValueError(
                f"there is no time and no order number in {table.where(inner)}; if these are lines "
                "of the order above, fill in its number or name their quantity=, and otherwise "
                "take them out"
            )
        table.drop("no time and no article", bare)

    def _restore_midnights(self, written: Times) -> Flags:
        """Some programs leave out 00:00:00. Returns the rows that have a date alone."""
        table, dated = self.table, ~np.isnan(written.days)
        alone = table.kept & dated & np.isnan(written.clocks)
        timed = int(np.count_nonzero(dated & (written.clocks > 0)))
        if dated.any() and not (timed and are_few(int(alone.sum()), timed - 1)):
            cited = table.cite(self.headings.when, alone if alone.any() else dated)
            raise self.headings.refusal(
                f"{cited} is a date without a time of day; export the times too, or name "
                "another column with time=, or two as time='Date + Time'"
            )
        if alone.any() and np.any((self.times + HOUR) % DAY < 2 * HOUR):  # it works at night
            self.times[alone] = DAY * written.days[alone]
            table.notes.append(
                f"A date without a time was taken for midnight: {table.where(alone)}."
            )
        return alone

    def _number_orders(self) -> None:
        """Rows are one order if they agree in all its columns. Of a time, only the day counts."""
        import pandas as pd

        columns = self.roles["order"]
        keys = [self._numbers(column) for column in columns if column not in self.headings.when]
        if not keys:
            raise ValueError("order= must name more than the time")
        self.orders, self.names = max(keys, key=lambda key: len(key[1]))
        if len(columns) > 1:
            frame = pd.DataFrame(dict(enumerate(codes for codes, _ in keys)))
            if len(keys) < len(columns):
                frame["day"] = pd.Series(self.times // DAY).ffill().bfill()
            orders = frame.groupby(list(frame), dropna=False).ngroup().to_numpy()
            self.names = self.names[self.orders[np.unique(orders, return_index=True)[1]]]
            self.orders = np.where(self.orders == NONE, NONE, orders)

    def _numbers(self, column: int) -> tuple[NDArray[Any], Texts]:
        """Each row's index into a column's distinct numbers, without what spreadsheets add."""
        codes, names = self.table.cells[column].merged()
        text = "".join(names)
        if text.isascii() and text.isdigit():
            return np.where(names.astype(bool)[codes], codes, NONE), names
        if not text.isascii() or any(mark in text for mark in " \t'\"=.,"):
            codes, names = Column(codes, names).rewritten(_tidy).merged()
        if "+" in text and (rounded := Column(codes, names).each(_is_rounded)).any():
            raise ValueError(
                f"the order number {self.table.cite([column], rounded)} was rounded by a "
                "spreadsheet, which joins orders; export the numbers as text"
            )
        totals = {x for word in WORDS["totals"] for x in (word, word.title(), word.upper())}
        self.table.drop("totals", np.array([name in totals for name in names])[codes])
        return np.where(np.array([name in MISSING for name in names])[codes], NONE, codes), names

    def _continue_orders(self) -> None:
        """If each number is written once, the rows below it without one are its later lines."""
        kept, orders, times = self.table.kept, self.orders, self.times
        missing, timed = kept & (orders == NONE), ~np.isnan(times)
        if (
            not missing.any()
            or np.bincount(orders[kept & ~missing & timed], minlength=1).max() != 1
        ):
            return
        above = np.maximum.accumulate(np.where(kept & ~missing, np.arange(len(times)), -1))
        untimed, repeating = missing & self.blank & (not self.headings.of("pods")), missing & timed
        if "first_line_only" not in self.headings.shop:
            untimed &= np.any(untimed & self._above_footer())
        repeating &= repeating.sum() > 1 and np.all(times[repeating] == times[above[repeating]])
        self.later = (untimed | repeating) & (above >= 0)
        orders[self.later] = orders[above[self.later]]

    def _borrow_times(self, rows: Flags) -> None:
        """These rows get their order's latest time, so that its earliest stays what it was."""
        numbered = self.table.kept & (self.orders != NONE)
        if (rows := rows & numbered & np.isnan(self.times)).any():
            latest = np.full(len(self.names), np.nan)
            np.fmax.at(latest, self.orders[numbered], self.times[numbered])
            self.times[rows] = latest[self.orders[rows]]
            self.later |= rows

    def _drop_order_headers(self) -> None:
        """If most orders have just one row without an article, that row is the order's own."""
        lines = self.table.kept & (self.orders != NONE)
        bare = lines & ~self.table.filled(self.roles["article"])
        if not self.headings.of("pods") and 0 < bare.sum() < lines.sum():
            rows, without = (
                np.bincount(self.orders[x], minlength=len(self.names)) for x in (lines, bare)
            )
            headed = (without == 1) & (rows > 1)
            if headed.sum() > max(1, MOST_ORDERS * np.count_nonzero(rows)):
                self.table.drop("heads an order's lines", bare & headed[self.orders])

    def _check_one_format(self, date_alone: Flags) -> None:
        """Refuse a time that is not in the file's format. A word, or a footer, is none."""
        table, when, timed = self.table, self.headings.when, ~np.isnan(self.times)
        misfits = table.kept & ~timed & ~self.blank & ~date_alone
        if misfits.any() and timed.any():
            misfits &= self._above_footer() | table.filled(self.headings.used - set(when))
            misfits = table.cells[when[0]].passing(_looks_like_a_date, misfits)
        if misfits.any():
            form = f"that of {table.cite(when, timed)}" if timed.any() else "a known one"
            raise ValueError(
                f"the time {table.cite(when, misfits)} does not exist, or its format is not "
                f"{form}; write all times in one way, check day_first=, give time_format= such as "
                "'%d.%m.%y %H.%M', or name another column with time="
            )


def are_few(lost: int, kept: int) -> bool:
    """Whether so many unreadable lines may be left out: 5% or five, but never over half."""
    return lost <= min(kept, max(5, 0.05 * (lost + kept)))


def is_unset(text: str) -> bool:
    """Whether a cell is empty, or has what a database writes for no date."""
    never = r"[0:. /-]*|.*\b(0001|1753|1899|1900|1970|9999)\b.*"
    return plain(text) in MISSING or bool(re.fullmatch(never, plain(text)))


def _is_blank(text: str) -> bool:
    return not plain(text).strip("\x1a")


def _looks_like_a_date(text: str) -> bool:
    return len(re.findall(r"\d", text)) > 4 and not is_unset(text)


def _tidy(number: str) -> str:
    name = number.strip() if number.isascii() else plain(unicodedata.normalize("NFKC", number))
    return name.lstrip("='\"").rstrip('"').removesuffix(".0")


def _is_rounded(number: str) -> bool:
    """Whether it has lost digits, as 5.43E+11 has."""
    found = re.fullmatch(r"\d[.,](\d+)[Ee]\+(\d+)", number)
    return found is not None and int(found[2]) > max(len(found[1]), 5)
