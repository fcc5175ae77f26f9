"""Why no fleet will do, on sites that are built to have one cause each."""

import pytest

import rmfs_lib as rmfs
from rmfs_lib import Operations

SITE = rmfs.Warehouse(pick_stations=3, orders_per_hour=200)
NIGHT = {"06:00": 3, "22:00": 0}
CASES = {
    "closed": (Operations(open_stations=NIGHT), 3600, 0.9, "33.3% of the orders arrive while"),
    "orders": (Operations(order_sizes={1: 0.9, 40: 0.1}), 300, 0.95, "10.0% of the orders have 40"),
    "peak": (Operations(profile={"09:00": 2000, "10:00": 0}), 300, None, "the peak brings 2,000"),
    "trips": (None, 50, None, "62.9 s of driving and service"),
    "queueing": (None, 64, None, "at 'p1' and 2 more as busy"),
}


@pytest.mark.parametrize("kind", CASES)
def test_the_cause_is_named(kind):
    operations, turnover, share, words = CASES[kind]
    with pytest.raises(rmfs.UnreachableTargetError) as caught:
        rmfs.size_fleet(SITE.network(), turnover, share, operations=operations)
    assert caught.value.cause.kind == kind and words in str(caught.value)


def test_a_few_orders_at_night_are_not_blamed_for_a_target_that_the_trips_miss():
    day = Operations(profile={"06:00": 100, "21:00": 1, "23:00": 0}, open_stations=NIGHT)
    with pytest.raises(rmfs.UnreachableTargetError) as caught:
        rmfs.size_fleet(SITE.network(), 70, 0.9, operations=day)
    assert caught.value.cause.kind == "trips"


def test_with_pile_on_a_large_order_is_counted_in_lines():
    day = Operations(order_sizes={1: 0.9, 40: 0.1}, pod_coverage=0.01)
    with pytest.raises(rmfs.UnreachableTargetError, match="orders have 40 lines or more"):
        rmfs.size_fleet(SITE.network(), 300, 0.95, operations=day)


def test_no_fleet_makes_a_cutoff_by_keeping_a_picker_busy_through_a_break():
    # The night's 800 orders take over two hours, but the station is open for one before they are
    # due. It picks 360 in that hour, 30 in the next five minutes, and one more that it has begun.
    network = rmfs.Warehouse(pick_stations=1, orders_per_hour=100, replenishment_share=0).network()
    shifts = {"06:00": 1, "07:00": 0, "10:00": 1, "22:00": 0}
    day = Operations(open_stations=shifts, cutoffs={"06:00": "10:00"})
    with pytest.raises(rmfs.UnreachableTargetError) as caught:
        rmfs.size_fleet(network, quantile=0.95, operations=day)
    assert caught.value.run.on_time() == pytest.approx(1 - (800 - 391) / 2400, abs=0.005)
