"""What a plan for single tasks means for a customer, whose order has several pods."""

import math
from typing import NamedTuple

from rmfs_lib.operations import Operations
from rmfs_lib.report.parts.plan import ROUGHLY, Plan
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing.evaluator import Evaluator
from rmfs_lib.sizing.search import smallest_fleet
from rmfs_lib.sizing.surrogate import Surrogate

MOST_PODS = 1000  # in an order; larger ones take too long to simulate


class WholeOrders(NamedTuple):
    """The plan's fleet and the fleet needed, if an order ends with its last pod."""

    sizes: dict[int, float]  # as they were taken
    run: Run | None  # of the plan's fleet; None if it is unstable with whole orders
    robots: int | None  # about the fleet with which they meet the target, up to ``Plan.reach``


def whole_orders(plan: Plan) -> WholeOrders | None:
    """None unless ``pods_per_order`` stands for orders that the plan has split into tasks.

    Only their mean size is known, so they get the two nearest sizes, which is the best case.
    """
    day, pods = plan.operations or Operations(), plan.warehouse.pods_per_order
    if not 1 < pods <= MOST_PODS or day.mean_pods > 1:
        return None
    small, part = math.floor(pods), pods % 1
    sizes = {size: share for size, share in [(small, 1 - part), (small + 1, part)] if share}
    with plan.budget("whole_orders") as budget:
        evaluator = plan.rough(plan.network, day.replace(order_sizes=sizes), budget)
        run = evaluator.refine(plan.robots, ROUGHLY)
        return WholeOrders(sizes, run, _fleet(plan, evaluator))
    return None


def _fleet(plan: Plan, evaluator: Evaluator) -> int | None:
    if evaluator.meets(plan.robots):
        return plan.robots
    if not (plan.network.has_traffic or evaluator.meets(plan.reach)):
        return None
    guess = None
    if plan.anchor:
        guess = Surrogate(plan.network, plan.target, evaluator.operations).fleet(guess=plan.robots)
    more = range(plan.robots + 1, plan.reach + 1, 1 + plan.robots // 50)
    return smallest_fleet(evaluator, more, guess or round(1.1 * plan.robots))
