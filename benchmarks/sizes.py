"""each question on a small site, and on ones ten and a hundred times as large."""

import math
import time
import warnings
from collections.abc import Callable
from functools import partial

import rmfs_lib as rmfs

STATIONS = (5, 50, 500)
ROBOTS_PER_STATION = 10
QUESTIONS = dict[str, Callable[[], object]]


def site(stations: int) -> rmfs.Network:
    return rmfs.Warehouse(
        pick_stations=stations, orders_per_hour=200 * stations, pick_scv=0.4, travel_scv=0.1
    ).network()


def day(stations: int) -> rmfs.Operations:
    """Two shifts with a break, whose orders come by day."""
    profile = {"00:00": 2, "06:30": 80, "17:00": 110, "21:30": 2}
    return rmfs.Operations(
        profile={start: stations * orders for start, orders in profile.items()},
        order_sizes={1: 0.6, 2: 0.25, 4: 0.15},
        open_stations={"06:00": stations, "12:00": 0, "12:30": stations, "22:00": 0},
        dispatch="shortest-queue",
    )


def chain(nodes: int) -> rmfs.Network:
    """Stations in line, no two of them alike."""
    names = ["0", *(f"n{j}" for j in range(nodes))]
    line = [rmfs.Node(name, 1 + j / nodes) for j, name in enumerate(names[1:])]
    routing = {name: {after: 1} for name, after in zip(names, [*names[1:], "0"], strict=True)}
    return rmfs.Network(line, routing, 0.2)


def questions(stations: int) -> QUESTIONS:
    network, robots = site(stations), ROBOTS_PER_STATION * stations
    balanced, shifts = rmfs.Operations(dispatch="shortest-queue"), day(stations)
    simulate = partial(rmfs.simulate, network, robots, seed=1)
    fleets = range(robots * 4 // 5, robots + 1, math.ceil(robots / 100))
    return {
        "analyse": partial(rmfs.analyse, network, robots),
        "analyse, a line of 10 nodes a station": partial(
            rmfs.analyse, chain(10 * stations), robots
        ),
        "sweep": partial(rmfs.sweep, network, fleets),
        "simulate": simulate,
        "simulate(tasks=1000), shortest-queue": partial(simulate, operations=balanced, tasks=1000),
        "simulate, shifts": partial(simulate, operations=shifts),
        "size_fleet": partial(rmfs.size_fleet, network, 120),
        "size_fleet, 95%": partial(rmfs.size_fleet, network, 240, 0.95),
        "size_fleet, shifts": partial(rmfs.size_fleet, network, 1800, 0.95, operations=shifts),
    }


def timed(question: Callable[[], object]) -> float:
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        question()
    return time.perf_counter() - start


def main() -> None:
    for question in questions(1).values():  # which pays for imports and compilation
        timed(question)
    tables = [questions(stations) for stations in STATIONS]
    print(f"seconds at {', '.join(map(str, STATIONS))} stations")
    for name in tables[0]:
        print(f"{name}: " + ", ".join(f"{timed(table[name]):.2f}" for table in tables), flush=True)
