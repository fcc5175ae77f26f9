"""The smallest stable fleet where no formula tells, and what to say of an unstable one."""

import math
from concurrent.futures import Executor
from functools import cache, partial
from typing import Any

from rmfs_lib import _progress, _search, checks
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined import early_release
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import Operations, Timetable
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.product_form import MARGIN
from rmfs_lib.paper.solver import PaperSolver
from rmfs_lib.results import Caveat
from rmfs_lib.simulation import capacity
from rmfs_lib.simulation.capacity import Capacity
from rmfs_lib.simulation.destinations import Destinations
from rmfs_lib.simulation.model import significant

EFFORT = 2.4e8  # visits for each fleet on the way, at most
RESOLUTION = 100  # a smallest fleet is sought to one robot in so many
LARGE_FLEET_EFFORT = 3e7  # for one of more robots than that, which need not be exact


def smallest(
    network: Network,
    operations: Operations | None = None,
    executor: Executor | None = None,
    too_few: int = 0,
    effort: float = EFFORT,
) -> tuple[int, list[Caveat]]:
    """The first fleet above ``too_few`` that simulation finds stable, and why it may be another.

    Raises:
        UnstableError: If there is none.
    """
    network = capacity.at_mean_rate(network, operations)
    check_stations(network, operations)
    if not operations:
        stability.check_bounds(network)
    if capacity.has_product_form(network, checks.MAX_ROBOTS, operations):
        robots = stability.smallest_stable_fleet(network, PaperSolver)
        if robots > too_few:
            return robots, stability.traffic_caveats(network, robots)
    robots, decided = _searched(network, operations, executor, too_few, effort)
    caveats = stability.traffic_caveats(network, robots)
    if not decided:
        text = f"the smallest stable fleet is about {robots:,}; simulation cannot tell it exactly"
        caveats.append(Caveat("sampling", text))
    return robots, caveats


def _searched(
    network: Network,
    operations: Operations | None,
    executor: Executor | None,
    too_few: int,
    effort: float,
) -> tuple[int, bool]:
    """The first fleet whose estimated capacity is enough, and whether the intervals confirm it."""
    rate, largest = network.arrival_rate, network.largest_fleet(checks.MAX_ROBOTS)
    jams = network.has_speed
    # Otherwise the capacity rises to a bound that the demand is known to be under.
    may_level_off = jams or bool(
        operations
        and (
            network.has_traffic
            or operations.may_gather_backlog
            or operations.ceiling(network) == math.inf
        )
    )
    # Highly variable times hide what more robots bring, until there are many more than their scv.
    telling = 4 * (1 + max(node.scv for node in network.visited))
    guess = _first_guess(network, operations, too_few)
    effort = min(effort, LARGE_FLEET_EFFORT if operations or guess > RESOLUTION else EFFORT)
    options: dict[str, Any] = {"operations": operations, "effort": effort, "executor": executor}

    @cache
    def checked(robots: int) -> Capacity:
        advance(1)
        return capacity.check(network, robots, **options)

    @cache
    def measured(robots: int) -> Capacity:
        return capacity.measure(network, robots, precision=0.02, **options)

    def keeps_up(robots: int) -> bool:
        found = checked(robots)
        if found.low > 0 and stability.keeps_up(network, found.rate):  # not by an upper bound alone
            return True
        if may_level_off and robots >= max(telling, 2 * guess):
            high = measured(robots).high
            gain = max(high - measured(robots // 2).low, 0.001 * high)
            # Near its limit the gap to it at least halves with each doubling.
            if gain < 0.2 * high and high + 3 * gain < rate:
                raise none_will_do
        return False

    reason = f"in simulation, more robots do not help enough, up to the limit of {largest:,}"
    none_will_do = _no_fleet(network, operations, reason)
    step = 1 if jams else 1 + guess // (3 * RESOLUTION)
    stride = 1 + guess // 50 // step
    with _progress.bar("seeking the smallest stable fleet", unit=" fleets") as advance:
        fleets = range(largest, too_few, -step)[::-1]
        if jams and not operations:  # a stride could leap over a narrow window of stable fleets
            reach = network.largest_fleet(min(16 * guess + 64, checks.MAX_ROBOTS))
            peak = int(early_release.solver(network.for_fleet(guess), reach).capacity.argmax())
            if peak > too_few and stability.keeps_up(network, checked(peak).rate):
                fleets = range(too_few + 1, peak + 1)
        robots = _search.smallest(keeps_up, fleets, guess, stride, short_strides=jams)
        if robots is None:
            raise none_will_do
        slack = robots // RESOLUTION
        above, below = min(robots + slack, largest), robots - slack - 1
        fewer_fail = below <= too_few or not stability.keeps_up(network, checked(below).high)
        return robots, checked(above).low > rate and fewer_fail


def _first_guess(network: Network, operations: Operations | None, too_few: int) -> int:
    """Where a search starts. Where robots can jam, it must start below the stable fleets."""
    if operations:
        open_share = sum(operations.staffing(network).values())
        busy = operations.per_line(network).offered_load / open_share
        return max(math.ceil(significant(busy)), too_few + 1)
    try:
        guess = stability.smallest_stable_fleet(network, early_release.solver)
    except UnstableError:
        guess = math.ceil(network.offered_load)
    return max(guess // 2 if network.has_speed else guess, too_few + 1)


def check_stations(network: Network, operations: Operations | None) -> None:
    """Refuse a demand that is more than the stations can do, whatever the fleet."""
    if operations is None:
        if not stability.keeps_up(network, network.ceiling):
            raise stability.no_fleet(network)
        return
    Destinations.of(network, operations)  # which refuses what has no meaning for this network
    if (load := operations.load(network)) >= 1 - MARGIN:
        reason = f"that is {load:.0%} of the stations' capacity in the open hours"
        raise _no_fleet(network, operations, f"{reason}, so more robots would not help")


def _no_fleet(network: Network, operations: Operations | None, reason: str) -> UnstableError:
    """The error for a demand that no fleet can meet, with what the operations add to the reason."""
    if operations is None:
        return stability.no_fleet(network, reason)
    tasks, reasons = operations.task_rate(network.arrival_rate) * operations.week.period, [reason]
    node = next(iter(operations.routed(operations.per_line(network)).bottlenecks), None)
    if node:
        reasons.append(f"the bottleneck is {node!r}")
    if isinstance(operations.open_stations, Timetable):
        share = operations.open_stations.mean / len(network.done_after)
        reasons.append(f"the stations are open for {share:.0%} of the day")
    if operations.week.has_days_off:
        reasons.append(f"{sum(operations.week.working)} of 7 days are working days")
    period = operations.week.period_name
    problem = f"no fleet can clear a mean {period}'s {tasks:,.0f} tasks in a {period}"
    return UnstableError(f"{problem}: {'; '.join(reasons)}", node=node)


def unstable(
    network: Network,
    robots: int,
    operations: Operations | None = None,
    executor: Executor | None = None,
    effort: float = EFFORT,
) -> UnstableError:
    """The error for a fleet that falls short, with the fleet that would do."""
    network = capacity.at_mean_rate(network, operations)
    visits = min(effort, LARGE_FLEET_EFFORT / 4)
    found = capacity.measure(
        network, robots, operations, precision=0.005, effort=visits, executor=executor
    )
    # Unless robots share a node's speed, the capacity grows no faster than the fleet.
    in_proportion = math.floor(significant(robots * network.arrival_rate / found.high)) - 1
    too_few = robots if network.has_speed else max(robots, in_proportion)
    if not operations:
        too_few = 0 if network.has_speed else too_few  # robots may jam, and fewer be the cure
        cure = partial(smallest, network, None, executor, too_few, effort)
        return stability.unstable(network, robots, found.rate, cure)
    period, seconds = operations.week.period_name, operations.week.period
    even = f", even with {operations.full_visit:,} a visit" if operations.pod_coverage else ""
    problem = (
        f"unstable: {stability.fleet(robots)} can clear {found.rate * seconds:,.0f} tasks a "
        f"{period} under these operations{even}, but a mean {period} brings "
        f"{network.arrival_rate * seconds:,.0f}"
    )
    try:
        enough, caveats = smallest(network, operations, executor, too_few, effort)
    except UnstableError as error:
        return UnstableError(f"{problem}; {error.problem}", caveats=error.caveats, node=error.node)
    about = "about " if caveats else ""
    return UnstableError(f"{problem}; {about}{enough:,} robots would do", enough, caveats=caveats)
