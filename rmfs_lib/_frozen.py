"""What immutable models and results share: read-only containers and a table to display."""

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
K = TypeVar("K")
V = TypeVar("V")


class FrozenMap(Mapping[K, V]):
    """A mapping that cannot be changed and, unlike ``MappingProxyType``, can be pickled."""

    def __init__(self, items: Mapping[K, V] | Iterable[tuple[K, V]]) -> None:
        self._items = dict(items)

    def __getitem__(self, key: K) -> V:
        return self._items[key]

    def __iter__(self) -> Iterator[K]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self.items()))

    def __repr__(self) -> str:
        return repr(self._items)


def read_only(values: Iterable[float]) -> Floats:
    array = np.fromiter(values, dtype=float)
    array.flags.writeable = False
    return array


def html_table(caption: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """An HTML table of at most 40 rows, in which all text stays text."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = (f"{cell:.5g}" if isinstance(cell, float) else str(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    shown = rows if len(rows) <= 40 else [*rows[:39], [f"and {len(rows) - 39:,} more"]]
    return (
        f'<table class="dataframe tex2jax_ignore mathjax_ignore"><caption>{html.escape(caption)}'
        f"</caption><thead>{line('th', header)}</thead>"
        f"<tbody>{''.join(line('td', row) for row in shown)}</tbody></table>"
    )
