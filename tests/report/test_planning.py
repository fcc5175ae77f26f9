import pytest

import rmfs_lib as rmfs
from rmfs_lib.report import planning
from rmfs_lib.report.planning import Plan
from rmfs_lib.report.remedies import remedy
from rmfs_lib.sizing import Target

SMALL = rmfs.Warehouse(layout="combi", pick_stations=1, orders_per_hour=110)


@pytest.fixture(scope="module")
def plan():
    return Plan.of(SMALL, Target(100))


def test_the_demand_at_which_the_target_is_missed_is_that_of_the_exact_method(plan):
    def exact(factor):
        site = SMALL.replace(orders_per_hour=factor * plan.max_orders_per_hour)
        return rmfs.analyse(site.network(), plan.robots, "exact").turnover

    assert exact(0.98) < 100 < exact(1.02)


def test_a_robots_day_adds_up_and_follows_littles_law(plan):
    shares = plan.time_shares()
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["driving"] * plan.robots == pytest.approx(110 / 3600 * (18.4 + 2 * 34.5))


def test_additions_agree_with_the_exact_method(plan):
    additions = plan.additions()
    for name, site, robots in [
        ("one more robot", SMALL, plan.robots + 1),
        ("one more picker", SMALL.replace(pickers_per_station=2), plan.robots),
    ]:
        exact = rmfs.analyse(site.network(), robots, "exact").turnover
        assert additions[name][0].turnover == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize(
    ("fields", "changes"),
    [
        ({"orders_per_hour": 400, "replenishment_share": 0}, {"pickers_per_station": 2}),
        ({"replenishment_share": 1, "replenishment_time": 40}, {"replenishment_stations": 2}),
        ({"chargers": 1, "charge_time": 600, "tasks_per_charge": 10}, {"chargers": 3}),
    ],
)
def test_an_overloaded_warehouse_is_told_what_to_add(fields, changes):
    overloaded = Plan.of(SMALL.replace(**fields), Target(150))
    assert overloaded.summary()["robots"] is None
    assert max(planning.utilisations(overloaded.network).values()) > 1
    mended = remedy(overloaded)
    assert mended.changes == changes and mended.plan.sizing


def test_no_staff_can_beat_the_driving_time():
    hopeless = Plan.of(SMALL, Target(50))
    assert "best attainable" in hopeless.note and remedy(hopeless) == ({}, None)
