"""how often ``size_fleet`` errs close to a target, over many seeds."""

import math
import warnings
from typing import NamedTuple

from scipy.optimize import brentq

import rmfs_lib as rmfs
from tests import oracles

SEEDS = 100
TRUTH_TASKS = 200_000_000  # where no formula is known, a run of so many tasks stands for the truth
RATE, TRIP, ROBOTS = 0.2, 40.0, 10  # an M/M/c queue, and the fleet whose verdict is tested


class Case(NamedTuple):
    network: rmfs.Network
    robots: int
    turnover: float | None  # that fleet's true mean or quantile; None for its cut-offs
    quantile: float | None = None
    operations: rmfs.Operations | None = None

    def target(self, slack: float) -> tuple[float | None, float | None]:
        """A turnover time and a quantile that the fleet meets by this fraction, or misses."""
        if self.turnover:
            return self.turnover * math.exp(slack), self.quantile
        assert self.quantile
        return None, 1 - (1 - self.quantile) ** math.exp(-slack)


def with_shifts() -> dict[str, Case]:
    site = rmfs.Warehouse(pick_scv=0.4, travel_scv=0.1).network()
    day = rmfs.Operations(
        profile={"00:00": 5, "06:30": 160, "17:00": 200, "21:30": 5},
        order_sizes={1: 0.6, 2: 0.25, 4: 0.15},
        open_stations={"06:00": 2, "12:00": 0, "12:30": 2, "22:00": 0},
        dispatch="shortest-queue",
    )
    week = day.replace(working_days="Mon-Sat", cutoffs={"11:00": "12:00", "16:00": "18:00"})
    daily, weekly = (
        rmfs.simulate(site, robots, operations=operations, seed=SEEDS, tasks=TRUTH_TASKS)
        for robots, operations in [(12, day), (14, week)]
    )
    return {
        "shifts with a break, mean": Case(site, 12, daily.turnover, None, day),
        "six such days, cut-offs": Case(site, 14, None, weekly.on_time(), week),
    }


def steady() -> dict[str, Case]:
    trip = rmfs.Node("trip", TRIP, servers=math.inf)
    queue = rmfs.Network([trip], {"0": {"trip": 1}, "trip": {"0": 1}}, RATE)
    p95 = brentq(lambda t: oracles.mmc_late(RATE, TRIP, ROBOTS, t) - 0.05, 1, 1e4)
    flat = rmfs.Operations(profile={"00:00": 3600 * RATE})
    site = rmfs.Warehouse(pick_stations=1, orders_per_hour=150).network()
    return {
        "M/M/10, 95th percentile": Case(queue, ROBOTS, p95, 0.95),
        "the same as a flat profile": Case(queue, ROBOTS, p95, 0.95, flat),
        "one station, mean": Case(site, 7, rmfs.analyse(site, 7, "exact").turnover),
    }


def errors(case: Case, slack: float) -> str:
    """A verdict is wrong if it recommends a fleet that misses, or rules out one that meets."""
    with warnings.catch_warnings(action="ignore"):
        answers = [
            rmfs.size_fleet(case.network, *case.target(slack), operations=case.operations, seed=n)
            for n in range(SEEDS)
        ]
    meets = slack > 0
    close = sum(found.robots == case.robots + 1 and found.too_close for found in answers)
    right = sum(found.robots == (case.robots if meets else case.robots + 1) for found in answers)
    wrong = len(answers) - right - (close if meets else 0)
    return f"{wrong} wrong and {close} too close"


def main() -> None:
    for label, case in (steady() | with_shifts()).items():
        for off in (-0.001, 0.01):
            counts = errors(case, off)
            print(f"{label}, target {off:+.1%} from the truth, {SEEDS} seeds: {counts}", flush=True)
