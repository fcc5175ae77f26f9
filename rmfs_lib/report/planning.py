"""The figures in a planner's report, for one layout."""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from rmfs_lib import analysis, checks
from rmfs_lib.frozen import FrozenMap
from rmfs_lib.methods.simulation import experiment
from rmfs_lib.methods.simulation.run import Run
from rmfs_lib.methods.simulation.workers import workers
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.network import Network
from rmfs_lib.report.documents import RESULTS_FORMAT
from rmfs_lib.report.scenario import Scenario
from rmfs_lib.sizing import Sizing, Target, UnreachableTargetError, size_fleet
from rmfs_lib.warehouse import LAYOUTS, Warehouse

PRECISION, MOST_TASKS = 0.01, 20_000_000
KINDS = {"picking": r"p\d+", "replenishment": r"r\d+", "charging": "chargers"}


def nodes_of(network: Network, kind: str) -> list[str]:
    return [node.name for node in network.visited if re.fullmatch(KINDS[kind], node.name)]


def utilisations(network: Network) -> dict[str, float]:
    """The busiest station of each kind that the warehouse has. Above 1, it cannot cope."""
    loads = dict(zip(network.index, network.arrival_rate / network.ceilings, strict=True))
    names = {kind: nodes_of(network, kind) for kind in KINDS}
    return {kind: float(max(map(loads.__getitem__, of))) for kind, of in names.items() if of}


@dataclass(frozen=True)
class Plan:
    """``sizing`` is None if no fleet meets the target, and ``problem`` then says why."""

    warehouse: Warehouse
    target: Target
    min_robots: int | None
    sizing: Sizing | None
    problem: str = ""

    @classmethod
    def of(cls, warehouse: Warehouse, target: Target) -> "Plan":
        network, fewest = warehouse.network(), None
        try:
            fewest = analysis.min_robots(network)
            sizing = size_fleet(network, target.turnover, target.quantile)
        except (UnstableError, UnreachableTargetError) as problem:
            return cls(warehouse, target, fewest, None, str(problem))
        if sizing.run.half_width["turnover"] > PRECISION * sizing.run.turnover:
            sharper = {sizing.robots: _simulate(network, sizing.robots)}
            sizing = replace(sizing, runs=FrozenMap({**sizing.runs, **sharper}))
        return cls(warehouse, target, min(fewest, *sizing.runs), sizing)

    @cached_property
    def network(self) -> Network:
        return self.warehouse.network()

    @property
    def run(self) -> Run:
        """The recommended fleet, simulated to ±1% or better."""
        if self.sizing is None:
            raise ValueError(self.problem)
        return self.sizing.run

    @property
    def robots(self) -> int:
        return self.run.robots

    @property
    def note(self) -> str:
        """The verdict in words."""
        return self.sizing.note if self.sizing else f"{self.problem[0].upper()}{self.problem[1:]}."

    def time_shares(self) -> dict[str, float]:
        """The share of a robot's day that goes to each activity."""
        network, lengths = self.network, self.run.queue_length
        working = dict(zip(network.index, network.arrival_rate * network.demands, strict=True))
        robots = {"driving": sum(working[node.name] for node in network.nodes if node.is_travel)}
        for kind, doing in zip(
            KINDS, ["being picked from", "being replenished", "charging"], strict=True
        ):
            if names := nodes_of(network, kind):
                robots[doing] = sum(working[name] for name in names)
                robots[f"queueing for {kind}"] = max(
                    sum(map(lengths.__getitem__, names)) - robots[doing], 0
                )
        robots["idle"] = max(self.robots - sum(robots.values()), 0)
        return {activity: float(count / self.robots) for activity, count in robots.items()}

    @cached_property
    def max_orders_per_hour(self) -> float:
        """The demand at which the recommended fleet starts to miss the target.

        The simulated figure is nearly linear in the refined mean, so secant steps along that
        mean need only a few simulations.
        """
        network, robots = self.network, self.robots
        limit = analysis.max_arrival_rate(network, robots) * (1 - 1e-6)

        def mean(rate: float) -> float:
            return analysis.analyse(network.replace(arrival_rate=rate), robots).turnover

        rate = min(network.arrival_rate, limit)
        first = mean(rate), self.target.measured(self.run)[0]
        aim = first[0] * self.target.turnover / first[1]
        for attempt in range(3):
            if not first[0] < aim < mean(limit):
                rate = limit if aim > first[0] else network.arrival_rate
                break
            rate = brentq(lambda x, aim=aim: mean(x) - aim, 1e-9 * limit, limit)
            if attempt == 2 or aim < (1 + 3 * PRECISION) * first[0]:
                break
            try:
                run = _simulate(network.replace(arrival_rate=rate), robots)
            except UnstableError:
                aim = (aim + first[0]) / 2
                continue
            value, half_width = self.target.measured(run)
            if abs(value - self.target.turnover) <= half_width or value <= first[1]:
                break
            aim = first[0] + (aim - first[0]) * (self.target.turnover - first[1]) / (
                value - first[1]
            )
        return float(self.warehouse.orders_per_hour * rate / network.arrival_rate)

    def additions(self) -> dict[str, tuple[Run, float]]:
        """For the plan and each small addition to it: its run, and its capacity in orders/h."""
        site, network, robots = self.warehouse, self.network, self.robots
        busiest = f"p{int(np.argmax(site.shares)) + 1}"
        options = {
            "as recommended": (network, robots),
            "one more robot": (network, network.largest_fleet(min(robots + 1, checks.MAX_ROBOTS))),
            "one more picker": (_with_one_more_server(network, busiest), robots),
        }
        if site.pick_stations > 1:
            more = site.replace(pickers_per_station=site.pickers_per_station + 1)
            options["one more picker at every station"] = more.network(), robots
        if site.chargers:
            options["one more charger"] = _with_one_more_server(network, "chargers"), robots
        return {
            name: (
                self.run if name == "as recommended" else _simulate(*option),
                3600 * analysis.max_arrival_rate(*option) / site.pods_per_order,
            )
            for name, option in options.items()
        }

    def summary(self) -> dict[str, object]:
        """This layout's part of ``results.json``."""
        times = dict.fromkeys(
            [
                "turnover",
                "turnover_half_width",
                "turnover_p95",
                "turnover_p95_half_width",
                "max_orders_per_hour",
            ]
        )
        if self.sizing:
            run = self.run
            values = (
                run.turnover,
                run.half_width["turnover"],
                run.quantile(0.95),
                run.quantile_half_width(0.95),
                self.max_orders_per_hour,
            )
            times = {name: float(f"{value:.5g}") for name, value in zip(times, values, strict=True)}
        loads = utilisations(self.network)
        return {
            "min_robots": self.min_robots,
            "robots": self.sizing and self.robots,
            **times,
            "too_close": self.sizing and self.sizing.too_close,
            "bottleneck": max(loads, key=loads.__getitem__),
            "note": self.note,
        }


def plans(scenario: Scenario) -> dict[str, Plan]:
    target = Target(scenario.target_turnover, scenario.target_quantile)
    return {k: Plan.of(scenario.warehouse.replace(layout=k), target) for k in LAYOUTS}


def recommended(scenario: Scenario, plans: dict[str, Plan]) -> str | None:
    """The layout that needs fewer robots, and in a tie the planner's own."""
    fleets = {layout: plan.robots for layout, plan in plans.items() if plan.sizing}
    return min(fleets, key=lambda k: (fleets[k], k != scenario.warehouse.layout), default=None)


def results(scenario: Scenario, plans: dict[str, Plan]) -> dict[str, object]:
    """The content of ``results.json``."""
    return {
        "format": RESULTS_FORMAT,
        "parameters": scenario.parameters(),
        "recommended": recommended(scenario, plans),
        "layouts": {layout: plan.summary() for layout, plan in plans.items()},
    }


def _simulate(network: Network, robots: int) -> Run:
    with workers(None) as pool:
        return experiment.estimate(
            network, robots, 0, max(MOST_TASKS, 20_000 * robots), PRECISION, pool
        )


def _with_one_more_server(network: Network, name: str) -> Network:
    nodes = [replace(n, servers=n.servers + 1) if n.name == name else n for n in network.nodes]
    return network.replace(nodes=nodes)
