"""Pods that serve several lines in a visit."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Node, Operations, Orders
from rmfs_lib.operations.invented import invented_orders
from rmfs_lib.simulation import dispatch_state
from tests.cases import ROOT, line, sublinear, trip
from tests.simulation import simpy_pile_on
from tests.simulation.test_days import BUSY_DAY, PAPER, RULES, SIZES, assert_near

PENCIL = line(trip("to", 100, 0), Node("p", 10, scv=0), trip("back", 50, 0), done_after=["p"])


@RULES
@pytest.mark.parametrize(("coverage", "most"), [(0.03, 10), (0.3, 3)])
def test_agrees_with_a_coin_for_every_line(dispatch, coverage, most):
    site = rmfs.Warehouse(
        floor=rmfs.Floor(40, 30, 1.2),
        pick_stations=3,
        pick_shares=[0.5, 0.2, 0.3],
        pickers_per_station=2,
        pick_time=40,
        chargers=1,
        charge_time=200,
        tasks_per_charge=40,
    )
    shifts = {
        f"{hour}:{minute:02}": n for hour in range(24) for minute, n in [(0, 3), (30, 1), (45, 0)]
    }
    day = Operations(
        profile={"00:00": 45, "17:00": 60},
        order_sizes={1: 0.6, 2: 0.25, 7: 0.15},
        open_stations=shifts,
        dispatch=dispatch,
        pod_coverage=coverage,
        max_lines_per_visit=most,
    )
    peer = simpy_pile_on.Site(site, 5, day, 1)
    peer.run(40 if dispatch == "random" else 25)
    run = rmfs.simulate(site.network(), 5, operations=day, seed=1)
    for name, values in [("turnover", peer.turnovers), ("lines_per_visit", peer.visits)]:
        means = [np.mean(part) for part in np.array_split(values, 12)]
        width = 2.2 * np.std(means, ddof=1) / math.sqrt(12)
        assert_near(getattr(run, name), run.half_width[name], np.mean(means), width)
        assert width < 0.05 * np.mean(means)


def test_a_log_gives_what_pencil_and_paper_do():
    day = Operations(orders=Orders([0, 5, 20], [1, 3, 2]), pod_coverage=1, max_lines_per_visit=4)
    # The robot is back after 160 s for four lines, and after 350 s for the last.
    run = rmfs.simulate(PENCIL, 1, operations=day, seed=1)
    assert run.turnover == pytest.approx((110 + 295 + 440) / 3)
    assert (run.lines_per_visit, run.external_wait) == pytest.approx((2, (155 + 140) / 3))
    assert run.by_hour.backlog[0] * 3600 == pytest.approx(3 * 155 + 140 + 330)
    tasks = rmfs.trace(PENCIL, 1, operations=day, seed=1).tasks
    assert tasks.visit.tolist() == [0, 1, 1, 1, 1, 5] and tasks.order.tolist() == [0, 1, 1, 1, 2, 2]
    assert tasks.done.tolist() == pytest.approx([110, 300, 300, 300, 300, 460])


def test_the_robot_may_leave_early_only_during_the_last_line():
    early = line(trip("to", 100, 0), Node("p", 10, scv=0, held=0.3), done_after=["p"])
    day = Operations(orders=Orders([0], [3]), pod_coverage=1)
    tasks = rmfs.trace(early, 1, operations=day, seed=1).tasks
    assert (tasks.returned[0], tasks.done[0]) == pytest.approx((123, 130))


@pytest.mark.parametrize("kind", [{}, {"servers": math.inf}, {"speed": sublinear}])
def test_a_visit_takes_the_sum_of_one_draw_for_each_line(kind):
    network = line(Node("p", 10, scv=0.5, **kind), rate=0.001, done_after=["p"])
    day = Operations(order_sizes={4: 1}, pod_coverage=1)
    picks = rmfs.trace(network, 1, operations=day, tasks=20_000, seed=1).visits
    times = picks.left - picks.started
    assert (times.mean(), times.var()) == pytest.approx((40, 4 * 50), rel=0.08)


def test_an_order_alone_takes_a_binomial_number_of_its_lines():
    day = Operations(order_sizes={5: 1}, pod_coverage=0.3)
    tasks = rmfs.trace(
        PENCIL.replace(arrival_rate=1e-6), 1, operations=day, tasks=20_000, seed=1
    ).tasks
    first = tasks[tasks.visit == tasks.groupby("order").visit.transform("min")]
    shares = first.groupby("order").size().value_counts(normalize=True).sort_index()
    binomial = [math.comb(4, k) * 0.3**k * 0.7 ** (4 - k) for k in range(5)]
    assert shares.tolist() == pytest.approx(binomial, abs=0.02)


@RULES
def test_a_trace_obeys_the_rules(dispatch):
    day = BUSY_DAY.replace(dispatch=dispatch, pod_coverage=0.01, max_lines_per_visit=6)
    run = rmfs.trace(PAPER, 9, operations=day, tasks=20_000, seed=1)
    tasks, orders = run.tasks, run.orders
    assert tasks.groupby("visit").size().max() == 6
    for whole in ("order", "visit"):
        assert (tasks.groupby(whole).station.nunique() == 1).all()
    assert set(orders.pods.iloc[:-500]) == set(SIZES)
    assert (orders.station.str[1].astype(int) <= day.open_stations.at(orders.started)).all()
    assert (day.open_stations.at(tasks.started) == 0).any()  # begun orders are finished
    times = np.linspace(0, tasks.arrived.iloc[-2000], 5000)
    needless = run.idle(times) * run.waiting(times) * day.open_stations.at(times)
    assert run.idle(times).min() == 0 and not needless.any()
    assert tasks.order.is_monotonic_increasing is False


@RULES
@pytest.mark.parametrize(
    "fields", [{"pod_coverage": 1e-12}, {"pod_coverage": 1, "max_lines_per_visit": 1}]
)
def test_where_no_line_can_join_it_is_the_simulator_without_pile_on(dispatch, fields):
    day = BUSY_DAY.replace(dispatch=dispatch)
    plain, run = (
        rmfs.simulate(PAPER, 22, operations=x, seed=1) for x in (day, day.replace(**fields))
    )
    assert run.lines_per_visit == plain.lines_per_visit == 1
    assert_near(
        run.turnover, run.half_width["turnover"], plain.turnover, plain.half_width["turnover"]
    )


def test_the_capacity_is_that_of_full_visits_in_the_open_hours():
    day = Operations(pod_coverage=0.001, max_lines_per_visit=5, order_sizes=SIZES)
    most = rmfs.max_arrival_rate(PENCIL, 1, "simulation", operations=day)
    assert most == pytest.approx(5 / 200, rel=0.001)
    week = day.replace(open_stations={"06:00": 1, "12:00": 0}, working_days="Mon-Fri")
    most = rmfs.max_arrival_rate(PENCIL, 1, "simulation", operations=week)
    assert most == pytest.approx(5 / 200 / 4 * 5 / 7, rel=0.001)
    with pytest.raises(rmfs.UnstableError, match=r"even with 5 a visit.*2 robots would do"):
        rmfs.simulate(PENCIL.replace(arrival_rate=1.02 * most), 1, operations=week)


def test_pile_on_relieves_replenishment_but_not_picking():
    site = rmfs.Warehouse(replenishment_share=1)
    day = Operations(pod_coverage=0.05)
    with pytest.raises(rmfs.UnstableError):
        rmfs.simulate(site.network(), 12, operations=Operations())
    assert rmfs.simulate(site.network(), 12, operations=day, seed=1).lines_per_visit > 1.95
    with pytest.raises(rmfs.UnstableError, match="more robots would not help"):
        rmfs.size_fleet(site.replace(orders_per_hour=730).network(), 3600, operations=day)


def test_a_coverage_that_needs_an_endless_backlog_is_unstable_at_once():
    with pytest.raises(rmfs.UnstableError, match="even with 1 a visit"):
        rmfs.simulate(PAPER, 10, operations=Operations(pod_coverage=1e-9))


def test_intervals_are_honest_under_a_long_backlog():
    day = Operations(pod_coverage=0.005)
    truth = rmfs.simulate(PAPER, 8, operations=day, seed=1000, tasks=6_000_000)
    runs = [rmfs.simulate(PAPER, 8, operations=day, seed=s, precision=0.2) for s in range(20)]
    errors = np.array([run.turnover - truth.turnover for run in runs])
    widths = np.array([run.half_width["turnover"] for run in runs])
    assert (np.abs(errors) <= np.hypot(widths, truth.half_width["turnover"])).mean() >= 0.8
    assert 1.4 * errors.std() < widths.mean() < 3.5 * errors.std()


def test_the_result_does_not_depend_on_the_workers_or_on_the_room_at_the_start(monkeypatch):
    day = Operations(orders=invented_orders(), pod_coverage=0.01, working_days="Mon-Fri")
    expected = rmfs.simulate(PAPER, 2, operations=day, seed=7)
    empty = dispatch_state.empty_dispatch_state

    def roomy(*arguments):
        orders, heaps = np.zeros(2**15, dispatch_state.ORDER), np.zeros((2, 2**14), np.int64)
        return empty(*arguments)._replace(orders=orders, heaps=heaps)

    monkeypatch.setattr(dispatch_state, "empty_dispatch_state", roomy)
    with ThreadPoolExecutor(1) as pool:
        other = rmfs.simulate(PAPER, 2, operations=day, seed=7, executor=pool)
    assert other.turnover == expected.turnover and other.tasks == expected.tasks
    assert pickle.loads(pickle.dumps(expected)) == expected


def test_a_backlog_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(dispatch_state, "MAX_KEPT", 1024)
    with pytest.raises(ValueError, match=r"1,024 orders.*pod_coverage"):
        rmfs.simulate(PAPER, 8, operations=Operations(pod_coverage=0.0005))


def test_on_a_drawn_floor_it_trades_robots_for_waiting():
    network = rmfs.read_layout(ROOT / "examples/floors/hall.txt", orders_per_hour=400).network()
    plain, piled = (
        rmfs.size_fleet(network, 900, operations=Operations(pod_coverage=c)) for c in (None, 0.02)
    )
    assert piled.robots < 0.6 * plain.robots and piled.run.lines_per_visit > 2


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"pod_coverage": 1.1}, "pod_coverage must be a number from 0 to 1"),
        ({"pod_coverage": "1%"}, "pod_coverage must be"),
        ({"pod_coverage": math.nan}, "pod_coverage must be"),
        ({"pod_coverage": 0.1, "max_lines_per_visit": 0}, "max_lines_per_visit must be"),
        ({"pod_coverage": 0.1, "max_lines_per_visit": 2.5}, "max_lines_per_visit must be"),
        ({"max_lines_per_visit": 4}, "max_lines_per_visit=4 would be ignored"),
        ({"pod_coverage": 0, "max_lines_per_visit": 4}, "max_lines_per_visit=4 would be ignored"),
        ({"pod_coverage": 0.1, "order_sizes": {20_000: 1}}, "pod_coverage.*10,000 lines"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(fields, words):
    with pytest.raises(ValueError, match=words):
        Operations(**fields)


def test_lines_need_a_station_to_be_picked_at():
    with pytest.raises(ValueError, match="pod_coverage needs every task to reach a station"):
        rmfs.simulate(line(trip("a", 1)), 2, operations=Operations(pod_coverage=0.1))
