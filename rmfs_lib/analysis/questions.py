"""One fleet's means and capacity, and the smallest stable fleet."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rmfs_lib import checks
from rmfs_lib.analysis.analytic import Analytic, checked_method
from rmfs_lib.analysis.auto import Auto
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.results import Result, warn

if TYPE_CHECKING:
    from rmfs_lib.operations import Operations


def analyse(
    network: Network, robots: int, method: str = "auto", *, memory_gb: float | None = None
) -> Result:
    """The mean turnover time, external waiting time and queue lengths for one fleet.

    Args:
        network: Any network.
        robots: The fleet.
        method: "auto" is good to 3%. It takes the refined method within its range, and otherwise
            simulates with a fixed seed; the result's ``method`` says which. "refined" is instant;
            "paper" is Xie and Otten's approximation; "exact" solves the Markov chain (CTMC) of a
            small exponential network. Those three see only the routing matrix, and no ``cycle``.
        memory_gb: The exact method refuses a chain that needs more than this. By default 4.

    Warns:
        AccuracyWarning: If a named method is outside its range, the load is too near 1 for an
            affordable simulation, or congestion is extrapolated. The result's ``doubt`` holds the
            same words.

    Raises:
        UnstableError: If the arrival rate is not below the fleet's capacity.
    """
    method = checked_method(method, memory_gb=memory_gb)
    robots = checked_network(network).checked_fleet(robots)
    solver = Auto(network) if method == "auto" else Analytic(network, method, robots, memory_gb)
    try:
        result, caveats = solver.analyse(robots)
    except UnstableError as error:
        warn(error.caveats)
        raise
    warn(caveats)
    return result


def max_arrival_rate(
    network: Network, robots: int, method: str = "auto", *, operations: Operations | None = None
) -> float:
    """The capacity X(N), in tasks per second: the throughput of the closed (saturated) network.

    The fleet is stable exactly when the arrival rate is below it. The default is exact with
    exponential stations, and otherwise good to 2%. Besides the methods of ``analyse`` there is
    "simulation", good to ±0.1%. Only that and the default take ``operations``. The rate is then a
    mean over the whole day, closed hours included. It bounds the mean demand of any profile or
    log, so only their sizes of orders matter.

    Warns:
        AccuracyWarning: If a named method is outside its range, or congestion is extrapolated.
    """
    method = checked_method(method, "simulation")
    robots = checked_network(network).checked_fleet(robots)
    if method == "simulation" or (method == "auto" and operations is not None):
        from rmfs_lib.simulation import capacity

        rate, caveats = capacity.max_arrival_rate(network, robots, operations)
    elif operations is not None:
        raise ValueError(f"method={checks.quote(method)} cannot model operations; leave it out")
    else:
        solver = Auto(network) if method == "auto" else Analytic(network, method)
        rate, caveats = solver.capacity(robots)
    warn(caveats)
    return rate


def min_robots(network: Network, method: str = "auto") -> int:
    """The smallest stable fleet. With a ``speed`` that falls, larger ones can be unstable again.

    The default simulates unless the refined method leaves no doubt. Besides the methods of
    ``analyse`` there is "simulation". A simulated fleet of 100 or more is good to 1%.

    Warns:
        AccuracyWarning: If a named method is outside its range, a load is too near 1 for
            simulation to tell, or congestion is extrapolated.

    Raises:
        UnstableError: If no fleet is stable.
    """
    method, network = checked_method(method, "simulation"), checked_network(network)
    try:
        if method == "simulation":
            from rmfs_lib.simulation import stable_fleet

            robots, caveats = stable_fleet.smallest(network)
        else:
            solver = Auto(network) if method == "auto" else Analytic(network, method)
            robots, caveats = solver.min_robots()
    except UnstableError as error:
        warn(error.caveats)
        raise
    warn(caveats)
    return robots
