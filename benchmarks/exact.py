"""the paper's smallest stable fleets, beside the simulator at ±1% on one core."""

from concurrent.futures import ThreadPoolExecutor

import rmfs_lib as rmfs
from benchmarks.measure import in_fresh_process


def solve(layout: str, robots: int) -> float:
    return rmfs.analyse(rmfs.Warehouse(layout=layout).network(), robots, "exact").turnover


def simulate(layout: str, robots: int) -> float:
    with ThreadPoolExecutor(1) as pool:
        network = rmfs.Warehouse(layout=layout).network()
        return rmfs.simulate(network, robots, seed=1, precision=0.01, executor=pool).turnover


def main() -> None:
    for layout, robots in [("combi", 16), ("two-station", 17)]:
        turnover, taken, memory = in_fresh_process(solve, layout, robots)
        estimate, peer, _ = in_fresh_process(simulate, layout, robots)
        print(
            f"{layout}, {robots} robots: {taken:.0f} s and {memory:,.0f} MB, {taken / peer:.2g} "
            f"times the simulator's {peer:.0f} s; turnover {turnover:.3f} s vs {estimate:.0f} s"
        )
