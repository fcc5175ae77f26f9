"""The single changes, the real limit and the flat curve, against the exact method."""

import pytest

import rmfs_lib as rmfs
from rmfs_lib import report
from rmfs_lib.report.parts import budgets
from tests.cases import ROOT

# One picker at a load of 0.75, and a target that is just above the best attainable 92.9 s.
BUSY = {"pick_stations": 1, "replenishment_share": 0, "orders_per_hour": 270}
TARGET = 95


def exact(robots, **changes):
    try:
        return rmfs.analyse(rmfs.Warehouse(**BUSY | changes).network(), robots, "exact").turnover
    except rmfs.UnstableError:
        return float("inf")


@pytest.fixture(scope="module")
def study():
    return report.study(**BUSY, target_turnover=TARGET)


def test_each_change_meets_the_target_with_about_the_smallest_fleet(study):
    changes = {tuple(change.changes) for change in study.what_if}
    assert changes == {("pickers_per_station",), ("pick_stations",)}
    for change in study.what_if:
        assert exact(change.robots, **change.changes) < TARGET
        assert exact(change.robots - 2, **change.changes) > TARGET


def test_a_large_saving_is_in_the_answer_and_names_the_limit(study):
    best = study.results()["what_if"][0]
    assert best["robots"] < 0.8 * study.own.robots and study.limited_by == "picking"
    assert f"**{best['robots']}** would do with **1 more picker**" in study.text("answer")
    assert "Picking, more than the fleet. Robots queue there for" in study.text("key_points")


def test_the_fleet_near_the_target_is_within_two_per_cent_of_it():
    flat = report.study(**BUSY, target_turnover=93.6)
    near = flat.near_target.robots
    assert near <= flat.own.robots - 2 and exact(near) == pytest.approx(1.02 * 93.6, rel=0.025)
    assert f"With only {near}," in flat.text("key_points")


def test_the_growth_limit_comes_with_a_fleet_that_bears_it():
    light = report.study(**BUSY | {"orders_per_hour": 100}, target_turnover=80)
    growth, robots = light.limit.growth, light.limit.robots
    assert exact(robots, orders_per_hour=100 * (1 + growth)) == pytest.approx(80, rel=0.01)


def test_no_growth_is_promised_beyond_the_trusted_congestion():
    drawn = report.study(
        floor_plan=ROOT / "examples/floors/hall.txt",
        orders_per_hour=20,
        pick_time=2,
        replenishment_share=0,
        target_turnover=600,
    )
    assert drawn.limit.robots <= drawn.own.network.trusted_fleet and not drawn.limit.reached


def test_parts_without_a_budget_are_left_out_by_name(monkeypatch):
    monkeypatch.setattr(budgets, "MILLIONS", dict.fromkeys(budgets.MILLIONS, 1e-6))
    poor = report.study(**BUSY, dispatch="shortest-queue", target_turnover=110, robot_cost=1)
    results = poor.results()
    assert results["layouts"]["two-station"]["robots"] and results["what_if"] == []
    assert {"growth_limit", "sensitivity", "what_if"} <= {*results["left_out"]}
    assert "**Left out**, as too long to simulate: the limit of growth;" in poor.text("key_points")
    assert "10% more demand" in poor.text("answer") and poor.own.curve()
