"""The warehouses that a planner could turn theirs into, and what each costs."""

import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from rmfs_lib import checks
from rmfs_lib.floor import GridFloor
from rmfs_lib.operations import Operations
from rmfs_lib.operations.day import SHORTEST_QUEUE
from rmfs_lib.warehouse import Warehouse


class Design(NamedTuple):
    """What the search may change about a site."""

    layout: str
    dispatch: str
    stations: int  # for picking
    pickers: int  # at each
    replenishers: int  # 0 if no pod is ever replenished
    chargers: int

    def counts(self, robots: int = 0) -> dict[str, int]:
        """What is paid for. A combi-station is a picking and a replenishment station."""
        return {
            "robot": robots,
            "picker": self.stations * self.pickers + self.replenishers,
            "station": self.stations + self.replenishers,
            "charger": self.chargers,
        }

    def includes(self, other: "Design") -> bool:
        """Whether it has all that the other has, and more."""
        rule = self.dispatch in (other.dispatch, SHORTEST_QUEUE)
        no_fewer = all(mine >= theirs for mine, theirs in zip(self[2:], other[2:], strict=True))
        return self != other and rule and no_fewer


@dataclass(frozen=True)
class Costs:
    """What one of each costs a year. Of a thing without a cost, the search buys no more."""

    robot: float | None = None
    picker: float | None = None  # or replenisher
    station: float | None = None  # for picking or for replenishment
    charger: float | None = None

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            if (cost := getattr(self, name)) is not None:
                object.__setattr__(self, name, checks.non_negative(f"{name}_cost", cost))

    @property
    def missing(self) -> tuple[str, ...]:
        """The things without a cost."""
        return tuple(name for name, cost in vars(self).items() if cost is None)

    def of(self, design: Design, robots: int = 0) -> float:
        """The yearly cost of all that has one."""
        return math.fsum((getattr(self, k) or 0) * n for k, n in design.counts(robots).items())


@dataclass(frozen=True)
class Site:
    """A warehouse and its operations as they are now, and the rules by which they may change."""

    warehouse: Warehouse
    day: Operations | None

    @property
    def now(self) -> Design:
        site = self.warehouse
        return Design(
            site.layout,
            str((self.day or Operations()).dispatch),
            site.pick_stations,
            site.pickers_per_station,
            site.replenishers if site.replenishment_share else 0,
            site.chargers,
        )

    @property
    def drawn(self) -> bool:
        """Only the planner knows where more stations could stand on a drawing."""
        return isinstance(self.warehouse.floor, GridFloor)

    def paired(self, layout: str) -> bool:
        """Whether picking and replenishment stations come and go together."""
        now = self.now
        whole = now.replenishers == now.stations or now.layout != layout
        return layout == "combi" and whole and now.replenishers > 0

    def changed(self, design: Design, **changes: Any) -> Design:
        """Another design, in which combi-stations are still whole and a drawing's as drawn."""
        design = design._replace(**changes)
        if self.drawn and design.replenishers:
            drawn = self.warehouse.replace(layout=design.layout).replenishers
            return design._replace(replenishers=drawn)
        if self.paired(design.layout):
            return design._replace(replenishers=design.stations)
        return design

    def allows(self, design: Design) -> bool:
        now = self.now
        return (
            min(design.stations, design.pickers) > 0
            and min(design.replenishers, 1) == min(now.replenishers, 1)
            and min(design.chargers, 1) == min(now.chargers, 1)
            and (design.stations == now.stations or not self.drawn)
            and (design.stations > 1 or design.dispatch == now.dispatch)
            and any(self.warehouse.shares[: design.stations])
        )

    def changes(self, design: Design) -> dict[str, Any]:
        """The parameters to give, beside the planner's own, to get that design.

        Added stations come first in the list. Each takes an equal part of the tasks, and is open
        whenever any station is. Stations are taken away from the end of the list.
        """
        site, now = self.warehouse, self.now
        names = {
            "layout": "layout",
            "dispatch": "dispatch",
            "stations": "pick_stations",
            "pickers": "pickers_per_station",
            "chargers": "chargers",
        }
        new = {
            name: getattr(design, k)
            for k, name in names.items()
            if getattr(design, k) != getattr(now, k)
        }
        implied = site.replenishment_stations or design.stations
        if not self.drawn and design.replenishers not in (0, implied):
            new["replenishment_stations"] = design.replenishers
        count, added = design.stations, max(design.stations - now.stations, 0)
        if site.pick_shares and count != now.stations:
            kept = site.pick_shares[:count]
            scale = (1 - added / count) / math.fsum(kept)
            new["pick_shares"] = [1 / count] * added + [scale * share for share in kept]
        if self.day and self.day.open_stations and count != now.stations:
            shifts = dict(self.day.open_stations)  # type: ignore[arg-type]
            new["open_stations"] = {t: int(n and min(n + added, count)) for t, n in shifts.items()}
        return new

    def built(self, design: Design) -> tuple[Warehouse, Operations | None]:
        """Raises a ValueError beyond the model's limits."""
        changes = self.changes(design)
        of_day = {k: changes.pop(k) for k in ("dispatch", "open_stations") if k in changes}
        day = (self.day or Operations()).replace(**of_day) if of_day else self.day
        return self.warehouse.replace(**changes), day

    def size(self, design: Design) -> float:
        """People, stations and chargers that come or go. A new dispatch rule is half of one."""
        before, after = self.now.counts(), design.counts()
        moved = sum(abs(after[thing] - before[thing]) for thing in before)
        return moved + (design.dispatch != self.now.dispatch) / 2
