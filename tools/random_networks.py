"""Random lines, loops and rare long trips, with simulated turnovers.

``python -m tools.random_networks`` simulates and stores them. No constant is fitted to these.
"""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

import rmfs_lib as rmfs
from rmfs_lib import stored
from rmfs_lib.accuracy import built
from rmfs_lib.simulation import capacity

GROUPS = ("line", "loop", "rare trip")
SEEDS = range(10_000, 10_331)
SCVS = ([1], [0, 0.1, 0.25, 0.5], [1, 2, 4, 10], [0, 0.3, 0.5, 1, 2], [0, 0.2, 1, 3, 6, 16])
SCV_SHARES = (0.2, 0.28, 0.2, 0.24, 0.08)
FLEETS = (2, 3, 4, 5, 6, 8, 12, 16, 20, 30)


def draw_fields(rng: np.random.Generator, group: str) -> dict[str, Any]:
    """One to six nodes in a row. A loop leads back along it, and a rare trip follows it."""
    count, scvs = int(rng.choice([1, 2, 2, 3, 3, 4, 4, 5, 5, 6])), SCVS[rng.choice(5, p=SCV_SHARES)]
    names = [f"n{j}" for j in range(count)]
    servers = rng.choice([1, 2, 3, 4, 0], count, p=[0.5, 0.18, 0.04, 0.11, 0.17])
    nodes = [
        [name, round(rng.uniform(3, 12), 1), int(c), float(rng.choice(scvs))]
        for name, c in zip(names, servers, strict=True)
    ]
    routing = {i: {j: 1.0} for i, j in zip(["0", *names], [*names, "0"], strict=True)}
    if group == "loop":
        last = int(rng.integers(count))
        back, again = names[rng.integers(last + 1)], round(rng.uniform(0.1, 0.88), 2)
        routing[names[last]] = {[*names, "0"][last + 1]: round(1 - again, 2), back: again}
    if group == "rare trip":
        share = float(rng.choice([0.05, 0.02, 0.005, 0.001]))
        mean = round(rng.uniform(2, 14) / share)
        nodes.append(["away", mean, 0, float(rng.choice([1, 1, 1, 0.3]))])
        routing |= {names[-1]: {"0": 1 - share, "away": share}, "away": {"0": 1.0}}
    return {"nodes": nodes, "routing": routing, "done_after": names[-1:], "arrival_rate": 1e-9}


def simulated_case(seed: int, pool: ThreadPoolExecutor) -> dict[str, object]:
    """A fleet of 2 to 30 at a load of 0.5 to 0.92."""
    rng, group = np.random.default_rng(seed), GROUPS[seed % len(GROUPS)]
    fields, robots = draw_fields(rng, group), int(rng.choice(FLEETS))
    most = capacity.measure(built(fields), robots, precision=0.006, executor=pool).rate
    fields["arrival_rate"] = float(f"{most * rng.uniform(0.5, 0.92):.5g}")
    network = built(fields)
    longest = int(5e6 / network.visits.sum())
    run = rmfs.simulate(
        network, robots, seed=seed, precision=0.01, max_tasks=longest, executor=pool
    )
    return {
        "group": group,
        "robots": robots,
        "capacity": most,
        "turnover": run.turnover,
        "half_width": run.half_width["turnover"],
        "external_wait": run.external_wait,
        "fields": json.dumps(fields),
    }


def main() -> None:
    warnings.simplefilter("ignore", rmfs.ShortRunWarning)  # each case keeps its own half-width
    with ThreadPoolExecutor(2) as pool:
        rows = [simulated_case(seed, pool) for seed in tqdm(SEEDS)]
    stored.replace("odd_accuracy", pd.DataFrame(rows))


if __name__ == "__main__":
    main()
