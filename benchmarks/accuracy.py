"""the analytic methods' errors in mean turnover, against stored exact and simulated values."""

import pandas as pd

import rmfs_lib as rmfs
from rmfs_lib import accuracy, stored


def summary(found: pd.DataFrame) -> pd.Series:
    """Errors in per cent, which include the simulations' own, and counts of cases."""
    size, inside = 100 * found.error.abs(), ~found.warns
    figures = {
        "count": len(size),
        "median": size.median(),
        "worst": size.max(),
        "in range": inside.sum(),
        "median in range": size[inside].median(),
        "worst in range": size[inside].max(),
    }
    return pd.Series(figures)


def main() -> None:
    exact, networks = stored.table("exact").query("robots <= 18"), rmfs.Warehouse().networks()
    exact = exact.assign(group="the paper's layouts", network=exact.layout.map(networks))
    unseen = pd.concat([exact, accuracy.cases(), accuracy.odd_cases()], ignore_index=True)
    for method in ("paper", "refined"):
        table = accuracy.judged(unseen, method).groupby(unseen.group, sort=False).apply(summary)
        print(f"{method}\n{table.to_string(float_format='{:.3g}'.format)}")
