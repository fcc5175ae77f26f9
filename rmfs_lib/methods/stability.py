"""Which fleets keep up with the tasks, and what to tell a user whose fleet does not."""

from typing import Any, Protocol, runtime_checkable

import numpy as np

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.methods import Solver, SolverFactory, traffic
from rmfs_lib.paper.network import Network

MARGIN = 1e-10  # a load this close to 1 is 1 but for rounding
FLEET_TOLERANCE = 0.05  # the share by which a smallest fleet may be off without a word
CAPACITY_TOLERANCE = 0.05  # and a capacity
_SIMULATE_FLEET = "call min_robots(method='simulation')"
_SIMULATE_CAPACITY = "call max_arrival_rate(method='simulation')"


class UnstableError(ValueError):
    """Tasks arrive faster than the fleet can finish them, so their queue grows without end.

    Attributes:
        min_robots: The smallest fleet that would do, or None if none would.
        doubt: Why the verdict or that fleet may be wrong, or None. The message ends with it.
    """

    def __init__(
        self, message: str, min_robots: int | None = None, doubt: str | None = None
    ) -> None:
        super().__init__(f"{message}; but {doubt}" if doubt else message)
        self.min_robots, self.doubt = min_robots, doubt


@runtime_checkable
class Estimator(Protocol):
    """A solver whose capacities are estimates."""

    @property
    def margins(self) -> Floats:
        """The share by which each X(n) may be off."""
        ...

    def cause(self, robots: int) -> str:
        """Why, for one fleet."""
        ...


def keeps_up(network: Network, capacity: Floats | float) -> Any:
    """Whether λ < X, for one capacity or an array of them."""
    return network.arrival_rate < capacity * (1 - MARGIN)


def smallest_stable_fleet(network: Network, make: SolverFactory) -> int:
    """The first N with λ < X(N). No fleet is skipped, because X need not rise with N."""
    return smallest_with_doubt(network, make)[0]


def smallest_with_doubt(network: Network, make: SolverFactory) -> tuple[int, str | None]:
    """That fleet, and why it may be more than 5% off, if it may."""
    demand = f"no fleet can keep up with {_per_hour(network.arrival_rate)}"
    if not keeps_up(network, network.ceiling):
        raise UnstableError(f"{demand}: {describe_bottleneck(network)}")
    if network.has_traffic:
        return _smallest_in_traffic(network, make, demand)
    size = 32
    while True:
        limit = network.largest_fleet(size)
        solver, last = make(network, limit), limit < size or size == checks.MAX_ROBOTS
        capacity = solver.capacity
        if (stable := np.flatnonzero(keeps_up(network, capacity))).size:
            first = int(stable[0])
            slack = int(first * FLEET_TOLERANCE)
            if last or first + slack <= limit:
                return first, _doubt_of_smallest(network, solver, first, slack)
        if last:
            break
        size = min(4 * size, checks.MAX_ROBOTS)
    best = int(capacity.argmax())
    raise UnstableError(
        f"{demand}: of all fleets up to {limit:,} robots, {best:,} do the most, "
        f"{_per_hour(capacity[best])}"
        + (f"; {describe_bottleneck(network)}" if network.bottlenecks else ""),
        doubt=doubt_of_verdict(network, solver, best),
    )


def _smallest_in_traffic(
    network: Network, make: SolverFactory, demand: str
) -> tuple[int, str | None]:
    """The fleet that the trips need lengthens them, until the two agree."""
    clogging = float(network.demands @ [node.slowing for node in network.nodes])
    if network.arrival_rate * clogging >= 1:
        raise UnstableError(
            f"{demand}: each robot slows the others, so that the roads carry less than "
            f"{_per_hour(1 / clogging)}",
            doubt=traffic.doubt(network, checks.MAX_ROBOTS),
        )
    robots = 1
    while True:
        needed, doubt = smallest_with_doubt(network.for_fleet(robots), make)
        if needed <= robots:
            return robots, traffic.doubt(network, robots) or doubt
        robots = needed


def unstable(
    network: Network, make: SolverFactory, robots: int, capacity: float, doubt: str | None = None
) -> UnstableError:
    """The error for a fleet that falls short, with what would help. ``doubt`` is the verdict's."""
    problem = f"unstable: {fleet(robots)} can do {_per_hour(capacity)}"
    try:
        enough, unsure = smallest_with_doubt(network, make)
    except UnstableError as hopeless:
        error = UnstableError(f"{problem}, and {hopeless}", doubt=None if hopeless.doubt else doubt)
        error.doubt = hopeless.doubt or doubt
        return error
    problem += f", but demand is {_per_hour(network.arrival_rate)}"
    if enough < robots and any(node.speed for node in network.visited):
        advice = f"so many crowd each other, and the smallest stable fleet is {enough:,}"
        return UnstableError(f"{problem}; {advice}", enough, doubt or unsure)
    if enough <= robots:  # a simulation has found the estimate to be short
        enough, unsure = robots + 1, unsure or f"that is a guess; {_SIMULATE_FLEET}"
    advice = f"about {enough:,} robots may do" if unsure else f"{enough:,} robots would do"
    return UnstableError(f"{problem}; {advice}", enough, doubt or unsure)


def doubt_of_capacity(solver: Solver, robots: int) -> str | None:
    """Why X(N) may be more than 5% off, if it may."""
    if not isinstance(solver, Estimator) or solver.margins[robots] <= CAPACITY_TOLERANCE:
        return None
    return (
        f"the capacity may be off by {amount(solver.margins[robots])}: {solver.cause(robots)}; "
        f"{_SIMULATE_CAPACITY}"
    )


def doubt_of_verdict(network: Network, solver: Solver, robots: int) -> str | None:
    """Why the fleet may be stable although it seems not, or the reverse, if it may."""
    if not isinstance(solver, Estimator) or not _too_close(network, solver, robots):
        return None
    return (
        f"the demand is too close to the estimated capacity to tell whether {fleet(robots)} keep "
        f"up: {solver.cause(robots)}; {_SIMULATE_CAPACITY}"
    )


def _doubt_of_smallest(network: Network, solver: Solver, first: int, slack: int) -> str | None:
    edges = first - slack - 1, min(first + slack, len(solver.capacity) - 1)
    if not isinstance(solver, Estimator) or not any(_too_close(network, solver, n) for n in edges):
        return None
    return (
        f"the smallest stable fleet may not be {first:,}, since the capacity is an estimate: "
        f"{solver.cause(first)}; {_SIMULATE_FLEET}"
    )


def _too_close(network: Network, solver: Any, robots: int) -> bool:
    """Whether the demand lies within the capacity's margin, and below what bounds any capacity."""
    capacity, spread = solver.capacity[robots], np.exp(solver.margins[robots])
    most = min(capacity * spread, network.ceiling)
    if not any(node.speed for node in network.visited):
        most = min(most, robots / network.demands.sum())
    return bool(keeps_up(network, most) and not keeps_up(network, capacity / spread))


def amount(margin: float) -> str:
    """A margin in words. A large one says only that the error may be large."""
    return "30% or more" if margin > 0.3 else f"about {margin:.0%}"


def fleet(robots: int) -> str:
    return "1 robot" if robots == 1 else f"{robots:,} robots"


def describe_bottleneck(network: Network) -> str:
    first, *others = network.bottlenecks
    alike = f" (and {len(others):,} more as busy)" if others else ""
    return f"the bottleneck is {first!r}{alike}, with a ceiling of {_per_hour(network.ceiling)}"


def _per_hour(rate: float) -> str:
    return f"{rate * 3600:.6g} tasks/h ({rate:.4g}/s)"
