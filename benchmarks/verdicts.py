"""how often ``size_fleet`` errs close to a target, over many seeds."""

import math
import warnings
from typing import NamedTuple

from scipy.optimize import brentq

import rmfs_lib as rmfs
from tests import oracles

SEEDS = 100
RATE, TRIP, ROBOTS = 0.2, 40.0, 10  # an M/M/c queue, and the fleet whose verdict is tested


class Case(NamedTuple):
    network: rmfs.Network
    robots: int
    truth: float  # that fleet's mean turnover time, or its quantile
    quantile: float | None = None
    operations: rmfs.Operations | None = None


def cases() -> dict[str, Case]:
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


def errors(case: Case, target: float) -> str:
    """A verdict is wrong if it recommends a fleet that misses, or rules out one that meets."""
    with warnings.catch_warnings(action="ignore"):
        answers = [
            rmfs.size_fleet(case.network, target, case.quantile, operations=case.operations, seed=n)
            for n in range(SEEDS)
        ]
    meets = case.truth < target
    close = sum(found.robots == case.robots + 1 and found.too_close for found in answers)
    right = sum(found.robots == (case.robots if meets else case.robots + 1) for found in answers)
    wrong = len(answers) - right - (close if meets else 0)
    return f"{wrong} wrong and {close} too close"


def main() -> None:
    for label, case in cases().items():
        for off in (-0.001, 0.01):
            counts = errors(case, case.truth * math.exp(off))
            print(f"{label}, target {off:+.1%} from the truth, {SEEDS} seeds: {counts}", flush=True)
