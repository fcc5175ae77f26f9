"""RAWSim-O's layout files, which give the settings from which it generates a floor."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from rmfs_lib import checks
from rmfs_lib.floor.grid import (
    EAST,
    LANE,
    MAX_STATIONS,
    NORTH,
    OPPOSITE,
    ROAD,
    SOUTH,
    STATION,
    STEPS,
    STORAGE,
    WEST,
    Cell,
    Grid,
    check_size,
)

MAX_BYTES = 1_000_000
WALLS = {"West": WEST, "East": EAST, "South": SOUTH, "North": NORTH}
RING = {WEST: NORTH, NORTH: EAST, EAST: SOUTH, SOUTH: WEST}  # along each wall, unless reversed
HALLS = ("Tim", "HighwayHallway")
ROBOT = {
    "speed": "MaxVelocity",
    "acceleration": "MaxAcceleration",
    "deceleration": "MaxDeceleration",
}
SIZES = ("NrHorizontalAisles", "NrVerticalAisles", "HorizontalLengthBlock")
NO_PART = (  # of the trips
    *("Seed", "NameLayout", "BotRadius", "PodRadius", "StationRadius", "CollisionPenaltyTime"),
    *("PodCapacity", "IStationCapacity", "OStationCapacity", "ItemBundleTransferTime"),
    *("TierHeight", "ElevatorTransportationTimePerTier"),
)
KNOWN = (
    *NO_PART,
    *ROBOT.values(),
    *SIZES,
    *("BotCount", "TurnSpeed", "PodTransferTime", "PodAmount", "ItemTransferTime", "ItemPickTime"),
    *("TierCount", "AisleLayoutType", "AislesTwoDirectional", "SingleLane", "WidthHall"),
    *("WidthBuffer", "DistanceEntryExitStation", "CounterClockwiseRingwayDirection"),
    *(f"N{kind}{wall}" for kind in ("PickStation", "ReplenishmentStation") for wall in WALLS),
    *(f"NElevators{wall}" for wall in WALLS),
)


class Layout(NamedTuple):
    """What a file gives: the cells, fields of ``GridFloor`` and of ``Warehouse``, and a fleet."""

    grid: Grid
    floor: dict[str, Any]
    warehouse: dict[str, Any]
    robots: int | None


def parse(content: bytes) -> Layout:
    """The layout in the content of a .xlayo file."""
    settings = _Settings(content)
    _refuse_other_floors(settings)
    floor = {field: settings.number(name, checks.positive) for field, name in ROBOT.items()}
    floor |= {
        "turn_time": settings.number("TurnSpeed", checks.non_negative) / 4,  # it is for 360°
        "lift_time": settings.number("PodTransferTime", checks.non_negative),
        "pod_share": settings.number("PodAmount", checks.share),
    }
    checks.positive("PodAmount", floor["pod_share"])
    held = settings.number("ItemPickTime", checks.positive)
    picking = max(held, settings.number("ItemTransferTime", checks.positive))
    warehouse = {"pick_time": picking, "robot_pick_time": held, "pick_scv": 0.0}
    robots = settings.whole("BotCount", 0) if "BotCount" in settings.texts else None
    return Layout(_Builder(settings).grid(), floor, warehouse, robots)


class _Settings:
    def __init__(self, content: bytes) -> None:
        from defusedxml import DefusedXmlException, ElementTree

        if len(content) > MAX_BYTES:
            raise ValueError(f"the .xlayo file is too large; the limit is {MAX_BYTES:,} bytes")
        try:
            root = ElementTree.fromstring(content, forbid_dtd=True)
        except DefusedXmlException:
            raise ValueError("a .xlayo file must not have a DOCTYPE or entities") from None
        except (ElementTree.ParseError, ValueError, LookupError) as error:
            raise ValueError(f"the .xlayo file is not valid XML: {error}") from None
        if root.tag != "LayoutConfiguration":
            raise ValueError(
                f"a .xlayo file must hold a LayoutConfiguration, not {checks.quote(root.tag)}"
            )
        self.texts: dict[str, str] = {}
        for element in root:
            if (name := element.tag) not in KNOWN:
                raise ValueError(
                    f"unknown setting {checks.quote(name)}; {checks.suggestion(name, KNOWN)}"
                )
            if name in self.texts or len(element):
                raise ValueError(f"the setting {name} must be given once, with a single value")
            self.texts[name] = (element.text or "").strip()

    def text(self, name: str) -> str:
        if name not in self.texts:
            raise ValueError(f"the .xlayo file lacks the setting {name}")
        return self.texts[name]

    def number(self, name: str, check: Callable[[str, object], float]) -> float:
        value: object = self.text(name)
        for kind in (float, int):
            try:
                value = kind(self.text(name))
            except ValueError:
                break
        return check(name, value)

    def whole(self, name: str, low: int, high: float = math.inf) -> int:
        return int(self.number(name, lambda field, value: checks.whole(field, value, low, high)))

    def even(self, name: str, low: int) -> int:
        if (value := self.whole(name, low, 100_000)) % 2:
            raise ValueError(f"{name} must be even, so that one-way roads alternate, not {value}")
        return value

    def flag(self, name: str) -> bool:
        if (word := self.text(name).lower()) not in ("true", "false", "1", "0"):
            raise ValueError(f"{name} must be true or false, not {checks.quote(self.text(name))}")
        return word in ("true", "1")


def _refuse_other_floors(settings: _Settings) -> None:
    for name, only in {"TierCount": 1, **{f"NElevators{wall}": 0 for wall in WALLS}}.items():
        if name in settings.texts and (count := settings.whole(name, 0)) != only:
            raise ValueError(
                f"{name}={checks.quote(count)} cannot be represented: the model has one tier and "
                f"no elevators, so it must be {only}"
            )
    for name, only in {"AislesTwoDirectional": False, "SingleLane": True}.items():
        if settings.flag(name) != only:
            raise ValueError(
                f"{name}={settings.text(name)} cannot be represented: only single one-way aisles "
                f"are generated; set it to {str(only).lower()}, or draw the floor cell by cell"
            )
    if (hall := settings.text("AisleLayoutType")) not in HALLS:
        raise ValueError(
            f"AisleLayoutType={checks.quote(hall)} cannot be represented; "
            + checks.suggestion(hall, HALLS)
        )


class _Builder:
    """Lays out the cells. ``rows`` and ``columns`` count from the storage area's corner."""

    def __init__(self, settings: _Settings) -> None:
        across, along, block = (
            settings.even(name, low) for name, low in zip(SIZES, (0, 0, 2), strict=True)
        )
        self.highway = settings.text("AisleLayoutType") == "HighwayHallway"
        self.hall = (settings.even if self.highway else settings.whole)("WidthHall", 2)
        self.buffer = settings.whole("WidthBuffer", 1, 100_000)
        self.legs = settings.whole("DistanceEntryExitStation", 1, 100_000) + 1
        self.reversed = not settings.flag("CounterClockwiseRingwayDirection")
        self.counts = {
            name: [
                settings.whole(f"N{kind}Station{name}", 0, MAX_STATIONS)
                for kind in ("Pick", "Replenishment")
            ]
            for name in WALLS
        }
        if not any(picking for picking, _ in self.counts.values()):
            raise ValueError(
                f"{', '.join(f'NPickStation{wall}' for wall in WALLS)} are all 0; one must not be"
            )
        self.pitch = block + 1
        self.height, self.width = 3 * across + 4, (along + 1) * self.pitch + 1
        margin = {w: (self.hall + self.buffer) * any(self.counts[n]) for n, w in WALLS.items()}
        self.top, self.left = margin[NORTH], margin[WEST]
        shape = self.top + self.height + margin[SOUTH], self.left + self.width + margin[EAST]
        try:
            check_size(*shape)
        except ValueError as error:
            raise ValueError(
                f"with these {', '.join(SIZES)}, WidthHall and WidthBuffer, {error}"
            ) from None
        self.rows, self.columns = np.indices(shape) - np.array([self.top, self.left])[:, None, None]
        self.kinds, self.moves = np.zeros((2, *shape), dtype=np.uint8)

    def grid(self) -> Grid:
        self._lay_roads()
        picking, replenishment = [], []
        for name, wall in WALLS.items():
            stations = [self._lay_lane(wall, slot) for slot in self._slots(name)]
            picking += stations[: self.counts[name][0]]
            replenishment += stations[self.counts[name][0] :]
        return Grid(self.kinds, self.moves, sorted(picking), sorted(replenishment))

    def _lay_roads(self) -> None:
        rows, columns = self.rows, self.columns
        beyond_rows = np.maximum(0, np.maximum(-rows, rows - self.height + 1))
        beyond_columns = np.maximum(0, np.maximum(-columns, columns - self.width + 1))
        depth = np.maximum(beyond_rows, beyond_columns)
        floor = (depth <= self.hall) & (self.highway | (beyond_rows * beyond_columns == 0))
        row_way = np.where((rows % 2 == 0) != self.reversed, EAST, WEST)
        column_way = np.where((columns % 2 == 0) != self.reversed, NORTH, SOUTH)
        moves = row_way * ((rows % 3 == 0) | (depth > 0))
        moves |= column_way * ((columns % self.pitch == 0) | (depth > 0))
        beyond = {WEST: -columns, EAST: columns - self.width + 1}
        beyond |= {NORTH: -rows, SOUTH: rows - self.height + 1}
        for wall, out in beyond.items():
            crossing, ring = wall | OPPOSITE[wall], self._ring(wall)
            if not self.highway:
                moves[out > 0] &= crossing
                moves[out == self.hall] |= ring
                moves[out == self.hall - 1] |= OPPOSITE[ring]
            moves[out == 0] |= (row_way | column_way)[out == 0] & wall  # from the ring to the hall
            moves[out == self.hall] &= ~wall  # a lane opens its own entrances
        self.kinds[floor] = ROAD
        self.kinds[(depth == 0) & (rows % 3 > 0) & (columns % self.pitch > 0)] = STORAGE
        self.moves[floor] = moves[floor]

    def _ring(self, wall: int) -> int:
        return OPPOSITE[RING[wall]] if self.reversed else RING[wall]

    def _slots(self, name: str) -> list[int]:
        """The rows or columns of a wall's stations: those of aisles that run away from it."""
        wall, wanted = WALLS[name], sum(self.counts[name])
        pitch, span = (3, self.height) if wall in (WEST, EAST) else (self.pitch, self.width)
        parity = (wall in (EAST, NORTH)) != self.reversed
        slots = [line for line in range(pitch, span - 1, pitch) if line % 2 == parity]
        if wanted > len(slots):
            raise ValueError(
                f"NPickStation{name} and NReplenishmentStation{name} make {wanted} stations, but "
                f"that wall has room for {len(slots)}: one for every second aisle"
            )
        if wanted and (self.legs % 2 or self.legs > 2 * pitch):
            raise ValueError(
                f"DistanceEntryExitStation must be odd and at most {2 * pitch - 1}, so that a "
                f"lane can be entered and ends before the next, not {self.legs - 1}"
            )
        skipped = (len(slots) - wanted) // 2
        return slots[skipped : skipped + wanted]

    def _lay_lane(self, wall: int, slot: int) -> Cell:
        """Lay a station's winding queue lane, and return the station's cell."""
        ring, edge = self._ring(wall), {EAST: self.width - 1, SOUTH: self.height - 1}.get(wall, 0)
        origin = np.array([slot, edge] if wall in (WEST, EAST) else [edge, slot])
        origin += self.top, self.left

        def cell(leg: int, depth: int) -> Cell:
            out = (self.hall + depth) * np.array(STEPS[wall])
            row, column = origin + leg * np.array(STEPS[ring]) + out
            return int(row), int(column)

        for leg in range(self.legs):
            for depth in range(1, self.buffer + 1):
                self.kinds[cell(leg, depth)] = LANE
                self.moves[cell(leg, depth)] = wall if leg % 2 else OPPOSITE[wall]
            if leg % 2:
                self.moves[cell(leg, 0)] |= wall
                self.moves[cell(leg, self.buffer)] = OPPOSITE[ring]
            elif leg:
                self.moves[cell(leg, 1)] = OPPOSITE[ring]
                self.moves[cell(leg, self.buffer)] |= OPPOSITE[ring]
        self.kinds[cell(0, self.buffer)] = STATION
        return cell(0, self.buffer)
