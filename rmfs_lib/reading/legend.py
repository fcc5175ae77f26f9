"""What the characters of a drawn floor mean: the kind of each cell, and the ways out of it."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from rmfs_lib.floor.grid import (
    EAST,
    LANE,
    NONE,
    NORTH,
    OPPOSITE,
    ROAD,
    SOUTH,
    STATION,
    STEPS,
    STORAGE,
    WEST,
    Grid,
    Mask,
    beside,
)

KINDS = {
    ".": NONE,
    "#": STORAGE,
    **dict.fromkeys("+^>v<", ROAD),
    **dict.fromkeys("*nesw", LANE),
    **dict.fromkeys("PR", STATION),
}
POINTING = {NORTH: ("^", "n"), EAST: (">", "e"), SOUTH: ("v", "s"), WEST: ("<", "w")}
ALIASES = str.maketrans("↑→↓←Vpr·", "^>v<vPR.")
SUMMARY = (
    "# for storage, + for a two-way road, > < ^ v for a one-way road, P and R for stations, "
    "e w n s * for a queue lane and . for no floor"
)

Ways = dict[int, Mask]  # for each direction, the cells that may be left in it


def grid(characters: NDArray[np.str_], where: Callable[[Sequence[int]], str]) -> Grid:
    """The floor that rows by columns of known characters show. Stations are in reading order."""
    kinds = np.zeros(characters.shape, np.uint8)
    for character, kind in KINDS.items():
        kinds[characters == character] = kind
    moves = sum(way * cells for way, cells in _ways(characters, kinds).items())
    picking, replenishment = (np.argwhere(characters == c).tolist() for c in "PR")
    return Grid(kinds, moves, picking, replenishment, where=where)


def _ways(characters: NDArray[np.str_], kinds: NDArray[np.uint8]) -> Ways:
    """No step goes against an arrow. ``Grid`` itself joins the storage places to the roads."""
    road, lane, station = (kinds == kind for kind in (ROAD, LANE, STATION))
    two_way, fork = characters == "+", characters == "*"
    along = {way: np.isin(characters, POINTING[way]) for way in STEPS}
    against = {way: along[OPPOSITE[way]] for way in STEPS}

    def steps(way: int, source: Mask, target: Mask) -> Mask:
        return source & ~against[way] & beside(target & ~against[way], way)

    def reached(ways: Ways) -> Mask:
        return np.any([beside(cells, OPPOSITE[way]) for way, cells in ways.items()], axis=0)

    in_lanes = {
        way: steps(way, lane & along[way], road | lane | station) | steps(way, fork, lane | station)
        for way in STEPS
    }
    fed = reached(in_lanes)
    # A station is left by a lane that begins beside it, and entered by one that ends in it.
    # Only where it has no such lane does it use the roads.
    exits = {way: steps(way, station, lane & ~fork & ~fed) for way in STEPS}
    has_exit = np.any(list(exits.values()), axis=0)
    entrance = (lane | station) & ~fed & ~reached(exits)
    return {
        way: in_lanes[way]
        | exits[way]
        | steps(way, station & ~has_exit, road)
        | steps(way, two_way | (road & along[way]), road | (lane & along[way]))
        | steps(way, road, two_way | (road & along[way]) | entrance)
        for way in STEPS
    }
