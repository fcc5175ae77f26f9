"""one analysis, beside the simulator at ±1% on all cores."""

import rmfs_lib as rmfs
from benchmarks.measure import seconds

GENERAL = {"travel_scv": 0.1, "pick_scv": 0.4, "replenishment_scv": 0.4}


def compare(name: str, site: rmfs.Warehouse, robots: int) -> None:
    ours = seconds(lambda: rmfs.analyse(site.network(), robots))
    peer = seconds(lambda: rmfs.simulate(site.network(), robots, seed=1, precision=0.01), 1)
    print(f"{name}: {1000 * ours:.1f} ms against {peer:.2f} s, 1/{peer / ours:,.0f} of the time")
    tail = seconds(lambda: rmfs.analyse(site.network(), robots).quantile(0.95))
    print(f"  with its 95th percentile and the check of that: {1000 * tail:.1f} ms")


def main() -> None:
    compare("the paper's warehouse, 17 robots", rmfs.Warehouse(), 17)
    large = rmfs.Warehouse(pick_stations=50, orders_per_hour=15_000)
    compare("50 stations, 1,000 robots", large, 1000)
    compare("the same with general times", large.replace(**GENERAL), 1000)
    shares = [(100 + i) / 6225 for i in range(50)]
    uneven = large.replace(**GENERAL, pick_shares=shares, pickers_per_station=2, pick_time=17)
    compare("the same with 50 different shares and two pickers", uneven, 1000)
