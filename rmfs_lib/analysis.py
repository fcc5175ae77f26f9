"""The questions that users ask of a network, answered by the method of their choice."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import compress
from typing import TYPE_CHECKING

import numpy as np

from rmfs_lib import checks
from rmfs_lib.methods import Solver, SolverFactory, stability, traffic
from rmfs_lib.methods.exact.solver import ExactSolver
from rmfs_lib.methods.refined import early_release
from rmfs_lib.operations.day import Operations, checked_operations
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.paper.solver import PaperSolver
from rmfs_lib.results import MEANS, AccuracyWarning, Result
from rmfs_lib.simulation import capacity as saturation
from rmfs_lib.simulation.parallel import workers

if TYPE_CHECKING:
    import pandas as pd

METHODS: dict[str, SolverFactory] = {
    "refined": early_release.solver,
    "paper": PaperSolver,
    "exact": ExactSolver,
}
CAPACITY_PRECISION = 0.001


def analyse(
    network: Network, robots: int, method: str = "refined", *, memory_gb: float | None = None
) -> Result:
    """Mean turnover, waits and queue lengths for one fleet.

    Args:
        network: Any network.
        robots: The fleet.
        method: "refined" is instant and uses each node's scv; "paper" is Xie and Otten's
            approximation; "exact" solves the Markov chain of a small exponential network.
        memory_gb: The exact method refuses a chain that needs more than this. By default 4.

    Warns:
        AccuracyWarning: If the refined method may be more than 5% off. The result's ``doubt``
            holds the same sentence.

    Raises:
        UnstableError: If the fleet cannot keep up with the tasks.
    """
    make = _factory(network, method, memory_gb)
    robots = network.checked_fleet(robots)
    solver = make(network.for_fleet(robots), robots)
    if not stability.keeps_up(network, solver.capacity[robots]):
        doubt = _doubt_of_verdict(network, solver, robots)
        error = stability.unstable(network, make, robots, solver.capacity[robots], doubt)
        _warn(error.doubt)
        raise error
    result = _solved(network, solver, robots)
    _warn(result.doubt)
    return result


def max_arrival_rate(
    network: Network, robots: int, method: str = "refined", *, operations: Operations | None = None
) -> float:
    """X(N), in tasks per second: the fleet is stable exactly when demand is below it.

    Besides the methods of ``analyse`` there is "simulation", good to ±0.1%, which alone takes
    ``operations``. The rate is then a mean over the whole day, closed hours included. It bounds
    the mean demand of any profile or log, so only their sizes of orders matter.

    Warns:
        AccuracyWarning: If the refined method may be more than 5% off.
    """
    operations = checked_operations(operations)
    if isinstance(method, str) and method == "simulation":
        robots = checked_network(network).checked_fleet(robots)
        with workers(None) as pool:
            rate, half_width = saturation.measure(
                network, robots, pool, CAPACITY_PRECISION, operations, decide=False
            )
        vague = f"the simulated capacity is good only to ±{half_width / rate:.2%}"
        _warn(
            vague if half_width > 5 * CAPACITY_PRECISION * rate else traffic.doubt(network, robots)
        )
        return rate
    if operations is not None:
        raise ValueError(
            f"method={checks.quote(method)} knows nothing of operations; use method='simulation'"
        )
    make = _factory(network, method)
    robots = network.checked_fleet(robots)
    solver = make(network.for_fleet(robots), robots)
    _warn(traffic.doubt(network, robots) or stability.doubt_of_capacity(solver, robots))
    return float(solver.capacity[robots])


def min_robots(network: Network, method: str = "refined") -> int:
    """The smallest stable fleet. Under congestion, larger ones can be unstable again.

    Besides the methods of ``analyse`` there is "simulation", which takes seconds.

    Warns:
        AccuracyWarning: If the refined method may be more than 5% off.

    Raises:
        UnstableError: If no fleet is stable.
    """
    if isinstance(method, str) and method == "simulation":
        robots, doubt = _simulated_min_robots(checked_network(network))
        _warn(doubt)
        return robots
    try:
        robots, doubt = stability.smallest_with_doubt(network, _factory(network, method))
    except stability.UnstableError as error:
        _warn(error.doubt)
        raise
    _warn(doubt)
    return robots


def sweep(
    network: Network,
    robots: Iterable[int],
    method: str = "refined",
    *,
    memory_gb: float | None = None,
) -> pd.DataFrame:
    """One row for each fleet in ``robots``. An unstable one has stable=False and NaN times.

    The refined method adds the column ``doubt``: None, or why that row may be more than 5% off.

    Warns:
        AccuracyWarning: Once, if any row is in doubt.
    """
    import pandas as pd

    make = _factory(network, method, memory_gb)
    if isinstance(robots, str) or not isinstance(robots, Iterable):
        raise ValueError(f"robots must list fleets, as range(1, 51) does, not {robots!r}")
    fleets = [checks.whole("robots", fleet, 1, checks.MAX_ROBOTS) for fleet in robots]
    if not fleets:
        raise ValueError(f"robots must hold at least one fleet, not {checks.quote(robots)}")
    largest = network.checked_fleet(max(fleets))
    if network.has_traffic:  # each fleet has trips of its own
        solvers = {n: make(network.for_fleet(n), n) for n in set(fleets)}
    else:
        solvers = dict.fromkeys(fleets, make(network, largest))
    capacity = np.array([solvers[fleet].capacity[fleet] for fleet in fleets])
    stable = stability.keeps_up(network, capacity)
    columns = [*MEANS, "adjusted_rate"] if method == "paper" else [*MEANS]
    # The largest comes first, so that a chain that is too large is refused at once.
    solvable = sorted(set(compress(fleets, stable)), reverse=True)
    solved = {fleet: _solved(network, solvers[fleet], fleet) for fleet in solvable}
    means = {
        column: [
            getattr(solved[fleet], column) if fleet in solved else math.nan for fleet in fleets
        ]
        for column in columns
    }
    table = pd.DataFrame(
        {"stable": stable, "max_arrival_rate": capacity, "load": network.arrival_rate / capacity}
        | means,
        index=pd.Index(fleets, name="robots"),
    )
    if method == "refined" or network.trusted_fleet is not None:
        doubts = {n: _doubt_of_row(network, solvers[n], n, solved.get(n)) for n in sorted(solvers)}
        table["doubt"] = pd.Series([doubts[n] for n in fleets], table.index, object)
        if unsure := [n for n, doubt in doubts.items() if doubt]:
            shown = next((n for n in unsure if n in solved), unsure[0])
            _warn(
                f"see the column 'doubt' for {len(unsure):,} of {len(doubts):,} fleets; "
                f"with {stability.fleet(shown)}, {doubts[shown]}"
            )
    return table


def _solved(network: Network, solver: Solver, robots: int) -> Result:
    result, guess = solver.solve(robots), traffic.doubt(network, robots)
    return dataclasses.replace(result, doubt=guess) if guess else result


def _doubt_of_verdict(network: Network, solver: Solver, robots: int) -> str | None:
    guess = traffic.doubt(network, robots)
    return guess or stability.doubt_of_verdict(network.for_fleet(robots), solver, robots)


def _doubt_of_row(
    network: Network, solver: Solver, robots: int, result: Result | None
) -> str | None:
    doubt = result.doubt if result else _doubt_of_verdict(network, solver, robots)
    return doubt or stability.doubt_of_capacity(solver, robots)


def _warn(doubt: str | None) -> None:
    if doubt:
        warnings.warn(doubt, AccuracyWarning, stacklevel=3)


def _simulated_min_robots(network: Network) -> tuple[int, str | None]:
    demand = f"no fleet can keep up with {network.arrival_rate * 3600:.6g} tasks/h"
    if not stability.keeps_up(network, network.ceiling):
        raise stability.UnstableError(f"{demand}: {stability.describe_bottleneck(network)}")
    if saturation.has_product_form(network, checks.MAX_ROBOTS, None):
        return stability.smallest_with_doubt(network, PaperSolver)
    with workers(None) as pool:
        robots, sure = saturation.stable_fleet(network, pool, None)
    if robots is None:
        raise stability.UnstableError(f"in simulation, {demand}")
    close = f"about {robots:,} robots keep up, but simulation cannot tell it to the last robot"
    return robots, traffic.doubt(network, robots) or (None if sure else close)


def _factory(network: Network, method: str, memory_gb: float | None = None) -> SolverFactory:
    """The method's solver, once the network has been found fit for it."""
    checked_network(network)
    if not isinstance(method, str) or method not in METHODS:
        advice = checks.suggestion(method, METHODS)
        if str(method).lower().startswith("simul"):
            advice = "call simulate, or give max_arrival_rate or min_robots method='simulation'"
        raise ValueError(f"unknown method {checks.quote(method)}; {advice}")
    if general := next((node for node in network.visited if node.scv != 1), None):
        culprit = f"scv={general.scv:g} of node {general.name!r}"
        if method == "exact":
            raise ValueError(
                f"the exact method needs exponential times (scv=1), not {culprit}; "
                "use method='refined' or simulate"
            )
        if method == "paper":
            message = f"the paper's method knows only exponential times, and ignores {culprit}"
            warnings.warn(message, stacklevel=3)
    if early := next((node for node in network.visited if node.held < 1), None):
        culprit = f"that robots leave {early.name!r} early (robot_pick_time, or held)"
        if method == "exact":
            raise ValueError(f"the exact method cannot follow {culprit}; use simulate")
        if method == "paper":
            warnings.warn(f"the paper's method ignores {culprit}", stacklevel=3)
    if memory_gb is None:
        return METHODS[method]
    if method != "exact":
        raise ValueError(f"memory_gb={checks.quote(memory_gb)} is for method='exact' only")
    return partial(ExactSolver, memory_gb=checks.positive("memory_gb", memory_gb))
