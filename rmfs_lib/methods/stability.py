"""Which fleets are stable, and what to tell a user whose fleet is not."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.methods import SolverFactory
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.product_form import MARGIN
from rmfs_lib.results import Caveat, joined, one_of_each_kind


class UnstableError(ValueError):
    """Tasks arrive faster than the fleet can finish them, so their queue grows without end.

    Attributes:
        min_robots: The smallest fleet that would do, or None if none would.
        doubt: Why the verdict or that fleet may be wrong, or None. The message ends with it.
        caveats: The same reasons, each with its kind.
        node: The bottleneck, if the message names one.
    """

    def __init__(
        self,
        message: str,
        min_robots: int | None = None,
        *,
        caveats: Sequence[Caveat] = (),
        node: str | None = None,
    ) -> None:
        self.problem, self.min_robots, self.node = message, min_robots, node
        self.caveats, self.doubt = caveats, joined(caveats)
        super().__init__(f"{message}; but {self.doubt}" if self.doubt else message)

    def with_caveats(self, caveats: Sequence[Caveat]) -> "UnstableError":
        """The same error with these caveats too."""
        both = one_of_each_kind(*caveats, *self.caveats)
        return UnstableError(self.problem, self.min_robots, caveats=both, node=self.node)


def keeps_up(network: Network, capacity: Floats | float) -> Any:
    """Whether λ < X, for one capacity or an array of them."""
    return network.arrival_rate < capacity * (1 - MARGIN)


def bound(network: Network, robots: int) -> float:
    """A throughput that this fleet cannot exceed, whatever the distributions.

    Those are the asymptotic bounds: the bottleneck's, and that of robots which never queue.
    """
    if network.has_speed:
        return network.ceiling
    slowed = network.for_fleet(robots)
    return min(network.ceiling, robots * slowed.arrival_rate / slowed.offered_load)


def traffic_caveats(network: Network, robots: int) -> list[Caveat]:
    """The caveat of any answer for this fleet, if its congestion is extrapolated."""
    doubt = doubt_of_traffic(network, robots)
    return [Caveat("traffic", doubt)] if doubt else []


def smallest_stable_fleet(network: Network, make: SolverFactory) -> int:
    """The first N with λ < X(N). No fleet is skipped, because X need not rise with N."""
    check_bounds(network)
    if not network.has_traffic:
        return _smallest(network, make)
    robots = 1
    while True:  # the fleet that the trips need lengthens them, until the two agree
        needed = _smallest(network.for_fleet(robots), make)
        if needed <= robots:
            return robots
        robots = needed


def check_bounds(network: Network) -> None:
    """Refuse a demand beyond what the bottleneck or congestion allows, for any distributions."""
    if not keeps_up(network, network.ceiling):
        raise no_fleet(network)
    clogging = float(network.demands @ [node.slowing for node in network.nodes])
    if network.arrival_rate * clogging >= 1:
        raise UnstableError(
            f"no fleet has the capacity for {_per_hour(network.arrival_rate)}: congestion keeps "
            f"the throughput below {_per_hour(1 / clogging)}",
            caveats=traffic_caveats(network, checks.MAX_ROBOTS),
        )


def _smallest(network: Network, make: SolverFactory) -> int:
    size = 32
    while True:
        limit = network.largest_fleet(size)
        capacity = make(network, limit).capacity
        stable = np.flatnonzero(keeps_up(network, capacity))
        if stable.size:
            return int(stable[0])
        if limit < size or size == checks.MAX_ROBOTS:
            break
        size = min(4 * size, checks.MAX_ROBOTS)
    best = int(capacity.argmax())
    reason = f"of all fleets up to {limit:,} robots, {best:,} have the highest capacity"
    raise no_fleet(
        network, f"{reason}, {_per_hour(capacity[best])}", traffic_caveats(network, best)
    )


def no_fleet(network: Network, reason: str = "", caveats: Sequence[Caveat] = ()) -> UnstableError:
    """The error for a demand that no fleet can meet, with the bottleneck if there is one."""
    reasons, node = [reason] if reason else [], None
    if network.bottlenecks:
        node, *others = network.bottlenecks
        alike = f" (and {len(others):,} more as busy)" if others else ""
        bound = _per_hour(network.ceiling)
        reasons.append(f"the bottleneck is {node!r}{alike}, which bounds throughput at {bound}")
    demand = _per_hour(network.arrival_rate)
    problem = f"no fleet has the capacity for {demand}: {'; '.join(reasons)}"
    return UnstableError(problem, caveats=caveats, node=node)


def unstable(
    network: Network,
    robots: int,
    capacity: float,
    smallest: Callable[[], tuple[int, list[Caveat]]],
) -> UnstableError:
    """The error for a fleet that falls short, with the ``smallest`` stable one and its caveats."""
    problem = f"unstable: the capacity of {fleet(robots)} is {_per_hour(capacity)}"
    own = traffic_caveats(network, robots)
    try:
        enough, unsure = smallest()
    except UnstableError as error:
        both = one_of_each_kind(*error.caveats, *own)
        return UnstableError(f"{problem}, and {error.problem}", caveats=both, node=error.node)
    guessed = any(caveat.kind != "sampling" for caveat in unsure)
    advice = f"{'about ' if unsure else ''}{enough:,} robots {'may' if guessed else 'would'} do"
    if enough < robots:
        advice = f"congestion lowers the capacity, and the smallest stable fleet is {enough:,}"
    message = f"{problem}, but demand is {_per_hour(network.arrival_rate)}; {advice}"
    return UnstableError(message, enough, caveats=one_of_each_kind(*own, *unsure))


def doubt_of_traffic(network: Network, robots: int) -> str | None:
    """The warning, if the congestion of so many robots at work is extrapolated."""
    if network.trusted_fleet is None or robots <= network.trusted_fleet:
        return None
    return extrapolated(network.trusted_fleet)


def extrapolated(trusted: int) -> str:
    """The text of that warning."""
    return (
        f"on these roads, congestion is extrapolated for the traffic of more than {trusted:,} "
        "robots at work; check the trips in a simulator of robot movement"
    )


def fleet(robots: int) -> str:
    """A fleet in words."""
    return "1 robot" if robots == 1 else f"{robots:,} robots"


def _per_hour(rate: float) -> str:
    return f"{rate * 3600:.6g} tasks/h ({rate:.4g}/s)"
