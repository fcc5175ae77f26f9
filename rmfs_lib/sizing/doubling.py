"""Where to look when no formula helps, as under operations: double the fleet until it will do."""

import math

from rmfs_lib import checks
from rmfs_lib.methods import stability
from rmfs_lib.operations import DAY, HOUR, Timetable
from rmfs_lib.paper.solver import PaperSolver
from rmfs_lib.simulation import capacity
from rmfs_lib.sizing.judge import Judge, Verdict


def propose(judge: Judge, start: int | None = None) -> tuple[int, int]:
    """The smallest fleet that meets the target if there is one, and the best fleet tried."""
    largest = judge.network.largest_fleet(checks.MAX_ROBOTS)
    tried, flat = [0, _stable_start(judge, start or _for_the_peak(judge))], 0
    while judge.verdict(tried[-1]) is not Verdict.MEETS and tried[-1] < largest and flat < 2:
        tried.append(min(2 * tried[-1], largest))
        if judge.verdict(tried[-1]) is Verdict.MEETS:
            break
        (before, noise), (after, more_noise) = (_figure(judge, n) for n in tried[-2:])
        gain, noise = before - after, noise + more_noise
        flat = flat + 1 if gain <= noise + 0.005 * before else 0
        if flat and after - judge.target.turnover > 2 * (max(gain, 0) + noise):
            break
    best = _best(judge, tried)
    if judge.verdict(best) is Verdict.FAILS:
        return best, best
    accepted = {Verdict.MEETS, judge.verdict(best)}
    low = max(n for n in [0, *judge.runs] if n < best and judge.verdict(n) not in accepted)
    return judge.bisect(accepted, low, best), best


def _for_the_peak(judge: Judge) -> int:
    """About the fleet that keeps up with the busiest hour."""
    network, operations = judge.network, judge.operations
    peak = network.arrival_rate
    if operations and operations.orders is not None:
        peak = max(operations.orders.profile().values()) * operations.mean_pods / HOUR
    elif operations and isinstance(operations.profile, Timetable):
        peak = max(operations.profile.values()) * operations.mean_pods / HOUR
    busy = network.replace(arrival_rate=min(peak, 4 * network.arrival_rate, 0.9 * network.ceiling))
    try:
        return stability.smallest_stable_fleet(busy, PaperSolver)
    except stability.UnstableError:
        return 1


def _stable_start(judge: Judge, robots: int) -> int:
    """This fleet, or a larger one if it cannot keep up."""
    network, operations = judge.network, judge.operations
    if math.isfinite(_figure(judge, robots, compared=False)[0]):
        return robots
    if enough := capacity.smallest_stable_fleet(network, judge.pool, operations, robots):
        return network.largest_fleet(min(math.ceil(1.3 * enough), checks.MAX_ROBOTS))
    if operations is None:
        raise stability.UnstableError(f"in simulation, even {robots:,} robots cannot keep up")
    narrowest = f"; {stability.describe_bottleneck(network)}" if network.bottlenecks else ""
    if isinstance(operations.open_stations, Timetable):
        share = operations.open_stations.mean / len(network.done_after)
        narrowest += f"; the stations are open for {share:.0%} of the day"
    raise stability.UnstableError(
        f"no fleet can clear a mean day's {network.arrival_rate * DAY:,.0f} tasks in a day under "
        f"these operations{narrowest}"
    )


def _best(judge: Judge, tried: list[int]) -> int:
    """Where robots crowd each other, the best fleet can lie between two that were tried."""
    if judge.verdict(tried[-1]) is Verdict.MEETS:
        return tried[-1]
    best = min(tried[1:], key=lambda robots: _figure(judge, robots))
    value, half_width = _figure(judge, tried[-1])
    if value - half_width <= sum(_figure(judge, best)):
        return best
    low, high = tried[tried.index(best) - 1], tried[tried.index(best) + 1]
    while high - low > 2 and judge.verdict(best) is not Verdict.MEETS:
        probe = (low + best) // 2 if best - low > high - best else (best + high) // 2
        if _figure(judge, probe) < _figure(judge, best):
            best, probe = probe, best
        low, high = (probe, high) if probe < best else (low, probe)
    return best


def _figure(judge: Judge, robots: int, compared: bool = True) -> tuple[float, float]:
    if judge.verdict(robots) is Verdict.FAILS and judge.thrifty and compared:
        judge.sharpen(robots, 0.05)
    return judge.target.measured(judge.runs[robots]) if robots in judge.runs else (math.inf, 0.0)
