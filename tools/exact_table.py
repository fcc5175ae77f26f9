"""Solve the paper's warehouse exactly for the fleets near saturation, and store the means."""

import pandas as pd

import rmfs_lib as rmfs
from rmfs_lib import stored
from rmfs_lib.results import MEANS

LARGEST = 20


def main() -> None:
    rows = []
    for layout, network in rmfs.Warehouse().networks().items():
        for robots in range(rmfs.min_robots(network, "exact"), LARGEST + 1):
            result = rmfs.analyse(network, robots, "exact", memory_gb=6)
            print(layout, result, flush=True)
            rows.append([layout, robots, *(getattr(result, mean) for mean in MEANS)])
    stored.replace("exact", pd.DataFrame(rows, columns=["layout", "robots", *MEANS]))


if __name__ == "__main__":
    main()
