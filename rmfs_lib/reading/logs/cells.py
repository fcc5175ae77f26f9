"""A log's order numbers, quantities and sizes, each distinct text read once."""

import re
import unicodedata
from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from rmfs_lib._frozen import Floats
from rmfs_lib.reading.logs.timestamps import Texts
from rmfs_lib.reading.text import plain, read_number

_QUANTITY = re.compile(r"""[='"]*(?P<before>[-(])?\+?(?P<size>[\d.,' ’]*\d)(?P<after>-)?[^\d-]*""")
_BARE = bytes(set(range(33, 127)) - set(b"\"'.="))  # characters that need no tidying


class OrderNumbers:
    """The distinct ``names`` in a column of order numbers, and each row's index into them."""

    def __init__(self, texts: Texts) -> None:
        self.codes, self.names = _distinct(texts)
        self._joined = "".join(self.names.tolist())
        if self._joined.encode().translate(None, _BARE):
            tidy = np.array([_tidy(name) for name in self.names], object)
            if np.any(tidy != self.names):
                merged, self.names = _distinct(tidy)
                self.codes, self._joined = merged[self.codes], "".join(self.names.tolist())

    def among(self, names: Iterable[str]) -> NDArray[np.bool_]:
        """For each row, whether it has one of these names."""
        found = np.zeros(len(self.names), bool)
        for name in names:
            if name[:1] in self._joined and name in self._joined:  # the first is far quicker
                found |= self.names == name
        return found[self.codes]

    def rounded(self) -> NDArray[np.bool_]:
        """The rows whose number a spreadsheet has cut down to something like 5.43E+11."""
        names = self.names if "+" in self._joined else ()
        return self.among(
            [name for name in names if re.fullmatch(r"\d[.,]\d{1,7}[Ee]\+\d+", name)][:1]
        )


def each(texts: Texts, read: Callable[[str], float]) -> Floats:
    import pandas as pd

    codes, distinct = pd.factorize(texts)
    return np.array([read(text) for text in distinct], float)[codes]


def is_blank(text: str) -> bool:
    return not plain(text).strip("\x1a")


def sign(text: str) -> float:
    """Only the sign of a quantity matters, so 1,200 leaves no doubt. (3) and 3- are negative."""
    if found := _QUANTITY.fullmatch(_plain(text)):
        some = bool(re.search("[1-9]", found["size"]))
        return -some if found["before"] or found["after"] else some
    return float(np.sign(size(text)))


def size(text: str) -> float:
    """The number, or NaN."""
    try:
        found = read_number("pods", text.lstrip("='\"").rstrip('"'), doubt_points=True)
    except ValueError:
        return np.nan
    return found if np.isfinite(found) else np.nan


def _distinct(texts: Texts) -> tuple[NDArray[np.intp], Texts]:
    """``pandas.factorize``, which is much slower on millions of texts than on their hashes."""
    import pandas as pd

    codes, hashes = pd.factorize(pd.util.hash_array(texts, categorize=False))
    example = np.empty(len(hashes), np.intp)
    example[codes] = np.arange(len(texts))
    names = texts[example]
    return (codes, names) if np.array_equal(names[codes], texts) else pd.factorize(texts)


def _plain(text: str) -> str:
    return plain(unicodedata.normalize("NFKC", text))


def _tidy(text: str) -> str:
    """An order's number, without what padding and spreadsheets add."""
    name = text.strip() if text.isascii() else _plain(text)
    return name.lstrip("='\"").rstrip('"').removesuffix(".0")
