"""The paper's two-station warehouse as a SimPy user would write it: the simulator's peer."""

import random
from collections.abc import Iterator
from typing import Any

import simpy

import rmfs_lib as rmfs


def mean_turnover(site: rmfs.Warehouse, robots: int, tasks: int, seed: int) -> float:
    env, rng = simpy.Environment(), random.Random(seed)
    fleet = simpy.Resource(env, robots)
    pickers = [simpy.Resource(env) for _ in range(site.pick_stations)]
    replenishers = [simpy.Resource(env) for _ in range(site.pick_stations)]
    turnovers = []

    def spend(mean: float, scv: float = site.travel_scv) -> simpy.Timeout:
        time = rng.expovariate(1 / mean) if scv == 1 else rng.gammavariate(1 / scv, mean * scv)
        return env.timeout(time)

    def task() -> Any:
        arrived = env.now
        with fleet.request() as robot:
            yield robot
            yield spend(site.to_pod_time)
            station = rng.randrange(site.pick_stations)
            yield spend(site.to_pick_time)
            with pickers[station].request() as picker:
                yield picker
                yield spend(site.pick_time, site.pick_scv)
            turnovers.append(env.now - arrived)
            if rng.random() < site.replenishment_share:
                yield spend(site.to_replenishment_time)
                with replenishers[station].request() as replenisher:
                    yield replenisher
                    yield spend(site.replenishment_time, site.replenishment_scv)
            yield spend(site.to_storage_time)

    def arrivals() -> Iterator[simpy.Timeout]:
        for _ in range(tasks):
            yield env.timeout(rng.expovariate(site.arrival_rate))
            env.process(task())

    env.process(arrivals())  # type: ignore[arg-type]
    env.run()
    return sum(turnovers) / len(turnovers)
