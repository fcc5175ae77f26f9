"""The remedy of the first notebook 12. ``report.design.remedies`` has today's."""

import math
from dataclasses import replace
from typing import NamedTuple

from rmfs_lib.floor import GridFloor
from rmfs_lib.report.parts.plan import Plan

COMFORTABLE = 0.9  # the utilisation that a remedy stays under
MORE_PICKERS = (0, 1, 2, 4)  # tried in turn at each station, once all stations can cope


class Remedy(NamedTuple):
    changes: dict[str, int]  # new values of the warehouse's fields
    plan: Plan | None  # with those changes, unless they need a new drawing or exceed our limits


def remedy(plan: Plan) -> Remedy:
    """Enough people and chargers to cope, then more pickers if that reaches the target."""
    site = plan.warehouse
    changes = _enough_to_cope(plan)
    if isinstance(site.floor, GridFloor) and "replenishment_stations" in changes:
        if plan.loads["replenishment"] >= 1:
            return Remedy(changes, None)  # only the planner knows where they could stand
        del changes["replenishment_stations"]
    pickers = changes.get("pickers_per_station", site.pickers_per_station)
    first = None
    for more in MORE_PICKERS if changes else MORE_PICKERS[1:]:
        attempt = changes | ({"pickers_per_station": pickers + more} if more else {})
        try:
            mended = Remedy(attempt, replace(plan, warehouse=site.replace(**attempt)))
        except ValueError:
            return Remedy(changes, None)
        if mended.plan and mended.plan.sizing:
            return mended
        first = first or mended
    return first if first and changes else Remedy({}, None)


def _enough_to_cope(plan: Plan) -> dict[str, int]:
    site, loads = plan.warehouse, plan.loads
    now = {
        "picking": ("pickers_per_station", site.pickers_per_station),
        "replenishment": ("replenishment_stations", site.replenishers),
        "charging": ("chargers", site.chargers),
    }
    return {
        field: math.ceil(count * loads[kind] / COMFORTABLE)
        for kind, (field, count) in now.items()
        if loads.get(kind, 0) > COMFORTABLE
    }
