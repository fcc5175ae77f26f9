"""The figures in a planner's report when there is a day. All but the loads are simulated."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import HOUR, Operations
from rmfs_lib.report import judges
from rmfs_lib.report.estimates import Estimates, clear_fleet
from rmfs_lib.report.loads import Demand, ceilings, daily_loads, staffing
from rmfs_lib.report.plan import Plan, rounded
from rmfs_lib.simulation.capacity import smallest_stable_fleet
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Resampled, UnreachableTargetError, resample_days
from rmfs_lib.sizing.search import search


class Steady(NamedTuple):
    """What the steady model recommends for single tasks at one rate, and what comes of it."""

    tasks_per_hour: float
    robots: int | None  # None if it finds no fleet
    run: Run | None  # of that fleet through the day; None if it cannot keep up


@dataclass(frozen=True, kw_only=True)
class DayPlan(Plan):
    """The warehouse's own demand is the day's, as a mean over all hours."""

    operations: Operations = field()  # no longer optional

    def __post_init__(self) -> None:
        object.__setattr__(self, "target", replace(self.target, counted="orders"))

    def _guess(self) -> int | None:
        return None

    def _fewest(self) -> int:
        """The smallest fleet that clears a mean day's work in a day.

        Stations finish what they have begun, so a huge fleet could force them into overtime.
        That is not offered as an answer.
        """
        if self.strain >= 1:
            kind = max(self.loads, key=self.loads.__getitem__)
            raise UnstableError(
                f"no fleet can clear a day's work in a day: {kind} takes {self.strain:.0%} of "
                "what the stations can do in the open hours"
            )
        fewest = smallest_stable_fleet(self.network, judges.pool(), self.operations)
        if fewest is None:
            raise UnstableError("no fleet can clear a day's work in a day")
        return fewest

    @cached_property
    def demand(self) -> Demand:
        return Demand.of(self.warehouse, self.operations)

    @cached_property
    def loads(self) -> dict[str, float]:
        """For each kind of station, a day's work over what it can do in the open hours."""
        return daily_loads(self.warehouse, self.operations)

    @property
    def strain(self) -> float:
        """A log's days without orders can clear a backlog too."""
        log = self.operations.orders
        return super().strain * (1 if log is None else log.working_days / log.days)

    @cached_property
    def ceilings(self) -> dict[str, float]:
        """The tasks an hour that each kind of station can do while the most are open."""
        most = max(staffing(self.warehouse, self.operations))
        return ceilings(self.warehouse, self.operations, most)

    @cached_property
    def steady(self) -> dict[str, Steady]:
        """At the "mean" rate of the hours in which orders come and, if higher, at the "peak"."""
        rates = {"mean": self.demand.mean}
        if not math.isclose(self.demand.peak, self.demand.mean):
            rates["peak"] = self.demand.peak
        fleets = {name: self._steady_fleet(rate) for name, rate in rates.items()}
        return {
            name: Steady(rates[name], robots, self.tried(robots) if robots else None)
            for name, robots in fleets.items()
        }

    def _steady_fleet(self, tasks_per_hour: float) -> int | None:
        """It simulates only where the refined method leaves a doubt."""
        network, target = self.network.replace(arrival_rate=tasks_per_hour / HOUR), self.target
        if robots := clear_fleet(network, target):
            return robots
        guess = Estimates(network, target.quantile).fleet(target.turnover)
        try:
            return search(judges.ThriftyJudge(network, None, target), guess=guess).robots
        except (UnstableError, UnreachableTargetError):
            return None

    @cached_property
    def resampled(self) -> Resampled | None:
        """How the fleet varies with the days that a log happens to hold."""
        if self.sizing is None or self.operations.orders is None:
            return None
        runs = {n: run for n, run in self.sizing.runs.items() if run.reliable or n == self.robots}
        return resample_days(self.network, replace(self.sizing, runs=runs), executor=judges.pool())

    def time_shares(self) -> dict[str, float]:
        """The share of the robots' working time that goes to each activity.

        Idle time is left out, since it would mostly measure the nights.
        """
        network, run = self.network, self.run
        working = {
            node.name: run.queue_length[node.name]
            if node.is_travel
            else run.utilisation[node.name] * node.servers * node.held
            for node in network.nodes
        }
        robots = self._robots_by_activity(working)
        return {activity: count / sum(robots.values()) for activity, count in robots.items()}

    @cached_property
    def headroom(self) -> float | None:
        """None for a log, which has no rate to raise."""
        return None if self.operations.orders is not None else super().headroom

    def summary(self) -> dict[str, object]:
        """This layout's part of ``results.json``."""
        steady = {
            name: {"tasks_per_hour": rounded(rate), "robots": robots} | self._outcome(run)
            for name, (rate, robots, run) in self.steady.items()
        }
        day: dict[str, Any] = dict.fromkeys(
            ["on_time", "on_time_half_width", "by_hour", "worst_day", "resampled"]
        )
        if self.sizing:
            run, deadline = self.run, self.target.turnover
            day["on_time"] = rounded(run.on_time(deadline))
            day["on_time_half_width"] = rounded(run.on_time_half_width(deadline))
            day["by_hour"] = {name: list(map(rounded, x)) for name, x in run.by_hour.items()}
        if spread := self.resampled:
            worst = self.run.worst_day
            day["worst_day"] = {"day": str(worst.name)} | {k: rounded(x) for k, x in worst.items()}
            day["resampled"] = {"low": spread.low, "median": spread.median, "high": spread.high}
        return super().summary() | day | {"steady": steady}

    def _outcome(self, run: Run | None) -> dict[str, float | None]:
        return {
            "turnover": rounded(run.turnover) if run else None,
            "on_time": rounded(run.on_time(self.target.turnover)) if run else None,
        }
