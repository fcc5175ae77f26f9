"""A real site's rules, each as something that must stay the same or within a bound."""

import datetime

import numpy as np
import pytest

import rmfs_lib as rmfs
from benchmarks import simpy_day
from rmfs_lib import Operations, Orders
from rmfs_lib.operations.replay import Replay
from rmfs_lib.operations.timetable import clock_text
from tests.simulation import simpy_pile_on
from tests.simulation.test_days import DAY, PAPER, RULES, SIZES, assert_near
from tests.simulation.test_weeks import DELAY, HOUR

MONDAY = datetime.date(2025, 9, 1)
WEEKDAYS = Operations(
    working_days="Mon-Fri", open_stations={"06:00": 2, "22:00": 0}, cutoffs={"16:00": "18:00"}
)


def week_of_orders(first_weekday=0, weeks=1):
    """The same 1,400 orders of every day of the week, listed from any weekday and repeated."""
    rng = np.random.default_rng(1)
    times, pods = rng.uniform(0, 7 * DAY, 1400), rng.integers(1, 13, 1400)
    times = (times - first_weekday * DAY) % (7 * DAY) + 7 * DAY * np.arange(weeks)[:, None]
    return Orders(times.ravel(), np.tile(pods, weeks), MONDAY + datetime.timedelta(first_weekday))


@pytest.mark.parametrize("fields", [{}, {"pod_coverage": 0.0001}])
def test_a_log_of_whole_weeks_needs_the_same_fleet_from_any_weekday_and_when_repeated(fields):
    logs = [week_of_orders(), week_of_orders(3), week_of_orders(6), week_of_orders(0, weeks=3)]
    days = [WEEKDAYS.replace(orders=log, **fields) for log in logs]
    first, *others = (rmfs.simulate(PAPER, 7, operations=day, seed=1) for day in days)
    assert first.by_cutoff.on_time["Mon", "16:00"] < 0.95
    for run in others:
        assert run.on_time() == pytest.approx(first.on_time(), abs=0.01)
        assert run.turnover == pytest.approx(first.turnover, rel=0.015)
        assert run.lines_per_visit == pytest.approx(first.lines_per_visit, rel=0.005)
        assert run.by_hour.backlog.sum() == pytest.approx(first.by_hour.backlog.sum(), rel=0.02)
    assert len({rmfs.size_fleet(PAPER, quantile=0.9, operations=day).robots for day in days}) == 1


def test_the_warm_up_delays_the_log_and_is_not_counted():
    # Sunday's two orders take the robot from Monday's 08:00 to 10:00, before the log and after it.
    log = Orders(HOUR * np.array([9, 6 * 24 + 12, 6 * 24 + 13]), [1, 1, 1], MONDAY)
    day = Operations(orders=log, working_days="Mon-Fri", open_stations={"08:00": 1, "16:00": 0})
    run = rmfs.simulate(DELAY, 1, operations=day, seed=1)
    assert run.by_day.turnover.tolist() == pytest.approx([2 * HOUR, 21 * HOUR])
    assert run.by_day.orders.tolist() == [1, 2] and run.warm_up == run.tasks / 2
    assert run.queue_length["a"] == pytest.approx(3 / (7 * 24 + 10))
    assert len(rmfs.trace(DELAY, 1, operations=day, seed=1).orders) == 3


@pytest.mark.parametrize(
    ("days", "working", "before"),
    [
        (1, "1000000", []),
        (3, "1111100", []),  # it has no Friday
        (5, "1111111", []),
        (5, "1111100", [0, 1, 2, 3, 4]),  # a weekend that it lacks had no orders
        (7, "1111111", [0, 1, 2, 3, 4, 5, 6]),
        (10, "1111111", [7, 8, 9, 3, 4, 5, 6]),
    ],
)
def test_the_days_before_a_log_are_the_last_of_their_weekdays(days, working, before):
    log = Orders(DAY * np.arange(days) + 60, 1 + np.arange(days))
    times, pods = Replay.of(log, [day == "1" for day in working], pile_on=False)
    assert (pods - 1).tolist() == [*before, *range(days)]
    assert (times // DAY % 7 == (pods - 1) % 7).all() and (times < 0).sum() == len(before)


def moved(hours):
    """A shift with a break, and cut-offs at its start, in the break and at its end."""

    def clock(time):
        return clock_text((time + hours) * HOUR)

    return Operations(
        profile={clock(0): 10, clock(7): 150, clock(16): 10},
        open_stations={clock(8): 2, clock(12): 0, clock(12.5): 2, clock(17): 0},
        working_days="Mon-Fri",
        cutoffs={clock(9): clock(11), clock(12.25): clock(14), clock(17): clock(10)},
    )


@pytest.mark.parametrize("hours", [-8, 7, 10, 14.5])
def test_moving_every_clock_time_leaves_the_fleet_as_it_is(hours):
    here, there = moved(0).week, moved(hours).week
    times = np.arange(30.0, 7 * DAY, 60)
    for ask in ("waits_for_opening", "time_allowed"):
        assert (getattr(there, ask)(times + hours * HOUR) == getattr(here, ask)(times)).all()
    one, other = (rmfs.size_fleet(PAPER, quantile=0.8, operations=moved(h)) for h in (0, hours))
    assert one.robots == other.robots
    assert sorted(other.run.by_cutoff.orders) == pytest.approx(
        sorted(one.run.by_cutoff.orders), rel=0.03
    )


@pytest.mark.parametrize(
    ("shifts", "cutoffs", "due"),
    [
        ({"06:00": 1, "18:00": 0}, {"22:00": "14:00"}, 7 * 24 + 14),
        ({"22:00": 1, "06:00": 0}, {"21:00": "05:00"}, 5 * 24 + 5),  # in Friday's night shift
        ({"06:00": 1, "22:00": 0}, {"21:00": "02:00"}, 5 * 24 + 2),  # in Friday's 24 hours
        ({"06:00": 1, "03:00": 0}, {"21:00": "02:00"}, 7 * 24 + 2),  # too short for a night
        (None, {"23:00": "01:00"}, 7 * 24 + 1),
        (None, {"23:00": "24:00"}, 5 * 24),
    ],
)
def test_fridays_orders_fall_due_in_a_working_day(shifts, cutoffs, due):
    week = Operations(working_days="Mon-Fri", open_stations=shifts, cutoffs=cutoffs).week
    friday_noon = 4 * 24 + 12
    assert week.time_allowed(np.array([friday_noon * HOUR])) == [(due - friday_noon) * HOUR]


@RULES
@pytest.mark.parametrize(("coverage", "robots"), [(None, 40), (None, 2000), (0.02, 2000)])
def test_no_fleet_keeps_a_station_picking_beyond_the_overrun(dispatch, coverage, robots):
    network = rmfs.Warehouse(
        pick_scv=0, travel_scv=0, pickers_per_station=2, pick_time=20
    ).network()
    shifts = {"08:00": 2, "09:00": 1, "10:00": 0, "12:00": 2, "20:00": 0}
    day = Operations(
        profile=[120] * 24,
        order_sizes=SIZES,
        open_stations=shifts,
        dispatch=dispatch,
        pod_coverage=coverage,
    )
    tasks = rmfs.trace(network, robots, operations=day, tasks=15_000, seed=1).tasks
    for station, closes in [("p1", 10 * HOUR), ("p2", 9 * HOUR)]:
        after = tasks.done[tasks.station == station] % DAY - closes
        lines = after.between(0, 12 * HOUR - closes).groupby(tasks.done // DAY).sum()
        # Five minutes, the morning's first trip, the largest order, and the other picker's visit.
        assert 10 < lines.max() <= (300 + 53) / 10 + 4 + (10 if coverage else 1)


@RULES
@pytest.mark.parametrize(("model", "coverage"), [(simpy_day, None), (simpy_pile_on, 0.05)])
def test_stations_that_turn_orders_away_agree_with_simpy(dispatch, model, coverage):
    site = rmfs.Warehouse(pick_time=100, pick_scv=0.2, pick_shares=[0.7, 0.3])
    shifts = {
        f"{2 * h}:{minute}": n for h in range(12) for minute, n in [(10, 2), (40, 1), (59, 0)]
    }
    day = Operations(
        profile={"00:00": 9},
        order_sizes=SIZES,
        open_stations=shifts,
        dispatch=dispatch,
        pod_coverage=coverage,
    )
    peer = model.Site(site, 30, day, 1)
    peer.run(60)
    means = [np.mean(part) for part in np.array_split(peer.turnovers, 20)]
    run = rmfs.simulate(site.network(), 30, operations=day, seed=1)
    assert_near(run.turnover, run.half_width["turnover"], np.mean(means), np.std(means) / 2)
    assert np.std(means) / 2 < 0.04 * run.turnover


def test_pile_on_balances_the_stations_unless_their_shares_differ():
    assert Operations().dispatch == Operations(pod_coverage=0).dispatch == "random"
    day = Operations().replace(pod_coverage=0.01)
    assert day.dispatch == "shortest-queue" and day.replace(pod_coverage=None) == Operations()
    assert Operations(dispatch="random").replace(pod_coverage=0.01).dispatch == "random"
    uneven = rmfs.Warehouse(pick_shares=[0.7, 0.3], orders_per_hour=200).network()
    for given, share in [(day, 0.7), (day.replace(dispatch="shortest-queue"), 0.5)]:
        run = rmfs.simulate(uneven, 20, operations=given, seed=1)
        assert run.utilisation["p1"] == pytest.approx(share * 200 / 360, rel=0.03)
        assert (run.operations.dispatch == "random") == (share == 0.7)
        tasks = rmfs.trace(uneven, 20, operations=given, tasks=3000, seed=1).tasks
        assert (tasks.station == "p1").mean() == pytest.approx(share, abs=0.03)
