"""CSV and xlsx tables with a heading row and one scenario in each row below it."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rmfs_lib import checks
from rmfs_lib.report import spelling
from rmfs_lib.report.documents import Entry
from rmfs_lib.report.scenario import known_field

MOST_SCENARIOS, MOST_COLUMNS = 1_000, 200
MOST_UNPACKED = 10_000_000  # bytes inside an xlsx file
TITLE_ROWS = 50  # how far down the headings are looked for
TOTALS = ("total", "totals", "sum", "grand_total")

Rows = dict[int, dict[int, Any]]  # the cells that are not empty, by row and column from 1


@dataclass(frozen=True)
class Formula:
    """A spreadsheet formula that was saved without its result."""

    text: str


@dataclass(frozen=True)
class Table:
    rows: Rows
    doubt_points: bool = False  # whether 1.200 could be 1200

    def scenarios(self) -> dict[str, list[Entry]]:
        """The entries of each scenario, by its place in the table."""
        top = _heading_row(self.rows)
        headings = self.rows.get(top, {})
        body = {n: row for n, row in self.rows.items() if n > top}
        _check_headings(top, headings)
        if not 0 < len(body) <= MOST_SCENARIOS:
            raise ValueError(
                f"it has {len(body):,} scenarios under its headings; give 1 to {MOST_SCENARIOS:,}"
            )
        last = max(body)
        if len(body) > 1 and spelling.field_name(str(body[last].get(min(headings)))) in TOTALS:
            raise ValueError(f"row {last}: a row of totals is no scenario; delete or rename it")
        numbering = [str(row.get(1)) for row in body.values()]
        counted = any(numbering == [str(i + s) for i in range(len(body))] for s in (0, 1))
        found: dict[str, list[Entry]] = {}
        for number, row in body.items():
            place = f"row {number}"
            found[place] = []
            for column, value in row.items():
                if column in headings:
                    found[place].append(_entry(place, str(headings[column]), value))
                elif not (column == 1 and counted):  # a data frame's index
                    raise ValueError(
                        f"{place}: {checks.quote(value)} in column {column} has no heading; "
                        "if it is part of a number or a name, put that in quotes"
                    )
        return found


def from_csv(text: str) -> Table:
    """Finds the separator: the one under which the headings make most sense."""
    text = re.sub(r'\A"?sep=.?"?[^\n]*', "", text)
    text = re.sub(r"(?m)^```\w*$", "", text)  # pasted with its Markdown fence
    text = re.sub(r"(?m)^#( [^\n]*)?$", lambda line: _uncommented(line[0]), text)
    readings, problem = {}, None
    for separator in ";,\t|":
        try:
            readings[separator] = _split(text, separator)
        except csv.Error as error:
            problem = error
    scores = {separator: _table_score(rows) for separator, rows in readings.items()}
    separator = max(scores, key=scores.__getitem__, default="")
    if problem and not scores.get(separator, (0, 0))[0]:
        raise ValueError(f"it is not valid CSV ({problem}); is a quote left open?")
    commas, points = (_has_decimals(mark, readings[separator]) for mark in ",.")
    wide = any(len(row) > 1 for row in readings[separator].values())
    return Table(readings[separator], commas or (separator == ";" and wide and not points))


def from_xlsx(content: bytes) -> Table:
    """The one visible sheet that has known headings."""
    import openpyxl

    _check_unpacked(content)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            results, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), data_only=only, keep_links=False)
                for only in (True, False)
            )
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise ValueError(f"it is not a readable xlsx workbook ({checks.quote(error)})") from None
    sheets = {
        sheet.title: _cells(sheet, formulas[sheet.title])
        for sheet in results.worksheets
        if sheet.sheet_state == "visible"
    }
    scores = {title: _table_score(rows) for title, rows in sheets.items()}
    best = max(scores.values(), default=(0, 0))
    if len(rivals := [t for t, score in scores.items() if score[0] >= min(max(best[0], 1), 2)]) > 1:
        raise ValueError(f"sheets {checks.quote(rivals)} all hold scenarios; keep or show only one")
    rows = next((sheets[title] for title in sheets if scores[title] == best), {})
    return Table(rows, _has_decimals(",", rows))  # this concerns only numbers stored as text


def _has_decimals(mark: str, rows: Rows) -> bool:
    cells = (cell for row in rows.values() for cell in row.values() if isinstance(cell, str))
    return any(spelling.has_decimal(mark, cell) for cell in cells)


def _uncommented(line: str) -> str:
    """A line that starts with "# " is a comment, unless it goes on like a row of numbers."""
    return line if re.search(r"[,;\t|]\s*[\d.,]+%?\s*([,;\t|]|$)", line) else ""


def _split(text: str, separator: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows = {
        number: {column: cell for column, cell in enumerate(row, 1) if spelling.plain(cell)}
        for number, row in enumerate(reader, 1)
        if row
    }
    return {number: row for number, row in rows.items() if row}


def _score(row: Mapping[int, Any]) -> tuple[int, int]:
    """How much a row looks like the headings: its known parameters, then its width."""
    known = 0
    for cell in list(row.values())[:MOST_COLUMNS]:
        try:
            known += bool(known_field(str(cell)[:100]))
        except ValueError:
            continue
    return known, len(row)


def _heading_row(rows: Rows) -> int:
    """The first row with the most known headings or, if none has any, the first widest."""
    scores = {number: _score(rows[number]) for number in list(rows)[:TITLE_ROWS]}
    known = any(score[0] for score in scores.values())
    return max(scores, key=lambda number: scores[number][0 if known else 1], default=0)


def _table_score(rows: Rows) -> tuple[int, int]:
    return _score(rows.get(_heading_row(rows), {}))


def _check_headings(number: int, headings: Mapping[int, Any]) -> None:
    """Here and not row by row, since a misspelt or repeated column may be empty."""
    seen = set()
    for label in headings.values():
        try:
            field = known_field(str(label))
        except ValueError as error:
            raise ValueError(f"row {number}: {error}") from None
        if field in seen:
            raise ValueError(f"row {number}: {field} heads two columns; keep one")
        seen.add(field)


def _entry(place: str, label: str, value: Any) -> Entry:
    if not isinstance(value, Formula):
        return Entry(place, label, value)
    if known_field(label) == "name":
        return Entry(place, label, value.text)
    raise ValueError(
        f"{place}: {known_field(label)} is the formula {checks.quote(value.text)} without its "
        "result; open the workbook in a spreadsheet program and save it again"
    )


def _check_unpacked(content: bytes) -> None:
    from openpyxl.utils import range_boundaries

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(item.file_size for item in archive.infolist()) > MOST_UNPACKED:
                raise OverflowError
            sheets = [archive.read(name) for name in archive.namelist() if "worksheets/" in name]
        ranges = re.findall(rb'(?:mergeCell|hyperlink) [^>]*?ref="(\w+:\w+)"', b"".join(sheets))
        corners: list[Any] = [range_boundaries(cells.decode()) for cells in ranges]
        if sum((c - a + 1) * (d - b + 1) for a, b, c, d in corners) > 100_000:
            raise OverflowError
    except OverflowError:
        raise ValueError("the workbook is too large once unpacked; copy out the table") from None
    except Exception as error:
        raise ValueError(f"it is not a readable xlsx workbook ({checks.quote(error)})") from None


def _cells(sheet: Any, formulas: Any) -> Rows:
    rows: Rows = {}
    # Not iter_rows, which would make every cell up to one that is merely formatted.
    values = {place: cell.value for place, cell in sheet._cells.items()}
    for place, cell in formulas._cells.items():
        if (
            cell.data_type == "f"
            and values[place] is None
            and sheet._cells[place].data_type != "str"
        ):
            values[place] = Formula(str(cell.value))
    for merged in sheet.merged_cells.ranges:  # a value merged downwards holds for each row
        values |= dict.fromkeys(merged.left, values.get(merged.left[0]))
    for (number, column), value in sorted(values.items()):
        if value is not None and spelling.plain(str(value)):
            plain = isinstance(value, Formula | int | float)
            rows.setdefault(number, {})[column] = value if plain else str(value)
    return rows
