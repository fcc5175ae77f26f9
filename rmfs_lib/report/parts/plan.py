"""One layout's fleet under steady demand, and the figures that go with it."""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from rmfs_lib import _search, checks
from rmfs_lib.methods import stability
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import Operations
from rmfs_lib.paper import layouts
from rmfs_lib.paper.network import Network
from rmfs_lib.report import text
from rmfs_lib.report.parts import budgets
from rmfs_lib.report.parts.stations import KINDS, nodes_of, utilisations
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Sizing, Target, UnreachableTargetError
from rmfs_lib.sizing.budget import Budget, BudgetError
from rmfs_lib.sizing.evaluator import COMPARE, Evaluator, shortest_run
from rmfs_lib.sizing.search import min_stable_fleet, search
from rmfs_lib.sizing.surrogate import Calibration, Surrogate
from rmfs_lib.warehouse import Warehouse

ROUGHLY = 0.03  # the precision of a mean that is only set beside the plan's
LONG_BACKLOG = 25  # pods: with a coverage of 1%, a visit would serve a quarter more
MOST_GROWTH = 63  # as a fraction of the demand
ACTIVITIES = dict(zip(KINDS, ["being picked from", "being replenished", "charging"], strict=True))


@dataclass(frozen=True)
class Plan:
    """The answer of ``size_fleet`` for one warehouse. Each figure is computed when first read.

    One ``evaluator`` holds all runs, so each fleet has one figure and one verdict, whoever asks.

    Attributes:
        owned: A fleet that will be asked about besides.
    """

    warehouse: Warehouse
    target: Target
    operations: Operations | None = field(default=None, kw_only=True)
    owned: int | None = field(default=None, kw_only=True)
    executor: Executor | None = field(default=None, kw_only=True, compare=False, repr=False)

    @cached_property
    def network(self) -> Network:
        """The warehouse's, at the mean demand."""
        return self.warehouse.network()

    @cached_property
    def evaluator(self) -> Evaluator:
        """The one that chose the fleet."""
        return Evaluator(self.network, self.target, self.operations, self.executor)

    @cached_property
    def _outcome(self) -> Sizing | UnstableError | UnreachableTargetError:
        try:
            return search(self.evaluator)
        except (UnstableError, UnreachableTargetError) as error:
            return error

    @property
    def sizing(self) -> Sizing | None:
        """None if no fleet meets the target."""
        return self._outcome if isinstance(self._outcome, Sizing) else None

    @property
    def error(self) -> UnstableError | UnreachableTargetError | None:
        """Why none does."""
        return None if isinstance(self._outcome, Sizing) else self._outcome

    @property
    def cause(self) -> str | None:
        """The kind of that error's ``Cause``, if some fleet is stable."""
        error = self.error
        return (
            error.cause.kind if isinstance(error, UnreachableTargetError) and error.cause else None
        )

    @property
    def run(self) -> Run:
        """The run on which the verdict rests. Its mean is good to ±1%, unless that takes long."""
        if self.sizing is None:
            raise ValueError(str(self.error))
        return self.sizing.run

    @property
    def best_run(self) -> Run | None:
        """That run or, if no fleet is fast enough, about the best one's. None if none is stable."""
        if isinstance(self.error, UnreachableTargetError):
            return self.error.run
        return self.run if self.sizing else None

    @property
    def robots(self) -> int:
        """The smallest fleet that meets the target."""
        return self.run.robots

    @cached_property
    def min_robots(self) -> int | None:
        """The smallest stable fleet. What a run has shown overrules the refined method."""
        if isinstance(self.error, UnstableError):
            return None
        if self.owned:
            self.tried(self.owned)
        runs = self.evaluator.runs
        stable = fewest = min(filter(self.evaluator.is_stable, runs), default=max(runs))
        with suppress(UnstableError):
            fewest = min_stable_fleet(self.evaluator)
        unstable = max(robots for robots in self.evaluator.verdicts if robots < stable)
        return min(max(fewest, unstable + 1), stable)

    @property
    def reach(self) -> int:
        """The largest fleet that is tried when an input is changed."""
        return min(2 * self.robots + 10, checks.MAX_ROBOTS)

    @property
    def note(self) -> str:
        """The verdict in words."""
        return text.phrase("note", self)

    @property
    def doubt(self) -> str | None:
        """A warning, if the verdict rests on more congestion than was ever measured."""
        if self.sizing is None and self.load >= 1:
            return None  # the stations cannot cope, whatever the trips
        if run := self.best_run:
            return text.sentence(run.doubt)
        return text.sentence(stability.doubt_of_traffic(self.network, checks.MAX_ROBOTS))

    def tried(self, robots: int) -> Run | None:
        """Any fleet, simulated at least roughly, or None if it is unstable."""
        if self.sizing and robots == self.robots:
            return self.run
        return self.evaluator.refine(robots, ROUGHLY)

    @cached_property
    def left_out(self) -> set[str]:
        """The parts that have so far run out of their budgets, and lack some or all figures."""
        return set()

    def new_budget(self, part: str) -> Budget:
        """The tasks that one part of the report may simulate for this plan."""
        return budgets.budget(part, self._shortest_run)

    @contextmanager
    def budget(self, part: str) -> Iterator[Budget]:
        """The same, for a block of code. If it runs out, the block ends and is ``left_out``."""
        try:
            yield self.new_budget(part)
        except BudgetError:
            self.left_out.add(part)

    @cached_property
    def _shortest_run(self) -> int:
        busy = math.ceil(self.network.offered_load)
        return shortest_run(self.network, self.operations, self.robots if self.sizing else busy)

    def rough(
        self,
        network: Network,
        operations: Operations | None,
        budget: Budget,
        target: Target | None = None,
    ) -> Evaluator:
        """An evaluator with short runs for a variant. They meet the plan's own random numbers."""
        target = target or self.target
        return Evaluator(network, target, operations, self.executor, COMPARE, budget=budget)

    def with_growth(self, growth: float) -> tuple[Network, Operations | None]:
        """The network and the operations with that fraction more demand, in every hour alike."""
        network = self.network.replace(arrival_rate=(1 + growth) * self.network.arrival_rate)
        return network, self.operations and self.operations.grown(growth)

    def grown(self, growth: float, budget: Budget) -> Evaluator:
        """An evaluator with short runs for that fraction more demand."""
        return self.rough(*self.with_growth(growth), budget)

    def bias(self, budget: Budget) -> float:
        """By how much a short run overstates the excess of the plan's own fleet.

        A variant's short run has the same random numbers, and so about the same luck.
        """
        budget.grant(0, 2 * self._shortest_run)  # a part that cannot afford this need not begin
        return self._bias

    @cached_property
    def _bias(self) -> float:
        evaluator = self.rough(self.network, self.operations, Budget(math.inf))
        run = evaluator.refine(self.robots, COMPARE.precision / 100)
        return self.target.excess(run)[0] - self.target.excess(self.run)[0] if run else 0.0

    def estimated(self, growth: float) -> Surrogate:
        """The surrogate for so much more demand, were it steady."""
        return self.surrogate.at_rate((1 + growth) * self.network.arrival_rate)

    @cached_property
    def surrogate(self) -> Surrogate:
        """That for the mean demand."""
        return Surrogate(self.network, self.target.as_turnover(self.operations))

    @cached_property
    def anchor(self) -> Calibration | None:
        """The refined method's fit to the simulation. None with operations, or if it is poor."""
        if self.operations or not self.sizing:
            return None
        return Calibration.of(self.surrogate, self.sizing)

    def curve(self) -> dict[int, float]:
        """The target's mean or quantile near the fleet: estimated by ``anchor``, or simulated."""
        if not self.anchor:
            return {n: self.target.measured(run)[0] for n, run in self._nearby_runs.items()}
        scale = self.target.seconds / self.anchor.level
        return {n: scale * self.surrogate.figure(n) for n in self._nearby_fleets()}

    def service_levels(self) -> dict[int, float]:
        """The fraction that is on time, for the same fleets."""
        if not self.anchor:
            return {n: run.on_time(self.target.turnover) for n, run in self._nearby_runs.items()}
        return {n: self.surrogate.on_time(n, self.anchor.level) for n in self._nearby_fleets()}

    @property
    def _smallest_shown(self) -> int:
        return max(self.min_robots or 1, math.ceil(0.7 * self.robots))

    def _nearby_fleets(self) -> list[int]:
        low = self._smallest_shown
        high = min(self.robots + max(5, (self.robots - low) // 2), checks.MAX_ROBOTS)
        fleets = {self.robots, *range(low, high + 1, 1 + (high - low) // 30)}
        return [robots for robots in sorted(fleets) if self.surrogate.result(robots)]

    @cached_property
    def _nearby_runs(self) -> dict[int, Run]:
        low = self._smallest_shown
        high = min(self.robots + max(3, self.robots // 4), checks.MAX_ROBOTS)
        runs = {n: run for n, run in self.evaluator.runs.items() if run.reliable}
        further = {max((low + self.robots) // 2, 1), (self.robots + high + 1) // 2, high}
        # With chargers, a run must see many charges before it can be trusted.
        budget = self.new_budget("curve_with_chargers" if self.network.cycle else "curve")
        evaluator = self.rough(self.network, self.operations, budget)
        with suppress(BudgetError):
            for robots in sorted(further - set(runs), reverse=True):
                if (run := evaluator.refine(robots, ROUGHLY)) and run.reliable:
                    runs[robots] = run
        runs[self.robots] = self.run
        return {robots: runs[robots] for robots in sorted(runs) if low <= robots <= high}

    @cached_property
    def loads(self) -> dict[str, float]:
        """For each kind of station, the long-run utilisation of the busiest."""
        lines = self.run.lines_per_visit if self.sizing else None
        return utilisations(self.network, self.operations, lines)

    @property
    def bottleneck(self) -> str:
        """The kind of station with the highest of those loads."""
        return max(self.loads, key=lambda kind: self.loads[kind])

    @cached_property
    def load(self) -> float:
        """The highest load in the long run. From 1 on, no fleet is stable."""
        return (self.operations or Operations()).load(self.network)

    @property
    def may_gain_from_pile_on(self) -> bool:
        """Whether none was modelled, although so many pods wait, or may, that it would matter."""
        day = self.operations or Operations()
        if day.pod_coverage is not None or not self.sizing:
            return False
        rate, run = self.network.arrival_rate, self.run
        waiting = run.by_hour.backlog.max() if self.operations else rate * run.external_wait
        allowed = rate * (self.target.as_turnover(day).seconds - run.inner_time)
        return bool(max(waiting, allowed) >= LONG_BACKLOG)

    @property
    def may_load_stations_unevenly(self) -> bool:
        """Whether orders that join a visit bring their station more visits, and so more orders."""
        day = self.operations or Operations()
        return day.may_gather_backlog and self.warehouse.pick_stations > 1

    def trips_to_picker(self) -> tuple[float, float]:
        """The mean trip to a pod and that on to a picker, with the recommended fleet."""
        network = self.network.for_fleet(self.run.robots_at_work if self.sizing else 0)
        kinds = np.array([layouts.kind(name) for name in network.index])
        return network.demands[kinds == "sp"].sum(), network.demands[kinds == "pp"].sum()

    def time_shares(self) -> dict[str, float]:
        """The fraction of a robot's day that goes to each activity."""
        network = self.network.for_fleet(self.run.robots_at_work)
        serving = network.arrival_rate * network.demands * [node.held for node in network.nodes]
        working = dict(zip(network.index, serving, strict=True))
        robots = self._robots_by_activity(working)
        robots["idle"] = max(self.robots - sum(robots.values()), 0)
        return {activity: float(count / self.robots) for activity, count in robots.items()}

    def _robots_by_activity(self, working: Mapping[str, float]) -> dict[str, float]:
        """From the mean number of robots that each node is serving."""
        network, lengths = self.network, self.run.queue_length
        robots = {"driving": sum(working[node.name] for node in network.nodes if node.is_travel)}
        for kind, doing in ACTIVITIES.items():
            if names := nodes_of(network, kind):
                robots[doing] = sum(working[name] for name in names)
                present = sum(lengths[name] for name in names)
                robots[f"queueing for {kind}"] = max(present - robots[doing], 0)
        return robots

    @cached_property
    def headroom(self) -> float | None:
        """The growth in demand at which the recommended fleet starts to miss the target.

        None if it was ``left_out``.
        """
        robots, anchor, most = self.robots, self.anchor, self.ceiling_growth
        if self.sizing and not self.sizing.confirmed:
            return 0.0
        if anchor:
            growth = _search.most_growth(
                lambda x: self.estimated(x).figure(robots) <= anchor.level, most, precision=0.001
            )
            grown = self.estimated(growth)
            if growth < 0.1 or (grown.result(robots) and not grown.in_doubt(robots)):
                return growth
        with self.budget("max_orders_per_hour") as budget:

            def bears(growth: float) -> bool:
                evaluator = self.grown(growth, budget)
                evaluator.bias = self.bias(budget)
                return evaluator.meets(robots)

            return _search.most_growth(bears, most, precision=0.015)
        return None

    @property
    def ceiling_growth(self) -> float:
        """The growth at which some kind of station has more work than it can do."""
        return min(max(1 / self.load - 1, 0), MOST_GROWTH)

    @property
    def max_orders_per_hour(self) -> float | None:
        """The demand at that growth, as a mean over 24 hours."""
        growth = self.headroom
        return None if growth is None else self.warehouse.orders_per_hour * (1 + growth)
