"""errors of mean turnover, against the stored exact solutions and simulations."""

import pandas as pd

import rmfs_lib as rmfs
from rmfs_lib import accuracy, stored


def main() -> None:
    exact, networks = stored.table("exact").query("robots <= 18"), rmfs.Warehouse().networks()
    cases = accuracy.cases()
    for method in ("paper", "refined"):
        ours = [
            rmfs.analyse(networks[c.layout], c.robots, method).turnover for c in exact.itertuples()
        ]
        errors = pd.concat([ours / exact.turnover - 1, accuracy.errors(cases, method)]).abs()
        groups = ["the paper's layouts"] * len(exact) + list(cases.group)
        table = (100 * errors).groupby(groups, sort=False).agg(["count", "median", "max"])
        print(f"{method} (%)\n{table.round(2)}")
    seen = accuracy.cases("calibration")
    errors = 100 * accuracy.errors(seen, "refined").abs()
    table = errors.groupby(seen.group, sort=False).agg(["count", "median", "max"])
    print(f"refined, on the warehouses that its constants were fitted to (%)\n{table.round(2)}")
