"""From a grid and a robot's data sheet to trip times."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.floor import traffic as congestion
from rmfs_lib.floor.grid import Cell, Grid
from rmfs_lib.floor.paths import Motion
from rmfs_lib.floor.rectangle import Place, Stations
from rmfs_lib.floor.storage import RULES
from rmfs_lib.floor.survey import Drives, Survey
from rmfs_lib.floor.traffic import Traffic
from rmfs_lib.floor.trips import Leg, StationTrips, Work

SMALLEST, LARGEST = 1e-3, 1e6  # of a robot's figures, in metres and seconds


class HasWork(Protocol):
    """A ``Warehouse``."""

    @property
    def work(self) -> Work: ...


@dataclass(frozen=True)
class GridFloor:
    """A floor of cells, on which robots take the fastest paths and give way to one another.

    A robot stops for every turn and turns on the spot, and sets off on each trip with a quarter
    turn. An empty one may drive under pods. Lifting is part of the drive to a pod, and setting
    down is part of the trip to storage. Every stored pod is as likely to be fetched next.
    The default robot is that of RAWSim-O's basic layout.

    Args:
        grid: The cells and the stations.
        speed: Top speed in m/s.
        acceleration: In m/s², with or without a pod; ``math.inf`` for none.
        deceleration: In m/s²; as ``acceleration`` if None.
        turn_time: Seconds for a quarter turn.
        lift_time: Seconds to lift a pod, and again to set it down.
        storage: A pod returns to a "random" free place, or to the one "nearest" in time.
        pod_share: The fraction of the places that hold a pod. Only "nearest" depends on it.
        cell_size: The side of a cell in metres.
        traffic: The congestion model: False for none, or a ``Traffic`` with one's own constants.
    """

    grid: Grid
    speed: float = 1.5
    acceleration: float = 1.0
    deceleration: float | None = None
    turn_time: float = 0.625
    lift_time: float = 2.2
    storage: str = "random"
    pod_share: float = 0.85
    cell_size: float = 1.0
    traffic: bool | Traffic = True

    def __post_init__(self) -> None:
        if not isinstance(self.grid, Grid):
            raise ValueError(
                f"grid must be a Grid, as read_layout makes, not {checks.quote(self.grid)}"
            )
        checked: dict[str, object] = {
            "speed": _figure("speed", self.speed),
            "acceleration": _rate("acceleration", self.acceleration),
            "turn_time": _figure("turn_time", self.turn_time, 0),
            "lift_time": _figure("lift_time", self.lift_time, 0),
            "storage": str(self.storage).strip().lower(),
            "pod_share": checks.number(
                "pod_share", self.pod_share, "above 0 and at most 1", lambda x: 0 < x <= 1
            ),
            "cell_size": _figure("cell_size", self.cell_size),
        }
        if self.deceleration is not None:
            checked["deceleration"] = _rate("deceleration", self.deceleration)
        if checked["storage"] not in RULES:
            raise checks.InputError(
                f"storage must be 'random' or 'nearest', not {checks.quote(self.storage)}",
                "storage",
            )
        if not isinstance(self.traffic, bool | Traffic):
            raise ValueError(f"traffic must be True or False, not {checks.quote(self.traffic)}")
        vars(self).update(checked)

    def replace(self, **changes: Any) -> "GridFloor":
        """A checked copy with some fields changed. It keeps the paths that are still right."""
        _check_names(changes)
        changed = dataclasses.replace(self, **changes)
        if "_survey" in vars(self) and (changed.grid, changed.motion) == (self.grid, self.motion):
            vars(changed)["_survey"] = self._survey
        return changed

    @property
    def length(self) -> float:
        """Metres from west to east."""
        return self.grid.shape[1] * self.cell_size

    @property
    def width(self) -> float:
        """Metres from north to south."""
        return self.grid.shape[0] * self.cell_size

    @property
    def motion(self) -> Motion:
        """The figures that the fastest paths depend on."""
        braking = self.deceleration or self.acceleration
        return Motion(self.speed, self.acceleration, braking, self.turn_time, self.cell_size)

    def stations(self, combi: bool) -> Stations:
        """The middle of each station, as fractions of length and width from the south-west."""
        rows, columns = self.grid.shape

        def places(cells: tuple[Cell, ...]) -> tuple[Place, ...]:
            return tuple(((c + 0.5) / columns, 1 - (r + 0.5) / rows) for r, c in cells)

        return Stations(places(self.grid.picking), places(self.grid.replenishing(combi)))

    def seconds_to_replenishment(self) -> Floats:
        """The drive from each picking station (rows) to each drawn replenishment station."""
        return self._survey.seconds_to_replenishment()

    def road_use(self, warehouse: HasWork | None = None) -> Floats:
        """For each cell, how often it is entered per task on the fastest paths.

        Without a warehouse, all picking stations are equally busy and nothing is replenished.
        """
        if warehouse is None:
            count = len(self.grid.picking)
            return self._drives(Work(np.full(count, 1 / count), np.eye(count), 0, True, 0)).use
        if not isinstance(getattr(warehouse, "work", None), Work):
            raise ValueError(f"warehouse must be a Warehouse, not {checks.quote(warehouse)}")
        return self._drives(warehouse.work).use

    def station_trips(self, work: Work) -> StationTrips:
        """Each station's trips, and how they lengthen with the robots at work."""
        drives, picking = self._drives(work), len(work.shares)
        lifts = np.ones(len(drives.seconds))
        lifts[1 : 1 + 2 * picking] = 0
        means = drives.seconds + self.turn_time * (drives.cells > 0) + self.lift_time * lifts
        per_robot, trusted = np.zeros_like(means), None
        if self.traffic:
            constants = congestion.FITTED if self.traffic is True else self.traffic
            cycle = float(drives.per_task @ means) + work.standing
            fixed, per_robot = constants.delays(drives, self.motion, cycle)
            means = means + fixed
            slowing = float(drives.per_task @ per_robot / (drives.per_task @ means))
            trusted = congestion.trusted_fleet(self.grid.road_cells, slowing)
        legs = tuple(
            Leg(mean, round(variance / mean**2, 12), more / mean) if mean else Leg(0.0, 0.0)
            for mean, variance, more in np.column_stack(
                [means, drives.variance, per_robot]
            ).tolist()
        )
        to_pick, across, back = (legs[1 + k * picking : 1 + (k + 1) * picking] for k in range(3))
        return StationTrips(legs[0], to_pick, across, back, legs[1 + 3 * picking :], trusted)

    def as_dict(self) -> dict[str, Any]:
        """The fields as plain values that JSON can hold."""
        grid = self.grid
        fields = self.__getstate__()
        fields |= {name: "inf" for name, value in fields.items() if value == math.inf}
        fields["grid"] = {
            "kinds": grid.kinds.tolist(),
            "moves": grid.moves.tolist(),
            "picking": grid.picking,
            "replenishment": grid.replenishment,
        }
        if isinstance(self.traffic, Traffic):
            fields["traffic"] = dataclasses.asdict(self.traffic)
        return fields

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> "GridFloor":
        """The inverse of ``as_dict``."""
        _check_names(given)
        fields = dict(given)
        fields |= {name: math.inf for name, v in given.items() if isinstance(v, str) and v == "inf"}
        for name, kind in (("grid", Grid), ("traffic", Traffic)):
            if isinstance(part := fields.get(name), Mapping):
                if set(part) != set(names := [field.name for field in dataclasses.fields(kind)]):
                    raise ValueError(
                        f"{name} must give {', '.join(names)}, not {checks.quote(list(part))}"
                    )
                fields[name] = kind(**part)
        return cls(**fields)

    def _drives(self, work: Work) -> Drives:
        wanted = len(self.grid.picking), len(self.grid.replenishing(work.combi))
        if work.feeds.shape != wanted:
            raise ValueError(
                f"the warehouse must have this floor's {wanted[0]} picking and {wanted[1]} "
                f"replenishment stations, not {work.feeds.shape[0]} and {work.feeds.shape[1]}"
            )
        return self._survey.drives(work, self.storage, self.pod_share)

    @cached_property
    def _survey(self) -> Survey:
        return Survey(self.grid, self.motion)

    def __getstate__(self) -> dict[str, Any]:
        """Without the paths, which are large and can be searched again."""
        return {name: getattr(self, name) for name in self.__match_args__}


def _figure(field: str, value: object, low: float = SMALLEST) -> float:
    wanted = f"a number from {low:g} to {LARGEST:,.0f}"
    return checks.number(field, value, wanted, lambda x: low <= x <= LARGEST)


def _rate(field: str, value: object) -> float:
    return math.inf if isinstance(value, float) and value == math.inf else _figure(field, value)


def _check_names(fields: Mapping[str, Any]) -> None:
    for name in fields:
        if name not in (known := GridFloor.__match_args__):
            raise ValueError(
                f"unknown field {checks.quote(name)}; {checks.suggestion(name, known)}"
            )
