"""tasks a second on one core with operations and pile-on, beside the plain simulator and SimPy."""

import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

import rmfs_lib as rmfs
from benchmarks import simpy_day
from rmfs_lib.operations import DAY

ROBOTS, TASKS, SIMPY_DAYS, ROUNDS = 24, 6_000_000, 4, 5
SITE = rmfs.Warehouse(travel_scv=0.1, pick_scv=0.4, replenishment_scv=0.4)
RANDOM = rmfs.Operations(
    profile={"00:00": 20, "06:30": 210, "17:00": 330, "22:00": 40},
    order_sizes={1: 0.6, 2: 0.25, 4: 0.15},
    open_stations={"06:00": 2, "12:00": 0, "12:30": 2, "23:00": 0},
)
COVERAGES = (0.03, 0.003, 0.0003)  # for one fleet and one demand, so the backlog grows tenfold
DAYS = {"random": RANDOM, "shortest-queue": RANDOM.replace(dispatch="shortest-queue")}


def on_one_core(day: rmfs.Operations | None, robots: int, tasks: int) -> rmfs.Run:
    short = warnings.catch_warnings(action="ignore", category=rmfs.ShortRunWarning)
    with short, ThreadPoolExecutor(1) as pool:
        return rmfs.simulate(
            SITE.network(), robots, operations=day, seed=1, tasks=tasks, executor=pool
        )


def ours(day: rmfs.Operations | None, tasks: int = TASKS) -> tuple[int, float]:
    run = on_one_core(day, ROBOTS, tasks)
    return run.tasks, run.turnover


def peer(day: rmfs.Operations) -> tuple[int, float]:
    site = simpy_day.Site(SITE, ROBOTS, day, 1)
    site.run(SIMPY_DAYS)
    return site.tasks, float(np.mean(site.turnovers))


def replay(days: int) -> tuple[int, float]:
    """Sixteen times the pods of a log with 2,000 orders a day."""
    rng = np.random.default_rng(days)
    log = rmfs.Orders(rng.uniform(0, days * DAY, 2000 * days), rng.integers(1, 6, 2000 * days))
    return ours(rmfs.Operations(orders=log), 16 * int(log.pods.sum()))


def by_turns(
    works: dict[str, Callable[[], tuple[int, float]]],
) -> dict[str, tuple[float, int, float]]:
    """The best processor time of each, with its tasks and turnover. Turns even out the noise."""
    timings: dict[str, list[tuple[float, int, float]]] = {name: [] for name in works}
    for _ in range(ROUNDS):
        for name, work in works.items():
            start = time.process_time()
            outcome = work()
            timings[name].append((time.process_time() - start, *outcome))
    return {name: min(rounds) for name, rounds in timings.items()}


def piled(day: rmfs.Operations, coverage: float, robots: int) -> tuple[int, float]:
    """Lines, and the lines that wait on average."""
    run = on_one_core(day.replace(pod_coverage=coverage), robots, TASKS)
    return run.tasks, run.by_hour.backlog.mean()


def main() -> None:
    steady = rmfs.Operations(order_sizes=RANDOM.order_sizes)
    best = by_turns(
        {"plain": partial(ours, None)}
        | {f"pile-on {rule}": partial(piled, day, 0.01, 12) for rule, day in DAYS.items()}
        | {f"coverage {coverage}": partial(piled, steady, coverage, 8) for coverage in COVERAGES}
        | {rule: partial(ours, day) for rule, day in DAYS.items()}
        | {f"SimPy {rule}": partial(peer, day) for rule, day in DAYS.items()}
        | {f"{days} days": partial(replay, days) for days in (10, 100)}
    )
    speed = {name: tasks / seconds for name, (seconds, tasks, _) in best.items()}
    print(f"without operations: {speed['plain']:,.0f}")
    for rule in DAYS:
        other = f"SimPy {rule}"
        print(
            f"{rule}: {speed[rule]:,.0f}, {speed[rule] / speed['plain']:.2f} of that; SimPy "
            f"{speed[other]:,.0f}, {speed[rule] / speed[other]:.0f} times as many; turnover "
            f"{best[rule][2]:.0f} s against {best[other][2]:.0f} s"
        )
        print(f"  with pile-on and 12 robots: {speed[f'pile-on {rule}'] / speed[rule]:.2f} of that")
    for coverage in COVERAGES:
        name, first = f"coverage {coverage}", f"coverage {COVERAGES[0]}"
        print(f"a backlog of {best[name][2]:,.0f} lines: {speed[first] / speed[name]:.2f} a line")
    short, long = best["10 days"][0], best["100 days"][0]
    print(f"replays of 10 and 100 days: {short:.2f} s and {long:.2f} s, {long / short:.1f} times")
