"""The cells of an xlsx workbook as it shows them, and what a sheet merges or hides."""

import contextlib
import datetime
import functools
import html
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from rmfs_lib import _progress, checks
from rmfs_lib.reading.tables import Rows
from rmfs_lib.reading.text import plain

MARK = b"PK\x03\x04"  # how the file begins
LAST_ROW, LAST_COLUMN = 1_048_576, 16_384  # of any sheet
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^-\]]*)')  # in a number format
_RANGE = re.compile(rb"""(?:mergeCell|hyperlink)\s[^>]*?\bref\s*=\s*["']([^"']+)""")


@dataclass(frozen=True)
class Formula:
    """A spreadsheet formula that was saved without its result."""

    text: str


class Measured(NamedTuple):
    """A number whose format shows a unit beside it, as ``0 "min"`` does."""

    number: float
    unit: str


class Sheet(NamedTuple):
    """A sheet's cells, of which one that is merged downwards holds for each of its rows."""

    rows: Rows
    merged: list[tuple[range, range]]  # the rows and the columns of each block
    hidden_rows: set[int]
    hidden_columns: set[int]
    visible: bool
    epoch: datetime.datetime  # from which the workbook counts its days

    def unmerged(self, below: int = 0, columns: Collection[int] | None = None) -> Rows:
        """The rows with a value that is merged sideways in each of its cells, or in ``columns``."""
        rows = {number: dict(row) for number, row in self.rows.items()}
        for down, across in self.merged:
            covered = [column for column in across if columns is None or column in columns]
            for number in down:
                if number > below and across.start in rows.get(number, {}):
                    rows[number] |= dict.fromkeys(covered, rows[number][across.start])
        return rows

    def refuse_hidden(self, rows: Iterable[int], columns: Mapping[int, object]) -> None:
        """Refuse if one of these rows or columns is hidden. ``columns`` has a name for each."""
        hidden = [f"row {row}" for row in sorted(self.hidden_rows.intersection(rows))[:1]]
        hidden += [
            f"column {checks.quote(columns[c])}" for c in columns if c in self.hidden_columns
        ]
        if hidden:
            raise ValueError(
                f"{hidden[0]} is hidden or filtered out; show everything, or copy what should "
                "count to a new workbook"
            )


def sheets(content: bytes, most_bytes: int, most_cells: int) -> dict[str, Sheet]:
    """The sheets by title. The limits are for the workbook once it is unpacked.

    openpyxl gives either the results of formulas or their texts, so the workbook is loaded twice.
    """
    import openpyxl

    _check_size(content, most_bytes, most_cells)
    with _readable(), warnings.catch_warnings(action="ignore"):  # about styles and extensions
        shown = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        written = openpyxl.load_workbook(io.BytesIO(content), keep_links=False)
        return {sheet.title: _sheet(shown[sheet.title], sheet) for sheet in written.worksheets}


def as_text(value: object) -> str:
    """A cell's value as a CSV file would have it."""
    value = value.number if isinstance(value, Measured) else value
    return value.text if isinstance(value, Formula) else str(value)


def _check_size(content: bytes, most_bytes: int, most_cells: int) -> None:
    """Refuse a large workbook before it is loaded, which makes every cell of a merged range."""
    with _readable(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        size, cells = sum(item.file_size for item in archive.infolist()), 0
        for xml in map(archive.read, archive.namelist() if size <= most_bytes else []):
            blocks = (_block(html.unescape(ref.decode())) for ref in _RANGE.findall(xml))
            cells += xml.count(b"</v>") + xml.count(b"</is>")
            cells += sum(len(down) * len(across) for down, across in blocks)
    for found, most, unit in [(size, most_bytes, "bytes"), (cells, most_cells, "cells")]:
        if found > most:
            raise ValueError(
                f"the workbook is too large once unpacked: {found:,} {unit}, where the limit is "
                f"{most:,}; copy out the table, or save it as CSV"
            )


@contextlib.contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise ValueError(f"it is not a readable xlsx workbook ({checks.quote(error)})") from None


def _block(reference: str) -> tuple[range, range]:
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(reference.rpartition("!")[2].strip())
    return range(top or 1, (bottom or LAST_ROW) + 1), range(left or 1, (right or LAST_COLUMN) + 1)


def _sheet(shown: Any, written: Any) -> Sheet:
    last = written.max_row
    if last > LAST_ROW:
        raise ValueError(f"a sheet has at most {LAST_ROW:,} rows")
    shown.reset_dimensions()  # which some programs state wrongly
    rows: Rows = {}
    with _progress.bar("reading the workbook", " rows", unit_scale=True) as advance:
        for number, row in enumerate(shown.iter_rows(), 1):
            advance(1, last)
            rows[number] = {c.column: _value(c, written) for c in row if hasattr(c, "column")}
    merged = [_block(block.coord) for block in written.merged_cells.ranges]
    for down, across in merged:
        corner = rows.get(down.start, {}).get(across.start, "")
        for number in down:
            rows.setdefault(number, {}).update(dict.fromkeys(across, "") | {across.start: corner})
    rows = {n: {c: x for c, x in sorted(rows[n].items()) if x != ""} for n in sorted(rows)}
    narrow = [c for c in written.column_dimensions.values() if c.hidden or c.width == 0]
    return Sheet(
        {number: row for number, row in rows.items() if row},
        merged,
        {n for n, row in written.row_dimensions.items() if row.hidden or row.height == 0},
        {column for group in narrow for column in range(group.min, group.max + 1)},
        written.sheet_state == "visible",
        written.parent.epoch,
    )


def _value(cell: Any, written: Any) -> object:
    """A number, a ``Measured``, a ``Formula`` or a text, which is empty for an empty cell."""
    value = cell.value
    if value is None:
        source = written.cell(cell.row, cell.column)
        unsaved = source.data_type == "f" and cell.data_type != "str"
        return Formula(str(source.value)) if unsaved else ""
    if isinstance(value, int | float):
        unit = _unit(cell.number_format)
        return Measured(value, unit) if unit else value
    if isinstance(value, datetime.timedelta):  # as in 36:00:00
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")
    return str(value) if plain(str(value)) else ""


@functools.lru_cache
def _unit(number_format: str) -> str:
    """The words that a format shows beside a number. Its sections may show different ones."""
    literals = (_LITERAL.findall(section) for section in number_format.split(";"))
    units = {plain("".join(map("".join, found))).strip("-() ") for found in literals}
    return " or ".join(sorted(unit for unit in units if re.search(r"[^\W\d]|[%'′]", unit)))
