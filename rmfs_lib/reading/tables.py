"""Finding the table in a file as people save it: its separator, its sheet and its heading row.

Logs, drawings and tables of scenarios all come through here. A reader brings a function that counts
the headings that it knows in a row. ``csv.Sniffer`` has no such help, and fails on a title.
"""

import csv
import io
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from rmfs_lib import checks
from rmfs_lib.reading.text import has_decimal, plain

SEPARATORS = ";,\t|"
TITLE_ROWS = 50  # how far down the headings are looked for
TOTALS = ("total", "totals", "sum", "grand_total")

Rows = dict[int, dict[int, Any]]  # the cells that are not empty, by row and column from 1
Known = Callable[[Mapping[int, Any]], int]  # the number of known headings in a row


class Score(NamedTuple):
    """How much a row looks like the headings, or a sheet like the table. Higher is better."""

    known: int = 0
    size: int = 0  # breaks ties


def heading_row(rows: Rows, known: Known) -> tuple[int, Score]:
    """The number of the first row that has the most known headings, and then the most cells."""
    top = itertools.islice(rows.items(), TITLE_ROWS)
    scores = {number: Score(known(row), len(row)) for number, row in top}
    number = max(scores, key=lambda n: scores[n], default=0)
    return number, scores.get(number, Score())


def split(text: str, known: Known, head: int | None = None) -> tuple[str, list[list[str]]]:
    """The separator under which the headings make most sense, and the records under it.

    Args:
        head: To read only so many records, of a text that may break off within a quote.
    """
    readings, problem = {}, None
    for separator in SEPARATORS:
        try:
            found = records(io.StringIO(text), separator, strict=head is None)
            readings[separator] = list(itertools.islice(found, head))
        except csv.Error as error:
            problem = error
    scores = {mark: heading_row(filled(table), known)[1] for mark, table in readings.items()}
    separator = max(scores, key=lambda mark: scores[mark], default="")
    if problem and not scores.get(separator, Score()).known:
        raise invalid_csv(problem)
    return separator, readings[separator]


def chosen_sheet(scores: Mapping[str, Score], hidden: Collection[str], what: str) -> str:
    """The title of the one visible sheet that holds ``what``, or else of the likeliest.

    A sheet with a single known heading is no rival to one with several.
    """
    shown = {title: score for title, score in scores.items() if title not in hidden}
    best = max(shown.values(), default=Score())
    enough = 2 if best.known > 1 else 1
    if len(rivals := [title for title in shown if shown[title].known >= enough]) > 1:
        raise ValueError(
            f"sheets {checks.quote(rivals)} may all hold {what}; keep or show only one"
        )
    if not best.known and (unseen := [title for title in hidden if scores[title].known]):
        raise ValueError(f"sheet {checks.quote(unseen[0])} holds {what} but is hidden; show it")
    if not shown:
        raise ValueError(f"it has no visible sheet; show one with {what}")
    return max(shown, key=lambda title: shown[title])


def without_preamble(text: str) -> str:
    """With empty lines in place of Excel's "sep=;", and of the fence of pasted Markdown."""
    return re.sub(r'\A"?sep=.?"?[^\n]*|(?m:^```\w*$)', "", text)


def records(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    """The rows of CSV. Only a ``strict`` reading refuses a stray quote."""
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def invalid_csv(cause: Exception) -> ValueError:
    """The refusal for a text that a CSV parser has given up on."""
    return ValueError(f"it is not valid CSV ({str(cause).strip()}); is a quote left open?")


def filled(table: Iterable[Sequence[str]]) -> Rows:
    """The cells that are not empty."""
    rows = {
        number: {column: cell for column, cell in enumerate(row, 1) if plain(cell)}
        for number, row in enumerate(table, 1)
    }
    return {number: row for number, row in rows.items() if row}


def has_decimals(mark: str, rows: Rows) -> bool:
    """Whether some cell can only be read with ``mark`` as its decimal sign."""
    cells = (cell for row in rows.values() for cell in row.values() if isinstance(cell, str))
    return any(has_decimal(mark, cell) for cell in cells)
