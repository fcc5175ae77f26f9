import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rmfs_lib as rmfs
from rmfs_lib import accuracy
from rmfs_lib.methods.refined.solver import RefinedSolver
from tests import cases, oracles
from tests.cases import line, trip

SCVS = (0, 0.3, 1, 1, 4)
IN_DOUBT = pytest.mark.filterwarnings("ignore::rmfs_lib.AccuracyWarning")
REALISTIC = rmfs.Warehouse(travel_scv=0.1, pick_scv=0.4, replenishment_scv=0.4)


def test_is_the_default_for_a_realistic_warehouse():
    assert rmfs.analyse(REALISTIC.network(), 18).method == "refined"
    assert rmfs.min_robots(REALISTIC.network()) == 16


@pytest.mark.parametrize(("robots", "load"), [(1, 0.3), (8, 0.8), (100, 0.999999)])
def test_one_exponential_trip_is_erlang_c(robots, load):
    result = rmfs.analyse(line(trip("a", 40), rate=load * robots / 40), robots)
    waits = oracles.erlang_c(load * robots, robots)
    assert result.external_wait == pytest.approx(waits * 40 / robots / (1 - load), rel=1e-7)


@pytest.mark.parametrize("load", [0.05, 0.95])
def test_one_robot_is_pollaczek_khinchine_with_a_loop(load):
    nodes = [trip("a", 20, 0.1), rmfs.Node("b", 8, scv=2), rmfs.Node("c", 3, speed=lambda n: 0.5)]
    routing = {"0": {"a": 1}, "a": {"b": 1}, "b": {"b": 0.2, "c": 0.8}, "c": {"0": 1}}
    mean = 20 + 1.25 * 8 + 6
    variance = 0.1 * 20**2 + (1.25 * 2 * 8**2 + 0.2 / 0.8**2 * 8**2) + 6**2
    result = rmfs.analyse(rmfs.Network(nodes, routing, load / mean), 1)
    wait = oracles.pollaczek_khinchine(load / mean, mean, variance)
    assert (result.external_wait, result.inner_time) == pytest.approx((wait, mean), rel=1e-9)


@pytest.mark.parametrize("scv", [0, 0.4, 1, 2])
def test_a_very_large_fleet_is_the_open_network(scv):
    result = rmfs.analyse(rmfs.Warehouse(pick_scv=scv, travel_scv=0.2).network(), 2000)
    expected = 62.9 + oracles.pollaczek_khinchine(0.065, 10, 100 * scv)
    assert result.turnover == pytest.approx(expected, rel=1e-9)


@IN_DOUBT
@settings(max_examples=80)
@given(cases.networks(scvs=SCVS), st.integers(1, 12), st.sampled_from([0.1, 0.7, 0.97, 0.9999]))
def test_a_larger_fleet_never_waits_longer(network, robots, load):
    network = cases.at_load(network, robots, load, "refined")
    table = rmfs.sweep(network, range(1, 41), "refined")
    assert table.stable.is_monotonic_increasing and table.stable.idxmax() == rmfs.min_robots(
        network, "refined"
    )
    waits = table.external_wait.dropna().to_numpy()
    assert (waits >= 0).all() and (waits[1:] <= waits[:-1] * (1 + 1e-9)).all()
    result = rmfs.analyse(network, robots, "refined")
    assert result.turnover == pytest.approx(table.turnover[robots], rel=1e-6)
    assert min(result.queue_length.values()) >= 0 and 0 <= result.wait_probability <= 1


@pytest.mark.parametrize("row", cases.reference_rows("exact.csv"), ids=lambda r: r["robots"])
def test_is_near_the_exact_solution(row):
    site = rmfs.Warehouse(layout=row["layout"], orders_per_hour=float(row["orders_per_hour"]))
    turnover = rmfs.analyse(site.network(), int(row["robots"])).turnover
    assert turnover == pytest.approx(float(row["turnover"]), rel=0.02)


@IN_DOUBT
@pytest.mark.parametrize(
    ("group", "worst"), [("exponential", 0.03), ("travel", 0.03), ("all", 0.05)]
)
def test_is_near_a_separate_simulator(group, worst):
    errors = [
        abs(rmfs.analyse(c["network"], c["robots"], "refined").turnover / c["turnover"][0] - 1)
        for c in cases.reference_cases("simulated.json")
        if c["group"] == group
    ]
    assert max(errors) < worst and np.median(errors) < 0.007


def test_the_dispersion_is_that_of_a_saturated_run():
    network = rmfs.Warehouse(layout="combi").network()
    returns = rmfs.trace(network, 16, tasks=1_000_000, seed=1, saturated=True).tasks.returned
    counts = np.bincount((returns // 5000).astype(int))[1:-1]
    predicted = RefinedSolver(network, 16).dispersion(16).total
    assert predicted == pytest.approx(counts.var() / counts.mean(), rel=0.1)


@IN_DOUBT
def test_constant_times_at_the_limits_stay_finite():
    site = rmfs.Warehouse(pick_stations=50, pick_scv=0, replenishment_scv=50, travel_scv=0)
    result = rmfs.analyse(cases.at_load(site.network(), 3000, 0.999999, "refined"), 3000, "refined")
    assert 1e4 < result.turnover < math.inf


def test_the_stored_cases_are_apart_and_can_be_simulated_again():
    judged, fitted = accuracy.cases("accuracy"), accuracy.cases("calibration")
    assert not set(judged.warehouse) & set(fitted.warehouse)
    for case in judged[judged.load < 0.8].head(4).itertuples():
        run = rmfs.simulate(case.network, case.robots, seed=1)
        reach = 2 * math.hypot(run.half_width["turnover"], case.half_width)
        assert run.turnover == pytest.approx(case.turnover, abs=reach)
