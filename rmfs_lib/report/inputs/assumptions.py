"""The values that a planner left out, and that the answer rests on all the same."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from rmfs_lib.floor import Floor, GridFloor
from rmfs_lib.reading.logs.orders import counts_pods
from rmfs_lib.report.inputs.demand import usual_dispatch
from rmfs_lib.report.inputs.floor_plan import possible_layouts
from rmfs_lib.report.inputs.parameters import ALL_PARAMETERS, CUTOFF_QUANTILE
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.warehouse import STATION_FIELDS


def assumed(scenario: Scenario) -> list[str]:
    """The parameters that stand at a default and play a part, in the manual's order."""
    known = {"name", *scenario.written, *_without_a_part(scenario)}
    if scenario.floor_plan:
        known |= {*scenario.floor_plan.supplied, *STATION_FIELDS}
    values = scenario.parameters()
    return [name for name in ALL_PARAMETERS if values.get(name) is not None and name not in known]


def defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    """What is filled in beside these parameters. A floor's defaults depend on its kind."""
    kind = GridFloor if "floor_plan" in given else Floor
    of_floor = {field.name: field.default for field in dataclasses.fields(kind)}
    values = {name: of_floor.get(name, entry.default) for name, entry in ALL_PARAMETERS.items()}
    shares = given.get("pick_shares")  # as a results.json lists them
    is_listed = isinstance(shares, list) and all(isinstance(x, int | float) for x in shares)
    values["dispatch"] = usual_dispatch(given, given["pick_shares"] if is_listed else [])
    if "cutoffs" in given:  # a target_turnover then says that they are not the target
        values["target_turnover"] = None
        values["target_quantile"] = None if "target_turnover" in given else CUTOFF_QUANTILE
    return {name: x for name, x in values.items() if isinstance(x, int | float | str)}


def _without_a_part(scenario: Scenario) -> list[str]:
    """Beyond those that ``Scenario.parameters`` leaves empty."""
    site, day = scenario.warehouse, scenario.operations
    log = day.orders if day else None
    reasons = {
        "layout": len(possible_layouts(site)) == 1,
        "replenishment_time replenishment_scv to_replenishment_time": not site.replenishment_share,
        "dispatch": site.pick_stations == 1,
        "pod_share": isinstance(site.floor, GridFloor) and site.floor.storage != "nearest",
        "lines_per_pod": log is not None
        and (counts_pods(log.columns.get("pods", "")) or "pods_per_order" in scenario.written),
        "lines_per_pod pods_per_order": scenario.item == "line",
    }
    return [name for names, holds in reasons.items() if holds for name in names.split()]
