"""What a plan for single tasks means for a customer, whose order has several pods."""

import math
from typing import NamedTuple

from rmfs_lib.operations import Operations
from rmfs_lib.report.judges import RoughJudge
from rmfs_lib.report.plan import Plan
from rmfs_lib.report.sensitivity import reach
from rmfs_lib.simulation.run import Run

MOST_PODS = 1000  # in an order; larger ones take too long to simulate
TASKS = 3_000_000  # a fleet that clearly fails by then gets no more, and may get only a bound


class WholeOrders(NamedTuple):
    sizes: dict[int, float]  # as they were taken
    run: Run | None  # of the plan's fleet; None if it cannot keep up with whole orders
    robots: int | None  # about the fleet with which they meet the target; None beyond ``reach``


def whole_orders(plan: Plan) -> WholeOrders | None:
    """None unless ``pods_per_order`` stands for orders that the plan has split into tasks.

    Only their mean size is known, so they get the two nearest sizes, which is the best case.
    """
    day, pods = plan.operations or Operations(), plan.warehouse.pods_per_order
    if not 1 < pods <= MOST_PODS or day.mean_pods > 1:
        return None
    small, part = math.floor(pods), pods % 1
    sizes = {size: share for size, share in [(small, 1 - part), (small + 1, part)] if share}
    judge = RoughJudge(plan.network, day.replace(order_sizes=sizes), plan.target)
    judge.glance(plan.robots, TASKS)
    if judge.meets(plan.robots):
        robots: int | None = plan.robots
    elif plan.network.has_traffic or judge.meets(reach(plan)):
        robots = judge.fleet(plan.robots + 1 + plan.robots // 30, reach(plan))
    else:
        robots = None
    return WholeOrders(sizes, judge.runs.get(plan.robots), robots)
