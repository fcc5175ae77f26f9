"""CSV and xlsx tables with a heading row and one scenario in each row below it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from rmfs_lib import checks
from rmfs_lib.reading import tables, workbooks
from rmfs_lib.reading.tables import Rows
from rmfs_lib.reading.text import field_name
from rmfs_lib.reading.workbooks import Formula, Measured
from rmfs_lib.report.inputs.documents import Entry
from rmfs_lib.report.inputs.parameters import ALL_PARAMETERS, REMARKS, SHARES, known_field

MOST_SCENARIOS, MOST_COLUMNS = 1_000, 200
MOST_UNPACKED = 10_000_000  # bytes inside a workbook
TOTALS = ("total", "totals", "sum", "grand_total")
_SPELLINGS = {  # of the units that a cell may show
    "m": "m|met(re|er)s?",
    "m/s": "m ?/ ?s(ec)?",
    "m/s²": r"m ?/ ?s(ec)?(²|\^?2)",
    "1/h": r"\w* ?((/|per |an ) ?(h|hr|hour|std)\.?)?",
}


@dataclass(frozen=True)
class Table:
    """The cells of a file, with any title above its headings."""

    rows: Rows
    doubt_points: bool = False  # whether 1.200 could be 1200

    def scenarios(self) -> dict[str, list[Entry]]:
        """The entries of each scenario, by its place in the table."""
        top, _ = tables.heading_row(self.rows, _known)
        headings = self.rows.get(top, {})
        body = {n: row for n, row in self.rows.items() if n > top}
        with checks.located(f"row {top}"):
            _check_headings(headings)
        if not 0 < len(body) <= MOST_SCENARIOS:
            raise ValueError(
                f"it has {len(body):,} scenarios under its headings; give 1 to {MOST_SCENARIOS:,}"
            )
        last = max(body)
        if len(body) > 1 and field_name(str(body[last].get(min(headings)))) in TOTALS:
            problem = "a row of totals is no scenario; delete or rename it"
            raise checks.InputError(problem, place=f"row {last}")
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
                    raise checks.InputError(
                        f"{checks.quote(value)} in column {column} has no heading; "
                        "if it is part of a number or a name, put that in quotes",
                        place=place,
                    )
        return found


def from_csv(text: str) -> Table:
    """A line that starts with "# " is a comment."""
    text = re.sub(r"(?m)^#( [^\n]*)?$", _uncommented, tables.without_preamble(text))
    separator = tables.separator_below_title(text, _known)
    rows = tables.filled(tables.records(text, separator, strict=True))
    commas, points = (tables.has_decimals(mark, rows) for mark in ",.")
    wide = any(len(row) > 1 for row in rows.values())
    return Table(rows, commas or (separator == ";" and wide and not points))


def from_xlsx(content: bytes) -> Table:
    """From the one visible sheet with known headings. A merged value holds for each parameter."""
    sheets = workbooks.sheets(content, MOST_UNPACKED, MOST_SCENARIOS * MOST_COLUMNS)
    scores = {title: tables.heading_row(sheet.rows, _known)[1] for title, sheet in sheets.items()}
    hidden = [title for title, sheet in sheets.items() if not sheet.visible]
    sheet = sheets[tables.chosen_sheet(scores, hidden, "scenarios")]
    top, _ = tables.heading_row(sheet.rows, _known)
    headings = sheet.rows.get(top, {})
    rows = sheet.unmerged(top, headings)
    body = [number for number in rows if number > top]
    sheet.refuse_hidden(body, {c: headings.get(c, c) for n in body for c in rows[n]})
    return Table(rows, tables.has_decimals(",", rows))  # this concerns only numbers stored as text


def _uncommented(line: re.Match[str]) -> str:
    """Nothing, unless it goes on like a row of numbers."""
    return line[0] if re.search(r"[,;\t|]\s*[\d.,]+%?\s*([,;\t|]|$)", line[0]) else ""


def _known(row: Mapping[int, Any]) -> int:
    known = 0
    for cell in list(row.values())[:MOST_COLUMNS]:
        with suppress(ValueError):
            known += not REMARKS.fullmatch(known_field(str(cell)[:100]))
    return known


def _check_headings(headings: Mapping[int, Any]) -> None:
    """Here and not row by row, since a misspelt or repeated column may be empty."""
    seen = set()
    for label in headings.values():
        field = known_field(str(label))
        if field in seen and not REMARKS.fullmatch(field):
            raise ValueError(f"{field} heads two columns; keep one")
        seen.add(field)


def _entry(place: str, label: str, value: Any) -> Entry:
    if isinstance(value, Measured):
        with checks.located(place):
            return Entry(place, label, _in_its_unit(known_field(label), value))
    if not isinstance(value, Formula):
        return Entry(place, label, value)
    if (field := known_field(label)) == "name" or REMARKS.fullmatch(field):
        return Entry(place, label, value.text)
    raise checks.InputError(
        f"{field} is the formula {checks.quote(value.text)} without its "
        "result; open the workbook in a spreadsheet program and save it again",
        field,
        place,
    )


def _in_its_unit(field: str, cell: Measured) -> float | str:
    """What a cell that shows a unit says of a parameter. For a count or a cost, that is a label."""
    wanted = ALL_PARAMETERS[field].unit if field in ALL_PARAMETERS else ""
    if wanted == "s" or (field in SHARES and cell.unit == "%"):
        unit = re.split("/| per ", cell.unit)[0]  # also for "s/pod"
        return f"{cell.number:.15g} {unit}"
    if wanted in _SPELLINGS and not re.fullmatch(_SPELLINGS[wanted], cell.unit.lower()):
        raise ValueError(
            f"{field} cannot be given in {checks.quote(cell.unit)}; give it in {wanted}"
        )
    return cell.number
