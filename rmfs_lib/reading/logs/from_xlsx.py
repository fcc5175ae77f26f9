"""A log's columns from a workbook."""

import datetime
import itertools
from collections import Counter
from typing import IO, Any

import numpy as np

from rmfs_lib import _progress, checks
from rmfs_lib.reading import tables, workbooks
from rmfs_lib.reading.logs.cells import (
    Column,
    encoded,
    is_blank,
    listed_lines,
    runs,
)
from rmfs_lib.reading.logs.columns import GLIMPSE, HEAD_ROWS, Columns
from rmfs_lib.reading.logs.headings import Wanted, articles
from rmfs_lib.reading.tables import Rows
from rmfs_lib.reading.text import plain

MOST_UNPACKED = 500_000_000  # bytes inside the file
_SERIAL_ZERO = datetime.datetime(1899, 12, 30)


def read(file: IO[bytes], wanted: Wanted) -> Columns:
    workbooks.check_unpacked(file, MOST_UNPACKED)
    bar = _progress.bar("reading the log", " cells", unit_scale=True)
    with bar as advance, workbooks.opened(file) as book:
        sheet, head = _log_sheet(book, wanted)
        found = Columns.headed(head, wanted)
        found.serial_shift = (book.epoch - _SERIAL_ZERO).days
        if len(book.worksheets) > 1:
            found.notes.append(f"Of the workbook's sheets, {checks.quote(sheet.title)} was read.")
        outline = workbooks.outline(sheet)
        size = max(outline.last_row, found.top)
        texts = {column: np.full(size + 1, "", object) for column in found.needed}
        article, rest = np.full((2, size + 1), "", object)
        of_articles = articles(found.headings)
        for cell in workbooks.cells(sheet):
            advance(1)
            if (row := cell["row"]) > size:
                raise ValueError(f"its rows are out of order at {row}; save it again")
            if (column := cell["column"]) in of_articles:
                article[row] = article[row] or _text(cell["value"])[:GLIMPSE]
            if column not in texts:
                rest[row] = rest[row] or _text(cell["value"])[:GLIMPSE]
            elif isinstance(cell["value"], workbooks.Formula):
                found.formulas.add((column, row - found.top - 1))
            else:
                texts[column][row] = _text(cell["value"])
    for block in outline.merged:  # a value merged downwards holds for each row
        if (merged := texts.get(block.columns.start)) is not None and block.rows.start <= size:
            merged[block.rows.start : block.rows.stop] = merged[block.rows.start]
    hidden = (row for row in outline.hidden_rows if found.top < row <= size)
    outline.refuse_hidden((row for row in hidden if any(x[row] for x in texts.values())), {})
    found.notes += [
        f"Column {checks.quote(found.headings[column])} is hidden, and was read all the same."
        for column in itertools.chain(*found.roles.values())
        if outline.hides_column(column)
    ]
    texts |= {column: np.array([*map(listed_lines, texts[column])]) for column in found.lists}
    found.texts = {c: Column(runs(encoded(text[found.top + 1 :]))) for c, text in texts.items()}
    found.article, found.rest = (Column(runs(encoded(x[found.top + 1 :]))) for x in (article, rest))
    found.has_article = found.article.each(is_blank) == 0
    _check_formulas(found)
    return found


def _check_formulas(found: Columns) -> None:
    """A program that writes formulas often cannot compute them, and the column looks empty."""
    counts = Counter(column for column, _ in found.formulas)
    for role, ranks in found.roles.items():
        for column in (c for c, rank in ranks.items() if rank == min(ranks.values())):
            filled = np.sum(found.texts[column].each(bool))
            if counts[column] > filled and role != "status":
                raise ValueError(
                    f"column {checks.quote(found.headings[column])} has formulas that were saved "
                    "without their results; open the workbook in a spreadsheet and save it again, "
                    f"or name another column with {found.wanted.argument(role)}"
                )


def _log_sheet(book: Any, wanted: Wanted) -> tuple[Any, Rows]:
    """The one visible sheet whose headings fill the most roles, and its first rows."""
    heads, scores = {sheet.title: _head(sheet) for sheet in book.worksheets}, {}
    for title, head in heads.items():
        top, score = tables.heading_row(head, wanted.known)
        timed = wanted.ranks("time", head.get(top, {}))
        scores[title] = tables.Score(score.known if timed else 0, len(head))
    hidden = [sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"]
    title = tables.chosen_sheet(scores, hidden, "orders")
    return book[title], heads[title]


def _head(sheet: Any) -> Rows:
    head: Rows = {}
    for cell in itertools.takewhile(lambda c: c["row"] <= HEAD_ROWS, workbooks.cells(sheet)):
        if plain(text := _text(cell["value"])):
            head.setdefault(cell["row"], {})[cell["column"]] = text
    return head


def _text(value: object) -> str:
    """A cell as a CSV file would have it."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None or isinstance(value, workbooks.Formula) else str(value)
