"""how often ``size_fleet`` errs close to a target, over many seeds, beside a release."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

from scipy.optimize import brentq

import rmfs_lib as rmfs
from benchmarks.report import RELEASE, ROOT, python, unpack
from tests import oracles

SEEDS = 100
RATE, TRIP, ROBOTS = 0.2, 40.0, 10  # an M/M/c queue, and the fleet whose verdict is tested
# This runs in either library, and prints the fleet and whether it was too close for each seed.
SIZING = """\
import json, math, sys, warnings
import rmfs_lib as rmfs
warnings.simplefilter("ignore")
case = json.loads(sys.argv[1])
if "site" in case:
    network = rmfs.Warehouse(**case["site"]).network()
else:
    trip = rmfs.Node("trip", case["trip"], servers=math.inf)
    network = rmfs.Network([trip], {"0": {"trip": 1}, "trip": {"0": 1}}, case["rate"])
day = rmfs.Operations(profile={"00:00": 3600 * case["rate"]}) if case.get("day") else None
for seed in range(case["seeds"]):
    found = rmfs.size_fleet(network, case["target"], case["share"], operations=day, seed=seed)
    print(json.dumps([found.robots, found.too_close]))
"""


def cases() -> dict[str, tuple[dict[str, Any], int, float]]:
    """Each with a fleet, and that fleet's true mean or quantile."""
    queue = {"rate": RATE, "trip": TRIP}
    p95 = brentq(lambda t: oracles.mmc_late(RATE, TRIP, ROBOTS, t) - 0.05, 1, 1e4)
    site = {"pick_stations": 1, "orders_per_hour": 150}
    mean = rmfs.analyse(rmfs.Warehouse(**site).network(), 7, "exact").turnover
    return {
        "M/M/10, 95th percentile": (queue | {"share": 0.95}, ROBOTS, p95),
        "the same as a flat profile": (queue | {"share": 0.95, "day": True}, ROBOTS, p95),
        "one station, mean": ({"site": site, "share": None}, 7, mean),
    }


def errors(tree: Path, scratch: Path, case: dict[str, Any], robots: int, meets: bool) -> str:
    """A verdict is wrong if it recommends a fleet that misses, or rules out one that meets."""
    lines = python(tree, scratch, SIZING, json.dumps(case | {"seeds": SEEDS})).splitlines()
    answers = [json.loads(line) for line in lines]
    close = sum(n == robots + 1 and too_close for n, too_close in answers)
    right = sum(n == (robots if meets else robots + 1) for n, _ in answers)
    wrong = len(answers) - right - (close if meets else 0)
    return f"{wrong} wrong and {close} too close"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        if not unpack(release := scratch / "release"):
            print(f"skipped: it needs git, and a history with commit {RELEASE}")
            return
        for label, (case, robots, truth) in cases().items():
            for off in (-0.001, 0.01):
                asked = case | {"target": truth * math.exp(off)}
                now, then = (errors(t, scratch, asked, robots, off > 0) for t in (ROOT, release))
                print(
                    f"{label}, target {off:+.1%} from the truth, {SEEDS} seeds: "
                    f"{now}; at {RELEASE}, {then}",
                    flush=True,
                )
