"""What copies of notebook 12 use of the report, and today's notebook does without.

Importing this gives ``Plan``, ``Checked`` and ``Option`` the methods that they had.
"""

import re
import warnings
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from rmfs_lib import analysis, checks
from rmfs_lib.paper.network import Network
from rmfs_lib.report import text
from rmfs_lib.report.design.options import Option
from rmfs_lib.report.fleet_study import Study
from rmfs_lib.report.inputs import parameters
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.report.output import results_json
from rmfs_lib.report.parts.check import Checked
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.report.text.phrases import station
from rmfs_lib.simulation.experiment import simulate
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target
from rmfs_lib.warehouse import Warehouse

NOT_DRAWN = text.phrase("not_drawn")
_ADDED_BY_C79C510 = """
    robot_pick_time floor_plan cell_size pod_share storage acceleration deceleration turn_time
    order_log profile order_sizes open_stations dispatch time_column order_column quantity_column
    pods_column day_first lines_per_pod demand_margin robots robot_cost picker_cost station_cost
    charger_cost
"""


class _Parameters(dict[str, parameters.Parameter]):
    """Lists only the names that a copy has among its variables, but describes later ones too."""

    def __missing__(self, name: str) -> parameters.Parameter:
        return parameters.ALL_PARAMETERS[name]


ALL_PARAMETERS = _Parameters(
    (name, parameters.ALL_PARAMETERS[name])
    for name in [*parameters.PARAMETERS, *_ADDED_BY_C79C510.split()]
)


class Decision(Study):
    """Now ``Study``. Copies take any limit but "robots" to mean that more of them add nothing."""

    @cached_property
    def limited_by(self) -> str | None:
        """As ``Study.robots_add_room`` tells."""
        return self.limit and ("robots" if self.robots_add_room else self.limit.cause)


def plans(scenario: Scenario) -> dict[str, Plan]:
    """Now ``Study.plans``."""
    return Study(scenario).plans


def recommended(scenario: Scenario, plans: dict[str, Plan]) -> str | None:
    """Now ``Study.recommended``."""
    return _study(scenario, plans).recommended


def results(scenario: Scenario, plans: dict[str, Plan]) -> dict[str, Any]:
    """The plans' part of ``Study.results``."""
    return results_json.of_plans(_study(scenario, plans))


def reach(plan: Plan) -> int:
    """Now ``Plan.reach``."""
    return plan.reach


def plainly(words: str) -> str:
    """With a station's name in place of its node's."""
    return re.sub(r"'([pr]\d+|chargers)'", lambda node: station(node[1]), words)


def _study(scenario: Scenario, plans: dict[str, Plan]) -> Study:
    study = Study(scenario)
    study.plans = plans
    return study


def _of(
    cls: type[Plan],
    warehouse: Warehouse,
    target: Target,
    guess: int | None = None,
    owned: int | None = None,
    **fields: Any,
) -> Plan:
    return cls(warehouse, target, owned=owned, **fields)


def _additions(plan: Plan) -> dict[str, tuple[Run, float]]:
    """For the plan and each small addition to it: its run, and its capacity in orders/h."""
    site, network, robots = plan.warehouse, plan.network, plan.robots
    busiest = f"p{int(np.argmax(site.shares)) + 1}"
    cases = {
        "as recommended": (network, robots),
        "one more robot": (network, network.largest_fleet(min(robots + 1, checks.MAX_ROBOTS))),
        "one more picker": (_with_one_more_server(network, busiest), robots),
    }
    if site.pick_stations > 1:
        more = site.replace(pickers_per_station=site.pickers_per_station + 1)
        cases["one more picker at every station"] = more.network(), robots
    if site.chargers:
        cases["one more charger"] = _with_one_more_server(network, "chargers"), robots
    found = {}
    for name, case in cases.items():
        run = plan.run if name == "as recommended" else simulate(*case, precision=0.01)
        with warnings.catch_warnings(record=True, action="always") as doubts:
            rate = analysis.max_arrival_rate(*case)
            if doubts:
                rate = analysis.max_arrival_rate(*case, "simulation")
        found[name] = run, 3600 * rate / site.pods_per_order
    return found


def _with_one_more_server(network: Network, name: str) -> Network:
    nodes = [replace(n, servers=n.servers + 1) if n.name == name else n for n in network.nodes]
    return network.replace(nodes=nodes)


for _owner, _name, _method in [
    (Plan, "of", classmethod(_of)),
    (Plan, "at", lambda plan, warehouse: replace(plan, warehouse=warehouse, owned=None)),
    (Plan, "problem", property(lambda plan: str(plan.error or ""))),
    (Plan, "additions", _additions),
    (Plan, "summary", results_json.of_plan),
    (Checked, "summary", results_json.of_check),
    (Option, "summary", results_json.of_option),
]:
    setattr(_owner, _name, _method)
