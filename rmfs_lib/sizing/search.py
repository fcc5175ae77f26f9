"""``size_fleet``: from the surrogate's guess to the smallest fleet that the evaluator accepts."""

import math
from concurrent.futures import Executor

from rmfs_lib import _search, checks
from rmfs_lib._frozen import FrozenMap
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import HOUR
from rmfs_lib.operations.day import Operations, checked_operations
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.results import warn
from rmfs_lib.simulation import stable_fleet
from rmfs_lib.simulation.parallel import checked_executor
from rmfs_lib.sizing import causes, fluid
from rmfs_lib.sizing.answers import Sizing, Target
from rmfs_lib.sizing.evaluator import STABILITY_VISITS, Evaluator, Verdict
from rmfs_lib.sizing.surrogate import Surrogate, useful_fleets

RUN_PRECISION = 0.01  # of the recommended fleet's mean turnover time
AMPLE_FLEET = 2_000  # tried where stations close, before a target is called unreachable


def size_fleet(
    network: Network,
    turnover: float | None = None,
    quantile: float | None = None,
    *,
    operations: Operations | None = None,
    seed: int = 0,
    executor: Executor | None = None,
) -> Sizing:
    """The smallest fleet whose turnover time is within ``turnover``, in mean or ``quantile``.

    Of two fleets that are too close to call, the larger is returned, and the result says so.
    With ``operations`` the turnover time is that of whole orders. If they have cut-offs and no
    ``turnover`` is given, a fraction ``quantile`` of the orders must be picked by those. A report
    on the same question gives the fleet that the default ``seed`` gives here.

    Raises:
        UnstableError: If no fleet is stable.
        UnreachableTargetError: If none is fast enough.
    """
    operations = checked_operations(operations, checked_network(network))
    if turnover is None and not (operations and operations.cutoffs):
        raise ValueError("turnover must be a number of seconds, unless the operations have cutoffs")
    target = Target(turnover, quantile, "orders" if operations else "tasks")
    seed = checks.whole("seed", seed, 0)
    sizing = search(Evaluator(network, target, operations, checked_executor(executor), seed=seed))
    warn(sizing.run.caveats)
    return sizing


def search(evaluator: Evaluator, precision: float = RUN_PRECISION) -> Sizing:
    """``size_fleet`` without its checks. The evaluator can be asked about other fleets afterwards.

    It takes no hint, so that noise cannot give two answers to one question. The answer's run is
    taken on to ``precision``, and if that changes its verdict, the search goes on from there.
    """
    stable_fleet.check_stations(evaluator.network, evaluator.operations)
    guess = _first_guess(evaluator)
    while True:
        robots = _smallest(evaluator, guess)
        verdict = evaluator.verdict(robots)
        evaluator.refine(robots, precision)
        if evaluator.verdict(robots) is verdict:
            break
        guess = robots
    confirmed = verdict is Verdict.MEETS
    close = not confirmed or evaluator.verdict(robots - 1) is Verdict.UNDECIDED
    runs = FrozenMap(sorted(evaluator.runs.items()))
    return Sizing(robots, close, confirmed, evaluator.target, runs)


def rough_fleet(evaluator: Evaluator, fleets: range, guess: int) -> int | None:
    """The smallest of these that the evaluator accepts, for a caller that has a good guess."""
    stride, traffic = 1 + guess // (100 * fleets.step), evaluator.network.has_traffic
    return _search.smallest(evaluator.meets, fleets, guess, stride, short_strides=traffic)


def min_stable_fleet(evaluator: Evaluator) -> int:
    """By the refined method under steady demand, and by simulation where that cannot tell."""
    network, operations, executor = evaluator.network, evaluator.operations, evaluator.executor
    robots = None if operations else stable_fleet.by_formula(network)
    if robots:
        return robots
    # Half the offered load is too few even if only the near stations are used.
    too_few = math.floor(operations.per_line(network).offered_load / 2) if operations else 0
    return stable_fleet.smallest(network, operations, executor, too_few, STABILITY_VISITS)[0]


def _first_guess(evaluator: Evaluator) -> int | None:
    """With operations, about the fleet that is stable in the busiest hour, or for the cut-offs."""
    network, operations = evaluator.network, evaluator.operations
    surrogate = Surrogate(network, evaluator.target, operations)
    if operations is None:
        return surrogate.fleet()
    if evaluator.target.turnover is None:
        peak = fluid.clearing_rate(network, operations, evaluator.target.quantile or 1)
    else:
        peak = min(operations.demand(network.arrival_rate).peak / HOUR, 4 * network.arrival_rate)
    busy = surrogate.at_rate(min(peak, 0.9 * surrogate.network.ceiling))
    return busy.fleet(math.inf) or 1


def _smallest(evaluator: Evaluator, guess: int | None) -> int:
    """Near the guess if there is one, and otherwise below the best fleet that can be found."""
    network = evaluator.network
    if guess:
        start = network.largest_fleet(min(guess + 3 + guess // 4, checks.MAX_ROBOTS))
        stride = 1 + guess // 8 if evaluator.operations else 1
        if robots := _search.smallest(evaluator.meets, range(1, start + 1), guess, stride):
            return robots
    else:
        try:
            results = useful_fleets(network)
            start = min(results, key=lambda robots: results[robots].turnover)
        except UnstableError:
            start = min_stable_fleet(evaluator)
    best, ample = _best_fleet(evaluator, start), network.largest_fleet(AMPLE_FLEET)
    if evaluator.verdict(best) is Verdict.MISSES and _ample_helps(evaluator, best, ample):
        best = _best_fleet(evaluator, ample)
    if evaluator.verdict(best) is Verdict.MISSES:
        raise _unreachable(evaluator, best)
    # If even the best is undecided, the target is about the best attainable.
    accepted = {Verdict.MEETS, evaluator.verdict(best)}

    def will_do(robots: int) -> bool:
        return evaluator.verdict(robots) in accepted

    low = max(robots for robots in evaluator.verdicts if robots < best and not will_do(robots))
    if Verdict.UNDECIDED in accepted and not evaluator.operations:
        low = max(low, min(guess or start, best) - 1)  # the surrogate knows that fewer would miss
    fleets = range(low + 1, best + 1)
    middle = (low + best + 1) // 2
    stride = 1 + len(fleets) // 4
    return _search.smallest(will_do, fleets, middle, stride) or best


def _best_fleet(evaluator: Evaluator, start: int) -> int:
    """Double the fleet until it meets the target, or until more robots no longer help."""
    network = evaluator.network
    if not evaluator.meets(start) and start not in evaluator.runs:
        enough, _ = stable_fleet.smallest(network, evaluator.operations, evaluator.executor, start)
        start = network.largest_fleet(min(math.ceil(1.3 * enough), checks.MAX_ROBOTS))
    tried, flat = [0, start], 0
    while not evaluator.meets(tried[-1]) and flat < 2 and _may_lack_robots(evaluator, tried[-1]):
        if (more := network.largest_fleet(min(2 * tried[-1], checks.MAX_ROBOTS))) == tried[-1]:
            break
        tried.append(more)
        if not evaluator.meets(more):
            (before, noise), (after, more_noise) = (_figure(evaluator, n) for n in tried[-2:])
            gain, noise = before - after, noise + more_noise
            flat = flat + 1 if gain <= noise + 0.005 * (1 + before) else 0
            if flat and after > 2 * (max(gain, 0) + noise):
                break
    return tried[-1] if evaluator.meets(tried[-1]) else _lowest_point(evaluator, tried)


def _ample_helps(evaluator: Evaluator, robots: int, ample: int) -> bool:
    """Whether an ample fleet does clearly better, although doubling this one did not.

    A station that closes finishes the orders that it has begun, so robots that queue there keep
    its picker working. That takes hundreds of them to show.
    """
    if not (evaluator.operations and evaluator.operations.has_shifts) or ample <= robots:
        return False
    (before, noise), (after, more_noise) = (_figure(evaluator, n) for n in (robots, ample))
    return evaluator.meets(ample) or before - after > noise + more_noise


def _may_lack_robots(evaluator: Evaluator, robots: int) -> bool:
    """Not if hardly a task waits for one. Of an order, a run tells that for its first pod only."""
    if evaluator.operations or robots not in evaluator.runs:
        return True
    run, late = evaluator.runs[robots], 1 - (evaluator.target.quantile or 0)
    return run.wait_probability > 0.01 * late or run.external_wait > 1e-3 * run.turnover


def _lowest_point(evaluator: Evaluator, tried: list[int]) -> int:
    """Under congestion, the best fleet can lie between two that were tried."""
    best = min(tried[1:], key=lambda robots: _figure(evaluator, robots))
    value, half_width = _figure(evaluator, tried[-1])
    if value - half_width <= sum(_figure(evaluator, best)):
        return best
    low, high = tried[tried.index(best) - 1], tried[tried.index(best) + 1]
    while high - low > 2 and not evaluator.meets(best):
        probe = (low + best) // 2 if best - low > high - best else (best + high) // 2
        if _figure(evaluator, probe) < _figure(evaluator, best):
            best, probe = probe, best
        low, high = (probe, high) if probe < best else (low, probe)
    return best


def _figure(evaluator: Evaluator, robots: int) -> tuple[float, float]:
    """The excess over the target and its half-width, from a run that is long enough to compare."""
    run = evaluator.refine(robots, 0.05)
    return evaluator.target.excess(run) if run else (math.inf, 0.0)


def _unreachable(evaluator: Evaluator, robots: int) -> ValueError:
    if (run := evaluator.refine(robots, RUN_PRECISION)) is None:
        return UnstableError(f"in simulation, even a fleet of {robots:,} is unstable")
    return causes.unreachable(evaluator.network, evaluator.target, run)
