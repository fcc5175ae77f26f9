"""Finding the table in a file as people save it: its separator, its sheet and its heading row.

Logs, drawings and tables of scenarios all come through here. No library finds the heading row
below a title, so a reader brings a function that counts the headings that it knows in a row.
"""

import csv
import io
import itertools
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from rmfs_lib import checks
from rmfs_lib.reading.text import has_decimal, plain

SEPARATORS = ";,\t|"
TITLE_ROWS = 50  # how far down the headings are looked for
SAMPLE_LINES, SAMPLE_CHARACTERS = 10, 20_000  # from which the separator is told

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


def separator(lines: Sequence[str]) -> str:
    """The separator of a table that starts with these lines. One column counts as split by ";"."""
    possible = [mark for mark in SEPARATORS if mark in lines[0]] or [";"]
    if len(possible) == 1:
        return possible[0]
    import clevercsv

    sample = "\n".join(lines[:SAMPLE_LINES])[:SAMPLE_CHARACTERS].replace("\0", "")
    dialect = clevercsv.Detector().detect(sample, delimiters=possible)
    return dialect.delimiter if dialect and dialect.delimiter else possible[0]


def separator_below_title(text: str, known: Known) -> str:
    """The separator of the table in a text, told from its heading row and the rows below."""
    lines = [line for line in text.split("\n") if line.strip()] or [""]
    pieces = (re.split(f"[{SEPARATORS}]", line.replace('"', "")) for line in lines[:TITLE_ROWS])
    top, _ = heading_row(filled(pieces), known)
    return separator(lines[max(top - 1, 0) :])


def records(text: str, separator: str, strict: bool = False) -> list[list[str]]:
    """The rows of CSV. Only a ``strict`` reading refuses a stray quote."""
    rows = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
    try:
        return list(rows)
    except csv.Error as error:
        raise invalid_csv(error) from None


def invalid_csv(cause: Exception) -> ValueError:
    """The refusal for a text that a CSV parser has given up on."""
    return ValueError(f"it is not valid CSV ({str(cause).strip()}); is a quote left open?")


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
