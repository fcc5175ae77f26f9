"""The plans and remedies of the first notebook 12, under their released names."""

import pytest

import rmfs_lib as rmfs
from rmfs_lib.report.planning import DayPlan, Plan, utilisations
from rmfs_lib.report.remedies import remedy
from rmfs_lib.report.scenario import Scenario
from rmfs_lib.sizing import Target
from tests.cases import ROOT

SMALL = rmfs.Warehouse(layout="combi", pick_stations=1, orders_per_hour=110)
XLAYO = ROOT / "examples" / "floors" / "rawsim.xlayo"


def test_additions_agree_with_the_exact_method():
    plan = Plan.of(SMALL, Target(100))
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
    assert max(utilisations(overloaded.network).values()) > 1
    mended = remedy(overloaded)
    assert mended.changes == changes and mended.plan.sizing


def test_no_staff_can_beat_the_driving_time():
    hopeless = Plan.of(SMALL, Target(50))
    assert "best attainable" in hopeless.note and remedy(hopeless) == ({}, None)


def test_a_remedy_does_not_size_stations_that_are_not_drawn():
    site = Scenario.of({"floor_plan": XLAYO, "orders_per_hour": 200, "replenishment_time": 100})
    # 40 pods an hour of 100 s each are 1.1 hours of work.
    assert remedy(Plan.of(site.warehouse, Target(120, None))) == (
        {"replenishment_stations": 2},
        None,
    )


def test_a_shift_that_is_too_short_is_told_what_to_add():
    shift = rmfs.Operations(open_stations={"06:00": 1, "12:00": 0})
    site = SMALL.replace(orders_per_hour=100, replenishment_share=0)
    mended = remedy(DayPlan.of(site, Target(86_400), operations=shift))
    assert mended.changes == {"pickers_per_station": 2}
    assert mended.plan.run.turnover > 6 * 3600  # most orders wait for the morning
