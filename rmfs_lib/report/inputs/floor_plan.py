"""A scenario's warehouse, on whichever kind of floor its parameters describe."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from rmfs_lib import checks
from rmfs_lib.floor import Floor, Grid, GridFloor
from rmfs_lib.reading import layouts
from rmfs_lib.report.inputs.parameters import DRAWN, FLOOR
from rmfs_lib.warehouse import LAYOUTS, Warehouse


@dataclass(frozen=True)
class FloorPlan:
    path: Path  # absolute, so that results can be opened from anywhere
    notes: tuple[str, ...]  # what reading it warned of
    supplied: frozenset[str]  # the parameters that the file gives


def warehouse(given: Mapping[str, Any]) -> tuple[Warehouse, FloorPlan | None]:
    """From the parameters of the warehouse and its floor that were given."""
    fields = dict(given)
    if "floor_plan" not in fields:
        _refuse(fields, tuple(DRAWN), "would be ignored; give floor_plan too")
        if floor := {field: fields.pop(field) for field in FLOOR if field in fields}:
            if missing := [field for field in ("length", "width", "speed") if field not in floor]:
                raise checks.InputError(
                    f"{next(iter(floor))} needs {' and '.join(missing)} too", next(iter(floor))
                )
            fields["floor"] = Floor(**floor)
        return Warehouse(**fields), None
    _refuse(fields, ("length", "width"), "cannot be given with floor_plan; give cell_size instead")
    path = Path(fields.pop("floor_plan")).resolve()
    try:
        stat = path.stat() if path.is_file() else None
        grid, written, notes = _read(path, stat and (stat.st_mtime_ns, stat.st_size))
    except (ValueError, OSError) as error:
        raise checks.InputError(f"floor_plan: {error}", "floor_plan") from None
    if not grid.replenishment:  # then the layout has no tie to win
        Warehouse(layout=fields.get("layout", "combi"))  # but it must be one
        fields["layout"] = "combi"
    return layouts.assembled(grid, written, fields), FloorPlan(path, notes, frozenset(written))


def possible_layouts(site: Warehouse) -> tuple[str, ...]:
    """A drawing without replenishment stations leaves only one."""
    if isinstance(site.floor, GridFloor) and not site.floor.grid.replenishment:
        return ("combi",)
    return LAYOUTS


def _refuse(fields: Mapping[str, Any], names: tuple[str, ...], why: str) -> None:
    for name in (name for name in names if name in fields):
        raise checks.InputError(f"{name}={checks.quote(fields[name])} {why}", name)


@lru_cache(maxsize=4)  # the rows of a table mostly share their floor
def _read(path: Path, _version: object) -> tuple[Grid, layouts.Fields, tuple[str, ...]]:
    with warnings.catch_warnings(record=True, action="always") as doubts:
        grid, written = layouts.contents(path)
    return grid, written, tuple(f"{doubt.message}." for doubt in doubts or ())
