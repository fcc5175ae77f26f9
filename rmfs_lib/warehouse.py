"""A warehouse as people describe it, and the network that it becomes."""

import dataclasses
import math
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetPydanticSchema,
    PlainSerializer,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from rmfs_lib import checks
from rmfs_lib._frozen import Floats, html_table
from rmfs_lib.floor import Floor, GridFloor, Stations, Trip, Trips
from rmfs_lib.floor.feeds import near_feeds
from rmfs_lib.floor.trips import Leg, StationTrips, Work
from rmfs_lib.paper import layouts
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.node import POOL, Node, Routing

LAYOUTS = tuple(layouts.ROUTINGS)
TRIP_FIELDS = (
    "to_pod_time",
    "to_pick_time",
    "to_replenishment_time",
    "to_storage_time",
    "travel_scv",
)
STATION_FIELDS = ("pick_stations", "replenishment_stations")
CHARGING_FIELDS = ("charge_time", "tasks_per_charge", "to_charger_time", "charge_scv")


def _by(check: Callable[[str, object], object]) -> BeforeValidator:
    def validate(value: object, info: ValidationInfo) -> object:
        return check(str(info.field_name), value)

    return BeforeValidator(validate)


def _layout(field: str, value: object) -> str:
    name = "-".join(str(value).lower().replace("_", " ").split())
    if name not in LAYOUTS:
        raise ValueError(f"{field} must be 'two-station' or 'combi', not {checks.quote(value)}")
    return name


def _shares(field: str, value: Any) -> tuple[float, ...]:
    if isinstance(value, str | Mapping | set) or not hasattr(value, "__len__"):
        raise ValueError(f"{field} must be a list such as [0.7, 0.3], not {checks.quote(value)}")
    shares = tuple(checks.share(f"each of {field}", item) for item in value)
    if abs((total := math.fsum(shares)) - 1) > checks.ROUNDING:
        raise ValueError(f"{field} {checks.quote(value)} sum to {total:.12g}; they must sum to 1")
    return shares


def _floor(field: str, value: Any) -> Floor | GridFloor:
    if isinstance(value, Mapping) and "grid" in value:
        return GridFloor.from_dict(value)
    if isinstance(value, Mapping) and {"length", "width", "speed"} <= set(value) <= set(
        Floor.__match_args__
    ):
        return Floor(**value)
    if not isinstance(value, Floor | GridFloor):
        raise ValueError(
            f"{field} must be a Floor(length, width, speed, lift_time) or a GridFloor, "
            f"not {checks.quote(value)}"
        )
    return value


def _dumped(floor: Floor | GridFloor) -> dict[str, Any]:
    return floor.as_dict() if isinstance(floor, GridFloor) else dataclasses.asdict(floor)


Positive = Annotated[float, _by(checks.positive)]
NonNegative = Annotated[float, _by(checks.non_negative)]
Count = Annotated[int, _by(partial(checks.whole, low=1, high=checks.MAX_NODES))]
AnyFloor = Annotated[
    Floor | GridFloor,
    GetPydanticSchema(lambda _, schema_of: schema_of(Any)),  # _floor does all the checking
    _by(_floor),
    PlainSerializer(_dumped),
]


class Warehouse(BaseModel):
    """A robot warehouse, given by keyword. Every default is that of Xie and Otten's example.

    With as many replenishment as picking stations, picking station i feeds replenishment
    station i; otherwise each feeds all of them evenly. The combi layout has no trip between
    the two, so ``to_replenishment_time`` matters only once the layout is switched.

    On a ``floor``, a pod goes to a near replenishment station. With as many of each, they are
    paired off; otherwise their loads are kept equal, and the combi layout too pays for the trip.

    A ``GridFloor`` sets the numbers of stations. Its combi layout has a replenisher at each
    picking station, and leaves the grid's replenishment stations idle.

    With ``chargers``, batteries run down: each robot charges after ``tasks_per_charge`` tasks, give
    or take a tenth. That is the network's ``cycle``.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    layout: Annotated[Literal["two-station", "combi"], _by(_layout)] = Field(
        "two-station", description="two-station or combi"
    )
    orders_per_hour: Positive = Field(468.0, description="customer orders (1/h)")
    pods_per_order: Positive = Field(1.0, description="pods fetched per order, one task each")
    pick_stations: Count = Field(2, description="picking stations")
    replenishment_stations: Count | None = Field(
        None, description="replenishment stations; as many as picking stations if empty"
    )
    pickers_per_station: Count = Field(1, description="pickers at each picking station")
    pick_shares: Annotated[tuple[float, ...], _by(_shares)] | None = Field(
        None, description="fraction of the tasks for each picking station; equal if empty"
    )
    replenishment_share: Annotated[float, _by(checks.share)] = Field(
        0.2, description="fraction of pods that are replenished after picking"
    )
    to_pod_time: NonNegative = Field(18.4, description="mean drive to a pod (s)")
    to_pick_time: NonNegative = Field(34.5, description="mean trip from storage to picking (s)")
    to_replenishment_time: NonNegative = Field(
        34.5, description="mean trip from picking to replenishment, two-station only (s)"
    )
    to_storage_time: NonNegative = Field(34.5, description="mean trip back to storage (s)")
    pick_time: Positive = Field(10.0, description="mean picking time per pod (s)")
    robot_pick_time: Positive | None = Field(
        None, description="the part of pick_time for which the robot must stay (s); all if empty"
    )
    replenishment_time: Positive = Field(30.0, description="mean replenishment time per pod (s)")
    travel_scv: NonNegative = Field(1.0, description="variability of trips: variance / mean²")
    pick_scv: NonNegative = Field(1.0, description="variability of picking: variance / mean²")
    replenishment_scv: NonNegative = Field(
        1.0, description="variability of replenishment: variance / mean²"
    )
    floor: AnyFloor | None = Field(
        None, description="a floor plan, in place of the four trip times and travel_scv"
    )
    chargers: Annotated[int, _by(partial(checks.whole, low=0, high=checks.MAX_ROBOTS))] = Field(
        0, description="charging points, with one queue; 0 leaves charging out"
    )
    charge_time: Positive | None = Field(None, description="mean time on a charger (s)")
    tasks_per_charge: Annotated[float, _by(checks.one_or_more)] | None = Field(
        None, description="mean tasks that a robot does between charges"
    )
    to_charger_time: NonNegative | None = Field(
        None, description="mean drive to a charger (s); as long as that to a pod if empty"
    )
    charge_scv: NonNegative = Field(1.0, description="variability of charging: variance / mean²")

    def __init__(self, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise _in_plain_words(error) from None

    @model_validator(mode="after")
    def _forget_the_defaults_of_a_dump(self) -> Self:
        """A dump lists every field, so one that stands at its default there was not chosen."""
        defaults = {name: field.default for name, field in type(self).model_fields.items()}
        if all(name in self.model_fields_set for name in defaults if defaults[name] is not None):
            chosen = {name for name in defaults if getattr(self, name) != defaults[name]}
            if chosen.intersection(CHARGING_FIELDS):
                chosen.add("chargers")  # even 0, which switches them off
            self.model_fields_set.intersection_update(chosen)
        return self

    @model_validator(mode="after")
    def _take_stations_from_a_grid(self) -> Self:
        if not isinstance(self.floor, GridFloor):
            return self
        grid = self.floor.grid
        for name, cells in zip(STATION_FIELDS, (grid.picking, grid.replenishment), strict=True):
            if name in self.model_fields_set and getattr(self, name) not in (None, len(cells)):
                raise checks.InputError(
                    f"{name}={getattr(self, name)} cannot be given with a floor that has "
                    f"{len(cells)}; leave it out, or change the drawing",
                    name,
                )
            vars(self)[name] = len(cells) or None
            self.model_fields_set.discard(name)
        if self.replenishment_share and not self.replenishers:
            raise checks.InputError(
                f"layout='two-station' with replenishment_share={self.replenishment_share:g} needs "
                "a replenishment station, and the floor has none; draw one, or give "
                "layout='combi' or replenishment_share=0",
                "layout",
            )
        return self

    @model_validator(mode="after")
    def _check_stations(self) -> Self:
        if self.pick_shares is not None and len(self.pick_shares) != self.pick_stations:
            raise checks.InputError(
                f"pick_shares {checks.quote(self.pick_shares)} has {len(self.pick_shares)} "
                f"entries; give one for each of the {self.pick_stations} pick_stations",
                "pick_shares",
            )
        per_station = 3 if self.layout == "combi" else 4
        nodes = (
            1 + per_station * self.pick_stations + 2 * self.replenishers + 2 * bool(self.chargers)
        )
        if nodes > checks.MAX_NODES:
            raise checks.InputError(
                f"pick_stations={self.pick_stations} and replenishment_stations="
                f"{self.replenishers} make {nodes:,} nodes; the limit is {checks.MAX_NODES:,}",
                "pick_stations",
            )
        checks.positive("orders_per_hour times pods_per_order", self.arrival_rate)
        return self

    @model_validator(mode="after")
    def _check_robot_pick_time(self) -> Self:
        if self.robot_pick_time and self.robot_pick_time > self.pick_time:
            raise checks.InputError(
                f"robot_pick_time={self.robot_pick_time:g} is a part of pick_time, "
                f"so it must be at most {self.pick_time:g}",
                "robot_pick_time",
            )
        return self

    @model_validator(mode="after")
    def _check_nothing_is_ignored(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        for name in TRIP_FIELDS:
            if self.floor and name in given:
                raise checks.InputError(
                    f"{name}={getattr(self, name):g} cannot be given with a floor, which sets "
                    "every trip's time and variability; leave one of them out",
                    name,
                )
        for name in CHARGING_FIELDS:
            if name in given and "chargers" not in given:
                raise checks.InputError(
                    f"{name}={getattr(self, name):g} would be ignored; give chargers too", name
                )
        for name in ("charge_time", "tasks_per_charge"):
            if self.chargers and name not in given:
                raise checks.InputError(f"chargers={self.chargers} needs {name} too", "chargers")
        return self

    def replace(self, **changes: Any) -> "Warehouse":
        """A checked copy with some fields changed.

        A new ``floor`` takes the place of the trip times given before, and a ``GridFloor`` of the
        numbers of stations too. ``floor=None`` switches back to trip times.
        """
        kept = set(self.model_fields_set)
        floor = changes.get("floor", self.floor)
        if floor is not None:
            floor = changes["floor"] = _floor("floor", floor)  # which may come as a mapping
            kept -= set(TRIP_FIELDS)
        if isinstance(floor, GridFloor):
            kept -= set(STATION_FIELDS)
        elif isinstance(self.floor, GridFloor):
            kept |= set(STATION_FIELDS)  # which the grid no longer gives
        fields = {name: getattr(self, name) for name in kept} | changes
        unset = [name for name in TRIP_FIELDS if name in fields and fields[name] is None]
        return Warehouse(**{name: x for name, x in fields.items() if name not in unset})

    @property
    def arrival_rate(self) -> float:
        """Tasks per second."""
        return self.orders_per_hour * self.pods_per_order / 3600

    @property
    def replenishers(self) -> int:
        """The number of replenishment stations, with the default filled in."""
        if isinstance(self.floor, GridFloor):
            return len(self.floor.grid.replenishing(self.layout == "combi"))
        return self.replenishment_stations or self.pick_stations

    @property
    def shares(self) -> tuple[float, ...]:
        """Each picking station's fraction of the tasks, with the default filled in."""
        return self.pick_shares or (1 / self.pick_stations,) * self.pick_stations

    @property
    def stations(self) -> Stations:
        """Where the stations stand."""
        if isinstance(self.floor, GridFloor):
            return self.floor.stations(self.layout == "combi")
        return Stations.of(self.layout, self.pick_stations, self.replenishers)

    @property
    def unused_fields(self) -> tuple[str, ...]:
        """Those that play no part: trip times beside a floor, and charging without chargers."""
        return (TRIP_FIELDS if self.floor else ()) + (() if self.chargers else CHARGING_FIELDS)

    @property
    def work(self) -> Work:
        """Where the tasks take their robots."""
        return Work(
            np.array(self.shares),
            self._feeds(),
            self.replenishment_share,
            self.layout == "combi",
            (self.robot_pick_time or self.pick_time)
            + self.replenishment_share * self.replenishment_time,
        )

    def _feeds(self) -> Floats:
        """[i, j]: the fraction of station i's replenished pods that goes to station j."""
        picking, replenishing = self.pick_stations, self.replenishers
        if self._drives_to_near_station:
            if isinstance(self.floor, Floor):
                return near_feeds(self.floor.distances(self.stations), self.shares)
            if isinstance(self.floor, GridFloor):
                return near_feeds(self.floor.seconds_to_replenishment(), self.shares)
        if replenishing == picking:
            return np.eye(picking)
        return np.full((picking, replenishing), 1 / max(replenishing, 1))

    @property
    def _drives_to_near_station(self) -> bool:
        on_the_spot = self.layout == "combi" and self.replenishers == self.pick_stations
        return bool(self.floor and self.replenishers and not on_the_spot)

    def trips(self, robots: float = 0) -> Trips:
        """The mean and scv of each kind of trip: as given, or from the floor.

        They are pooled over the stations. On a grid they lengthen with the ``robots`` at work.
        """
        wanted = f"a number from 0 to {checks.MAX_ROBOTS:,}"
        robots = checks.number("robots", robots, wanted, lambda n: 0 <= n <= checks.MAX_ROBOTS)
        if self.floor is None:
            means = [getattr(self, name) for name in TRIP_FIELDS[:4]] + [self.to_storage_time]
            return Trips(*(Trip(mean, self.travel_scv) for mean in means))
        work = self.work
        if isinstance(self.floor, GridFloor):
            return self.floor.station_trips(work).pooled(work, robots)
        return self.floor.trips(self.stations, work.flows)

    def station_trips(self) -> StationTrips:
        """Each station's own trips, which differ only on a grid."""
        if isinstance(self.floor, GridFloor):
            return self.floor.station_trips(self.work)
        return StationTrips.alike(self.trips(), self.pick_stations, self.replenishers)

    def road_use(self) -> Floats:
        """For each cell of a grid, how often it is entered per task."""
        if not isinstance(self.floor, GridFloor):
            raise ValueError(
                f"road_use needs floor to be a GridFloor, not {checks.quote(self.floor)}"
            )
        return self.floor.road_use(self)

    def networks(self) -> dict[str, Network]:
        """The network of this warehouse in each layout."""
        return {layout: self.replace(layout=layout).network() for layout in LAYOUTS}

    def network(self) -> Network:
        """The semi-open network, with the paper's node names. A trip of 0 s has no node."""
        routing, trips = self._routing(), self.station_trips()
        nodes = [self._node(name, trips) for name in layouts.node_names(routing)]
        cycle = None
        if self.chargers and self.charge_time and self.tasks_per_charge:
            empty = 1 / self.tasks_per_charge
            home = {POOL: 1 - empty, "to_chargers": empty}
            routing = {name: home if POOL in row else row for name, row in routing.items()}
            routing |= {"to_chargers": {"chargers": 1}, "chargers": {POOL: 1}}
            given = self.to_charger_time
            leg = trips.to_pod if given is None else Leg(given, trips.to_pod.scv)
            nodes.append(_trip("to_chargers", leg))
            nodes.append(Node("chargers", self.charge_time, self.chargers, self.charge_scv))
            cycle = "to_chargers" if leg.mean else "chargers"
        kept = [node for node in nodes if node]
        return layouts.network(routing, kept, self.arrival_rate, trips.trusted_fleet, cycle)

    def _routing(self) -> Routing:
        share, count = self.replenishment_share, self.replenishers
        routing = layouts.ROUTINGS[self.layout](self.shares, [share] * self.pick_stations, count)
        if not self._drives_to_near_station:
            return routing
        rows = {name: row for name, row in routing.items() if layouts.kind(name) != "pr"}
        for i, feeds in enumerate(self._feeds(), start=1):
            fed = {f"r{j + 1}": float(feeds[j]) for j in np.flatnonzero(feeds)}
            trip = f"p{i}{next(iter(fed))}" if len(fed) == 1 else f"p{i}r"
            rows[f"p{i}"], rows[trip] = {f"p{i}s": 1 - share, trip: share}, fed
        return rows

    def _node(self, name: str, trips: StationTrips) -> Node | None:
        kind = layouts.kind(name)
        if kind == "p":
            held = (self.robot_pick_time or self.pick_time) / self.pick_time
            return Node(name, self.pick_time, self.pickers_per_station, self.pick_scv, held=held)
        if kind == "r":
            return Node(name, self.replenishment_time, 1, self.replenishment_scv)
        if kind == "sp":
            return _trip(name, trips.to_pod)
        legs = {
            "pp": trips.to_pick,
            "ps": trips.pick_to_storage,
            "pr": trips.to_replenishment,
            "rs": trips.replenishment_to_storage,
        }
        station = int(re.findall(r"\d+", name)[0])
        return _trip(name, legs[kind][station - 1])

    def _repr_html_(self) -> str:
        rows = [
            [name, getattr(self, name), field.description]
            for name, field in type(self).model_fields.items()
            if getattr(self, name) is not None and name not in self.unused_fields
        ]
        return html_table("Warehouse", ["field", "value", "meaning"], rows)


def _trip(name: str, leg: Leg) -> Node | None:
    return Node(name, leg.mean, math.inf, leg.scv, slowing=leg.slowing) if leg.mean else None


def _in_plain_words(error: ValidationError) -> checks.InputError:
    """Pydantic's first complaint as one sentence."""
    first = error.errors()[0]
    field = str(first["loc"][0]) if first["loc"] else None
    if first["type"] == "value_error":
        cause = first["ctx"]["error"]
        return checks.InputError(str(cause), field or getattr(cause, "field", None))
    if first["type"] == "extra_forbidden":
        hint = checks.suggestion(field, Warehouse.model_fields)
        return checks.InputError(f"unknown field {field!r}; {hint}", field)
    return checks.InputError(f"{field}={checks.quote(first['input'])}: {first['msg']}", field)
