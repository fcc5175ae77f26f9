"""From a rectangular floor to trip times. x runs along its length and y along its width."""

from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import ArrayLike

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.floor.trips import Trip, Trips

Place = tuple[float, float]  # as fractions of the length and the width


@dataclass(frozen=True)
class Stations:
    """The place of each picking and each replenishment station."""

    picking: tuple[Place, ...]
    replenishment: tuple[Place, ...]

    @classmethod
    def of(cls, layout: str, picking: int, replenishment: int) -> "Stations":
        """Stations evenly spaced on two opposite sides.

        Two-station has picking on one side and replenishment on the other. Combi-stations fill
        both, with the odd one on the first; their replenishers are spread evenly over them.
        """
        if layout == "two-station":
            return cls(_side(1, picking), _side(0, replenishment))
        places = _side(1, (picking + 1) // 2) + _side(0, picking // 2)
        staffed = ((2 * j + 1) * picking // (2 * replenishment) for j in range(replenishment))
        return cls(places, tuple(places[i] for i in staffed))


@dataclass(frozen=True)
class Floor:
    """A rectangle of pods stored uniformly at random, on which robots drive along the grid.

    A robot waits where it put its last pod down. It lifts the next pod as part of the trip to
    picking, and sets it down as part of the trip to storage.

    Do not give it a robot's top speed. With that and the floor's outer size, it overstated the
    capacity by 20% to 74% in 26 runs of RAWSim-O. ``GridFloor`` starts from a data sheet.

    Args:
        length: Metres between the two sides that have stations.
        width: Metres along those sides.
        speed: Metres per second, on average over turns and stops.
        lift_time: Seconds to lift a pod, and again to set it down.
    """

    length: float
    width: float
    speed: float
    lift_time: float = 0.0

    def __post_init__(self) -> None:
        for field in ("length", "width", "speed"):
            object.__setattr__(self, field, checks.positive(field, getattr(self, field)))
        object.__setattr__(self, "lift_time", checks.non_negative("lift_time", self.lift_time))
        longest = (self.length + self.width) / self.speed + self.lift_time
        checks.number("(length + width) / speed", longest, "a time in seconds", lambda t: t < 1e99)

    def trips(self, stations: Stations, flows: Floats) -> Trips:
        """Each kind of trip, pooled over the stations.

        ``flows[i, j]`` is the fraction of the replenished pods that go from picking station i to
        replenishment station j.
        """
        picking, replenishment = (np.array(places) for places in astuple(stations))
        to_pick = self._between_pod_and(picking[:, 1], flows.sum(axis=1))
        return Trips(
            self._trip((self.length + self.width) / 3, (self.length**2 + self.width**2) / 18, 1),
            to_pick,
            self._trip(self.distances(stations), 0, flows),
            to_pick,
            self._between_pod_and(replenishment[:, 1], flows.sum(axis=0)),
        )

    def distances(self, stations: Stations) -> Floats:
        """The metres from each picking station (rows) to each replenishment station."""
        apart = np.array(stations.picking)[:, None] - np.array(stations.replenishment)
        return np.asarray(np.abs(apart) @ [self.length, self.width])

    def _between_pod_and(self, y: Floats, shares: Floats) -> Trip:
        along = self.width * (y**2 + (1 - y) ** 2) / 2
        variance = self.length**2 / 12 + self.width**2 * (y**3 + (1 - y) ** 3) / 3 - along**2
        return self._trip(self.length / 2 + along + self.lift_time * self.speed, variance, shares)

    def _trip(self, metres: ArrayLike, variance: ArrayLike, shares: ArrayLike) -> Trip:
        """A mixture of distances, each with its own mean and variance."""
        mean = float(np.sum(np.multiply(shares, metres)))
        spread = np.sum(shares * np.add(variance, np.subtract(metres, mean) ** 2))
        return Trip(mean / self.speed, round(float(spread) / mean**2, 15) if mean else 0.0)


def _side(x: float, count: int) -> tuple[Place, ...]:
    return tuple((x, (i + 0.5) / count) for i in range(count))
