"""A floor drawn one character a cell, in a text file or a spreadsheet, into a ``Grid``.

Rows and columns in messages are those of the file, counted from 1.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from rmfs_lib import checks
from rmfs_lib.floor.grid import MAX_CELLS, Grid, check_size
from rmfs_lib.reading import legend, tables, workbooks

MOST_UNPACKED = 30_000_000  # bytes inside a workbook: enough for the largest floor
MOST_LINES = MAX_CELLS // 3

Cells = dict[int, dict[int, str]]  # those that are not empty, by row and column from 1

_SYMBOL = re.compile(r"[#+<>^*]")
_WORD = re.compile(r"[^\W\d_]{3,}")
_MARKS = tables.SEPARATORS
_TWO_CELLS = re.compile(rf"[^\s{_MARKS}] *[{_MARKS}][ {_MARKS}]*[^\s{_MARKS}]")


def from_text(text: str) -> Grid:
    """From lines of characters, or from CSV."""
    if len(text) > 8 * MAX_CELLS or text.count("\n") > MOST_LINES:
        raise _too_large(f"{len(text):,} characters in {text.count(chr(10)) + 1:,} lines")
    lines = tables.without_preamble(text).split("\n")
    drawn = [lines[number] for number in _surely_drawn(dict(enumerate(lines)))]
    separated = [line for line in drawn if _TWO_CELLS.search(line)]
    if 2 * len(separated) > len(drawn):
        return _from_csv(lines, tables.separator(separated))
    return _from_lines(dict(enumerate(lines, 1)))


def from_xlsx(content: bytes) -> Grid:
    """From the one visible sheet that shows a floor."""
    sheets = workbooks.sheets(content, MOST_UNPACKED, 2 * MAX_CELLS)
    cells = {title: _tidied(sheet.unmerged()) for title, sheet in sheets.items()}
    scores = {title: tables.Score(_shows_storage(rows), len(rows)) for title, rows in cells.items()}
    title = tables.chosen_sheet(scores, [t for t in sheets if not sheets[t].visible], "a floor")
    rows = _drawing(cells[title])
    sheets[title].refuse_hidden(rows, {c: c for row in rows.values() for c in row})
    return _from_sheet(rows)


def _from_csv(lines: list[str], separator: str) -> Grid:
    # Line by line, so that a stray quote cannot swallow the rows below it.
    table = [tables.records(line, separator)[0] if line else [] for line in lines]
    rows = _drawing(_tidied({n: dict(enumerate(row, 1)) for n, row in enumerate(table, 1)}))
    # Some programs leave out the empty cells at the end of a row. That cannot be why a row is
    # short if the drawing has no other empty cells, or writes "." for no floor.
    left = min(min(row) for row in rows.values())
    gaps = any(len(row) <= max(row) - left for row in rows.values())
    if not gaps or any("." in row.values() for row in rows.values()):
        right = max(max(row) for row in rows.values())
        _check_widths({n: min(len(table[n - 1]), right) for n in rows}, left)
    return _from_sheet(rows)


def _from_sheet(rows: Cells) -> Grid:
    """Lines of text that were pasted into one column are taken apart."""
    if len({column for row in rows.values() for column in row}) == 1:
        return _from_lines({number: "".join(row.values()) for number, row in rows.items()})
    return _grid(rows)


def _from_lines(lines: Mapping[int, str]) -> Grid:
    texts = {number: _line(line) for number, line in lines.items()}
    texts = {number: texts[number] for number in _drawn_rows(texts)}
    if not any(text.lstrip()[1::2].strip() for text in texts.values()):  # such as "# # + P"
        texts = {number: text[::2] for number, text in texts.items()}
    left = min(len(text) - len(text.lstrip()) for text in texts.values()) + 1
    ends = {number: len(text.rstrip()) for number, text in texts.items()}
    check_size(len(texts), Counter(ends.values()).most_common(1)[0][0] - left + 1)
    rows = {n: {i: c for i, c in enumerate(text, 1) if c != " "} for n, text in texts.items()}
    _check_characters(rows)
    if len(set(map(len, texts.values()))) > 1:  # else blanks stand for no floor
        _check_widths(ends, left)
    return _grid(rows)


def _line(text: str) -> str:
    """Without invisible characters, and the quotes that protect a line in a spreadsheet."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)  # also undoes an autocorrected "..."
        text = "".join(c for c in text if unicodedata.category(c) != "Cf")
    text = re.sub(r"\s", " ", text)
    if quoted := re.fullmatch(r"""(?:=?"(.*)"|['‘’](.*))[ ,;]*""", text):
        text = quoted[1] or quoted[2] or ""
    return text if _is_prose(text) else text.rstrip(",;").translate(legend.ALIASES)


def _tidied(rows: Mapping[int, Mapping[int, Any]]) -> Cells:
    values = {value for row in rows.values() for value in row.values()}
    texts = {value: _line(workbooks.as_text(value).strip()) for value in values}
    cells = {n: {i: texts[x] for i, x in row.items() if texts[x]} for n, row in rows.items()}
    return {number: row for number, row in cells.items() if row}


def _shows_storage(rows: Cells) -> bool:
    return any("#" in text and _is_drawn(text) and len(text) > 2 for text in _texts(rows).values())


def _texts(rows: Cells) -> dict[int, str]:
    return {number: " ".join(row.values()) for number, row in rows.items()}


def _drawing(rows: Cells) -> Cells:
    return {number: rows[number] for number in _drawn_rows(_texts(rows))}


def _is_prose(text: str) -> bool:
    """Whether it has a word: three letters or more, of which two different ones draw nothing."""
    return any(len(set(word) - legend.KINDS.keys()) > 1 for word in _WORD.findall(text))


def _is_drawn(text: str) -> bool:
    known = sum(map(text.count, legend.KINDS))
    return not _is_prose(text) and (bool(_SYMBOL.search(text)) or 2 * known > len(text.strip()))


def _surely_drawn(texts: Mapping[int, str]) -> list[int]:
    """Failing that, the rows with a symbol, so that their fault can be pointed out."""
    for test in (_is_drawn, _SYMBOL.search):
        if found := [number for number, text in texts.items() if test(text)]:
            return found
    raise _no_drawing()


def _drawn_rows(texts: Mapping[int, str]) -> list[int]:
    """The rows of the drawing, without the remarks above and below it.

    What touches the drawing is part of it, so that a slip in its first row is refused and not
    skipped, unless it is plainly a title or a comment.
    """

    def belongs(number: int) -> bool:
        text = texts.get(number, "").strip()
        remark = _is_prose(text) and not _SYMBOL.search(re.sub(r"^# ?(?=\w)", "", text))
        return bool(text) and (text[0] == "." or not remark)

    drawn = _surely_drawn(texts)
    first, last = drawn[0], drawn[-1]
    while belongs(first - 1):
        first -= 1
    while belongs(last + 1):
        last += 1
    numbers = [n for n, text in texts.items() if first <= n <= last and text.strip()]
    if set(gaps := np.diff(numbers)) not in ({1}, {2}, set()):  # some programs double every break
        raise checks.InputError(
            "an empty row cuts the drawing in two; delete it, or the part that does not belong",
            place=_place(numbers[np.argmax(gaps > 1)] + 1, 1),
        )
    return numbers


def _check_characters(rows: Cells) -> None:
    for number, row in rows.items():
        for column in sorted(i for i, text in row.items() if text not in legend.KINDS):
            raise checks.InputError(
                f"unknown character {checks.quote(row[column])}; draw one to a cell, "
                f"with {legend.SUMMARY}, and put remarks below an empty row",
                place=_place(number, column),
            )


def _check_widths(ends: Mapping[int, int], left: int) -> None:
    usual = Counter(ends.values()).most_common(1)[0][0]
    for number, end in ends.items():
        if end != usual:
            raise checks.InputError(
                f"the row has {end - left + 1:,} cells where others have {usual - left + 1:,}; "
                "make the rows equally long, with . where there is no floor",
                place=_place(number, min(end, usual) + 1),
            )


def _grid(rows: Cells) -> Grid:
    numbers, left = list(rows), min(min(row) for row in rows.values())
    shape = len(rows), max(max(row) for row in rows.values()) - left + 1
    _check_characters(rows)
    check_size(*shape)
    characters = np.full(shape, ".")
    for line, row in zip(characters, rows.values(), strict=True):
        line[np.array(list(row)) - left] = list(row.values())

    return legend.grid(characters, lambda cell: _place(numbers[cell[0]], left + cell[1]))


def _place(row: int, column: int) -> str:
    return f"row {row}, column {column}"


def _no_drawing() -> ValueError:
    return ValueError(f"it holds no drawing of a floor; draw one with {legend.SUMMARY}")


def _too_large(size: str) -> ValueError:
    return ValueError(f"it has {size}; the limit is {MAX_CELLS:,} cells, such as 600 by 600")
