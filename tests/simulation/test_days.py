"""The simulator under operations."""

import json
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rmfs_lib as rmfs
from benchmarks import simpy_day
from rmfs_lib import Node, Operations, Orders
from tests import cases
from tests.cases import line, trip

DAY = 86_400
PAPER = rmfs.Warehouse().network()
SIZES = {1: 0.6, 2: 0.25, 4: 0.15}
BUSY_DAY = Operations(
    profile={"00:00": 20, "06:30": 210, "17:00": 330, "22:00": 40},
    order_sizes=SIZES,
    open_stations={"06:00": 2, "09:00": 1, "09:20": 2, "12:00": 0, "12:30": 2, "23:00": 0},
)
RULES = pytest.mark.parametrize("dispatch", ["random", "shortest-queue"])


def assert_near(value, half_width, truth, its_width=0.0):
    assert abs(value - truth) <= 2 * np.hypot(half_width, its_width) + 1e-9


@pytest.mark.parametrize("case", json.loads((cases.REFERENCE / "operations.json").read_text()))
def test_agrees_with_a_separate_simulator(case):
    site = dict(case["site"])
    day = Operations(
        profile=case["profile"],
        order_sizes=case["order_sizes"],
        dispatch=site.pop("dispatch"),
        open_stations=site.pop("open_stations", None),
    )
    network = rmfs.Warehouse(**site).network()
    run = rmfs.simulate(network, case["robots"], operations=day, seed=1, precision=0.05)
    assert_near(run.turnover, run.half_width["turnover"], *case["turnover"])
    assert_near(run.quantile(0.95), run.quantile_half_width(0.95), *case["turnover_p95"])


@pytest.mark.parametrize(("dispatch", "turnover"), [("random", 293), ("shortest-queue", 169)])
def test_the_papers_tasks_as_orders_of_three_pods(dispatch, turnover):
    """The values are a separate simulator's, for combi-stations and 18 robots."""
    network, day = rmfs.Warehouse(layout="combi").network(), Operations(order_sizes={3: 1})
    run = rmfs.simulate(
        network, 18, operations=day.replace(dispatch=dispatch), seed=1, precision=0.03
    )
    assert_near(run.turnover, run.half_width["turnover"], turnover)


@RULES
def test_agrees_with_simpy_on_a_floor_with_charging_and_unequal_shares(dispatch):
    site = rmfs.Warehouse(
        floor=rmfs.Floor(40, 30, 1.2),
        pick_stations=3,
        pick_shares=[0.5, 0.2, 0.3],
        pickers_per_station=2,
        pick_time=70,
        chargers=2,
        charge_time=200,
        tasks_per_charge=40,
    )
    shifts = {"00:00": 3, "12:00": 0, "12:10": 1, "12:40": 2, "15:00": 3}
    day = Operations(
        profile={"00:00": 40, "17:00": 60},
        order_sizes=SIZES,
        open_stations=shifts,
        dispatch=dispatch,
    )
    peer = simpy_day.Site(site, 10, day, seed=1)
    peer.run(20)
    means = [np.mean(part) for part in np.array_split(peer.turnovers, 20)]
    run = rmfs.simulate(site.network(), 10, operations=day, seed=1)
    assert_near(run.turnover, run.half_width["turnover"], np.mean(means), np.std(means) / 2)


@pytest.mark.parametrize("scv", [0, 2])
@pytest.mark.parametrize("done_after", [(), ["a"]])
def test_one_robot_is_the_batch_queue(scv, done_after):
    """An order is one customer of an M/G/1 queue, whose service is the sum of its pods'."""
    mean, square = (sum(n**k * p for n, p in SIZES.items()) for k in (1, 2))
    wait = 0.07 / mean * 100 * (mean * scv + square) / (2 * (1 - 0.7))
    network = line(Node("a", 10, scv=scv), rate=0.07, done_after=done_after)
    run = rmfs.simulate(network, 1, operations=Operations(order_sizes=SIZES), seed=1)
    assert_near(run.external_wait, run.half_width["external_wait"], wait)
    assert_near(run.turnover, run.half_width["turnover"], wait + 10 * mean)
    assert_near(run.wait_probability, run.half_width["wait_probability"], 0.7)


def test_ample_robots_follow_the_profile_with_a_lag():
    """In M(t)/D/∞ the busy robots are the arrivals of the last trip's length."""
    day = Operations(profile={"06:30": 200, "17:00": 50, "22:00": 0})
    run = rmfs.simulate(line(trip("a", 5400, 0)), 500, operations=day, seed=1, tasks=2_000_000)
    arrived = day.profile.at(np.arange(-DAY, DAY) + 0.5).cumsum() / 3600
    busy = (arrived[DAY:] - arrived[DAY - 5400 : -5400]).reshape(24, -1).mean(axis=1)
    table = run.by_hour
    assert table.busy_robots.to_numpy() == pytest.approx(busy, abs=1.5)
    assert table.arrivals[[5, 6, 7, 17]].tolist() == pytest.approx([0, 100, 200, 50], abs=1.5)
    assert not table.backlog.any() and table.turnover.isna().sum() == 8


@given(cases.networks(), st.integers(1, 4))
def test_operations_that_change_nothing_agree_with_the_exact_method(network, robots):
    """Loops and forks before a station test the routing towards it."""
    network = cases.at_load(network, robots, 0.6)
    run = rmfs.simulate(network, robots, operations=Operations(), seed=1, tasks=200_000)
    exact = rmfs.analyse(network, robots, "exact")
    assert_near(run.turnover, run.half_width["turnover"], exact.turnover)
    for name, truth in exact.queue_length.items():
        assert abs(run.queue_length[name] - truth) <= 2.5 * run.half_width["queue_length"][name]


def test_a_log_of_constant_times_gives_what_pencil_and_paper_do():
    network = line(trip("to", 100, 0), Node("p", 10, scv=0), trip("back", 50, 0), done_after=["p"])
    log = Orders([3600, 3650, 2 * DAY + 12 * 3600], [3, 1, 1])
    day = Operations(orders=log, open_stations={"00:00": 1, "12:00": 0, "12:30": 1})
    run = rmfs.simulate(network, 2, operations=day, seed=1).with_deadline(1000)
    # The robots are back after 160 s and 170 s, for the third pod and the second order.
    assert run.turnover == pytest.approx((270 + 230 + 1910) / 3)
    assert run.on_time(1000) == pytest.approx(2 / 3)
    assert run.by_day.drop(columns="turnover_p95").to_dict("index") == {
        0: {"orders": 2, "pods": 4, "turnover": pytest.approx(250), "on_time": 1},
        2: {"orders": 1, "pods": 1, "turnover": pytest.approx(1910), "on_time": 0},
    }
    assert run.worst_day.name == 2
    hour = run.by_hour.loc[1]
    assert (hour.arrivals, hour.backlog * 7200) == pytest.approx((1, 160 + 120))
    assert hour.busy_robots * 7200 == pytest.approx(160 + 170 + 160 + 160)


@RULES
def test_a_trace_obeys_the_rules(dispatch):
    shifts = {f"{hour}:{minute}": n for hour in range(24) for minute, n in [(10, 0), (12, 2)]}
    shifts |= {"9:20": 1}
    day = BUSY_DAY.replace(dispatch=dispatch, open_stations=shifts, order_sizes={1: 0.8, 8: 0.2})
    run = rmfs.trace(PAPER, 20, operations=day, tasks=12_000, seed=1)
    tasks, orders = run.tasks, run.orders
    assert (tasks.groupby("order").station.nunique() == 1).all()
    assert set(orders.pods.iloc[:-20]) == {1, 8} and orders.started.is_monotonic_increasing
    assert (orders.station.str[1].astype(int) <= day.open_stations.at(orders.started)).all()
    assert (day.open_stations.at(tasks.started) == 0).any()  # begun orders are finished
    times = np.linspace(0, tasks.arrived.iloc[-50], 5000)
    needless = run.idle(times) * run.waiting(times) * day.open_stations.at(times)
    assert run.idle(times).min() == 0 and not needless.any()
    assert tasks.order.is_monotonic_increasing == (dispatch == "random")


def test_shortest_queue_counts_the_inbound_robots_per_picker():
    nodes = [trip("t1", 20), trip("t2", 20), Node("p1", 30, 3), Node("p2", 30)]
    routing = {"0": {"t1": 0.5, "t2": 0.5}, "t1": {"p1": 1}, "t2": {"p2": 1}}
    network = rmfs.Network(nodes, routing | {"p1": {"0": 1}, "p2": {"0": 1}}, 0.1, ["p1", "p2"])
    day = Operations(dispatch="shortest-queue")
    tasks = rmfs.trace(network, 12, operations=day, tasks=1500, seed=1).tasks
    for number, task in tasks.iterrows():
        inbound = tasks.station[:number][tasks.done[:number] > task.started]
        loads = {"p1": (inbound == "p1").sum() / 3, "p2": (inbound == "p2").sum()}
        assert loads[task.station] == min(loads.values())
    # By the even shares, p2 could not cope.
    assert rmfs.simulate(network, 12, operations=day, seed=1, precision=0.05).reliable


def test_intervals_of_a_day_are_honest():
    """Orders wait for the morning; the mean of that wait is known."""
    day = Operations(profile=[3] * 24, open_stations={"06:00": 1, "18:00": 0})
    network = line(trip("a", 100), done_after=["a"])
    runs = [rmfs.simulate(network, 100, operations=day, seed=s, tasks=8000) for s in range(100)]
    errors = np.array([run.turnover - (100 + 3 * 3600) for run in runs])
    widths = np.array([run.half_width["turnover"] for run in runs])
    assert (np.abs(errors) <= widths).mean() >= 0.9 and widths.mean() < 3.2 * errors.std()


def test_the_same_seed_gives_the_same_day_on_any_workers():
    def run(executor):
        return rmfs.simulate(PAPER, 24, operations=BUSY_DAY, seed=7, executor=executor)

    expected = run(None)
    spawn = multiprocessing.get_context("spawn")
    for pool in (ThreadPoolExecutor(1), ProcessPoolExecutor(1, spawn)):
        with pool:
            other = run(pool)
        assert other == expected and other.by_hour.equals(expected.by_hour)
    assert pickle.loads(pickle.dumps(expected)) == expected


def test_capacity_by_simulation():
    exact = rmfs.max_arrival_rate(PAPER, 17)
    assert rmfs.max_arrival_rate(PAPER, 17, "simulation") == pytest.approx(exact)
    half_days = Operations(open_stations={"06:00": 2, "18:00": 0})
    rate = rmfs.max_arrival_rate(PAPER, 17, "simulation", operations=half_days)
    assert rate == pytest.approx(exact / 2, rel=0.004)
    wiser = Operations(dispatch="shortest-queue")
    assert 1.01 * exact < rmfs.max_arrival_rate(PAPER, 17, "simulation", operations=wiser) < 0.2
    with pytest.raises(ValueError, match="cannot model operations"):
        rmfs.max_arrival_rate(PAPER, 17, "refined", operations=wiser)


def test_a_day_that_cannot_be_cleared_is_unstable_but_a_peak_is_not():
    network = line(trip("a", 100), done_after=["a"])  # a robot does 864 tasks a day
    peak = Operations(profile={"08:00": 1000, "10:00": 0})
    assert rmfs.simulate(network, 3, operations=peak, seed=1, precision=0.05).reliable
    with pytest.raises(rmfs.UnstableError, match="2,000; 3 robots would do"):
        rmfs.simulate(network, 2, operations=peak)
    with pytest.raises(rmfs.UnstableError, match="10 robots would do"):
        rmfs.simulate(network, 3, operations=peak.replace(open_stations={"08:00": 1, "14:00": 0}))
    with pytest.raises(rmfs.UnstableError, match="would not help"):
        rmfs.simulate(PAPER, 20, operations=Operations(open_stations={"08:00": 2, "14:00": 0}))


@pytest.mark.parametrize(
    ("network", "day", "words"),
    [
        (PAPER, Operations(open_stations={"06:00": 3}), "only 2 picking stations"),
        (line(trip("a", 1)), Operations(dispatch="shortest-queue"), "dispatch.*done_after"),
        (line(trip("a", 1)), Operations(open_stations={"06:00": 1}), "open_stations.*done_after"),
        (
            rmfs.Warehouse(pick_shares=[0, 1]).network(),
            Operations(open_stations={"06:00": 1}),
            "none of the tasks",
        ),
        (line(trip("a", 1e-9)), Operations(profile=[1e9] * 24), "profile gives"),
        (PAPER, Orders([1], [1]), r"Operations\(orders=log\)"),
    ],
)
def test_what_has_no_meaning_is_refused_by_name(network, day, words):
    for call in (rmfs.simulate, rmfs.size_fleet):
        with pytest.raises(ValueError, match=words):
            call(network, 20, operations=day)


def test_tables_say_what_they_need():
    with pytest.raises(ValueError, match="by_hour needs a run with operations"):
        _ = rmfs.simulate(PAPER, 30, seed=1).by_hour
    with pytest.raises(ValueError, match="by_day needs a log"):
        _ = rmfs.simulate(PAPER, 30, operations=Operations(), seed=1).by_day


def test_overtime_does_not_count_as_keeping_up():
    # One picker does 2,880 pods in the shift. A large fleet could force the other 320 on them.
    network = rmfs.Warehouse(pick_stations=1, replenishment_share=0).network()
    day = Operations(profile={"08:00": 400, "16:00": 0}, open_stations={"08:00": 1, "16:00": 0})
    with pytest.raises(rmfs.UnstableError, match="111% of the stations' capacity"):
        rmfs.simulate(network, 400, operations=day, tasks=100_000)
    with pytest.raises(rmfs.UnstableError, match="111% of the stations' capacity"):
        rmfs.size_fleet(network, 3600, operations=day)
    most = rmfs.max_arrival_rate(network, 400, "simulation", operations=day)
    assert most * 86_400 == pytest.approx(2880)


def test_chargers_that_work_off_their_queue_overnight_do_count():
    # A shift's 2,000 tasks need 20 charges of half an hour: 10 hours, in a shift of 8.
    site = rmfs.Warehouse(chargers=1, charge_time=1800, tasks_per_charge=100)
    day = Operations(profile={"08:00": 250, "16:00": 0}, open_stations={"08:00": 2, "16:00": 0})
    assert rmfs.simulate(site.network(), 40, operations=day, seed=1, precision=0.1).reliable
