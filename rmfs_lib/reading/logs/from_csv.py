"""A log's columns from a CSV file."""

import csv
import io
import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import IO

import numpy as np
from numpy.typing import NDArray

from rmfs_lib import _progress, checks
from rmfs_lib.reading import tables
from rmfs_lib.reading.logs.cells import (
    LONGEST,
    Column,
    Flags,
    Runs,
    Texts,
    encoded,
    listed_lines,
    runs,
)
from rmfs_lib.reading.logs.columns import GLIMPSE, HEAD_ROWS, Columns
from rmfs_lib.reading.logs.headings import Wanted, articles
from rmfs_lib.reading.text import NOT_TEXT, encoding

MOST_LINES, MOST_BYTES = 10_000_000, 2_000_000_000
_HEAD_CHARACTERS = 100_000  # where the headings are looked for
_ROWS, _CELLS = 2**16, 2**21  # at a time
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password",
    b"\x1f\x8b": "compressed",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
}


def read(file: io.BufferedReader, wanted: Wanted) -> Columns:
    start = file.peek(8)
    for mark, what in _OTHER_FORMATS.items():
        if start.startswith(mark):
            raise ValueError(f"it is {what}; save it as plain CSV or xlsx")
    limit = csv.field_size_limit(MOST_BYTES)
    try:
        with io.TextIOWrapper(file, _survey(file), "backslashreplace") as text:
            return _columns(text, wanted)
    except csv.Error as error:
        raise tables.invalid_csv(error) from None
    finally:
        csv.field_size_limit(limit)


def _survey(file: IO[bytes]) -> str:
    """Check the number of lines, and find the encoding where the text first leaves ASCII.

    In an unknown code page, odd bytes become escapes: they still tell one order from another.
    """
    lines, sample = 0, b""
    while block := file.read(2**18) + file.readline(2**16):
        lines += _line_ends(block)
        if lines > MOST_LINES + HEAD_ROWS:
            raise ValueError(f"it has more lines than the limit of {MOST_LINES:,}; take fewer days")
        if not sample and (not block.isascii() or 0 in block[:2]):
            sample = block
    file.seek(0)
    return encoding(sample)


def _line_ends(block: bytes) -> int:
    """NumPy counts several times as fast as ``bytes.count``."""
    characters = np.frombuffer(block, np.uint8)
    return int(np.count_nonzero(characters == ord("\n")) or np.sum(characters == ord("\r")))


def _columns(text: IO[str], wanted: Wanted) -> Columns:
    start = text.read(_HEAD_CHARACTERS)
    if (content := start.rstrip("\0")).count("\0") > 1 + len(content) // 500:
        raise ValueError(NOT_TEXT)
    separator, head = tables.split(start, wanted.known, HEAD_ROWS)
    rows = tables.filled(head)
    found = Columns.headed(rows, wanted)
    width = len(head[found.top - 1])
    body = [row for number, row in rows.items() if number > found.top]
    widths = {}  # narrow cells are quicker, so start with a little more than the first rows need
    for column in found.needed:
        longest = max((len(row.get(column, "").encode()) for row in body), default=0)
        widths[column] = min(8 * ((longest + 3) // 8 + 1), LONGEST)
    with _progress.bar("reading the log", " rows", unit_scale=True) as advance:
        while narrow := _fill(
            found, _blocks(text, separator, found, widths, width, advance), widths
        ):
            widths |= {column: min(2 * widths[column], LONGEST) for column in narrow}
    return found


def _blocks(
    text: IO[str],
    separator: str,
    found: Columns,
    widths: dict[int, int],
    last: int,
    advance: Callable[[int], None],
) -> Iterator[dict[int, Texts]]:
    """The first bytes of each cell, by column. The one after the ``last`` has any surplus."""
    import pandas as pd

    sizes = dict.fromkeys(articles(found.headings), GLIMPSE) | widths
    kinds = {column: f"S{sizes.get(column, 4)}" for column in range(1, last + 1)}
    kinds |= dict.fromkeys(found.lists, "object") | {last + 1: "S8"}
    body, rows = _Body(text, separator, found.top, last + 1), 0
    try:
        for frame in pd.read_csv(
            body,
            sep=separator,
            usecols=range(last + 1),
            index_col=False,
            dtype={str(column): kind for column, kind in kinds.items()},
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            chunksize=min(_ROWS, _CELLS // (last + 1) + 1),
            low_memory=False,
        ):
            rows += len(frame)
            advance(len(frame))
            block = {int(c): np.asarray(cells, kinds[int(c)]) for c, cells in frame.items()}
            yield block | {c: encoded(map(listed_lines, block[c])) for c in found.lists}
    except pd.errors.ParserError as error:
        _check_quotes(text, separator, last)
        raise tables.invalid_csv(error) from None
    if body.lines > rows:
        _check_quotes(text, separator, last)


def _fill(found: Columns, blocks: Iterable[dict[int, Texts]], widths: dict[int, int]) -> list[int]:
    """Keep the columns in ``widths``, or return those that are too narrow for a row with a time."""
    kept: dict[int | str, list[Runs]] = defaultdict(list)
    limited = [c for c, width in widths.items() if width < LONGEST and c not in found.lists]
    of_articles, has_article = articles(found.headings), []
    for block in blocks:
        initials = np.array([_byte(block[column], 0) for column in found.roles["time"]])
        timed = initials.any(axis=0)
        if narrow := [column for column in limited if np.any(_byte(block[column], -1) * timed)]:
            return narrow
        kept["beyond"].append(runs(block.pop(max(block))))
        for column in widths:
            kept[column].append(runs(block[column]))
        unsure = np.any((initials <= ord(" ")) | (initials > ord("~")), axis=0)  # may be blank
        kept["article"].append(_first_filled(block, of_articles, unsure))
        named = np.array([_byte(block[column], 0) for column in of_articles])
        has_article.append(np.broadcast_to(named.any(axis=0), timed.shape))
        kept["rest"].append(_first_filled(block, block.keys() - widths, unsure))
    found.texts = {column: Column(*kept.pop(column)) for column in widths}
    found.article, found.rest = Column(*kept["article"]), Column(*kept["rest"])
    found.beyond, found.has_article = Column(*kept["beyond"]), np.concatenate(has_article)
    return []


def _byte(cells: Texts, place: int) -> NDArray[np.uint8]:
    return cells.view(np.uint8).reshape(len(cells), cells.itemsize)[:, place]


def _first_filled(block: dict[int, Texts], columns: Iterable[int], rows: Flags) -> Runs:
    """For these rows, the first cell among the columns that is not empty."""
    first = np.zeros(len(rows), f"S{GLIMPSE if rows.any() else 8}")
    for column in columns if rows.any() else ():
        np.copyto(first, block[column], "unsafe", rows & (_byte(first, 0) == 0))
    return runs(first)


class _Body(io.TextIOBase):
    """The rows below ``top``, headed 1 to ``width``, so that pandas shows a surplus cell."""

    def __init__(self, text: IO[str], separator: str, top: int, width: int) -> None:
        text.seek(0)
        for _ in itertools.islice(tables.records(text, separator), top):
            pass
        self.text, self.lines, self.ended = text, 0, True
        self.headings = separator.join(map(str, range(1, width + 1))) + "\n"

    def read(self, size: int | None = -1) -> str:
        block = self.text.read(size or -1)
        if "\0" in block:  # the search is far quicker than the replacing
            block = block.replace("\0", "")
        if not block and not self.ended:
            block = "\n"
        self.lines += _line_ends(block.encode())
        self.ended = not block or block.endswith("\n")
        headings, self.headings = self.headings, ""
        return headings + block


def _check_quotes(text: IO[str], separator: str, width: int) -> None:
    """A cell may hold several lines, but not other rows, as it does after a stray quote."""
    text.seek(0)
    for number, row in enumerate(tables.records(text, separator), 1):
        if "\n" not in (joined := "".join(row)) or joined.count(separator) < width - 1:
            continue
        for cell in filter(lambda cell: "\n" in cell, row):
            breaks, cuts = len(re.findall(r"\n+", cell)), cell.count(separator)
            wide = max(1, breaks // 2) * (width - 1) <= cuts <= 2 * (breaks + 1) * width
            if wide and re.search(r"\d:\d\d|\d{9}|\d{5}[.,]\d", cell):
                raise ValueError(
                    f"a quote in row {number} is left open, so that {checks.quote(cell)} takes "
                    "in the rows below; close it"
                )
