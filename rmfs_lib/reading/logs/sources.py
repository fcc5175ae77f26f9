"""A log's ``Table`` from a CSV file or from a workbook."""

import io
import re
from collections.abc import Iterator
from functools import partial
from typing import IO

import numpy as np
from numpy.typing import NDArray

from rmfs_lib import _progress, checks
from rmfs_lib.reading import files, tables, workbooks
from rmfs_lib.reading.logs.headings import WORDS, Headings, Names, count_known, is_among
from rmfs_lib.reading.logs.table import Block, Table, Texts
from rmfs_lib.reading.text import plain

MOST_LINES, MOST_BYTES = 10_000_000, 2_000_000_000  # of CSV
MOST_UNPACKED, MOST_CELLS = 500_000_000, 10_000_000  # of a workbook
HEAD_CHARACTERS, HEAD_ROWS = 120_000, 300  # in which the headings and first values are sought
BLOCK_CELLS = 200_000  # read at a time


def read(file: io.BufferedReader, names: Names, encoding: str | None) -> Table:
    """The table in a file of either kind."""
    if file.peek(8).startswith(workbooks.MARK):
        return _from_workbook(file.read(), names)
    lines, has_quotes = 0, False
    while part := file.read(2**20):
        lines += part.count(b"\n") or part.count(b"\r")
        has_quotes |= b'"' in part
    if lines > MOST_LINES + tables.TITLE_ROWS:
        raise ValueError(f"it has more lines than the limit of {MOST_LINES:,}; take fewer days")
    file.seek(0)
    with files.as_text(file, encoding) as text:
        start = text.read(HEAD_CHARACTERS)
        separator = tables.separator_below_title(start, partial(count_known, names=names))
        head = tables.records(start, separator)[:HEAD_ROWS]
        top, headings = _headed(tables.filled(head), names)
        text.seek(0)
        widths = len(head[top - 1]), max(map(len, head[top - 1 :]))
        blocks = _blocks(text, separator, top, widths, lines, has_quotes)
        return Table(top, headings, blocks)


def _headed(head: tables.Rows, names: Names) -> tuple[int, Headings]:
    if not head:
        raise ValueError("it is empty")
    top, _ = tables.heading_row(head, partial(count_known, names=names))
    texts = {column: plain(text) for column, text in head[top].items()}
    if len(texts) == 1 and re.search("[,;].*[,;]", texts[min(texts)]):
        raise _wrapped(top)
    return top, Headings(texts, names, [row for number, row in head.items() if number > top])


def _blocks(
    text: IO[str], separator: str, top: int, widths: tuple[int, int], lines: int, has_quotes: bool
) -> Iterator[Block]:
    """The rows below ``top``. ``widths`` are those of the headings and of the longest row seen."""
    import pandas as pd

    width, longest = widths
    try:
        frames = pd.read_csv(
            text,
            sep=separator,
            skiprows=top - 1,
            names=range(1, longest + 2),  # one more, to see a surplus cell
            index_col=False,
            dtype=object,
            na_filter=False,
            skipinitialspace=True,
            skip_blank_lines=False,
            low_memory=False,
            chunksize=BLOCK_CELLS // longest + 1,
        )
        with _progress.bar("reading the log", " rows", unit_scale=True) as advance:
            for frame in frames:
                body = frame.loc[1:]  # row 0 has the headings
                block = {column: cells.to_numpy() for column, cells in body.items()}
                numbers = body.index.to_numpy() + top
                for column in range(width + 1, longest + 2):
                    _check_empty(block.pop(column), numbers)
                if has_quotes:
                    _check_quotes(block, numbers, separator)
                advance(len(body), lines)
                yield block
    except pd.errors.ParserError as error:
        if line := re.search(r"fields in line (\d+)", str(error)):
            raise _too_many_cells(int(line[1])) from None
        raise tables.invalid_csv(error) from None


def _check_empty(surplus: Texts, numbers: NDArray[np.intp]) -> None:
    """Refuse a text in a column beyond the headings."""
    for row in np.flatnonzero(surplus):
        if plain(surplus[row]):
            raise _too_many_cells(numbers[row])


def _check_quotes(block: Block, numbers: NDArray[np.intp], separator: str) -> None:
    """Refuse a cell that holds whole rows, with their separators and a time."""
    for column, cells in block.items():
        text = "".join(cells)
        if separator not in text or (column > 1 and "\n" not in text):
            continue
        for number, cell in zip(numbers, cells, strict=True):
            rows = cell.count("\n") or column == 1
            is_wide = rows and cell.count(separator) >= max(rows // 2, 1) * (len(block) - 1)
            if is_wide and re.search(r"\d:\d\d|\d{9}", cell):
                raise _open_quote(number, cell) if "\n" in cell else _wrapped(number)


def _too_many_cells(row: int) -> ValueError:
    return ValueError(f"row {row} has more cells than headings; take them out, or quote its texts")


def _open_quote(row: int, cell: str) -> ValueError:
    taken = checks.quote(cell)
    return ValueError(
        f"a quote in row {row} is left open, so {taken} takes in other rows; close it"
    )


def _wrapped(row: int) -> ValueError:
    return ValueError(
        f"whole rows stand in quotes, such as row {row}, as after a spreadsheet has saved them in "
        "one column; take the file as the shop exported it"
    )


def _from_workbook(content: bytes, names: Names) -> Table:
    """The table on the one visible sheet that has a log's headings."""
    import pandas as pd

    sheets = workbooks.sheets(content, MOST_UNPACKED, MOST_CELLS)
    known = partial(count_known, names=names)
    scores = {title: tables.heading_row(sheet.rows, known)[1] for title, sheet in sheets.items()}
    title = tables.chosen_sheet(scores, [t for t in sheets if not sheets[t].visible], "orders")
    sheet = sheets[title]
    rows = {n: {c: workbooks.as_text(x) for c, x in row.items()} for n, row in sheet.rows.items()}
    top, headings = _headed({number: rows[number] for number in list(rows)[:HEAD_ROWS]}, names)
    body = range(top + 1, max(rows) + 1)
    sheet.refuse_hidden(rows.keys() & body, {})
    for number, row in sheet.rows.items():
        unsaved = [c for c in headings.used if isinstance(row.get(c), workbooks.Formula)]
        if unsaved and number > top and not is_among(rows[number][min(row)], WORDS["totals"]):
            raise ValueError(
                f"row {number} has a formula without its result, under {headings.quoted(unsaved)}; "
                "open the workbook in a spreadsheet and save it again"
            )
    frame = pd.DataFrame(
        [rows.get(n, {}) for n in body], columns=range(1, max(headings.texts) + 1), dtype=object
    )
    table = Table(top, headings, [{c: cells.to_numpy(na_value="") for c, cells in frame.items()}])
    table.epoch = sheet.epoch
    table.notes += [f"Of its sheets, {checks.quote(title)} was read."] * (len(sheets) > 1)
    return table
