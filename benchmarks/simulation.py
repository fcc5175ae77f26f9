"""tasks a second on one core, beside SimPy, for the two-station layout with 20 robots."""

from concurrent.futures import ThreadPoolExecutor

import rmfs_lib as rmfs
from benchmarks import simpy_model
from benchmarks.measure import in_fresh_process, seconds

ROBOTS, OUR_TASKS, SIMPY_TASKS = 20, 20_000_000, 100_000
SITES = {
    "exponential": rmfs.Warehouse(),
    "gamma": rmfs.Warehouse(travel_scv=0.1, pick_scv=0.4, replenishment_scv=0.4),
}


def ours(site: rmfs.Warehouse, tasks: int, threads: int = 1) -> float:
    with ThreadPoolExecutor(threads) as pool:
        return rmfs.simulate(site.network(), ROBOTS, seed=1, tasks=tasks, executor=pool).turnover


def compare(times: str, site: rmfs.Warehouse) -> None:
    fast = OUR_TASKS / seconds(lambda: ours(site, OUR_TASKS), 3)
    slow = SIMPY_TASKS / seconds(lambda: simpy_model.mean_turnover(site, ROBOTS, SIMPY_TASKS, 1), 3)
    print(
        f"{times}: {fast:,.0f} against SimPy's {slow:,.0f}, {fast / slow:.0f} times as many; "
        f"turnover {ours(site, OUR_TASKS):.1f} s against "
        f"{simpy_model.mean_turnover(site, ROBOTS, SIMPY_TASKS, 1):.1f} s"
    )


def main() -> None:
    for times, site in SITES.items():
        compare(times, site)
    for tasks in (10**7, 10**8):
        _, taken, memory = in_fresh_process(ours, SITES["exponential"], tasks, 2)
        print(f"{tasks:,} tasks on two threads in a fresh process: {taken:.1f} s, {memory:.0f} MB")
