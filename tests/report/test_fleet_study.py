"""Margin, check and sensitivities, against the exact method and closed forms."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import report
from rmfs_lib.report.parts.check import check
from rmfs_lib.report.parts.margin import margin
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.report.parts.whole_orders import whole_orders
from rmfs_lib.report.text import phrases
from rmfs_lib.sizing import Target

SMALL = {"pick_stations": 1, "replenishment_share": 0}
STEADY = SMALL | {"orders_per_hour": 150}
TRIPS = {"to_pod_time": 18.4, "to_pick_time": 34.5, "to_storage_time": 34.5}


def exact(robots, **changes):
    network = rmfs.Warehouse(**STEADY | changes).network()
    try:
        return rmfs.analyse(network, robots, "exact").turnover
    except rmfs.UnstableError:
        return np.inf


def exact_fleet(**changes):
    return next(robots for robots in range(1, 15) if exact(robots, **changes) <= 90)


def studied(**parameters):
    return report.study(**{"target_turnover": 90, "demand_margin": "30%"} | parameters)


@pytest.fixture(scope="module", params=[STEADY, SMALL | {"profile": "00:00=150"}])
def study(request):
    """The flat day is the steady model in disguise, but is answered by simulation alone."""
    return studied(**request.param, robots=5)


def test_the_fleet_with_margin_is_the_exact_methods(study):
    assert study.own.robots == exact_fleet()
    assert study.margins["two-station"].robots == exact_fleet(orders_per_hour=195)
    assert study.own.robots < study.margins["two-station"].robots


def test_robots_stop_being_the_remedy_where_the_pickers_queue_takes_all_the_time(study):
    # With robots to spare the picker is an M/M/1 queue: 52.9 + 10 / (1 - load) = 90.
    most = 360 * (1 - 10 / 37.1) / 150
    assert 1 + study.limit.growth == pytest.approx(most, rel=0.06)
    assert (study.limited_by, study.limit.cause) == ("robots", "picking")


def test_sensitivities_are_those_of_the_exact_method(study):
    inputs = {"demand": {"orders_per_hour": 150}, "all trip times": TRIPS}
    found = {effect.input: effect[1:] for effect in study.effects}
    for name, values in (inputs | {"pick_time": {"pick_time": 10}}).items():
        fleets = [exact_fleet(**{k: f * x for k, x in values.items()}) for f in (0.9, 1.1)]
        wanted = tuple(robots - exact_fleet() for robots in fleets)
        assert found[name] == pytest.approx(wanted, abs=0 if study.own.anchor else 1)
    assert found["all trip times"][1] > 0 and "replenishment_time" not in found
    assert study.effects[0].size == max(effect.size for effect in study.effects)


def test_the_four_verdicts(study):
    plan = study.own
    assert exact(4) == np.inf and 90 < exact(5) < np.inf
    verdicts = [check(plan, robots).verdict for robots in (4, 5, plan.robots)]
    assert verdicts == ["unstable", "misses", "meets"] and plan.min_robots == 5
    results = json.loads(json.dumps(study.results(), allow_nan=False))
    for layout in results["layouts"].values():
        assert layout["checked"]["verdict"] == "misses"
        assert layout["robots_with_margin"] > layout["robots"]
    assert "pick_time" in results["assumed"] and results["options"] == []


def test_a_fleet_right_on_the_target_is_too_close_and_not_recommended():
    plan = Plan(rmfs.Warehouse(**STEADY), Target(exact(8)), owned=8)
    assert check(plan, 8).verdict == "too close" and plan.robots == 9
    assert plan.target.interval(plan.run)[1] <= plan.target.turnover


def test_a_fleet_that_clearly_misses_gets_only_a_bound_and_a_figure_can_still_be_had():
    site = rmfs.Warehouse(**STEADY | {"orders_per_hour": 168})
    plan, truth = Plan(site, Target(200)), exact(5, orders_per_hour=168)
    assert plan.robots == 6 and plan.sizing.runs[5].tasks <= 500_000
    assert 200 < plan.target.interval(plan.sizing.runs[5])[0] < truth
    assert plan.tried(5).turnover == pytest.approx(truth, rel=0.06)


def test_the_fewest_robots_are_simulated_outside_the_refined_range():
    site = rmfs.Warehouse(pick_stations=1, pick_scv=0, travel_scv=0)
    capacity = rmfs.max_arrival_rate(site.network(), 9, "simulation")
    site = site.replace(orders_per_hour=0.99 * 3600 * capacity)
    with pytest.warns(rmfs.AccuracyWarning):
        assert rmfs.min_robots(site.network(), "refined") == 10
    assert Plan(site, Target(120)).min_robots == 9


def test_a_day_is_not_simulated_as_steady_if_the_estimates_are_clear(monkeypatch):
    monkeypatch.setattr("rmfs_lib.report.parts.day_plan.search", None)
    day = studied(**SMALL, profile="08:00=30; 12:00=150; 13:00=0", target_turnover=1000)
    assert day.own.steady["peak"].robots == 5


def test_a_target_that_is_the_best_attainable_leaves_no_room():
    close = studied(**SMALL, orders_per_hour=36, target_turnover=52.9 + 10 / 0.9, layout="combi")
    assert not close.own.sizing.confirmed and close.margins["combi"].robots is None
    assert (close.limited_by, close.limit.growth, close.room("combi")) == ("picking", 0, 0)


def test_no_fleet_bears_a_margin_beyond_the_pickers(study):
    assert margin(study.own, 1.0).robots is None
    assert margin(study.own, 0).robots == study.own.robots


def test_a_fleet_fails_in_the_peak_and_after_it():
    day = studied(**SMALL, profile="08:00=30; 12:00=220; 13:00=30; 18:00=0", robots=5)
    late = day.checks["two-station"].late_hours
    assert day.checks["two-station"].verdict == "misses" and late == [12, 13]
    assert phrases.stretches(late) == "from 12:00 to 14:00"
    assert phrases.spans([0, 5, 6, 23]) == [(5, 7), (23, 1)]
    assert phrases.spans([0, 3]) == [(0, 1), (3, 4)]


@pytest.mark.parametrize("quantile", [None, 0.95])
def test_the_curve_is_of_the_targets_figure_and_crosses_it_at_the_fleet(quantile):
    plan = Plan(rmfs.Warehouse(**STEADY), target := Target(220 if quantile else 90, quantile))
    curve = plan.curve()
    assert curve[plan.robots] <= target.turnover < curve[plan.robots - 1]
    assert curve[plan.robots + 2] == pytest.approx(
        target.measured(plan.tried(plan.robots + 2))[0], rel=0.08
    )


def test_whole_orders_take_as_long_as_a_batch_queue_says():
    given = STEADY | dict.fromkeys(TRIPS, 0) | {"orders_per_hour": 60, "pods_per_order": 3}
    whole = whole_orders(Plan(rmfs.Warehouse(**given), Target(25)))
    # An order is one Erlang-3 service of 30 s at a load of 0.5, which waits 20 s.
    assert whole.run.turnover == pytest.approx(50, rel=0.05) and whole.robots is None


def test_a_printed_interval_stays_on_its_side_of_the_target(study):
    run = study.own.run
    target = Target(run.turnover + run.half_width["turnover"] + 0.002)
    assert float(phrases.interval(target, run).split()[2]) < target.turnover


@pytest.mark.parametrize(
    "question",
    [
        {"target_turnover": 85},
        {"target_turnover": 175, "target_quantile": 0.95},
        {"target_turnover": 200, "profile": "08:00=90; 12:00=300; 13:00=0", "robots": 7},
    ],
)
def test_size_fleet_and_the_report_give_one_answer(question):
    study = report.study(**question)
    network, day = study.scenario.warehouse.network(), study.scenario.operations
    sizing = rmfs.size_fleet(network, study.target.turnover, study.target.quantile, operations=day)
    assert (study.own.robots, study.own.note) == (sizing.robots, sizing.note)


def test_a_study_uses_the_executor_that_it_is_given_and_leaves_no_thread():
    before = set(threading.enumerate())
    alone = studied(**STEADY).results()
    assert not [thread for thread in set(threading.enumerate()) - before if "Pool" in thread.name]
    with ThreadPoolExecutor(1) as pool:
        pool.submit = Mock(wraps=pool.submit)
        assert studied(**STEADY, executor=pool).results() == alone and pool.submit.called


def test_the_fleet_with_margin_is_the_fleet_of_a_site_with_that_demand():
    # Pile-on relaxes so slowly that short runs cannot tell neighbouring fleets apart.
    site = {
        "working_days": "Mon-Sat",
        "open_stations": {"06:00": 3, "14:00": 2, "22:00": 0},
        "cutoffs": {"12:00": "14:00", "18:00": "20:00"},
        "order_sizes": {1: 0.6, 2: 0.25, 4: 0.15},
        "pod_coverage": 0.002,
        "pick_stations": 3,
        "pick_time": 12,
    }
    profile = {"00:00": 15, "07:00": 140, "22:00": 40}
    today = report.study(**site, profile=profile, demand_margin=0.25)
    later = report.study(**site, profile={time: 1.25 * rate for time, rate in profile.items()})
    for layout, plan in later.plans.items():
        assert (today.margins[layout].robots, today.margins[layout].sure) == (plan.robots, True)
