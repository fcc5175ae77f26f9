"""Seeded networks of every kind that the library takes, each with a fleet and a demand."""

import dataclasses
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import rmfs_lib as rmfs
from rmfs_lib import accuracy
from rmfs_lib.simulation import capacity
from tools import random_networks, random_warehouses

FLOORS = Path(__file__).parents[1] / "examples" / "floors"
Generator = np.random.Generator


def _usual_warehouse(rng: Generator) -> rmfs.Network:
    group = str(rng.choice(random_warehouses.GROUPS))
    return rmfs.Warehouse(**random_warehouses.draw_fields(rng, group)).network()


def _station_fields(rng: Generator) -> dict[str, object]:
    pick_time = rng.uniform(5, 30)
    scvs = [1] if rng.random() < 0.3 else [0, 0.1, 0.4, 0.7, 1, 1.5, 2, 3]
    return {
        "pickers_per_station": int(rng.choice([1, 1, 2, 4])),
        "pick_time": pick_time,
        "robot_pick_time": pick_time * rng.uniform(0.2, 1) if rng.random() < 0.35 else None,
        "pick_scv": rng.choice(scvs),
        "replenishment_share": rng.choice([0, 0.1, 0.2, 0.3, 0.5, 1]),
        "replenishment_time": rng.uniform(5, 60),
        "replenishment_scv": rng.choice(scvs),
        "layout": str(rng.choice(["two-station", "combi"])),
    }


def _odd_warehouse(rng: Generator, **more: object) -> rmfs.Network:
    """With trips from next to nothing to minutes, and robots that may leave a pick early."""
    trip = 2 ** rng.uniform(0, 7)
    trips = ("to_pod_time", "to_pick_time", "to_replenishment_time", "to_storage_time")
    return rmfs.Warehouse(
        pick_stations=int(rng.choice([1, 1, 2, 3, 5, 12])),
        travel_scv=rng.choice([0, 0.1, 0.5, 1, 2]),
        **{name: trip * rng.uniform(0.5, 1.5) for name in trips},
        **_station_fields(rng),
        **more,
    ).network()


def _charging(rng: Generator) -> rmfs.Network:
    every = int(rng.choice([10, 30, 50, 120, 360]))
    return _odd_warehouse(
        rng,
        chargers=int(rng.integers(1, 5)),
        tasks_per_charge=every,
        charge_time=every * rng.uniform(2, 25),
        charge_scv=rng.choice([0, 0.1, 1]),
    )


def _drawn_floor(rng: Generator) -> rmfs.Network:
    drawing = FLOORS / str(rng.choice(["hall.txt", "two_way.txt", "rawsim.txt"]))
    site = rmfs.read_layout(drawing, speed=float(rng.choice([1, 1.5])))
    return site.replace(**_station_fields(rng)).network()


def _row(group: str, rng: Generator) -> rmfs.Network:
    return accuracy.built(random_networks.draw_fields(rng, group))


def _sharing(power: float, most: int, robots: int) -> float:
    return float(min(robots, most) ** power)


def _jamming(peak: float, robots: int) -> float:
    return robots / (1 + (robots / peak) ** 2) + 0.05


def _any_node(rng: Generator, name: str, scv: float) -> rmfs.Node:
    node = rmfs.Node(name, 2 ** rng.uniform(0, 5), scv=scv)
    kinds: list[dict[str, object]] = [
        {},
        {},
        {"servers": int(rng.choice([2, 3, 8]))},
        {"held": rng.uniform(0.3, 1)},
        {"servers": math.inf, "mean": 3 * node.mean},
        {"servers": math.inf, "mean": 3 * node.mean},
        {"servers": math.inf, "mean": 3 * node.mean, "slowing": rng.uniform(0, 0.05)},
        {"speed": partial(_sharing, rng.uniform(0, 1), int(rng.choice([3, 10_000])))},
    ]
    if rng.random() < 0.05:
        kinds = [{"speed": partial(_jamming, rng.uniform(5, 20))}]
    return dataclasses.replace(node, **kinds[rng.integers(len(kinds))])  # type: ignore[arg-type]


def _tangle(rng: Generator) -> rmfs.Network:
    """Any nodes, with branches, shortcuts and loops, and with a task that may end anywhere."""
    names = [f"n{j}" for j in range(rng.integers(1, 7))]
    mixes: list[list[float]] = [[1], [1], [0, 0.3, 1, 2], [0, 0.3, 1, 2], [0.2, 1, 4, 10]]
    scvs = mixes[rng.integers(len(mixes))]
    nodes = [_any_node(rng, name, rng.choice(scvs)) for name in names]
    routing = {}
    for source, onward in zip(["0", *names], [*names, "0"], strict=True):
        aside = str(rng.choice(names if source == "0" else ["0", "0", *names]))
        share = rng.choice([0, 0, 0.1, 0.3, 0.7, 0.9 if aside == "0" else 0.5])
        routing[source] = {onward: 1.0} if aside == onward else {onward: 1 - share, aside: share}
    return rmfs.Network(nodes, routing, 1, [name for name in names if rng.random() < 0.25])


KINDS: dict[str, Callable[[Generator], rmfs.Network]] = {
    "warehouse": _usual_warehouse,
    "odd warehouse": _odd_warehouse,
    "charging": _charging,
    "drawn floor": _drawn_floor,
    **{group: partial(_row, group) for group in random_networks.GROUPS},
    "speed, held, slowing": _tangle,
}


def draw(kind: str, seed: int) -> tuple[rmfs.Network, int, float]:
    """A network at a load from 0.4 to 0.96, its fleet, and that fleet's simulated capacity.

    The fleet is from a third to six times what the bottleneck can keep busy, and at most 200.
    """
    rng = np.random.default_rng([list(KINDS).index(kind), seed])
    network = KINDS[kind](rng).replace(arrival_rate=1e-9)
    knee = min(network.ceiling * network.demands.sum(), 40)
    robots = int(np.clip(round(knee * 2 ** rng.uniform(-1.6, 2.6)), 2, 200))
    most = capacity.measure(network, robots, precision=0.002, effort=2e7).rate
    load = 1 - 0.6 * 15 ** -rng.random()
    return network.replace(arrival_rate=float(f"{load * most:.4g}")), robots, most
