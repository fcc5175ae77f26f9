"""Every way to place a fleet, numbered so that a robot's move changes the number by a sum."""

import math

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.integer]


class Placements:
    """The robots over the pool (place 0) and the nodes (places 1, 2, ...).

    They are ordered by the number of robots beyond the pool, then beyond place 1, and so on. So
    a move forward along the route always leads to a later placement.
    """

    def __init__(self, robots: int, nodes: int) -> None:
        # Row m counts the robots at place m and beyond.
        beyond = np.full((1, 1), robots, np.int16)
        for _ in range(nodes):
            choices = beyond[-1].astype(np.int64) + 1
            following = np.arange(choices.sum()) - np.repeat(choices.cumsum() - choices, choices)
            beyond = np.vstack([np.repeat(beyond, choices, axis=1), following.astype(np.int16)])
        self._beyond = beyond
        self._steps = [  # what the number gains as row m grows from n to n + 1
            np.array([math.comb(n + nodes - m, nodes - m) for n in range(robots + 1)])
            for m in range(nodes + 1)
        ]

    def __len__(self) -> int:
        return self._beyond.shape[1]

    @property
    def at_work(self) -> Ints:
        return self._beyond[1]

    def at(self, place: int) -> Ints:
        """The number of robots at one place, in every placement."""
        last = place + 1 == len(self._beyond)
        return self._beyond[place] - (0 if last else self._beyond[place + 1])

    def moved(self, numbers: Ints, source: int, target: int) -> Ints:
        """What these placements become when one robot goes from ``source`` to ``target``."""
        after = numbers.copy()
        for m in range(source + 1, target + 1):
            after += self._steps[m][self._beyond[m, numbers]]
        for m in range(target + 1, source + 1):
            after -= self._steps[m][self._beyond[m, numbers] - 1]
        return after
