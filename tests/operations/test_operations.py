import datetime

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Node, Operations, Orders
from tests import cases
from tests.cases import line, trip

DAY = 86_400


def test_the_last_entry_of_a_timetable_holds_past_midnight():
    profile = Operations(profile={"22:00": 40, datetime.time(6, 30): 200}).profile
    assert profile.at([0, 23_399, 23_400, DAY - 1, DAY + 23_400]).tolist() == [40, 40, 200, 40, 200]
    assert profile.mean == pytest.approx((8.5 * 40 + 15.5 * 200) / 24)
    assert Operations(profile=np.arange(24)).profile["13:00"] == 13


def test_a_log_becomes_a_profile_and_sizes():
    log = Orders([2 * DAY + 3700, 3600, 7300, 3601], [1, 4, 1, 1])
    assert (log.days, log.working_days, log.pods.tolist()) == (3, 2, [4, 1, 1, 1])
    day = Operations(profile=log.profile(), order_sizes=log.order_sizes())
    assert (day.profile["01:00"], day.profile["02:00"], day.sizes) == (1.5, 0.5, {1: 0.75, 4: 0.25})


WEEKDAYS = [0, 1, 2, 3, 4, 7, 8, 9, 10, 11]
COVERED_HOURS = {
    "two night shifts": [24 * day + hour for day in (0, 1) for hour in range(22, 26)],
    "two weeks of nights": [24 * day + hour for day in WEEKDAYS for hour in range(20, 30)],
    "three shifts from Monday 06:00": [24 * day + h for day in WEEKDAYS for h in range(6, 30)],
    "from noon to noon": range(12, 60),
    "a day and a half": range(36),
    "short days cut at noon": [*range(8, 14), *range(32, 36)],
    "days cut at both ends": [*range(11, 17), *range(32, 41), *range(56, 62)],
}


@pytest.mark.parametrize("name", COVERED_HOURS)
def test_each_hour_is_divided_by_the_times_that_the_log_covers_it(name):
    hours = np.array(COVERED_HOURS[name])
    times = 3600 * np.add.outer(hours, [0.1, 0.6]).ravel()
    log = Orders(times, np.full(len(times), 3))
    assert log.profile() == {f"{hour:02}:00": 2 * (hour in hours % 24) for hour in range(24)}
    demand = Operations(orders=log).demand(1)
    assert demand == pytest.approx((6 * len(set(hours % 24)) / 24, 6, 6))


def test_a_run_counts_a_night_shift_once():
    hours = np.array(COVERED_HOURS["two night shifts"])
    day = Operations(orders=Orders(3600 * (hours + 0.5), np.ones(len(hours))))
    run = rmfs.simulate(rmfs.Warehouse().network(), 5, operations=day, seed=1)
    assert run.by_hour.arrivals[[22, 23, 0, 1]].tolist() == pytest.approx([1] * 4)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"profile": [1] * 23}, "23 numbers"),
        ({"profile": {750: 1}}, "YAML reads 12:30 as 750"),
        ({"profile": {"24:00": 1}}, "'23:59'"),
        ({"profile": {"6:00": 1, "06:00": 2}}, "two entries for 06:00"),
        ({"profile": {"06:00": -1}}, "profile at 06:00"),
        ({"profile": "06:00"}, "profile must map"),
        ({"open_stations": {"06:00": 0}}, "0 all day"),
        ({"open_stations": {"06:00": 1.5}}, "whole number"),
        ({"order_sizes": {1: 0.5}}, "sum to 0.5"),
        ({"order_sizes": {0: 1}}, "each size in order_sizes"),
        ({"dispatch": "nearest"}, "'shortest-queue'"),
        ({"orders": "orders.csv"}, "read_orders"),
        ({"orders": Orders([1], [1]), "profile": [1] * 24}, "profile cannot be given with a log"),
        ({"orders": Orders([1], [1]), "order_sizes": {1: 1}}, "order_sizes cannot"),
    ],
    ids=str,
)
def test_bad_operations_are_named(fields, words):
    with pytest.raises(ValueError, match=words):
        Operations(**fields)


@pytest.mark.parametrize(
    ("times", "pods"),
    [([], []), ([1], [1, 2]), ([-1], [1]), ([np.nan], [1]), ([1.7e9], [1]), ([1], [0.5])],
)
def test_bad_logs_are_refused(times, pods):
    with pytest.raises(ValueError, match=r"times|pods"):
        Orders(times, pods)


def daily_orders(*pods):
    return Operations(orders=Orders(DAY * np.arange(len(pods)), pods))


def test_a_fleet_for_a_log_and_for_its_days_resampled():
    """With a constant trip of 100 s, an order within 150 s needs a robot for each pod."""
    network = line(trip("a", 100, 0))
    sizing = rmfs.size_fleet(network, 150, 0.88, operations=daily_orders(*[3] * 9, *[7] * 10, 40))
    assert (sizing.robots, sizing.too_close, sizing.run.deadline) == (7, False, 150)
    assert "88% of the orders" in sizing.note
    spread = rmfs.resample_days(network, sizing)
    assert (spread.low, spread.median, spread.high) == (7, 7, 40)
    # The large order may be drawn twice in 20 days, but no more often.
    assert spread.share_met[7] == pytest.approx(0.9245, abs=0.015)
    with pytest.raises(ValueError, match="sizing must come from"):
        rmfs.resample_days(network, rmfs.size_fleet(network, 150))


def test_no_fleet_beats_the_picker_or_the_night():
    network = line(Node("p", 10, scv=0), done_after=["p"])
    with pytest.raises(rmfs.UnreachableTargetError) as error:
        rmfs.size_fleet(network, 150, operations=daily_orders(20, 30))
    assert error.value.best == pytest.approx(250)
    night = daily_orders(1).replace(open_stations={"06:00": 1, "22:00": 0})
    with pytest.raises(rmfs.UnreachableTargetError, match="arrive while all stations are closed"):
        rmfs.size_fleet(network, 3600, operations=night)
    with pytest.raises(rmfs.UnstableError, match="no fleet can clear"):
        rmfs.size_fleet(network, 3600, operations=daily_orders(9000))


def test_under_congestion_the_few_fleets_that_do_are_found():
    network, day = line(Node("aisle", 10, scv=0, speed=cases.jam)), daily_orders(60)
    times = {n: rmfs.simulate(network, n, operations=day, seed=1).turnover for n in range(1, 12)}
    best = min(times, key=times.get)
    assert rmfs.size_fleet(network, 1.01 * times[best], operations=day).robots == best
