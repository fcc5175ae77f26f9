"""The questions that users ask of a network, answered by the method of their choice."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from rmfs_lib import checks
from rmfs_lib.methods import Solver, SolverFactory, stability
from rmfs_lib.methods.paper import PaperSolver
from rmfs_lib.network import Network, checked_network
from rmfs_lib.results import MEANS, Result

if TYPE_CHECKING:
    import pandas as pd

METHODS: dict[str, SolverFactory] = {"paper": PaperSolver}


def analyse(network: Network, robots: int, method: str = "paper") -> Result:
    """Mean turnover, waits and queue lengths for one fleet.

    Raises:
        UnstableError: If the fleet cannot keep up with the tasks.
    """
    make = _factory(network, method)
    robots = network.checked_fleet(robots)
    solver = make(network, robots)
    if not stability.keeps_up(network, solver.capacity[robots]):
        raise stability.unstable(network, make, robots, solver.capacity[robots])
    return solver.solve(robots)


def max_arrival_rate(network: Network, robots: int, method: str = "paper") -> float:
    """X(N), in tasks per second: the fleet is stable exactly when demand is below it."""
    make = _factory(network, method)
    robots = network.checked_fleet(robots)
    return float(make(network, robots).capacity[robots])


def min_robots(network: Network, method: str = "paper") -> int:
    """The smallest stable fleet. Under congestion, larger ones can be unstable again.

    Raises:
        UnstableError: If no fleet is stable.
    """
    return stability.smallest_stable_fleet(network, _factory(network, method))


def sweep(network: Network, robots: Iterable[int], method: str = "paper") -> pd.DataFrame:
    """One row for each fleet in ``robots``. An unstable one has stable=False and NaN times."""
    import pandas as pd

    make = _factory(network, method)
    if isinstance(robots, str) or not isinstance(robots, Iterable):
        raise ValueError(f"robots must list fleets, as range(1, 51) does, not {robots!r}")
    fleets = [checks.whole("robots", fleet, 1, checks.MAX_ROBOTS) for fleet in robots]
    if not fleets:
        raise ValueError(f"robots must hold at least one fleet, not {checks.quote(robots)}")
    solver = make(network, network.checked_fleet(max(fleets)))
    capacity = solver.capacity[fleets]
    stable = stability.keeps_up(network, capacity)
    columns = [*MEANS, "adjusted_rate"] if method == "paper" else [*MEANS]
    rows = [
        _row(solver, fleet, columns) if ok else [math.nan] * len(columns)
        for fleet, ok in zip(fleets, stable, strict=True)
    ]
    return pd.DataFrame(
        {"stable": stable, "max_arrival_rate": capacity, "load": network.arrival_rate / capacity}
        | dict(zip(columns, zip(*rows, strict=True), strict=True)),
        index=pd.Index(fleets, name="robots"),
    )


def _row(solver: Solver, robots: int, columns: list[str]) -> list[float]:
    result = solver.solve(robots)
    return [getattr(result, column) for column in columns]


def _factory(network: Network, method: str) -> SolverFactory:
    """The method's solver, once the network has been found fit for it."""
    checked_network(network)
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(
            f"unknown method {checks.quote(method)}; {checks.suggestion(method, METHODS)}"
        )
    general = next((node for node in network.visited if node.scv != 1), None)
    if general and method == "paper":
        warnings.warn(
            f"the paper's method knows only exponential times, and ignores scv={general.scv:g} "
            f"of node {general.name!r}",
            stacklevel=3,
        )
    return METHODS[method]
