"""Dropping the lines that nobody picks, and those that cannot be read."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.reading.logs.headings import KNOWN, WORDS, is_among, reason_unpicked
from rmfs_lib.reading.logs.lines import NONE, Lines, are_few, is_unset
from rmfs_lib.reading.logs.table import Flags, Table
from rmfs_lib.reading.text import plain, read_number

_QUANTITY = re.compile(
    r"""[='"]*(?P<before>[-(])?\+?(?P<size>[\d.,' ’]*\d)([eE][+-]?\d+)?(?P<after>-)?[^\d-]*"""
)


def drop(lines: Lines) -> Floats | None:
    """Drop them from the table. Returns each row's pods or lines, if a column gives those."""
    table, headings = lines.table, lines.headings
    _drop_by_status(lines)
    untimed = np.isnan(lines.times)
    unreadable = {
        "no order number": ("order", (lines.orders == NONE) & ~untimed),
        "no time": ("time", untimed & lines.blank),
        "no readable time": ("time", untimed),
    }
    for column in headings.roles["quantity"]:
        signs = table.cells[column].each(_sign)
        _drop_unless_most(table, "quantity of zero or less", signs <= 0, "quantity", column)
        unreadable["no readable quantity"] = "quantity", np.isnan(signs)
    sizes = _sizes(table)
    if sizes is not None:
        _drop_unless_most(table, "zero pods or fewer", sizes <= 0, "pods", headings.of("pods")[0])
        unreadable["no whole number of pods"] = "pods", sizes != np.floor(sizes)
    _drop_unreadable(table, unreadable)
    _check_suspects(table)
    return sizes


def _drop_by_status(lines: Lines) -> None:
    table, headings, among = lines.table, lines.headings, lines.table.kept.copy()
    was_sent = np.zeros(len(among), bool)  # an order on account is sent before it is paid
    for column in {*headings.roles["status"], *table.suspects}:
        was_sent |= table.cells[column].each(partial(is_among, patterns=WORDS["sent"]))
    for column in headings.of("status"):
        cells = table.cells[column].merged()
        if is_among(headings.texts[column], WORDS["mark"]):
            rows = _whole_orders(lines, column, cells.each(_is_mark), among)
            _drop_unless_most(table, "cancelled", rows, "status", column)
            continue
        reasons = np.array([reason_unpicked(text) for text in cells.texts])
        for reason in ["unpaid"] if column in headings.roles["payment"] else KNOWN["unpicked"]:
            rows = (reasons == reason)[cells.codes] & ~(was_sent & (reason == "unpaid"))
            rows = _whole_orders(lines, column, rows, among)
            if column in headings.roles["payment"]:
                _drop_unless_most(table, reason, rows, "status", column)
            else:
                table.drop(reason, rows)
    for column in headings.roles["shipped"]:
        table.drop("needs no shipping", table.cells[column].each(_says_no))


def _whole_orders(lines: Lines, column: int, rows: Flags, among: Flags) -> Flags:
    """These rows with the rest of their orders, if later lines leave the order's fields empty."""
    if not rows.any() or re.search("(?i)item|line", lines.headings.texts[column]):
        return rows
    orders, written = lines.orders, lines.table.filled([column]) & among
    is_written_once = np.all(np.bincount(orders - NONE, written)[orders[among] - NONE] == 1)
    if is_written_once or lines.later.any() or "first_line_only" in lines.headings.shop:
        return rows | (~written & np.isin(orders, orders[rows & among]) & (orders != NONE))
    return rows


def _sizes(table: Table) -> Floats | None:
    """Each row's entry in a column of pods or lines, or else the lines that its cells list."""
    roles = table.headings.roles
    if counting := roles["pods"] + roles["lines"]:
        return table.cells[counting[0]].each(_size)
    listed = np.sum([table.cells[column].each(_listed_lines) for column in roles["listing"]], 0)
    is_counted = any("×" in text for c in roles["listing"] for text in table.headings.values(c))
    return np.maximum(listed, 1.0) if is_counted or np.any(listed > 1) else None


def _drop_unless_most(table: Table, reason: str, rows: Flags, argument: str, column: int) -> None:
    """A column that would drop most lines may mean something else than its heading says."""
    lost, lines = np.count_nonzero(rows & table.kept), np.count_nonzero(table.kept)
    if lost > max(5, lines / 2) and argument not in table.headings.names:
        raise ValueError(
            f"{table.headings.listed([column])} would drop {lost:,} of {lines:,} lines; give "
            f"{argument}={table.headings.quoted([column])} if so, or else {argument}=False"
        )
    table.drop(reason, rows)


def _drop_unreadable(table: Table, unreadable: dict[str, tuple[str, Flags]]) -> None:
    """``unreadable`` has for each reason the argument whose column is at fault, and the rows."""
    before = table.kept.copy()
    for reason, (_, rows) in unreadable.items():
        table.drop(reason, rows)
    kept, lost = int(table.kept.sum()), int(np.sum(before & ~table.kept))
    if not are_few(lost, kept):
        reason = max(unreadable, key=lambda reason: table.dropped.get(reason, 0))
        argument, rows = unreadable[reason]
        columns = table.headings.of(argument)
        raise ValueError(
            f"{lost:,} of its {lost + kept:,} lines cannot be read, too many to leave out; "
            f"most have {reason}, such as {table.cite(columns, rows & before)} under "
            f"{table.headings.quoted(columns)}; fill them in, or name another column with "
            f"{argument}={'' if argument == 'time' else ', or False for none'}"
        )
    if not kept:
        reasons = ", ".join(f"{reason}: {rows:,}" for reason, rows in table.dropped.items())
        raise ValueError(
            f"it has no orders, since every row was dropped ({reasons}); status=False and "
            "quantity=False drop none for those"
        )


def _check_suspects(table: Table) -> None:
    """Refuse if a column that may mean something else would drop further rows."""
    headings = table.headings
    tests: dict[str, tuple[str, Callable[[str], object]]] = {
        "status": ("status", reason_unpicked),
        "payment": ("status", lambda text: reason_unpicked(text) == "cancelled"),  # or made again
        "mark": ("status", _is_mark),
        "quantity": ("quantity", lambda text: _sign(text) <= 0),
        "rest": ("quantity", lambda text: _sign(text) < 0),  # what was shipped, or is left
    }
    for column, kind in table.suspects.items():
        argument, test = tests[kind]
        rows = table.kept & table.cells[column].each(test, bool)
        if rows.any():
            others = [other for other in headings.of(argument) if other != column]
            raise ValueError(
                f"{headings.quoted([column])} may mark rows that nobody picks, such as "
                f"{table.cite([column], rows)}; give {argument}="
                f"{headings.quoted([*others, column])} to drop them, or else {argument}="
                f"{headings.quoted(others) if others else False}"
            )


def _says_no(text: str) -> bool:
    return is_among(text, WORDS["no"])


def _is_mark(text: str) -> bool:
    return not (is_unset(text) or _says_no(text))


def _sign(quantity: str) -> float:
    """The sign of a quantity, or NaN. So 1,200 leaves no doubt; (3) and 3- are negative."""
    if not (found := _QUANTITY.fullmatch(plain(unicodedata.normalize("NFKC", quantity)))):
        return np.nan
    some = float(bool(re.search("[1-9]", found["size"])))
    return -some if found["before"] or found["after"] else some


def _size(text: str) -> float:
    try:
        return min(read_number("pods", text.strip("='\""), doubt_points=True), 1e12)
    except ValueError:
        return np.nan


def _listed_lines(text: str) -> int:
    """The number of articles in a cell such as "2× Mug, 1× Tea", or "sku:A|quantity:2;..."."""
    return max(len(re.findall(r'\d×\s|quantity"?:', text)), int(bool(text)))
