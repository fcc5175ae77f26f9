"""A plan under more demand: the fleet that bears it, and where robots stop being the remedy."""

import math
from functools import cache
from typing import NamedTuple

from rmfs_lib import _search, checks
from rmfs_lib.methods import stability
from rmfs_lib.report.parts.day_plan import DayPlan
from rmfs_lib.report.parts.plan import MOST_GROWTH, Plan
from rmfs_lib.sizing import UnreachableTargetError
from rmfs_lib.sizing.budget import Budget
from rmfs_lib.sizing.evaluator import Evaluator
from rmfs_lib.sizing.search import search, smallest_fleet
from rmfs_lib.sizing.surrogate import ample_fleet

FULL = 0.9  # a load at which a station is blamed, even if tasks are done before it


class Margin(NamedTuple):
    """The fleet for more demand."""

    growth: float
    robots: int | None  # None if no fleet meets the target with it
    sure: bool = True  # False if that fleet's interval reaches across the target
    doubt: str | None = None  # a warning on congestion


class Limit(NamedTuple):
    """How far more robots are the remedy."""

    growth: float  # up to which some fleet meets the target, within the trusted congestion
    cause: str  # a kind of station, or "traffic"
    reached: bool  # False if the search ended before no fleet would do
    guessed: bool  # whether even the plan's fleet has more congestion than was ever measured
    robots: int | None = None  # about what this growth takes; None if ``guessed`` or left out


def margin(plan: Plan, growth: float) -> Margin:
    """The answer of ``size_fleet`` for so much more demand, but no fewer robots than the plan's."""
    if plan.sizing is None or plan.load * (1 + growth) >= 1:
        return Margin(growth, None)
    if not growth:
        return Margin(growth, plan.robots, plan.sizing.confirmed)
    if not plan.sizing.confirmed:  # the target is about the best attainable already
        return Margin(growth, None)
    network, operations = plan.with_growth(growth)
    try:
        sizing = search(Evaluator(network, plan.target, operations, plan.executor))
    except (stability.UnstableError, UnreachableTargetError):
        return Margin(growth, None)
    return Margin(growth, max(sizing.robots, plan.robots), sizing.confirmed, sizing.run.doubt)


def limit(plan: Plan, known: Margin) -> Limit:
    """It agrees with the plan's headroom and the ``known`` margin."""
    if plan.doubt:
        return Limit(0.0, _cause(plan, 0.0), reached=False, guessed=True)
    low, high, robots = plan.headroom or 0.0, plan.ceiling_growth, plan.robots
    if plan.sizing and not plan.sizing.confirmed:
        high = low
    elif known.robots and not known.doubt:
        low, robots = max((low, robots), (known.growth, known.robots))
    elif known.growth:
        low, high = min(low, known.growth), min(high, known.growth)
    met: dict[float, int] = {}
    with plan.budget("growth_limit") as budget:
        found = _estimated(plan, low, high, budget) if plan.anchor else None
        growth, needed = found or _simulated(plan, low, high, budget, met)
        crowded = stability.doubt_of_traffic(plan.network, _ample(plan, growth)[0] + 1)
        reached = growth < 0.9 * MOST_GROWTH and not crowded
        return Limit(growth, _cause(plan, growth), reached, False, max(needed or 0, robots))
    growth = max(met, default=low)
    if met:  # it has a figure after all, if not the limit
        plan.left_out.discard("growth_limit")
    return Limit(growth, _cause(plan, growth), False, False, met.get(growth))


def _estimated(
    plan: Plan, low: float, high: float, budget: Budget
) -> tuple[float, int | None] | None:
    """The growth and its fleet, if above ``low``. Where the method warns, a run corrects it."""
    target = plan.target

    def best(growth: float) -> int:
        return min(_trusted(plan, growth), key=plan.estimated(growth).figure)

    def find(level: float) -> float:
        def meets(growth: float) -> bool:
            return min(map(plan.estimated(growth).figure, _trusted(plan, growth))) <= level

        return _search.most_growth(meets, high, low=low, step=0.25, precision=0.005)

    level = target.seconds
    growth = find(level)
    surrogate, robots = plan.estimated(growth), best(growth)
    if surrogate.result(robots) is None:
        return None
    # Near saturation, a large error in the time is a small one in the demand.
    if surrogate.in_doubt(robots) and (1 + growth) * plan.loads["picking"] <= FULL:
        evaluator = plan.grown(growth, budget)
        evaluator.verdict(robots)
        if (run := evaluator.runs.get(robots)) and run.reliable:
            level *= surrogate.figure(robots) / target.measured(run)[0]
            growth = find(level)
    growth = max(math.floor(100 * growth) / 100, low)  # as it is told: the last bit is the dearest
    near = round(plan.robots * (1 + growth))
    fleet = plan.estimated(growth).fleet(level, near) or best(growth)
    return growth, min(fleet, best(growth)) if growth > low else None


def _simulated(
    plan: Plan, low: float, high: float, budget: Budget, met: dict[float, int]
) -> tuple[float, int | None]:
    """The same from short runs. Each growth that a fleet bears is noted in ``met`` on the way."""

    @cache
    def grown(growth: float) -> Evaluator:
        return plan.grown(growth, budget)

    def enough(growth: float) -> int | None:
        try:
            if robots := next(filter(grown(growth).meets, _trusted(plan, growth)), None):
                met[growth] = robots
        except ValueError:  # the log has outgrown its limit
            return None
        return robots

    growth = _search.most_growth(
        lambda x: bool(enough(x)), high, low=low, step=0.25, precision=0.04
    )
    if growth == low or not (most := enough(growth)):
        return growth, None
    near = round(plan.robots * (1 + growth))
    fleets = range(most, plan.robots - 1, -1 - near // 5)[::-1]
    return growth, smallest_fleet(grown(growth), fleets, round(1.5 * near))


def _trusted(plan: Plan, growth: float) -> list[int]:
    """The ample fleets, cut down to the largest whose congestion is not extrapolated."""
    most = plan.network.trusted_fleet or checks.MAX_ROBOTS
    return sorted({min(robots, most) for robots in _ample(plan, growth)})


def _ample(plan: Plan, growth: float) -> list[int]:
    """Fleets of which one is about the best. Under congestion that is not the largest."""
    needed = plan.robots * (1 + growth)
    if not plan.network.has_traffic:
        return [ample_fleet(math.ceil(needed))]
    factors = (1.1, 1.25, 1.5, 1.8, 2.3, 3) if plan.anchor else (1.3, 2, 3)
    return [min(math.ceil(x * needed) + 1, checks.MAX_ROBOTS) for x in factors]


def _cause(plan: Plan, growth: float) -> str:
    loads = plan.loads
    if isinstance(plan, DayPlan):
        loads = {kind: plan.demand.peak / most for kind, most in plan.ceilings.items()}
    busiest = max(loads, key=loads.__getitem__)
    if (1 + growth) * loads[busiest] > FULL:
        return busiest
    if plan.network.has_traffic and not plan.operations:
        network, surrogate = plan.network, plan.estimated(growth)
        robots = min(_ample(plan, growth), key=surrogate.figure)
        if result := surrogate.result(robots):
            free, slowed = (n.timed_visits @ n.means for n in (network, surrogate.slowed[robots]))
            if slowed - free > result.inner_time - slowed:
                return "traffic"
    return "picking"
