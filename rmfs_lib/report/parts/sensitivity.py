"""Which inputs the fleet depends on: the robots gained or lost when each is 10% off."""

import dataclasses
import math
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from rmfs_lib.floor import GridFloor
from rmfs_lib.report.parts.margin import Margin
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.sizing.budget import Budget
from rmfs_lib.sizing.evaluator import Evaluator
from rmfs_lib.sizing.search import smallest_fleet
from rmfs_lib.sizing.surrogate import Surrogate
from rmfs_lib.warehouse import TRIP_FIELDS, Warehouse

OFF = 0.1
DEMAND, TRIPS, COVERAGE = "demand", "all trip times", "pod_coverage"
MOST_CELLS = 2_500  # on a larger drawing, new paths for each of the robot's figures take too long
_LARGE = (DEMAND, TRIPS)  # the fleet is about proportional to these
_STATIONS = {
    "pick_time": "picking",
    "replenishment_time": "replenishment",
    "charge_time": "charging",
}
_HELP = ("speed", "acceleration", "tasks_per_charge", COVERAGE)  # more of these takes fewer robots
_FLOOR = ("speed", "length", "width", "lift_time", "acceleration", "turn_time")


class Effect(NamedTuple):
    """The change in the fleet. None means that no fleet of up to ``Plan.reach`` will do."""

    input: str
    lower: int | None
    higher: int | None

    @property
    def size(self) -> tuple[float, float]:
        changes = [math.inf if x is None else abs(x) for x in (self.lower, self.higher)]
        return max(changes), min(changes)


def effects(plan: Plan, known: Margin) -> list[Effect]:
    """Largest first. From the calibrated surrogate, or without one from rough simulations."""
    found = []
    with plan.budget("sensitivity") as budget:
        change = partial(_change, plan, known, budget)
        for name in _inputs(plan):
            lower = change(name, 1 - OFF, -round(OFF * plan.robots) if name in _LARGE else 0)
            found.append(Effect(name, lower, change(name, 1 + OFF, -(lower or 0))))
    return sorted(found, key=lambda effect: effect.size, reverse=True)


def dominant_station(found: list[Effect]) -> str | None:
    """The kind of station whose time matters most, if it clearly matters more than the trips."""
    spans = {effect.input: sum(effect.size) for effect in found}
    name = max(_STATIONS, key=lambda name: spans.get(name, 0))
    return _STATIONS[name] if spans.get(name, 0) > spans.get(TRIPS, math.inf) + 1 else None


def _change(
    plan: Plan, known: Margin, budget: Budget, name: str, factor: float, guess: int
) -> int | None:
    base, most = plan.robots, plan.reach
    if name == DEMAND and math.isclose(factor, 1 + known.growth):
        return known.robots and known.robots - base
    evaluator = _varied(plan, name, factor, budget)
    if plan.anchor:
        robots = Surrogate(evaluator.network, plan.target).fleet(plan.anchor.level, base + guess)
    else:
        evaluator.bias = plan.bias(budget)
        if (factor > 1) != (name in _HELP):  # a harder case needs no fewer robots
            robots = smallest_fleet(evaluator, range(base, most + 1), base + guess)
        else:
            robots = smallest_fleet(evaluator, range(1, base), base + guess) or base
    return None if robots is None or robots > most else robots - base


def _inputs(plan: Plan) -> Iterator[str]:
    """Where each needs simulation, the trips go only together and variabilities are left out."""
    site, floor = plan.warehouse, plan.warehouse.floor
    yield from (DEMAND, TRIPS)
    if plan.operations and plan.operations.pod_coverage:
        yield COVERAGE
    names = ["pick_time", "replenishment_share", "replenishment_time"]
    names += ["charge_time", "tasks_per_charge"]
    if plan.anchor:
        names += [*TRIP_FIELDS, "robot_pick_time", "pick_scv", "replenishment_scv"]
        names += ["to_charger_time", "charge_scv"]
        if floor and not (
            isinstance(floor, GridFloor) and math.prod(floor.grid.shape) > MOST_CELLS
        ):
            own = {field.name for field in dataclasses.fields(floor)}
            yield from (n for n in _FLOOR if n in own and 0 < getattr(floor, n) < math.inf)
    for name in names:
        idle = "replenishment" in name and not site.replenishment_share
        idle |= name == "to_replenishment_time" and site.layout == "combi"
        if getattr(site, name) and name not in site.unused_fields and not idle:
            yield name


def _varied(plan: Plan, name: str, factor: float, budget: Budget) -> Evaluator:
    if name == DEMAND:
        return plan.grown(factor - 1, budget)
    network, day = plan.network, plan.operations
    if name == COVERAGE and day and day.pod_coverage:
        day = day.replace(pod_coverage=min(factor * day.pod_coverage, 1))
    elif name == TRIPS:
        nodes = [
            dataclasses.replace(node, mean=factor * node.mean) if node.is_travel else node
            for node in network.nodes
        ]
        network = network.replace(nodes=nodes)
    else:
        with suppress(ValueError):  # it stands at the limit of what can be given
            network = _site(plan.warehouse, name, factor).network()
    return plan.rough(network, day, budget)


def _site(site: Warehouse, name: str, factor: float) -> Warehouse:
    if site.floor and name in _FLOOR:
        changes = {name: factor * getattr(site.floor, name)}
        if isinstance(site.floor, GridFloor):
            return site.replace(floor=site.floor.replace(**changes))
        return site.replace(floor=dataclasses.replace(site.floor, **changes))
    most = {"replenishment_share": 1, "robot_pick_time": site.pick_time}.get(name, math.inf)
    least = 1 if name == "tasks_per_charge" else 0
    changes = {name: max(min(factor * getattr(site, name), most), least)}
    if name == "pick_time" and site.robot_pick_time:
        changes["robot_pick_time"] = factor * site.robot_pick_time
    return site.replace(**changes)
