"""errors of the refined method's quantiles, against fresh simulations and the tests' reference."""

import json
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

import rmfs_lib as rmfs
from benchmarks.accuracy import summary
from rmfs_lib import accuracy

SHARES = (0.5, 0.95, 0.99)
REFERENCE = Path(__file__).parents[1] / "tests" / "reference"


def judged(network: rmfs.Network, robots: int, share: float, truth: float) -> dict[str, Any]:
    with warnings.catch_warnings(action="ignore"):
        try:
            result = rmfs.analyse(network, robots)
        except rmfs.UnstableError as error:
            return {"share": share, "error": float("inf"), "warns": error.doubt is not None}
    with warnings.catch_warnings(record=True, action="always") as caught:
        off = result.quantile(share) / truth - 1
    return {"share": share, "error": off, "warns": bool(caught)}


def simulated(cases: pd.DataFrame, precision: float, visits: float) -> list[dict[str, Any]]:
    """Each case runs until its mean has that precision, or for so many visits to nodes."""
    rows = []
    for seed, case in enumerate(cases.to_dict("records")):
        network, robots = case["network"], case["robots"]
        longest = int(visits / network.visits.sum())
        with warnings.catch_warnings(action="ignore", category=rmfs.ShortRunWarning):
            run = rmfs.simulate(network, robots, seed=seed, precision=precision, max_tasks=longest)
        for share in SHARES:
            truth = run.quantile_interval(share)[0]
            known = {"group": case["group"], "noise": run.quantile_half_width(share) / truth}
            rows.append(known | judged(network, robots, share, truth))
    return rows


def main() -> None:
    rows = [
        {"group": name} | judged(accuracy.built(case), case["robots"], 0.95, case["turnover_p95"])
        for name in ("simulated.json", "odd_networks.json")
        for case in json.loads((REFERENCE / name).read_text())
    ]
    rows += simulated(accuracy.cases()[:160].assign(group="warehouses"), 0.004, 5e7)
    rows += simulated(accuracy.odd_cases()[:165], 0.007, 1.5e7)
    groups = pd.DataFrame(rows).groupby(["share", "group"])
    table = groups.apply(summary).assign(**{"median ±": 100 * groups.noise.median()})
    print(table.to_string(float_format="{:.3g}".format))
