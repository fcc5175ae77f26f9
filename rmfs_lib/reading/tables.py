"""The cells of a table, from CSV as people save it."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from rmfs_lib.reading.text import has_decimal, plain

SEPARATORS = ";,\t|"
TITLE_ROWS = 50  # how far down the headings are looked for
TOTALS = ("total", "totals", "sum", "grand_total")

Rows = dict[int, dict[int, Any]]  # the cells that are not empty, by row and column from 1


def csv_rows(text: str, score: Callable[[Rows], tuple[int, int]]) -> tuple[str, Rows]:
    """The separator under which the headings make most sense, and the cells under it.

    Args:
        score: For one reading of the text, its number of known headings and its width.
    """
    text = re.sub(r'\A"?sep=.?"?[^\n]*', "", text)
    text = re.sub(r"(?m)^```\w*$", "", text)  # pasted with its Markdown fence
    text = re.sub(r"(?m)^#( [^\n]*)?$", lambda line: _uncommented(line[0]), text)
    readings, problem = {}, None
    for separator in SEPARATORS:
        try:
            readings[separator] = filled(records(io.StringIO(text), separator, strict=True))
        except csv.Error as error:
            problem = error
    scores = {separator: score(rows) for separator, rows in readings.items()}
    separator = max(scores, key=scores.__getitem__, default="")
    if problem and not scores.get(separator, (0, 0))[0]:
        raise ValueError(f"it is not valid CSV ({problem}); is a quote left open?")
    return separator, readings[separator]


def has_decimals(mark: str, rows: Rows) -> bool:
    cells = (cell for row in rows.values() for cell in row.values() if isinstance(cell, str))
    return any(has_decimal(mark, cell) for cell in cells)


def _uncommented(line: str) -> str:
    """A line that starts with "# " is a comment, unless it goes on like a row of numbers."""
    return line if re.search(r"[,;\t|]\s*[\d.,]+%?\s*([,;\t|]|$)", line) else ""


def records(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def filled(table: Iterable[Sequence[str]]) -> Rows:
    """The cells that are not empty."""
    rows = {
        number: {column: cell for column, cell in enumerate(row, 1) if plain(cell)}
        for number, row in enumerate(table, 1)
        if row
    }
    return {number: row for number, row in rows.items() if row}
