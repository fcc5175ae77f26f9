"""The sequential test: its error rate on a queue with a closed form, and its budget."""

from dataclasses import replace

import pytest
from scipy.optimize import brentq

import rmfs_lib as rmfs
from rmfs_lib.sizing import Target
from rmfs_lib.sizing.budget import Budget, BudgetError
from rmfs_lib.sizing.evaluator import CONFIRM, Evaluator, Verdict
from tests import oracles
from tests.cases import line, trip

QUEUE = line(trip("a", 40), rate=0.2)
P95 = brentq(lambda t: oracles.mmc_late(0.2, 40, 10, t) - 0.05, 1, 1e4)
MEAN = 40 + oracles.erlang_c(8, 10) / (10 / 40 - 0.2)


@pytest.mark.parametrize(("truth", "share"), [(P95, 0.95), (MEAN, None)])
def test_a_fleet_right_on_the_target_is_seldom_said_to_meet_or_miss_it(truth, share):
    """Here any verdict is an error. One look at a 95% interval would give 5 in 100."""
    rule = replace(CONFIRM, precision=0.015)
    verdicts = [
        Evaluator(QUEUE, Target(truth, share), rule=rule, seed=seed).verdict(10)
        for seed in range(100)
    ]
    assert verdicts.count(Verdict.MEETS) <= 7 and verdicts.count(Verdict.MISSES) <= 7


@pytest.mark.parametrize(("factor", "verdict"), [(1.05, Verdict.MEETS), (0.95, Verdict.MISSES)])
def test_a_fleet_5_per_cent_from_the_target_is_always_judged_rightly(factor, verdict):
    target = Target(factor * P95, 0.95)
    assert {Evaluator(QUEUE, target, seed=seed).verdict(10) for seed in range(20)} == {verdict}


def test_a_quantile_at_a_jump_is_judged_by_the_service_level():
    """One task in 20 takes 1,000 s, so the quantile 0.95 never settles. Those on time do."""
    network = rmfs.Network(
        [trip("short", 10, 0), trip("long", 1000, 0)],
        {"0": {"short": 0.9505, "long": 0.0495}, "short": {"0": 1}, "long": {"0": 1}},
        0.01,
    )
    evaluator = Evaluator(network, Target(500, 0.94))
    assert evaluator.verdict(10) is Verdict.MEETS and evaluator.runs[10].tasks < 1_000_000


def test_runs_shrink_with_the_budget_and_then_stop():
    budget = Budget(1_000_000)
    evaluator = Evaluator(QUEUE, Target(40.0), budget=budget)  # which no run can decide
    with pytest.raises(BudgetError):
        for robots in range(30, 60):
            evaluator.verdict(robots)
    lengths = [run.tasks for run in evaluator.runs.values()]
    assert lengths[0] > lengths[-1] and sum(lengths) < budget.spent <= 1.7 * budget.tasks
