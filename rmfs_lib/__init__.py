"""Semi-open queueing networks for robot warehouses. Times are in seconds, rates per second."""

from rmfs_lib.analysis import analyse, max_arrival_rate, min_robots, sweep
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.network import Network, Node
from rmfs_lib.results import Result
from rmfs_lib.warehouse import Warehouse

__all__ = [
    "Network",
    "Node",
    "Result",
    "UnstableError",
    "Warehouse",
    "analyse",
    "max_arrival_rate",
    "min_robots",
    "sweep",
]
