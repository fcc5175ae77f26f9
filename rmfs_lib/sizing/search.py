"""``size_fleet``: from the surrogate's guess to the smallest fleet that the evaluator accepts."""

import math
from concurrent.futures import Executor
from functools import partial

from rmfs_lib import _search, checks
from rmfs_lib._frozen import FrozenMap
from rmfs_lib.methods.refined.stable_fleet import by_formula
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import HOUR
from rmfs_lib.operations.day import Operations, checked_operations
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.results import warn
from rmfs_lib.simulation import stable_fleet
from rmfs_lib.simulation.parallel import checked_executor
from rmfs_lib.sizing import causes, fluid
from rmfs_lib.sizing.answers import Sizing, Target
from rmfs_lib.sizing.evaluator import Evaluator, Verdict
from rmfs_lib.sizing.surrogate import Surrogate, useful_fleets

RUN_PRECISION = 0.01  # of the recommended fleet's mean turnover time
STABILITY_VISITS = 6e6  # for each fleet, on the way to the smallest stable one
FLEETS_APART = 500  # a larger fleet than this is sought to one robot in so many
UNSTABLE_TRIES = 8  # fleets, after which it is asked whether any is stable
NO_GAIN = 0.005  # by which doubling the fleet may still improve a figure that has levelled off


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

    Of two fleets that are too close to call, the larger is returned, and the result says so. From
    500 robots on, the fleets that are tried lie about 0.2% apart.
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
    network, guess = evaluator.network, _first_guess(evaluator)
    while True:
        step = _step(network, guess)
        fleets = range(network.largest_fleet(checks.MAX_ROBOTS), 0, -step)[::-1]
        robots = smallest_fleet(evaluator, fleets, guess)
        robots = robots or _about_the_best(evaluator, fleets, guess)
        verdict = evaluator.verdict(robots)
        evaluator.refine(robots, precision)
        if evaluator.verdict(robots) is verdict and step <= _step(network, robots):
            break
        guess = robots
    confirmed = verdict is Verdict.MEETS
    fewer = evaluator.verdicts.get(robots - 1) if step > 1 else evaluator.verdict(robots - 1)
    runs = FrozenMap(sorted(evaluator.runs.items()))
    return Sizing(
        robots, not confirmed or fewer is not Verdict.MISSES, confirmed, evaluator.target, runs
    )


def _step(network: Network, robots: int) -> int:
    """How far apart the fleets of about this size are tried. A jam may leave few that will do."""
    return 1 if network.has_speed else 1 + robots // FLEETS_APART


def smallest_fleet(evaluator: Evaluator, fleets: range, guess: int) -> int | None:
    """The smallest of these fleets that the evaluator accepts, or None.

    The search strides away from the ``guess``, and gives up once more robots no longer help.
    """
    network = evaluator.network
    is_rough = evaluator.operations and not evaluator.rule.by_estimate  # see ``_first_guess``
    return _search.smallest(
        evaluator.meets,
        fleets,
        guess,
        stride=1 + guess // (8 if is_rough else 250) // fleets.step,
        short_strides=network.has_traffic or network.has_speed,
        gives_up=partial(_more_will_not_do, evaluator),
    )


def min_stable_fleet(evaluator: Evaluator) -> int:
    """By the refined method under steady demand, and by simulation where that cannot tell."""
    network, operations, executor = evaluator.network, evaluator.operations, evaluator.executor
    robots = None if operations else by_formula(network)
    if robots:
        return robots
    # Half the offered load is too few even if only the near stations are used.
    too_few = math.floor(operations.per_line(network).offered_load / 2) if operations else 0
    return stable_fleet.smallest(network, operations, executor, too_few, STABILITY_VISITS)[0]


def _first_guess(evaluator: Evaluator) -> int:
    """The surrogate's fleet, or else its best one.

    With operations, only about the fleet that is stable in the busiest hour, or for the cut-offs.
    """
    network, operations = evaluator.network, evaluator.operations
    surrogate = Surrogate(network, evaluator.target, operations)
    if operations is None:
        return surrogate.fleet() or _fastest_fleet(evaluator)
    if evaluator.target.turnover is None:
        peak = fluid.clearing_rate(network, operations, evaluator.target.quantile or 1)
    else:
        peak = min(operations.demand(network.arrival_rate).peak / HOUR, 4 * network.arrival_rate)
    busy = surrogate.at_rate(min(peak, 0.9 * surrogate.network.ceiling))
    return busy.fleet(math.inf) or 1


def _fastest_fleet(evaluator: Evaluator) -> int:
    """By the refined method. If that finds none stable, the smallest that simulation does."""
    try:
        results = useful_fleets(evaluator.network)
    except UnstableError:
        return min_stable_fleet(evaluator)
    return min(results, key=lambda robots: results[robots].turnover)


def _more_will_not_do(evaluator: Evaluator, robots: int) -> bool:
    """Whether no larger fleet can meet the target, given that this one does not.

    That is so if hardly a task waits for a robot, or if the last doubling did harm. Once the fleet
    can keep the bottleneck busy twice over, it is also so if the last doubling brought nothing and
    the target is far, or if the last two brought nothing.
    """
    run, late = evaluator.runs.get(robots), 1 - (evaluator.target.quantile or 0)
    rarely_waits = (
        run and run.wait_probability <= 0.01 * late and run.external_wait <= 1e-3 * run.turnover
    )
    if rarely_waits and not evaluator.operations:  # a run tells that only of an order's first pod
        return True
    if not evaluator.runs:
        return len(evaluator.verdicts) == 1 + UNSTABLE_TRIES and not _has_stable_fleet(evaluator)
    network, half = evaluator.network, _half_as_large(evaluator, robots)
    is_ample = robots >= 2 * network.ceiling * network.demands.sum()
    may_do_harm = network.has_traffic or network.has_speed
    if not (half and (is_ample or may_do_harm) and _is_no_better(evaluator, robots, half)):
        return False
    (before, noise), (after, more_noise) = (_excess(evaluator, n) for n in (half, robots))
    if not is_ample:
        return after - before > noise + more_noise
    if after > 2 * (max(before - after, 0) + noise + more_noise):
        return True
    quarter = _half_as_large(evaluator, half)
    return bool(quarter and _is_no_better(evaluator, half, quarter))


def _has_stable_fleet(evaluator: Evaluator) -> bool:
    try:
        return bool(min_stable_fleet(evaluator))
    except UnstableError:
        return False


def _half_as_large(evaluator: Evaluator, robots: int) -> int | None:
    """The largest stable fleet that was tried, of at most half so many robots."""
    return max((fewer for fewer in evaluator.runs if 2 * fewer <= robots), default=None)


def _is_no_better(evaluator: Evaluator, robots: int, fewer: int) -> bool:
    """Whether a fleet does no better than a smaller one, by the target and by the mean.

    A service level alone would not tell: it can stay at 0 while the backlog shrinks.
    """
    (before, noise), (after, more_noise) = (_excess(evaluator, n) for n in (fewer, robots))
    if robots not in evaluator.runs:
        return True
    runs = evaluator.runs[fewer], evaluator.runs[robots]
    seconds = runs[0].turnover - runs[1].turnover - sum(x.half_width["turnover"] for x in runs)
    gain = before - after - noise - more_noise
    return gain <= NO_GAIN * (1 + before) and seconds <= NO_GAIN * runs[0].turnover


def _excess(evaluator: Evaluator, robots: int) -> tuple[float, float]:
    """The excess over the target and its half-width, from a run that is long enough to compare."""
    run = evaluator.refine(robots, 0.05)
    return evaluator.target.excess(run) if run else (math.inf, 0.0)


def _about_the_best(evaluator: Evaluator, fleets: range, guess: int) -> int:
    """Where no fleet was shown to meet the target: the smallest that is too close to call.

    Raises:
        UnstableError: If none was stable.
        UnreachableTargetError: If even the best one misses the target.
    """
    if not evaluator.runs:
        enough = min_stable_fleet(evaluator)  # whose own error names the cause, if there is none
        raise UnstableError(f"simulation confirms no stable fleet, not even one of {enough:,}")
    tried = {max(evaluator.runs), *(n for n, run in evaluator.runs.items() if run.reliable)}
    best = min(sorted(tried), key=lambda robots: _excess(evaluator, robots))
    if evaluator.verdict(best) is Verdict.MISSES:
        evaluator.refine(best, RUN_PRECISION)
        raise causes.unreachable(evaluator.network, evaluator.target, evaluator.runs[best])
    # Without operations, the surrogate knows that fewer than its guess would miss.
    fewest = 1 if evaluator.operations else min(guess, best)
    candidates = range(best, fewest - 1, -fleets.step)[::-1]
    found = _search.smallest(
        lambda robots: evaluator.verdict(robots) is not Verdict.MISSES, candidates, guess
    )
    return found or best
