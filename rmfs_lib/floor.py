"""Where things stand on the floor: x runs along its length and y along its width."""

from dataclasses import dataclass

Place = tuple[float, float]  # as shares of the length and the width


@dataclass(frozen=True)
class Stations:
    """The place of each picking and each replenishment station."""

    picking: tuple[Place, ...]
    replenishment: tuple[Place, ...]

    @classmethod
    def of(cls, layout: str, picking: int, replenishment: int) -> "Stations":
        """Stations evenly spaced on two opposite sides.

        Two-station has picking on one side and replenishment on the other. Combi-stations fill
        both, with the odd one on the first; their replenishers work at the picking stations.
        """
        if layout == "two-station":
            return cls(_side(1, picking), _side(0, replenishment))
        places = _side(1, (picking + 1) // 2) + _side(0, picking // 2)
        return cls(
            places, tuple(places[j * picking // replenishment] for j in range(replenishment))
        )


def _side(x: float, count: int) -> tuple[Place, ...]:
    return tuple((x, (i + 0.5) / count) for i in range(count))
