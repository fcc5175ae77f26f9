"""CSV and xlsx tables with a heading row and one scenario in each row below it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rmfs_lib import checks
from rmfs_lib.reading import workbooks
from rmfs_lib.reading.tables import TITLE_ROWS, TOTALS, Rows, csv_rows, has_decimals
from rmfs_lib.reading.text import field_name
from rmfs_lib.reading.workbooks import Formula
from rmfs_lib.report.inputs.documents import Entry
from rmfs_lib.report.inputs.parameters import REMARKS, known_field

MOST_SCENARIOS, MOST_COLUMNS = 1_000, 200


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
        if len(body) > 1 and field_name(str(body[last].get(min(headings)))) in TOTALS:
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
    separator, rows = csv_rows(text, _table_score)
    commas, points = (has_decimals(mark, rows) for mark in ",.")
    wide = any(len(row) > 1 for row in rows.values())
    return Table(rows, commas or (separator == ";" and wide and not points))


def from_xlsx(content: bytes) -> Table:
    """The one visible sheet that has known headings."""
    sheets = workbooks.sheets(content)
    scores = {title: _table_score(sheet.rows) for title, sheet in sheets.items() if sheet.visible}
    best = max(scores.values(), default=(0, 0))
    if len(rivals := [t for t, score in scores.items() if score[0] >= min(max(best[0], 1), 2)]) > 1:
        raise ValueError(f"sheets {checks.quote(rivals)} all hold scenarios; keep or show only one")
    if not best[0] and (hidden := [t for t, s in sheets.items() if _table_score(s.rows)[0]]):
        raise ValueError(
            f"sheet {checks.quote(hidden[0])} holds the scenarios but is hidden; show it"
        )
    rows = next((_as_shown(sheets[title]) for title in scores if scores[title] == best), {})
    return Table(rows, has_decimals(",", rows))  # this concerns only numbers stored as text


def _as_shown(sheet: workbooks.Sheet) -> Rows:
    """A value merged across parameters holds for each. Nothing may count that cannot be seen."""
    rows = {number: dict(row) for number, row in sheet.rows.items()}
    top = _heading_row(rows)
    body = {number: row for number, row in rows.items() if number > top}
    for block in sheet.outline.merged:
        for row in (body[n] for n in block.rows if block.columns.start in body.get(n, {})):
            headed = [column for column in block.columns if column in rows[top]]
            row |= dict.fromkeys(headed, row[block.columns.start])
    if hidden := sheet.outline.hidden_rows & body.keys():
        raise ValueError(f"row {min(hidden)}: it is hidden; show it to run it, or delete it")
    for column in sorted({column for row in body.values() for column in row}):
        if sheet.outline.hides_column(column):
            name = checks.quote(rows[top].get(column, column))
            raise ValueError(f"column {name} is hidden; show it to use it, or delete it")
    return rows


def _score(row: Mapping[int, Any]) -> tuple[int, int]:
    """How much a row looks like the headings: its known parameters, then its width."""
    known = 0
    for cell in list(row.values())[:MOST_COLUMNS]:
        try:
            known += not REMARKS.fullmatch(known_field(str(cell)[:100]))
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
        if field in seen and not REMARKS.fullmatch(field):
            raise ValueError(f"row {number}: {field} heads two columns; keep one")
        seen.add(field)


def _entry(place: str, label: str, value: Any) -> Entry:
    if not isinstance(value, Formula):
        return Entry(place, label, value)
    if (field := known_field(label)) == "name" or REMARKS.fullmatch(field):
        return Entry(place, label, value.text)
    raise ValueError(
        f"{place}: {field} is the formula {checks.quote(value.text)} without its "
        "result; open the workbook in a spreadsheet program and save it again"
    )
