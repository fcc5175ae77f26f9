"""The rows below a log's headings, and an account of those that were dropped."""

import datetime
import itertools
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmfs_lib import checks
from rmfs_lib.reading.logs.headings import Headings

Texts = NDArray[np.object_]
Flags = NDArray[np.bool_]
Block = dict[int, Texts]  # some rows, by column from 1


class Column(NamedTuple):
    """A column's ``texts``, and the ``codes`` that say which of them is in each row."""

    codes: NDArray[np.int32]
    texts: Texts

    @classmethod
    def of(cls, cells: Texts) -> "Column":
        """The column that has these cells."""
        import pandas as pd

        # For millions of texts, their 64-bit hashes are told apart several times as fast.
        codes, hashes = pd.factorize(np.fromiter(map(hash, cells), np.int64, len(cells)))
        rows = np.empty(len(hashes), np.intp)
        rows[codes] = np.arange(len(cells))
        return cls(codes.astype(np.int32), cells[rows])

    @classmethod
    def stacked(cls, parts: list["Column"]) -> "Column":
        """The column that has these parts one below the other."""
        codes, texts = zip(*parts, strict=True)
        starts = itertools.accumulate(map(len, texts[:-1]), initial=0)
        shifted = [np.int32(start) + part for start, part in zip(starts, codes, strict=True)]
        return cls(np.concatenate(shifted), np.concatenate(texts))

    def merged(self) -> "Column":
        """The column with each of its texts only once."""
        codes, texts = Column.of(self.texts)
        return Column(codes[self.codes], texts)

    def rewritten(self, write: Callable[[str], str]) -> "Column":
        """The column with what ``write`` makes of each of its texts."""
        return Column(self.codes, np.array([write(text) for text in self.texts], object))

    def each(self, read: Callable[[str], Any], kind: type | None = None) -> NDArray[Any]:
        """What ``read`` makes of each row's text."""
        codes, texts = Column.of(self.texts)
        return np.array([read(text) for text in texts], kind)[codes][self.codes]

    def passing(self, test: Callable[[str], object], rows: Flags) -> Flags:
        """Those of the ``rows`` whose text passes the test."""
        found = np.zeros(len(rows), bool)
        found[rows] = Column.of(self.texts[self.codes[rows]]).each(test, bool)
        return found


class Table:
    """The columns that have a role or may have one. Each row is ``kept`` until it is dropped.

    Attributes:
        top: The number of the heading row.
        suspects: The columns that may say which rows are not picked, and what they may hold.
        labels: For a row whose time is empty, the first cell that is not.
        epoch: The day from which a spreadsheet's numbers count.
    """

    def __init__(self, top: int, headings: Headings, blocks: Iterable[Block]) -> None:
        import pandas as pd

        self.top, self.headings, self.suspects = top, headings, headings.suspects()
        parts: dict[int, list[Column]] = {c: [] for c in (*headings.used, *self.suspects)}
        labels = []
        for block in blocks:
            for column in parts:
                codes, texts = pd.factorize(block[column])
                parts[column].append(Column(codes.astype(np.int32), texts))
            times = parts[headings.when[0]][-1]
            labels.append(_labels(block, (times.texts == "")[times.codes]))
        self.labels = Column.stacked(labels)
        self.cells = {column: Column.stacked(parts.pop(column)) for column in list(parts)}
        self.kept = np.ones(len(self.labels.codes), bool)
        if not self.kept.size:
            raise ValueError("it has no rows under its headings")
        self.dropped: dict[str, int] = {}
        self.notes: list[str] = []
        self.epoch = datetime.datetime(1899, 12, 30)

    def drop(self, reason: str, rows: Flags) -> None:
        """Leave out these rows and count them, unless they were dropped already."""
        rows = rows & self.kept
        if rows.any():
            self.kept &= ~rows
            self.dropped[reason] = self.dropped.get(reason, 0) + int(rows.sum())
            self.notes.append(f"Dropped, {reason}: {self.where(rows)}.")

    def filled(self, columns: Iterable[int]) -> Flags:
        """The rows that have a text in any of these columns."""
        found = np.zeros(len(self.kept), bool)
        for codes, texts in (self.cells[column] for column in columns):
            found |= texts.astype(bool)[codes]
        return found

    def where(self, rows: Flags) -> str:
        """The first few of these rows, by their numbers in the file."""
        found = np.flatnonzero(rows) + self.top + 1
        more = f" and {len(found) - 3:,} more" if len(found) > 3 else ""
        return f"row{'s' * (len(found) > 1)} {', '.join(map(str, found[:3]))}{more}"

    def cite(self, columns: Iterable[int], rows: Flags) -> str:
        """The first of these rows, with what it has in these columns."""
        first = int(np.argmax(rows))
        text = " ".join(texts[codes[first]] for codes, texts in (self.cells[c] for c in columns))
        return f"{checks.quote(text)} in row {self.top + 1 + first}"


def _labels(block: Block, rows: Flags) -> Column:
    """The first cell that is not empty in each of these rows, and "" for the other rows."""
    cells = np.array([cells[rows] for cells in block.values()])
    first = cells[cells.astype(bool).argmax(axis=0), np.arange(cells.shape[1])]
    return Column(np.where(rows, np.cumsum(rows, dtype=np.int32), 0), np.append("", first))
