"""Random warehouses with simulated turnovers, to calibrate and to judge the refined method.

``python -m tools.random_warehouses calibration`` (or ``accuracy``) simulates one of two sets
that share no case, and stores it. The constants are fitted to the first alone.
"""

import json
import math
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

import rmfs_lib as rmfs
from rmfs_lib import accuracy, stored
from rmfs_lib.simulation import capacity

GROUPS = ("exponential", "general travel", "all general", "uneven")
SETS = {"calibration": range(320), "accuracy": range(10_000, 10_320)}  # the cases' seeds


def draw_fields(rng: np.random.Generator, group: str) -> dict[str, Any]:
    """An "uneven" site adds unequal stations, constant times and charging to "all general"."""
    stations, pickers = int(rng.choice([1, 2, 2, 3, 4, 6, 8])), int(rng.choice([1, 1, 1, 2]))
    pick_time, share, trip = rng.uniform(6, 25), rng.uniform(0.05, 0.35), rng.uniform(15, 60)
    work = pick_time / pickers  # at each station, per task of its own
    fields: dict[str, Any] = {
        "layout": str(rng.choice(["two-station", "combi"])),
        "pick_stations": stations,
        "pickers_per_station": pickers,
        "replenishment_share": share,
        "pick_time": pick_time,
        "replenishment_time": min(240, rng.uniform(0.3, 0.95) * work / share),
        "to_pod_time": rng.uniform(10, 40),
    } | dict.fromkeys(["to_pick_time", "to_replenishment_time", "to_storage_time"], trip)
    if group != "exponential":
        fields["travel_scv"] = rng.choice([0.1, 0.25, 0.5])
    if group == "all general":
        fields["pick_scv"] = fields["replenishment_scv"] = rng.choice([0.25, 0.4, 0.6, 1.5, 2])
    if group == "uneven":
        fields["pickers_per_station"] = pickers = int(rng.choice([1, 2, 3, 4]))
        fields["pick_time"] = work * pickers
        for name in ("travel_scv", "pick_scv", "replenishment_scv"):
            fields[name] = rng.choice([0, 0.1, 0.4, 1, 2])
        if rng.random() < 0.5:
            fields["pick_shares"] = (rng.multinomial(50, [1 / stations] * stations) / 50).tolist()
        if rng.random() < 0.4:
            fields["replenishment_stations"] = fewer = math.ceil(stations / 2)
            fields["replenishment_time"] *= fewer / stations
        if rng.random() < 0.5:
            fields["chargers"] = chargers = int(rng.integers(1, 2 + stations))
            fields["tasks_per_charge"] = every = int(rng.integers(10, 60))
            fields["charge_time"] = rng.uniform(0.3, 0.95) * work / stations * chargers * every
            fields["charge_scv"] = rng.choice([0.1, 1])
    return {k: round(float(v), 3) if isinstance(v, float) else v for k, v in fields.items()}


def simulated_case(name: str, seed: int, pool: ThreadPoolExecutor) -> dict[str, object]:
    """A fleet from half to twice what the stations can keep busy, at a load of 0.7 to 0.96."""
    rng, group = np.random.default_rng(seed), GROUPS[seed % len(GROUPS)]
    fields = draw_fields(rng, group)
    network = accuracy.network_in(name, rmfs.Warehouse(**fields)).replace(arrival_rate=1e-9)
    robots = max(2, round(network.ceiling * network.demands.sum() * 2 ** rng.uniform(-1, 1)))
    most = capacity.measure(network, robots, precision=0.0007, executor=pool).rate
    fields["orders_per_hour"] = round(3600 * most * rng.uniform(0.7, 0.96), 2)
    network = accuracy.network_in(name, rmfs.Warehouse(**fields))
    run = rmfs.simulate(
        network, robots, seed=seed, precision=0.004, max_tasks=40_000_000, executor=pool
    )
    return {
        "group": group,
        "robots": robots,
        "capacity": most,
        "turnover": run.turnover,
        "half_width": run.half_width["turnover"],
        "external_wait": run.external_wait,
        "wait_probability": run.wait_probability,
        "warehouse": json.dumps(fields),
    }


def main(name: str) -> None:
    warnings.simplefilter("ignore", rmfs.ShortRunWarning)  # each case keeps its own half-width
    with ThreadPoolExecutor(2) as pool:
        rows = [simulated_case(name, seed, pool) for seed in tqdm(SETS[name])]
    stored.replace(name, pd.DataFrame(rows))


if __name__ == "__main__":
    main(sys.argv[1])
