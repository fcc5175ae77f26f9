"""Working days and cut-offs in the simulator, and fleets that are sized by them."""

import datetime
import json

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Operations, Orders
from rmfs_lib.sizing import fluid
from tests import cases
from tests.cases import line, trip
from tests.simulation.test_days import DAY, PAPER, assert_near

HOUR = 3600
WEEKS = json.loads((cases.REFERENCE / "week.json").read_text())
DELAY = line(trip("a", HOUR, 0), rate=10 / HOUR, done_after=["a"])  # an hour, however busy
FRIDAY = datetime.date(2025, 3, 7)


@pytest.mark.parametrize("case", WEEKS)
def test_agrees_with_a_separate_simulator(case):
    network, week = rmfs.Warehouse(**case["site"]).network(), Operations(**case["operations"])
    run = rmfs.simulate(network, case["robots"], operations=week, seed=1)
    assert_near(run.turnover, run.half_width["turnover"], *case["turnover"])
    if week.cutoffs:
        assert_near(run.on_time(), run.on_time_half_width(), *case["on_time"])
    assert_near(run.lines_per_visit, run.half_width["lines_per_visit"], *case["lines_per_visit"])


@pytest.mark.parametrize(
    ("cutoffs", "days", "late_hours"),
    [
        ({"16:00": "16:30"}, None, 3.5),
        ({"16:00": "16:30", "08:00": "08:15"}, None, 8.75),
        ({"23:45": "00:15"}, None, 3.5),  # due on the next day
        ({"16:00": "16:30"}, "Mon-Fri", 2.5),
        ({"24:00": "24:00"}, "Sat", 1),
        ({"00:00": "00:30"}, "Wed", 6 * 24 + 0.5 - 0.5),  # none starts before Wednesday's 00:00
    ],
)
def test_with_ample_robots_only_the_last_orders_are_late(cutoffs, days, late_hours):
    run = rmfs.simulate(
        DELAY, 2000, operations=Operations(cutoffs=cutoffs, working_days=days), seed=1
    )
    assert_near(run.on_time(), run.on_time_half_width(), 1 - late_hours / 168)
    assert run.on_time_half_width() < 0.01
    table = run.by_cutoff
    assert table.orders.sum() == pytest.approx(1680 if days else 240, rel=0.02)
    assert np.average(table.on_time, weights=table.orders) == pytest.approx(
        run.on_time(), abs=0.002
    )


def test_a_log_has_its_own_weekdays():
    hours = [10, 16, 16.5, 24 + 12, 3 * 24 + 15.75]  # three on Friday, then Saturday and Monday
    log = Orders(HOUR * np.array(hours), [1] * 5, FRIDAY)
    shifts = {"08:00": 1, "16:15": 0}
    week = Operations(
        orders=log, working_days="Mon-Fri", cutoffs={"16:00": "16:30"}, open_stations=shifts
    )
    run = rmfs.simulate(DELAY, 5, operations=week, seed=1)
    assert run.turnover == pytest.approx(HOUR * (1 + 1 + 64.5 + 45 + 1) / 5)
    assert run.on_time() == pytest.approx(3 / 5)
    made = run.by_cutoff.dropna().droplevel("cutoff")
    assert made.orders.to_dict() == {"Mon": 3, "Fri": 2}
    assert made.on_time.to_dict() == pytest.approx({"Mon": 2 / 3, "Fri": 1 / 2})
    arrived = run.by_weekday.dropna()
    assert arrived.on_time.to_dict() == pytest.approx({"Mon": 0, "Fri": 2 / 3, "Sat": 1})
    assert run.by_day.on_time.tolist() == pytest.approx([2 / 3, 1, 0])
    assert run.with_deadline(2 * HOUR).by_day.on_time.tolist() == pytest.approx([2 / 3, 0, 1])


def test_no_shift_starts_on_a_day_off_and_a_week_starts_on_monday():
    week = Operations(working_days="Tue, Thu-Sat", open_stations={"22:00": 1, "06:00": 0})
    tasks = rmfs.trace(DELAY, 500, operations=week, tasks=5000, seed=1).tasks
    hours = {24 * day + hour for day in (1, 3, 4, 5) for hour in range(22, 30)}
    assert set(tasks.started // HOUR % 168) == hours
    assert set(tasks.arrived // DAY % 7) == set(range(7))


def test_the_hours_hold_the_weekends_backlog():
    run = rmfs.simulate(DELAY, 2000, operations=Operations(working_days="Mon-Fri"), seed=1)
    waiting = (10 * (np.arange(24) + 0.5) * 2 + 240) / 7  # on Saturday and Sunday, over seven days
    assert run.by_hour.backlog.to_numpy() == pytest.approx(waiting, rel=0.06)
    assert run.by_weekday.turnover["Sun"] == pytest.approx(13 * HOUR, rel=0.02)


def test_stability_is_judged_over_a_week():
    five_days = Operations(working_days="Mon-Fri")
    most = rmfs.max_arrival_rate(PAPER, 17, "simulation", operations=five_days)
    assert most == pytest.approx(5 / 7 * rmfs.max_arrival_rate(PAPER, 17))
    with pytest.raises(rmfs.UnstableError, match=r"1,560 tasks a week.*brings 1,680"):
        rmfs.simulate(DELAY, 13, operations=five_days)
    with pytest.raises(rmfs.UnstableError, match="in a week: that is 114% of the stations'"):
        rmfs.simulate(PAPER, 5000, operations=Operations(working_days="Mon-Thu"))


def test_a_log_of_five_working_days_is_a_week_and_not_five_sevenths_of_one():
    times = np.arange(0, 5 * DAY, 400.0)  # nine an hour, from Monday to Friday
    week = Operations(orders=Orders(times, [1] * len(times)), working_days="Mon-Fri")
    assert rmfs.simulate(DELAY, 10, operations=week, seed=1).external_wait < HOUR
    with pytest.raises(rmfs.UnstableError, match="a mean week brings 1,080"):
        rmfs.simulate(DELAY, 8, operations=week)


def test_a_fleet_is_sized_by_the_cutoffs():
    # Of the 40 orders of the morning, a robot does one an hour from 12:00 on, and two are in time.
    log = Orders(np.linspace(0, 11 * HOUR, 40), [1] * 40)
    day = Operations(orders=log, open_stations={"12:00": 1, "23:00": 0}, cutoffs={"11:00": "14:30"})
    sizing = rmfs.size_fleet(DELAY, quantile=0.82, operations=day)
    assert sizing.robots == 17 and sizing.run.on_time() == pytest.approx(34 / 40)
    assert "meets the cut-offs for 82% of the orders" in sizing.note
    assert rmfs.size_fleet(DELAY, 14 * HOUR, 0.99, operations=day).robots == 4


@pytest.mark.parametrize(
    ("network", "fields", "kind", "words"),
    [
        (DELAY, {"cutoffs": {"16:00": "16:05"}}, "trips", "3.8% of the orders arrive too late"),
        (
            DELAY,
            {"cutoffs": {"20:00": "22:00"}, "open_stations": {"08:00": 1, "17:00": 0}},
            "closed",
            "12.5% of the orders arrive while all stations are closed",
        ),
        (
            PAPER.replace(arrival_rate=0.05),
            {"cutoffs": {"02:00": "03:00"}, "working_days": "Mon-Fri"},
            "cutoff",
            "orders for Monday's 02:00 cut-off by 03:00",
        ),
    ],
)
def test_cutoffs_that_no_fleet_makes_say_why(network, fields, kind, words):
    with pytest.raises(rmfs.UnreachableTargetError, match=words) as error:
        rmfs.size_fleet(network, quantile=0.98, operations=Operations(**fields))
    assert error.value.cause.kind == kind


def test_the_fluid_model_clears_a_weekend_by_mondays_cutoff():
    # From Friday noon to Monday noon come 720 orders. The rest of Friday does 120 of them.
    week = Operations(working_days="Mon-Fri", cutoffs={"12:00": "15:00"})
    rate = fluid.clearing_rate(DELAY, week, 0.9999)
    assert rate * HOUR == pytest.approx(600 / 15, rel=0.02)


def test_what_needs_cutoffs_says_so():
    run = rmfs.simulate(PAPER, 30, operations=Operations(), seed=1)
    for ask in (run.on_time, run.on_time_half_width, lambda: run.by_cutoff):
        with pytest.raises(ValueError, match="cutoffs"):
            ask()
    with pytest.raises(ValueError, match="working_days"):
        _ = run.by_weekday
    with pytest.raises(ValueError, match=r"turnover must be.*cutoffs"):
        rmfs.size_fleet(PAPER, quantile=0.9)
    with pytest.raises(ValueError, match="quantile must say"):
        rmfs.size_fleet(PAPER, operations=Operations(cutoffs={"16:00": "18:00"}))
    with pytest.raises(ValueError, match="working_days needs every task to reach a station"):
        rmfs.simulate(line(trip("a", 1)), 2, operations=Operations(working_days="Mon"))
