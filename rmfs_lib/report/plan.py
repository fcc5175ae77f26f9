"""The figures in a planner's report, for one layout under steady demand."""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from rmfs_lib import analysis, checks
from rmfs_lib.methods import stability, traffic
from rmfs_lib.methods.refined import early_release
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.report import judges
from rmfs_lib.report.estimates import Anchor, Estimates
from rmfs_lib.report.growth import grown
from rmfs_lib.report.judges import RoughJudge, ThriftyJudge
from rmfs_lib.report.loads import KINDS, nodes_of, utilisations
from rmfs_lib.simulation import capacity, experiment
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Sizing, Target, UnreachableTargetError
from rmfs_lib.sizing.judge import Verdict
from rmfs_lib.sizing.search import search
from rmfs_lib.warehouse import Warehouse

PRECISION, MOST_TASKS = 0.01, 20_000_000
FAR = 1.5  # times the target: an estimate that a glance is likely to bear out
MOST_GROWTH = 63  # as a share of the demand


@dataclass(frozen=True)
class Plan:
    """``sizing`` is None if no fleet meets the target, and ``problem`` then says why.

    One ``judge`` holds all runs, so each fleet has one figure and one verdict, whoever asks.
    """

    warehouse: Warehouse
    target: Target
    min_robots: int | None = None
    sizing: Sizing | None = None
    problem: str = ""
    operations: Operations | None = field(default=None, kw_only=True)
    _judges: list[ThriftyJudge] = field(
        default_factory=list, compare=False, repr=False, kw_only=True
    )

    @classmethod
    def of(
        cls,
        warehouse: Warehouse,
        target: Target,
        guess: int | None = None,
        owned: int | None = None,
        **fields: Any,
    ) -> Self:
        """``guess`` is a fleet near the answer, and ``owned`` one that will be asked about."""
        plan = cls(warehouse, target, **fields)
        try:
            plan = replace(plan, min_robots=plan._fewest())
            if owned:  # first, so that the search meets its final verdict
                plan.tried(owned)
            sizing = search(plan.judge, PRECISION, guess or plan._guess())
            if owned and owned < sizing.robots and plan.judge.verdict(owned) is Verdict.MEETS:
                sizing = search(plan.judge, PRECISION, owned)
            plan = replace(plan, sizing=sizing)
        except (UnstableError, UnreachableTargetError) as problem:
            plan = replace(plan, problem=str(problem))
        if plan.min_robots is None or not (runs := plan.judge.runs):
            return plan
        # Where simulation has seen a fleet keep up or fall behind, it overrules an estimate.
        asked = [owned or 0, plan.robots - 1 if plan.sizing else 0]
        behind = max((n for n in asked if n < min(runs)), default=0)
        return replace(plan, min_robots=min(max(plan.min_robots, behind + 1), *runs))

    def at(self, warehouse: Warehouse) -> Self:
        """The answer to the same question in another warehouse."""
        return self.of(warehouse, self.target, operations=self.operations)

    def _fewest(self) -> int:
        """By the refined method, or by simulation where that is in doubt."""
        network = self.network
        try:
            fewest, doubt = stability.smallest_with_doubt(network, early_release.solver)
            if not doubt or doubt == traffic.doubt(network, fewest):
                return fewest
        except UnstableError as error:
            if not error.doubt or error.doubt == traffic.doubt(network, checks.MAX_ROBOTS):
                raise
        if robots := capacity.smallest_stable_fleet(network, judges.pool(), None):
            return robots
        raise UnstableError("in simulation, no fleet can keep up with the tasks")

    def _guess(self) -> int | None:
        guess = self.estimates.fleet(self.target.turnover, self.min_robots)
        if guess and self.estimates.figure(guess - 1) > FAR * self.target.turnover:
            self.judge.glance(guess - 1)
        return guess

    @property
    def judge(self) -> ThriftyJudge:
        if not self._judges:
            self._judges.append(ThriftyJudge(self.network, self.operations, self.target))
        return self._judges[0]

    def tried(self, robots: int) -> Run | None:
        """Any fleet, simulated at least roughly, or None if it cannot keep up."""
        if self.sizing and robots == self.robots:
            return self.run
        self.judge.sharpen(robots, judges.ROUGH)
        return self.judge.runs.get(robots)

    def rough(self, growth: float) -> RoughJudge:
        """A judge for so much more demand."""
        return RoughJudge(*grown(self.network, self.operations, growth), self.target)

    def estimated(self, growth: float) -> Estimates:
        """The estimates for so much more demand, were it steady."""
        return Estimates(grown(self.network, None, growth)[0], self.target.quantile)

    @cached_property
    def estimates(self) -> Estimates:
        return self.estimated(0)

    @cached_property
    def anchor(self) -> Anchor | None:
        """None where estimates will not do: under a day, or if they are far from the simulation."""
        return (
            None if self.operations or not self.sizing else Anchor.of(self.estimates, self.sizing)
        )

    def curve(self) -> dict[int, float]:
        """The target's figure for fleets around the recommended one. See ``anchor`` for how."""
        low = max(self.min_robots or 1, math.ceil(0.7 * self.robots))
        high = min(self.robots + max(3, self.robots // 4), checks.MAX_ROBOTS)
        if self.anchor:
            high = min(self.robots + max(5, (self.robots - low) // 2), checks.MAX_ROBOTS)
            fleets = {self.robots, *range(low, high + 1, 1 + (high - low) // 30)}
            scale = self.target.turnover / self.anchor.level
            figures = {n: scale * self.estimates.figure(n) for n in sorted(fleets)}
            return {n: x for n, x in figures.items() if math.isfinite(x)}
        for robots in {max((low + self.robots) // 2, 1), (self.robots + high + 1) // 2, high}:
            if self.judge.verdict(robots) is Verdict.FAILS and self.operations:
                self.tried(robots)
        return {
            n: self.target.measured(run)[0]
            for n, run in sorted(self.judge.runs.items())
            if (run.reliable or n == self.robots) and low <= n <= high
        }

    @cached_property
    def network(self) -> Network:
        return self.warehouse.network()

    @cached_property
    def loads(self) -> dict[str, float]:
        """The load on the busiest station of each kind."""
        return utilisations(self.network)

    @property
    def strain(self) -> float:
        """The highest load in the long run. From 1 on, no fleet keeps up."""
        return max(self.loads.values())

    @property
    def run(self) -> Run:
        """The run on which the verdict rests. Its mean is good to ±1%."""
        if self.sizing is None:
            raise ValueError(self.problem)
        return self.sizing.run

    @property
    def robots(self) -> int:
        return self.run.robots

    @property
    def note(self) -> str:
        """The verdict in words."""
        note = self.sizing.note if self.sizing else _sentence(self.problem)
        if self.sizing and self.sizing.confirmed:
            value, half_width = self.target.measured(self.run)
            if value + half_width > self.target.turnover:  # a quantile's longer half is below it
                ends = "{:.1f} to {:.1f} s".format(*self.target.interval(self.run))
                note = note.replace(f"{value:.1f} ± {half_width:.1f} s", ends, 1)
        said = not self.doubt or self.doubt[1:-1] in note
        return note if said else f"{note} {self.doubt}"

    @property
    def doubt(self) -> str | None:
        """A sentence, if the verdict rests on more traffic than was ever measured."""
        if self.sizing is None and self.strain >= 1:
            return None  # the stations cannot cope, whatever the trips
        doubt = traffic.doubt(self.network, self.robots if self.sizing else checks.MAX_ROBOTS)
        return doubt and _sentence(doubt)

    def trips_to_picker(self) -> tuple[float, float]:
        """The mean trip to a pod and that on to a picker, in the recommended fleet's traffic."""
        network = self.network.for_fleet(self.robots if self.sizing else 0)
        seconds = dict(zip(network.index, network.demands, strict=True))
        return seconds.get("sp", 0), sum(x for name, x in seconds.items() if name[:2] == "pp")

    def time_shares(self) -> dict[str, float]:
        """The share of a robot's day that goes to each activity."""
        network = self.network.for_fleet(self.robots)
        serving = network.arrival_rate * network.demands * [node.held for node in network.nodes]
        working = dict(zip(network.index, serving, strict=True))
        robots = self._robots_by_activity(working)
        robots["idle"] = max(self.robots - sum(robots.values()), 0)
        return {activity: float(count / self.robots) for activity, count in robots.items()}

    def _robots_by_activity(self, working: Mapping[str, float]) -> dict[str, float]:
        """From the mean number of robots that each node is serving."""
        network, lengths = self.network, self.run.queue_length
        robots = {"driving": sum(working[node.name] for node in network.nodes if node.is_travel)}
        for kind, doing in zip(
            KINDS, ["being picked from", "being replenished", "charging"], strict=True
        ):
            if names := nodes_of(network, kind):
                robots[doing] = sum(working[name] for name in names)
                robots[f"queueing for {kind}"] = max(
                    sum(map(lengths.__getitem__, names)) - robots[doing], 0
                )
        return robots

    @cached_property
    def headroom(self) -> float | None:
        """The growth in demand at which the recommended fleet starts to miss the target."""
        robots, anchor = self.robots, self.anchor
        if self.sizing and not self.sizing.confirmed:
            return 0.0
        if anchor and not stability.doubt_of_capacity(self.estimates.solver(robots), robots):
            growth = judges.most_growth(
                lambda growth: self.estimated(growth).figure(robots) <= anchor.level,
                *(0, self.ceiling_growth, 0.02, 0.001),
            )
            result = self.estimated(growth).result(robots)
            if growth < 0.1 or (result and not result.doubt and not self.target.quantile):
                return growth
        return judges.most_growth(
            lambda growth: self.rough(growth).meets(robots),
            *(0, self.ceiling_growth, 0.04, 1.5 * PRECISION),
        )

    @property
    def ceiling_growth(self) -> float:
        """The growth at which some kind of station has more work than it can do."""
        return min(max(1 / self.strain - 1, 0), MOST_GROWTH)

    @property
    def max_orders_per_hour(self) -> float | None:
        """The demand at that growth, as a mean over 24 hours."""
        growth = self.headroom
        return None if growth is None else self.warehouse.orders_per_hour * (1 + growth)

    def additions(self) -> dict[str, tuple[Run, float]]:
        """For the plan and each small addition to it: its run, and its capacity in orders/h.

        Copies of the first notebook 12 show these.
        """
        found = {}
        for name, (network, robots) in self._options().items():
            run = self.run if name == "as recommended" else simulated(network, robots)
            with warnings.catch_warnings(record=True, action="always") as doubts:
                rate = analysis.max_arrival_rate(network, robots)
                rate = analysis.max_arrival_rate(network, robots, "simulation") if doubts else rate
            found[name] = run, 3600 * rate / self.warehouse.pods_per_order
        return found

    def _options(self) -> dict[str, tuple[Network, int]]:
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
        return options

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
                run.quantile_interval(0.95)[0],
                run.quantile_half_width(0.95),
                self.max_orders_per_hour,
            )
            times = dict(zip(times, map(rounded, values), strict=True))
        return {
            "min_robots": self.min_robots,
            "robots": self.sizing and self.robots,
            **times,
            "too_close": self.sizing and self.sizing.too_close,
            "bottleneck": max(self.loads, key=self.loads.__getitem__),
            "note": self.note,
        }


def simulated(
    network: Network,
    robots: int,
    precision: float = PRECISION,
    operations: Operations | None = None,
    doubt: Callable[[Run], float] | None = None,
) -> Run:
    """With the one seed that every report uses."""
    limit = experiment.room_for(network, robots, operations, MOST_TASKS)
    pool = judges.pool()
    return experiment.estimate(network, robots, 0, limit, precision, pool, doubt, operations)


def rounded(value: float | None) -> float | None:
    """For ``results.json``, which cannot hold NaN or infinity."""
    return None if value is None or not math.isfinite(value) else float(f"{value:.5g}")


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


def _with_one_more_server(network: Network, name: str) -> Network:
    nodes = [replace(n, servers=n.servers + 1) if n.name == name else n for n in network.nodes]
    return network.replace(nodes=nodes)
