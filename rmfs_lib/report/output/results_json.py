"""``results.json``: a study's figures for programs. docs/reports.md describes each key.

A later release may add keys, but keeps those that are here.
"""

import json
import math
import os
from typing import Any

from rmfs_lib.operations import Operations, Orders
from rmfs_lib.reading import files
from rmfs_lib.report import text
from rmfs_lib.report.design.options import Option
from rmfs_lib.report.inputs.documents import RESULTS_FORMAT, check_format
from rmfs_lib.report.parts.check import Checked
from rmfs_lib.report.parts.day_plan import DayPlan
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.runner import notebooks
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target
from rmfs_lib.warehouse import LAYOUTS

MOST_BYTES = 100_000_000

Content = dict[str, Any]


def read_results(path: str | os.PathLike[str]) -> Content:
    """The results in a ``results.json``, or in an executed copy of any notebook.

    All have the key ``parameters``. docs/rerunning.md lists the other keys of each notebook.
    """
    with files.reading(path, MOST_BYTES) as source:
        try:
            found = json.loads(source.read_bytes())
        except ValueError:
            found = None
        if isinstance(found, dict) and "cells" in found:
            found = notebooks.json_output(notebooks.read(source))
        elif not isinstance(found, dict) or not {"format", "layouts"} <= found.keys():
            raise ValueError("it is neither a results.json nor a notebook")
        if "format" in found:  # a report's
            check_format(found["format"])
        return found


def content(study: Any) -> Content:
    """The whole file, for a ``Study``."""
    return figures(study) | {"left_out": study.left_out}


def figures(study: Any) -> Content:
    """All keys but ``left_out``, which is known only once these are."""
    scenario, limit = study.scenario, study.limit
    near, whole = study.near_target, study.whole_orders
    found: Content = {
        "format": RESULTS_FORMAT,
        "parameters": scenario.parameters(),
        "recommended": study.recommended,
        "layouts": _of_layouts(study),
    }
    if scenario.floor_plan:
        doubts = [f"{layout}: {plan.doubt}" for layout, plan in study.plans.items() if plan.doubt]
        further = text.lines("further_warnings", study)
        found["warnings"] = [*scenario.floor_plan.notes, *doubts, *further]
    if scenario.operations and scenario.operations.orders is not None:
        found["log"] = _of_log(scenario.operations.orders)
    return found | {
        "assumed": study.assumed,
        "demand_margin": scenario.demand_margin,
        "limited_by": study.limited_by,
        "growth_limit": _rounded(round(limit.growth, 3)) if limit and limit.robots else None,
        "growth_limit_robots": limit and limit.robots,
        "near_target": near and {"robots": near.robots} | _figure(study.target, near),
        "what_if": [of_option(change) for change in study.what_if],
        "sensitivity": [effect._asdict() for effect in study.effects],
        "whole_orders": whole and {"robots": whole.robots} | _figure(study.target, whole.run),
        "may_gain_from_pile_on": study.own.may_gain_from_pile_on,
        "options": [of_option(option) for option in study.options],
    }


def _of_layouts(study: Any) -> Content:
    """An entry for each layout. One that the drawing does not allow has nothing but a note."""
    entries = {layout: of_plan(plan) for layout, plan in study.plans.items()}
    absent = dict.fromkeys(entries[study.layout]) | {"note": text.phrase("not_drawn")}
    entries = {layout: entries.get(layout, absent) for layout in LAYOUTS}
    for layout, entry in entries.items():
        margin = study.margins.get(layout)
        entry["robots_with_margin"] = margin and margin.robots
        if study.checks:
            entry["checked"] = of_check(study.checks[layout]) if margin else None
    return entries


def of_plan(plan: Plan) -> Content:
    """A layout's entry."""
    run = plan.run if plan.sizing else None
    entry = {
        "min_robots": plan.min_robots,
        "robots": run and run.robots,
        "turnover": run and _rounded(run.turnover),
        "turnover_half_width": run and _rounded(run.half_width["turnover"]),
        "turnover_p95": run and _rounded(run.quantile_interval(0.95)[0]),
        "turnover_p95_half_width": run and _rounded(run.quantile_half_width(0.95)),
        "max_orders_per_hour": run and _rounded(plan.max_orders_per_hour),
        "too_close": plan.sizing and plan.sizing.too_close,
        "bottleneck": plan.bottleneck,
        "note": plan.note,
    }
    return entry | _of_day(plan, run) if isinstance(plan, DayPlan) else entry


def _of_day(plan: DayPlan, run: Run | None) -> Content:
    deadline = plan.target.turnover
    entry: Content = {
        "on_time": run and _rounded(run.on_time(deadline)),
        "on_time_half_width": run and _rounded(run.on_time_half_width(deadline)),
        "by_hour": run and {name: list(map(_rounded, x)) for name, x in run.by_hour.items()},
        "worst_day": None,
        "resampled": None,
        "steady": {},
    }
    entry |= _of_week(plan.operations, plan.best_run)
    if spread := plan.resampled:
        worst = plan.run.worst_day
        entry["worst_day"] = {"day": str(worst.name)} | {k: _rounded(x) for k, x in worst.items()}
        entry["resampled"] = {"low": spread.low, "median": spread.median, "high": spread.high}
    for name, steady in plan.steady.items():
        entry["steady"][name] = {
            "tasks_per_hour": _rounded(steady.tasks_per_hour),
            "robots": steady.robots,
            "turnover": steady.run and _rounded(steady.run.turnover),
            "on_time": steady.run and _rounded(steady.run.on_time(deadline)),
        }
    return entry


def _of_week(day: Operations, run: Run | None) -> Content:
    entry: Content = {}
    if day.cutoffs:
        entry["made_cutoffs"] = run and _rounded(run.on_time())
        entry["by_cutoff"] = run and _records(run.by_cutoff)
    if day.week.has_days_off:
        entry["by_weekday"] = run and _records(run.by_weekday)
    if day.pod_coverage:
        entry["lines_per_visit"] = run and _rounded(run.lines_per_visit)
    return entry


def _records(table: Any) -> list[Content]:
    rows = table.reset_index().to_dict("records")
    return [{k: x if isinstance(x, str) else _rounded(x) for k, x in row.items()} for row in rows]


def of_check(checked: Checked) -> Content:
    """A layout's ``checked``."""
    verdict = {"robots": checked.robots, "verdict": checked.verdict}
    entry = verdict | _figure(checked.target, checked.run) | {"late_hours": checked.late_hours}
    if (run := checked.run) and run.operations and run.operations.cutoffs:
        entry["by_cutoff"] = _records(run.by_cutoff)
    return entry


def of_option(option: Option) -> Content:
    """An entry of ``options`` or ``what_if``."""
    design, (achieved, half_width) = option.design, option.target.measured(option.run)
    return {
        "words": option.words,
        "changes": option.changes,
        "layout": design.layout,
        "dispatch": design.dispatch,
        "robots": option.robots,
        "pick_stations": design.stations,
        "pickers_per_station": design.pickers,
        "replenishment_stations": design.replenishers,
        "chargers": design.chargers,
        "cost": option.cost,
        "unpriced": list(option.unpriced),
        "achieved": _rounded(achieved),
        "achieved_half_width": _rounded(half_width),
        "on_time": _rounded(option.run.on_time(option.target.turnover)),
        "doubt": option.doubt,
        "settled": option.settled,
    }


def _of_log(log: Orders) -> Content:
    return {
        "orders": len(log),
        "pods": int(log.pods.sum()),
        "first_day": log.first_day and str(log.first_day),
        "days": log.days,
        "working_days": log.working_days,
        "columns": dict(log.columns),
        "dropped": dict(log.dropped),
        "notes": list(log.notes),
        "warnings": [],  # a key of format 1; a log that leaves a doubt is refused
    }


def _figure(target: Target, run: Run | None) -> Content:
    return {
        "figure": run and _rounded(target.measured(run)[0]),
        "interval": run and list(map(_rounded, target.interval(run))),
        "reliable": run and run.reliable,
        "on_time": run and _rounded(run.on_time(target.turnover)),
    }


def _rounded(value: float | None) -> float | None:
    """To five digits. JSON cannot hold NaN or infinity."""
    return None if value is None or not math.isfinite(value) else float(f"{value:.5g}")
