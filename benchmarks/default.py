"""the default method's errors and times on fresh networks of every kind, against long runs."""

import time
import warnings

import pandas as pd
from tqdm import tqdm

import rmfs_lib as rmfs
from benchmarks import any_network

FIRST_SEED = 3_000_000  # the range was chosen on no case from here on
CASES = dict.fromkeys(any_network.KINDS, 25) | {"charging": 15, "rare trip": 10}  # the slowest
SHARES = (0.5, 0.9, 0.95, 0.99)
TRUTH_VISITS = 2e8


def beyond(value: float, truth: float, half_width: float) -> float:
    """The relative error in per cent, less what the truth's own interval explains."""
    return 100 * max(abs(value - truth) - half_width, 0) / truth


def judged(kind: str, seed: int) -> dict[str, object]:
    network, robots, capacity = any_network.draw(kind, seed)
    longest = int(TRUTH_VISITS / (1 + network.visits.sum()))
    with warnings.catch_warnings(action="ignore"):
        truth = rmfs.simulate(network, robots, seed=seed, precision=0.003, max_tasks=longest)
    with warnings.catch_warnings(record=True, action="always") as caught:
        start = time.perf_counter()
        result = rmfs.analyse(network, robots)
        seconds = time.perf_counter() - start
        quantiles = {share: result.quantile(share) for share in SHARES}
        rate = rmfs.max_arrival_rate(network, robots)
    true = {q: (truth.quantile_interval(q)[0], truth.quantile_half_width(q)) for q in SHARES}
    return {
        "kind": kind,
        "seed": seed,
        "load": network.arrival_rate / capacity,
        "method": result.method,
        "seconds": seconds,
        "warns": any(getattr(each.message, "kind", "") != "traffic" for each in caught),
        "truth ±": 100 * truth.half_width["turnover"] / truth.turnover,
        "mean": beyond(result.turnover, truth.turnover, truth.half_width["turnover"]),
        "quantiles": max(beyond(quantiles[share], *true[share]) for share in SHARES),
        "capacity": 100 * abs(rate / capacity - 1),
    }


def summary(cases: pd.DataFrame) -> pd.Series:
    simulated = cases.seconds[cases.method == "simulation"]
    figures = {
        "cases": len(cases),
        "refined": len(cases) - len(simulated),
        "warn": cases.warns.sum(),
        "median truth ±": cases["truth ±"].median(),
        **{f"worst {name}": cases[name].max() for name in ("mean", "quantiles", "capacity")},
        "simulated: median s": simulated.median(),
        "longest s": simulated.max(),
    }
    return pd.Series(figures)


def main() -> None:
    draws = [(kind, FIRST_SEED + seed) for kind, count in CASES.items() for seed in range(count)]
    cases = pd.DataFrame([judged(kind, seed) for kind, seed in tqdm(draws, leave=False)])
    for column in ("kind", "method"):
        table = cases.groupby(column, sort=False)[cases.columns].apply(summary)
        print(table.to_string(float_format="{:.3g}".format))
    worst = cases[cases.warns | (cases["mean"] > 2) | (cases.quantiles > 3)]
    print(f"Those that warn, or come near a limit:\n{worst.to_string()}")
