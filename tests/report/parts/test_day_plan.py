import json
import math

import pytest

import rmfs_lib as rmfs
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.report.output import results_json
from rmfs_lib.report.parts import stations
from rmfs_lib.report.parts.day_plan import DayPlan
from rmfs_lib.sizing import Target

SMALL = {"layout": "combi", "pick_stations": 1}


def planned(target, **parameters):
    scenario = Scenario.of(SMALL | parameters)
    return DayPlan(scenario.warehouse, target, operations=scenario.operations)


@pytest.fixture(scope="module")
def flat():
    """A day that is the steady model in disguise, which the exact method can check."""
    return planned(Target(100), profile="00:00=110")


def test_a_flat_day_agrees_with_the_exact_method(flat):
    def exact(rate, robots=flat.robots):
        site = rmfs.Warehouse(**SMALL, orders_per_hour=rate)
        return rmfs.analyse(site.network(), robots, "exact").turnover

    assert exact(110) < 100 < exact(110, flat.robots - 1)
    assert flat.min_robots == rmfs.min_robots(flat.network, "exact")
    assert exact(0.97 * flat.max_orders_per_hour) < 100 < exact(1.04 * flat.max_orders_per_hour)
    assert {name: s.robots for name, s in flat.steady.items()} == {"mean": flat.robots}
    assert flat.tried(flat.robots + 1).turnover == pytest.approx(
        exact(110, flat.robots + 1), rel=0.03
    )


def test_working_time_divides_as_the_times_of_a_round_trip(flat):
    shares = flat.time_shares()
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["driving"] / shares["being picked from"] == pytest.approx(8.74, rel=0.02)


def test_the_results_hold_no_nan_for_hours_without_orders():
    plan = planned(Target(600, 0.9), profile="08:00=30; 10:00=120; 11:00=0")
    summary = json.loads(json.dumps(results_json.of_plan(plan), allow_nan=False))
    assert [h for h, x in enumerate(summary["by_hour"]["turnover"]) if x] == [8, 9, 10]
    assert summary["on_time"] >= 0.9
    assert [s["tasks_per_hour"] for s in summary["steady"].values()] == [60, 120]


def test_the_rates_of_a_log():
    hours = [9.1, 9.5, 14.2, 48 + 9.3]
    log = rmfs.Orders([3600 * hour for hour in hours], [2, 4, 3, 12])
    demand = rmfs.Operations(orders=log).demand(rmfs.Warehouse().arrival_rate)
    assert demand == pytest.approx((21 / 2 / 24, 21 / 3, 18 / 2))


@pytest.mark.parametrize(("dispatch", "both"), [("random", 360 / 0.75), ("shortest-queue", 720)])
def test_a_days_load_counts_the_open_hours_and_the_dispatch(dispatch, both):
    site = rmfs.Warehouse(orders_per_hour=100, pick_shares=[0.75, 0.25])
    day = rmfs.Operations(open_stations={"06:00": 1, "10:00": 2, "16:00": 0}, dispatch=dispatch)
    assert stations.utilisations(site.network(), day)["picking"] == pytest.approx(
        2400 / (4 * 360 + 6 * both)
    )


def test_a_shift_that_is_too_short_has_no_fleet():
    # 2,400 picks of 10 s do not fit into six hours, though the steady load is only 28%.
    plan = planned(
        Target(86_400), orders_per_hour=100, open_stations="6=1; 12=0", replenishment_share=0
    )
    assert plan.sizing is None and math.isclose(plan.loads["picking"], 24 / 21.6)
