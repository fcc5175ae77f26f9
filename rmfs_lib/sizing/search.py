"""``size_fleet``."""

import warnings
from concurrent.futures import Executor

import numpy as np

from rmfs_lib import checks
from rmfs_lib.methods import stability
from rmfs_lib.operations.day import Operations, checked_operations
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.results import AccuracyWarning
from rmfs_lib.simulation.parallel import workers
from rmfs_lib.sizing import doubling, steady
from rmfs_lib.sizing.answers import Sizing, Target, UnreachableTargetError, seconds
from rmfs_lib.sizing.judge import Judge, Verdict


def size_fleet(
    network: Network,
    turnover: float,
    quantile: float | None = None,
    *,
    operations: Operations | None = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> Sizing:
    """The smallest fleet whose mean turnover, or that ``quantile`` of it, is within ``turnover``.

    Of two fleets that are too close to call, the larger is returned, and the result says so.
    With ``operations`` the turnover is that of whole orders.

    Raises:
        UnstableError: If no fleet can keep up with the tasks.
        UnreachableTargetError: If none is fast enough.
    """
    network, operations = checked_network(network), checked_operations(operations)
    target = Target(turnover, quantile, "orders" if operations else "tasks")
    with workers(executor) as pool:
        sizing = search(Judge(network, target, checks.whole("seed", seed, 0), pool, operations))
    if sizing.run.doubt:
        warnings.warn(sizing.run.doubt, AccuracyWarning, stacklevel=2)
    return sizing


def search(judge: Judge, precision: float | None = None, guess: int | None = None) -> Sizing:
    """``size_fleet`` without its checks and warning.

    Args:
        judge: It keeps the runs, and can be asked about other fleets afterwards.
        precision: For the mean turnover of the answer's run, on which the verdict then rests.
        guess: A fleet near the answer, if one is known. It and the next few are tried first.
    """
    while True:
        robots = _smallest(judge, guess)
        before = judge.verdict(robots)
        if precision is None or judge.sharpen(robots, precision) is before:
            return judge.sizing(robots)
        guess = robots


def _smallest(judge: Judge, guess: int | None) -> int:
    if guess:
        near = judge.network.largest_fleet(min(guess + 3 + guess // 4, checks.MAX_ROBOTS))
        if robots := judge.smallest({Verdict.MEETS}, min(guess, near), near):
            return robots
    guess, ample = doubling.propose(judge) if judge.operations else steady.propose(judge)
    robots = judge.smallest({Verdict.MEETS}, guess, ample)
    if robots is None and not judge.operations and steady.still_waits(judge, ample):
        guess, ample = doubling.propose(judge, ample)
        robots = judge.smallest({Verdict.MEETS}, guess, ample)
    if robots is None and judge.verdict(ample) is Verdict.FAILS:
        raise _unreachable(ample, judge)
    if robots is None:  # the target is about the best attainable
        return max(judge.smallest({Verdict.MEETS, Verdict.OPEN}, guess, ample) or ample, guess)
    return robots


def _unreachable(ample: int, judge: Judge) -> ValueError:
    network, target = judge.network.for_fleet(ample), judge.target
    if ample not in judge.runs:
        return stability.UnstableError(f"in simulation, even {ample:,} robots cannot keep up")
    if judge.thrifty:
        judge.sharpen(ample, 0.02)
    run, rate = judge.runs[ample], network.arrival_rate
    best, half_width = target.measured(run)
    lengths = np.array(list(run.queue_length.values()))
    delays = network.timed_share * (lengths / rate - network.demands)
    delays[[node.is_travel for node in network.nodes]] = 0
    bare = float(network.timed_visits @ network.means)
    causes = [f"{seconds(bare)} of driving and service"]
    if delays.sum() > 0.002 * bare:
        worst = network.nodes[int(delays.argmax())].name
        causes.append(f"{seconds(delays.sum())} of queueing, most at {worst!r}")
    if run.external_wait > 0.002 * bare:
        shifts = judge.operations and judge.operations.open_stations
        awaited = "an open station or a robot" if shifts else "a robot"
        causes.append(f"{seconds(run.external_wait)} of waiting for {awaited}")
    pods = judge.operations.mean_pods if judge.operations else 1
    whole = f"; a mean order has {pods:.3g} pods, all for one station" if pods > 1 else ""
    return UnreachableTargetError(
        f"no fleet meets {target}: the best attainable is {seconds(best, half_width)}, "
        f"because a task then still averages {' and '.join(causes)}{whole}",
        best,
    )
