"""time and memory as the warehouse grows, with a floor plan and general times."""

import math

import rmfs_lib as rmfs
from benchmarks.measure import in_fresh_process, seconds


def network(stations: int, even: bool) -> rmfs.Network:
    side = 18 * math.sqrt(stations)
    weights = [1 + (0 if even else 0.2 * i / stations) for i in range(stations)]
    return rmfs.Warehouse(
        pick_stations=stations,
        pick_shares=[weight / sum(weights) for weight in weights],
        orders_per_hour=40 * stations,
        floor=rmfs.Floor(side, side, 1.3, 3),
        pick_scv=0.4,
        replenishment_scv=0.4,
    ).network()


def timed(method: str, stations: int, robots: int, even: bool) -> float:
    if method == "refined":
        return seconds(lambda: rmfs.analyse(network(stations, even), robots, method), 1)
    tasks = 1000 * robots
    return seconds(lambda: rmfs.simulate(network(stations, even), robots, seed=1, tasks=tasks), 1)


def main() -> None:
    for stations, robots in [(5, 100), (50, 1000), (500, 10_000)]:
        peer, _, peer_memory = in_fresh_process(timed, "simulation", stations, robots, True)
        print(
            f"{stations} stations, {robots:,} robots; simulating {1000 * robots:,} tasks: "
            f"{peer:.2f} s, {peer_memory:.0f} MB"
        )
        for even in (True, False):
            taken, _, memory = in_fresh_process(timed, "refined", stations, robots, even)
            print(
                f"  refined, {'equal' if even else 'all different'} shares: {taken:.3f} s "
                f"({taken / peer:.2g} of that), {memory:.0f} MB"
            )
