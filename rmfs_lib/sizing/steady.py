"""Where to look under steady demand: the refined method proposes a fleet."""

import math
from collections.abc import Iterator

from rmfs_lib import checks
from rmfs_lib.methods import Solver, stability
from rmfs_lib.methods.refined import early_release
from rmfs_lib.paper.network import Network
from rmfs_lib.results import Result
from rmfs_lib.sizing.judge import Judge, Verdict


def propose(judge: Judge) -> tuple[int, int]:
    """A first guess, and the fleet with the best turnover."""
    estimates = useful_fleets(judge.network)
    ample = min(estimates, key=lambda robots: estimates[robots].turnover)
    return _guess(estimates, ample, judge), ample


def still_waits(judge: Judge, ample: int) -> bool:
    """Whether simulation belies the estimate that more robots would change nothing."""
    if ample not in judge.runs:
        return True
    run, late = judge.runs[ample], 1 - (judge.target.quantile or 0)
    return run.wait_probability > 0.01 * late or run.external_wait > 1e-3 * run.turnover


def useful_fleets(network: Network) -> dict[int, Result]:
    """The refined result of each stable fleet, up to the first for which hardly a task waits."""
    results: dict[int, Result] = {}
    best = math.inf
    for robots, solver in _solvers(network):
        if stability.keeps_up(network, solver.capacity[robots]):
            result = results[robots] = solver.solve(robots)
            best = min(best, result.turnover)
            if result.wait_probability < 1e-4 and result.external_wait < 1e-4 * result.turnover:
                break
            if network.has_traffic and result.inner_time > best:  # and it only grows
                break
    return results


def _solvers(network: Network) -> Iterator[tuple[int, Solver]]:
    """Each fleet from about the smallest stable one on, with a solver that covers it."""
    first = stability.smallest_stable_fleet(network, early_release.solver)
    if network.has_traffic:  # each needs its own, so a large fleet goes up by a per cent at a time
        robots = first
        while robots <= network.largest_fleet(min(robots, checks.MAX_ROBOTS)):
            yield robots, early_release.solver(network.for_fleet(robots), robots)
            robots += 1 + robots // 100
        return
    done, size = 0, 2 * first + 30
    while done < (size := network.largest_fleet(min(size, checks.MAX_ROBOTS))):
        solver = early_release.solver(network, size)
        yield from ((robots, solver) for robots in range(done + 1, size + 1))
        done, size = size, 3 * size


def _guess(estimates: dict[int, Result], ample: int, judge: Judge) -> int:
    """Where to start simulating. For a quantile, a wait is taken as exponential, if any."""
    target, base = judge.target, 0.0
    if target.quantile is not None:
        if judge.verdict(ample) is Verdict.FAILS:
            return ample
        base = target.measured(judge.runs[ample])[0]
    for robots, result in estimates.items():
        expected, chance = result.turnover, result.wait_probability
        if target.quantile is not None and chance:
            tail = result.external_wait / chance * math.log(chance / (1 - target.quantile))
            expected = max(base + result.external_wait, result.inner_time + tail)
        if expected <= target.turnover:
            return min(robots, ample)
    return ample
