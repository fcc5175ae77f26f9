"""Where the last robots buy little: the smallest fleet that all but meets the target."""

import math
from dataclasses import replace

from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing.search import smallest_fleet

SLACK = 0.02  # of the service level, or as a fraction of a mean
WORTH_TELLING = 0.1  # of the fleet, and at least two robots


def near_target(plan: Plan) -> Run | None:
    """The run of that fleet. None unless it is clearly smaller than the plan's."""
    target = plan.target
    if target.quantile:  # and never more than twice as many late
        eased = target.quantile - min(SLACK, 1 - target.quantile, target.quantile / 2)
        target = replace(target, quantile=eased)
    else:
        target = replace(target, turnover=(1 + SLACK) * target.seconds)
    most = plan.robots - max(math.ceil(WORTH_TELLING * plan.robots), 2)
    if most < 1 or (plan.anchor and plan.surrogate.figure(most) > 1.5 * plan.anchor.level):
        return None
    with plan.budget("near_target") as budget:
        evaluator = plan.rough(plan.network, plan.operations, budget, target)
        if robots := smallest_fleet(evaluator, range(1, most + 1), most):
            return evaluator.runs[robots].with_deadline(plan.target.turnover)
    return None
