import _thread
import multiprocessing
import pickle
import signal
import threading
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import rmfs_lib as rmfs
from tests import cases, oracles
from tests.cases import line, trip

MEANS = ("turnover", "external_wait", "inner_time", "wait_probability")
PAPER = rmfs.Warehouse().network()
REALISTIC = rmfs.Warehouse(travel_scv=0.1, pick_scv=0.4, replenishment_scv=0.4).network()


def assert_near(run, field, truth, its_width=0.0):
    """Within two half-widths, about four standard errors, since the tests make hundreds."""
    assert abs(getattr(run, field) - truth) <= 2 * np.hypot(run.half_width[field], its_width) + 1e-9


@given(cases.networks(), st.integers(1, 5))
def test_agrees_with_the_exact_method(network, robots):
    network = cases.at_load(network, robots, 0.7)
    run = rmfs.simulate(network, robots, seed=1, tasks=400_000)
    exact = rmfs.analyse(network, robots, "exact")
    for field in MEANS:
        assert_near(run, field, getattr(exact, field))
    for field in ("queue_length", "utilisation"):
        for name, truth in getattr(exact, field).items():
            assert abs(getattr(run, field)[name] - truth) <= 2.5 * run.half_width[field][name]


@pytest.mark.parametrize("case", cases.reference_cases("simulated.json"))
def test_agrees_with_a_separate_simulator(case):
    run = rmfs.simulate(case["network"], case["robots"], seed=2, precision=0.01)
    assert_near(run, "turnover", *case["turnover"])
    assert_near(run, "external_wait", *case["external_wait"])
    reach = 3 * run.quantile_half_width(0.95)
    assert run.quantile(0.95) == pytest.approx(case["turnover_p95"], abs=reach, rel=0.02)


@pytest.mark.parametrize("scv", [0, 0.3, 1, 2.5])
@pytest.mark.parametrize("kind", [{}, {"servers": np.inf}, {"speed": cases.sublinear}])
def test_one_robot_is_pollaczek_khinchine(scv, kind):
    network = line(rmfs.Node("a", 10, scv=scv, **kind), rate=0.07)
    run = rmfs.simulate(network, 1, seed=3, tasks=500_000)
    assert_near(run, "external_wait", oracles.pollaczek_khinchine(0.07, 10, 100 * scv))


@pytest.mark.parametrize("scv", [0, 3])
def test_processor_sharing_does_not_feel_the_distribution(scv):
    network = line(rmfs.Node("a", 10, scv=scv, speed=lambda n: 1), rate=0.07)
    assert_near(rmfs.simulate(network, 200, seed=4, tasks=1_000_000), "turnover", 10 / 0.3)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.95, 0.999])
def test_quantiles_of_mm1(share):
    run = rmfs.simulate(line(trip("a", 10), rate=0.06), 1, seed=5, tasks=2_000_000)
    truth = stats.expon(scale=25).ppf(share)
    assert abs(run.quantile(share) - truth) < 2 * run.quantile_half_width(share) < 0.06 * truth


@pytest.mark.parametrize("effort", [{"tasks": 300_000}, {"precision": 0.1}], ids=str)
def test_intervals_are_honest_near_saturation(effort):
    network = line(trip("a", 40), rate=0.95 * 5 / 40)
    truth = 40 + oracles.erlang_c(4.75, 5) / (0.05 * 5 / 40)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        runs = [rmfs.simulate(network, 5, seed=seed, **effort) for seed in range(150)]
    trusted = [run for run in runs if run.reliable]
    assert len(runs) - len(trusted) == len(caught) < 0.5 * len(runs)
    errors = np.array([run.turnover - truth for run in trusted])
    widths = np.array([run.half_width["turnover"] for run in trusted])
    assert (np.abs(errors) <= widths).mean() >= 0.9
    assert widths.mean() < 3.2 * errors.std()  # and not by being wide


def test_intervals_are_honest_when_waiting_is_rare():
    truth = oracles.erlang_c(80, 118) * 100 / 38
    runs = [
        rmfs.simulate(line(trip("a", 100), rate=0.8), 118, seed=s, tasks=50_000) for s in range(50)
    ]
    assert sum(abs(r.external_wait - truth) <= r.half_width["external_wait"] for r in runs) >= 45
    assert any(run.external_wait == 0 for run in runs)


def test_the_warm_up_is_removed():
    run = rmfs.simulate(line(trip("a", 1000), rate=1), 2000, seed=6, tasks=400_000)
    assert run.warm_up > 4 * 3000
    assert abs(run.queue_length["a"] - 1000) < 2 * run.half_width["queue_length"]["a"] < 30


@pytest.mark.parametrize("tasks", [100, 50_000])
def test_a_short_run_says_so(tasks):
    with pytest.warns(rmfs.ShortRunWarning, match="too few to trust"):
        run = rmfs.simulate(PAPER, 17, seed=1, tasks=tasks)
    assert not run.reliable and run.tasks == tasks and "too few" in repr(run)


def test_precision_is_reached_or_the_ceiling_is_stated():
    run = rmfs.simulate(PAPER, 20, seed=1, precision=0.005)
    assert 0.001 < run.half_width["turnover"] / run.turnover <= 0.005 and run.reliable
    with pytest.warns(rmfs.ShortRunWarning, match="400,000 .* raise max_tasks"):
        rmfs.simulate(PAPER, 20, seed=1, precision=0.0001, max_tasks=400_000)


def test_memory_does_not_grow_with_the_run():
    def peak(tasks):
        tracemalloc.start()
        rmfs.simulate(line(trip("a", 1), rate=0.5), 2, seed=1, tasks=tasks)
        try:
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(4_000_000) * 1.3 > peak(60_000_000)


def test_the_same_seed_gives_the_same_run_on_any_workers():
    from distributed import Client, LocalCluster

    network = line(trip("a", 9, 0.2), rmfs.Node("b", 2, speed=lambda n: n**0.5), rate=0.3)

    def run(executor, seed=7):
        return rmfs.simulate(network, 6, seed=seed, precision=0.003, executor=executor)

    expected = run(None)
    for pool in (
        ThreadPoolExecutor(1),
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
    ):
        with pool:
            assert run(pool) == expected
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        Client(cluster) as client,
    ):
        on_cluster = run(client.get_executor())
    assert on_cluster == expected and on_cluster.quantile(0.9) == expected.quantile(0.9)
    assert run(None, seed=8).turnover != expected.turnover


def test_a_run_without_a_seed_can_be_repeated():
    first, second = (rmfs.simulate(PAPER, 30, tasks=200_000) for _ in range(2))
    assert first.turnover != second.turnover
    assert rmfs.simulate(PAPER, 30, tasks=200_000, seed=first.seed) == first
    assert pickle.loads(pickle.dumps(first)) == first


def test_ctrl_c_ends_a_run_of_hours_and_its_threads():
    rmfs.simulate(PAPER, 30, tasks=200_000)
    others = set(threading.enumerate())  # which earlier tests may have left
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        threading.Timer(0.5, _thread.interrupt_main).start()
        with pytest.raises(KeyboardInterrupt):
            rmfs.simulate(PAPER, 17, tasks=10**11)
    finally:
        signal.signal(signal.SIGINT, before)
    assert not [thread for thread in set(threading.enumerate()) - others if "Pool" in thread.name]


def test_stability_follows_the_real_times():
    with pytest.raises(rmfs.UnstableError, match="17 robots would do"):
        rmfs.simulate(PAPER, 16, tasks=1000)
    with pytest.raises(rmfs.UnstableError):
        rmfs.simulate(REALISTIC, 15, tasks=1000)
    with pytest.raises(rmfs.UnstableError):
        rmfs.simulate(rmfs.Warehouse(pick_scv=3).network(), 17, tasks=1000)
    with pytest.raises(rmfs.UnstableError, match="bottleneck is 'p1'"):
        rmfs.simulate(REALISTIC.replace(arrival_rate=0.2), 300, tasks=1000)
    assert rmfs.simulate(REALISTIC, 16, seed=1, precision=0.1).reliable


@pytest.mark.parametrize(
    "arguments",
    [
        {"tasks": 0},
        {"tasks": 1e3 + 0.5},
        {"precision": 0},
        {"precision": 5},
        {"seed": -1},
        {"executor": 4},
        {"tasks": 1000, "precision": 0.1},
        {"tasks": 1000, "max_tasks": 5000},
    ],
    ids=str,
)
def test_bad_arguments_are_named(arguments):
    with pytest.raises(ValueError, match=list(arguments)[-1]):
        rmfs.simulate(PAPER, 20, **arguments)


def test_a_trace_obeys_the_rules_of_the_warehouse():
    run = rmfs.trace(rmfs.Warehouse(pickers_per_station=2).network(), 9, tasks=3000, seed=1)
    tasks, visits = run.tasks, run.visits
    assert list(tasks.index) == list(range(3000)) and tasks.started.is_monotonic_increasing
    assert (tasks.drop(columns="robot").diff(axis=1).iloc[:, 1:] >= 0).all(axis=None)
    times = np.linspace(0, tasks.arrived.iloc[-1], 500)
    assert run.idle(times).min() == 0 and not (run.idle(times) * run.waiting(times)).any()
    picks = visits[visits.node == "p1"].sort_values("arrived")
    served = [((picks.started <= t) & (t < picks.left)).sum() for t in times]
    assert max(served) == 2 and picks.started.is_monotonic_increasing
    assert (tasks.done[picks.task] == picks.left.to_numpy()).all()
