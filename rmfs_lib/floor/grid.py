"""A floor as square cells, and whether robots can work on it.

A cell is (row, column), counted from 0 at the north-west corner. Messages count from 1.
"""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.sparse import csgraph

from rmfs_lib import checks
from rmfs_lib.results import AccuracyWarning

NONE, STORAGE, ROAD, LANE, STATION = range(5)
NORTH, EAST, SOUTH, WEST = 1, 2, 4, 8
ANY_WAY = NORTH | EAST | SOUTH | WEST
STEPS = {NORTH: (-1, 0), EAST: (0, 1), SOUTH: (1, 0), WEST: (0, -1)}
OPPOSITE = {NORTH: SOUTH, EAST: WEST, SOUTH: NORTH, WEST: EAST}
MAX_CELLS = 360_000  # 600 by 600
MAX_STATIONS = 200
MAX_STATION_CELLS = 20_000_000  # stations times cells, since each station has paths to all

Cell = tuple[int, int]
Codes = NDArray[np.uint8]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


def where(cell: Sequence[int]) -> str:
    """A cell as people count it."""
    return f"row {cell[0] + 1}, column {cell[1] + 1}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Grid:
    """The cells of a floor, the ways in which each may be left, and the stations.

    A loaded robot cannot pass under pods. So a storage place that it cannot reach and leave by
    road, as in the middle of a deep block, holds no pod, and a warning says so.

    Args:
        kinds: Rows by columns of NONE, STORAGE, ROAD, LANE or STATION.
        moves: For each cell, the sum of the directions (NORTH, EAST, SOUTH, WEST) in which it
            may be left. Those that lead off the floor are dropped. A storage place is always
            joined both ways to the places and roads beside it.
        picking: The cell of each picking station.
        replenishment: The cell of each replenishment station.
        where: How a message on the ways names a cell, such as by its place in a file.
    """

    kinds: Codes
    moves: Codes
    picking: tuple[Cell, ...]
    replenishment: tuple[Cell, ...]

    def __init__(
        self,
        kinds: ArrayLike,
        moves: ArrayLike,
        picking: Iterable[Sequence[int]],
        replenishment: Iterable[Sequence[int]] = (),
        *,
        where: Callable[[Sequence[int]], str] = where,
    ) -> None:
        cells, ways = _codes("kinds", kinds, STATION), _codes("moves", moves, ANY_WAY)
        if cells.shape != ways.shape:
            raise ValueError(f"moves must have the shape of kinds, {cells.shape}, not {ways.shape}")
        self.__setstate__(
            {
                "kinds": cells,
                "moves": _joined(cells, ways),
                "picking": _cells("picking", picking, cells),
                "replenishment": _cells("replenishment", replenishment, cells),
            }
        )
        self._check_stations()
        self._check_ways(where)

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""
        return self.kinds.shape[0], self.kinds.shape[1]

    @cached_property
    def stations(self) -> Indices:
        """The picking and then the replenishment stations, as positions in ``kinds.ravel()``."""
        return np.array([r * self.shape[1] + c for r, c in self.picking + self.replenishment])

    def replenishing(self, combi: bool) -> tuple[Cell, ...]:
        """Where pods are replenished: with ``combi``, at the picking stations."""
        return self.picking if combi else self.replenishment

    @cached_property
    def places(self) -> Indices:
        """The storage places that can hold a pod, as positions in ``kinds.ravel()``."""
        return np.flatnonzero(self._served(self._roads | (self.kinds == STATION)))

    @cached_property
    def open_to_loaded(self) -> Mask:
        """The cells that a loaded robot may pass: a station only where there is no way round."""
        served = self._served(self._roads)[self.kinds == STORAGE].sum()
        links = self._links(self._roads)
        direct = served == len(self.places) and all(
            self._reached(links, station)[self.stations].all() for station in self.stations
        )
        return self._roads if direct else self._roads | (self.kinds == STATION)

    @cached_property
    def open_to_empty(self) -> Mask:
        """The same for an empty robot, which may also drive under pods."""
        passable = self._roads | (self.kinds == STORAGE)
        steps, flat = self._links(passable)
        direct = all(
            self._reached((way, flat), self.places[0])[self.places].all()
            for way in (steps, steps.T.tocsr())
        )
        return passable if direct else self.kinds != NONE

    @property
    def road_cells(self) -> int:
        """The number of road cells, without lanes."""
        return int((self.kinds == ROAD).sum())

    @property
    def _roads(self) -> Mask:
        return (self.kinds == ROAD) | (self.kinds == LANE)

    def _links(self, passable: Mask) -> tuple[sparse.csr_array, Mask]:
        """Every single step, and the cells from which a path may go on."""
        starts = [np.flatnonzero(self.moves & way) for way in STEPS]
        ends = [
            cells + down * self.shape[1] + right
            for cells, (down, right) in zip(starts, STEPS.values(), strict=True)
        ]
        pairs = np.concatenate(starts).astype(np.int32), np.concatenate(ends).astype(np.int32)
        steps = sparse.csr_array((np.ones(len(pairs[0])), pairs), shape=(self.kinds.size,) * 2)
        return steps, passable.ravel()

    @staticmethod
    def _reached(links: tuple[sparse.csr_array, Mask], start: int) -> Mask:
        steps, passable = links
        onward = passable.astype(float)
        onward[start] = 1
        graph = sparse.diags_array(onward) @ steps
        graph.eliminate_zeros()
        found = np.zeros(len(passable), dtype=bool)
        found[csgraph.breadth_first_order(graph, start, return_predecessors=False)] = True
        return found

    def _served(self, passable: Mask) -> Mask:
        """The places that a loaded robot can reach from every station, and every station from."""
        steps, flat = self._links(passable)
        served = (self.kinds == STORAGE).ravel()
        for links in ((steps, flat), (steps.T.tocsr(), flat)):
            # Where robots may pass stations, all lead to one another and the first will do.
            for station in self.stations[: 1 if flat[self.stations[0]] else None]:
                served = served & self._reached(links, station)
        return served.reshape(self.shape)

    def _check_stations(self) -> None:
        listed = self.picking + self.replenishment
        if not self.picking:
            raise ValueError("the floor has no picking station; it needs at least one")
        if len(listed) > MAX_STATIONS:
            raise ValueError(f"the floor has {len(listed):,} stations; the limit is {MAX_STATIONS}")
        if len(listed) * self.kinds.size > MAX_STATION_CELLS:
            raise ValueError(
                f"the floor has {len(listed)} stations; on {self.kinds.size:,} cells "
                f"the limit is {MAX_STATION_CELLS // self.kinds.size}"
            )
        counts = np.bincount(self.stations, minlength=self.kinds.size).reshape(self.shape)
        for row, column in np.argwhere(counts != (self.kinds == STATION))[:1]:
            raise ValueError(
                f"the station at {where((row, column))} must be listed once, "
                "in picking or in replenishment"
            )
        if not (self.kinds == STORAGE).any():
            raise ValueError("the floor has no storage place; it needs at least one")

    def _check_ways(self, where: Callable[[Sequence[int]], str]) -> None:
        steps, passable = self._links(self._roads | (self.kinds == STATION))
        forth, back = (steps, passable), (steps.T.tocsr(), passable)
        storage = (self.kinds == STORAGE).ravel()
        # The stations that lead to one another form groups; the fault is with those outside the
        # group that serves most places.
        inner = sparse.diags_array(passable.astype(float))
        roads = inner @ steps @ inner
        roads.eliminate_zeros()
        groups = csgraph.connected_components(roads, connection="strong")[1][self.stations]
        firsts = self.stations[np.sort(np.unique(groups, return_index=True)[1])]
        main = max(
            firsts,
            key=lambda s: (storage & self._reached(forth, s) & self._reached(back, s)).sum(),
        )
        entered, left = self._reached(forth, main), self._reached(back, main)
        if not (storage & entered & left).any():
            entered[main], left[main] = (storage & left).any(), (storage & entered).any()
            left[main] &= not entered[main]  # it has ways in and out, but to different places
        for station in sorted(self.stations, key=lambda s: s != main):
            if not (entered[station] and left[station]):
                cell = divmod(int(station), self.shape[1])
                kind = "picking" if cell in self.picking else "replenishment"
                fault, way = (
                    ("left", "from it to") if entered[station] else ("reached", "to it from")
                )
                raise ValueError(
                    f"the {kind} station at {where(cell)} cannot be {fault}; it needs a road {way} "
                    "the storage places and the other stations, and a loaded robot cannot pass "
                    "under pods"
                )
        storage[self.places] = False
        if buried := int(storage.sum()):
            message = (
                f"{buried:,} of {buried + len(self.places):,} storage places are left empty, since "
                "a loaded robot cannot reach and leave them by road; the first is at "
                + where(divmod(int(storage.argmax()), self.shape[1]))
            )
            warnings.warn(AccuracyWarning(message, "storage"), stacklevel=3)

    def _key(self) -> tuple[object, ...]:
        cells = self.kinds.tobytes(), self.moves.tobytes()
        return self.shape, cells, self.picking, self.replenishment

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.kinds.flags.writeable = self.moves.flags.writeable = False

    def __repr__(self) -> str:
        return (
            f"<Grid of {self.shape[0]} by {self.shape[1]} cells: {len(self.places):,} places, "
            f"{len(self.picking)} picking and {len(self.replenishment)} replenishment stations>"
        )


def check_size(rows: int, columns: int) -> None:
    """Refuse a floor that is too large, before anything is built."""
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"the floor has {rows:,} rows and {columns:,} columns; "
            f"the limit is {MAX_CELLS:,} cells, such as 600 by 600"
        )


def beside(values: NDArray[Any], way: int) -> NDArray[Any]:
    """For each cell, the value of its neighbour in that direction; 0 beyond the edge."""
    down, right = STEPS[way]
    rows, columns = values.shape
    return np.pad(values, 1)[1 + down : 1 + down + rows, 1 + right : 1 + right + columns]


def _codes(field: str, given: ArrayLike, highest: int) -> Codes:
    wanted = f"{field} must be equally long rows of whole numbers from 0 to {highest}"
    try:
        codes = np.asarray(given)
    except ValueError:
        codes = np.empty(0)
    if codes.ndim != 2 or not codes.size or codes.dtype.kind not in "iu":
        raise ValueError(f"{wanted}, not {checks.quote(given)}")
    check_size(*codes.shape)
    for row, column in np.argwhere((codes < 0) | (codes > highest))[:1]:
        raise ValueError(f"{wanted}, not {codes[row, column]} at {where((row, column))}")
    return codes.astype(np.uint8, order="C")


def _cells(field: str, given: Iterable[Sequence[int]], kinds: Codes) -> tuple[Cell, ...]:
    try:
        pairs = [(row, column) for row, column in given]
    except (TypeError, ValueError):
        raise ValueError(
            f"{field} must be a list of (row, column), not {checks.quote(given)}"
        ) from None
    cells = tuple(
        (
            checks.whole(f"a row in {field}", row, 0, kinds.shape[0] - 1),
            checks.whole(f"a column in {field}", column, 0, kinds.shape[1] - 1),
        )
        for row, column in pairs
    )
    for cell in cells:
        if kinds[cell] != STATION:
            raise ValueError(f"{field} lists {cell}, at {where(cell)}, whose kind is not STATION")
    return cells


def _joined(kinds: Codes, moves: Codes) -> Codes:
    joined = np.zeros_like(moves)
    for way in STEPS:
        other = beside(kinds, way)
        always = (kinds == STORAGE) & np.isin(other, (STORAGE, ROAD))
        always |= (kinds == ROAD) & (other == STORAGE)
        joined[always | ((moves & way > 0) & (kinds != NONE) & (other != NONE))] |= way
    return joined
