import pytest

import rmfs_lib as rmfs
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.sizing import Target

SMALL = rmfs.Warehouse(layout="combi", pick_stations=1, orders_per_hour=110)


@pytest.fixture(scope="module")
def plan():
    return Plan(SMALL, Target(100))


def test_the_demand_at_which_the_target_is_missed_is_that_of_the_exact_method(plan):
    def exact(factor):
        site = SMALL.replace(orders_per_hour=factor * plan.max_orders_per_hour)
        return rmfs.analyse(site.network(), plan.robots, "exact").turnover

    assert exact(0.98) < 100 < exact(1.02)


def test_a_robots_day_adds_up_and_follows_littles_law(plan):
    shares = plan.time_shares()
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["driving"] * plan.robots == pytest.approx(110 / 3600 * (18.4 + 2 * 34.5))


@pytest.mark.parametrize(
    ("fields", "bottleneck", "load"),
    [
        ({"orders_per_hour": 400, "replenishment_share": 0}, "picking", 400 * 10 / 3600),
        ({"replenishment_share": 1, "replenishment_time": 40}, "replenishment", 110 * 40 / 3600),
        ({"chargers": 1, "charge_time": 600, "tasks_per_charge": 10}, "charging", 110 * 60 / 3600),
    ],
)
def test_an_overloaded_warehouse_has_no_fleet(fields, bottleneck, load):
    plan = Plan(SMALL.replace(**fields), Target(150))
    assert (plan.sizing, plan.min_robots, plan.bottleneck) == (None, None, bottleneck)
    assert plan.load == pytest.approx(load) and isinstance(plan.error, rmfs.UnstableError)
