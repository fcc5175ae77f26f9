"""The default method is right without a warning, against values that it did not compute."""

import copy
import math
import pickle

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Network, Node, Warehouse
from rmfs_lib.analysis import simulated
from tests import cases, oracles
from tests.cases import line, trip

pytestmark = pytest.mark.filterwarnings("error")

CHARGING = Warehouse(chargers=2, charge_time=600, tasks_per_charge=50, charge_scv=0.1).network()
ONE_STATION = Warehouse(
    pick_stations=1,
    pick_time=25,
    pick_scv=0.4,
    chargers=3,
    charge_time=5400,
    tasks_per_charge=360,
    orders_per_hour=88,
    travel_scv=0.1,
    replenishment_scv=0.4,
).network()
WILD = line(Node("pick", 1, scv=6), rate=0.6)  # with robots to spare, an M/G/1 queue


def constant_tandem(count, rate):
    return line(*(Node(f"n{j}", 1, scv=0) for j in range(count)), rate=rate)


@pytest.mark.parametrize(
    ("network", "robots", "truth"),
    [
        (CHARGING, 22, 106),
        (CHARGING.replace(cycle=None), 22, 203),
        (ONE_STATION.replace(cycle=None), 5, 199),
    ],
)
def test_sites_on_which_the_formula_is_far_off(network, robots, truth):
    result = rmfs.analyse(network, robots)
    assert result.method == "simulation" and result.turnover == pytest.approx(truth, rel=0.03)
    assert result.half_width["turnover"] < 0.03 * result.turnover and "±" in repr(result)


@pytest.mark.parametrize("name", ["simulated.json", "odd_networks.json"])
def test_against_a_separate_simulator(name):
    for case in cases.reference_cases(name):
        truth, half_width = case["turnover"]
        result = rmfs.analyse(case["network"], case["robots"])
        assert abs(result.turnover - truth) < 0.03 * truth + half_width


def test_the_95th_percentile_against_a_separate_simulator():
    for case in cases.reference_cases("simulated.json")[::3]:
        quantile = rmfs.analyse(case["network"], case["robots"]).quantile(0.95)
        assert quantile == pytest.approx(case["turnover_p95"], rel=0.05)


@pytest.mark.parametrize(("scv", "again"), [(0, 0.9), (0.3, 0.5), (4, 0.2)])
def test_a_station_that_repeats_a_task_is_takacs(scv, again):
    rate, mean = 0.8 * (1 - again), 1 / (1 - again)
    routing = {"0": {"a": 1}, "a": {"a": again, "0": 1 - again}}
    expected = mean + oracles.pollaczek_khinchine(rate, mean, scv * mean + again * mean**2)
    result = rmfs.analyse(Network([Node("a", 1, scv=scv)], routing, rate), 50)
    assert result.turnover == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("count", [2, 5, 12])
def test_constant_stations_in_a_row_queue_only_at_the_first(count):
    assert rmfs.min_robots(constant_tandem(count, 0.85)) == math.ceil(0.85 * count)
    assert rmfs.max_arrival_rate(constant_tandem(count, 0.5), count) == pytest.approx(1, rel=0.005)
    expected = count + oracles.pollaczek_khinchine(0.9, 1, 0)
    result = rmfs.analyse(constant_tandem(count, 0.9), count)
    assert result.turnover == pytest.approx(expected, rel=0.03)


def test_a_rare_long_trip_against_the_exact_solution():
    routing = {"0": {"a": 1}, "a": {"away": 0.02, "0": 0.98}, "away": {"0": 1}}
    network = cases.at_load(Network([Node("a", 8), trip("away", 400)], routing, 1, ["a"]), 3, 0.6)
    exact = rmfs.analyse(network, 3, "exact")
    assert rmfs.analyse(network, 3).turnover == pytest.approx(exact.turnover, rel=0.03)


def test_simulated_quantiles_against_the_exact_formula_for_one_robot():
    """With one station, any fleet has the turnover times of one robot."""
    exact, result = rmfs.analyse(WILD, 1), rmfs.analyse(WILD, 9)
    assert (exact.method, result.method) == ("refined", "simulation")
    for share in (0.5, 0.9, 0.99, 0.999):
        assert result.quantile(share) == pytest.approx(exact.quantile(share), rel=0.05)
        assert result.on_time(exact.quantile(share)) == pytest.approx(share, abs=0.01)
    assert result.on_time(1e9) == 1


def test_an_answer_depends_neither_on_the_call_nor_on_what_was_asked_before():
    network = line(trip("drive", 30), Node("aisle", 5, speed=lambda n: n**0.5), rate=0.05)
    one, other = rmfs.analyse(network, 3), rmfs.analyse(network, 3)
    copies = pickle.loads(pickle.dumps(one)), copy.deepcopy(one)
    other.quantile(0.9999)
    for each in (other, *copies):
        assert each == one and each.quantile(0.9) == one.quantile(0.9)


def test_an_unstable_fleet_is_told_the_fleet_that_min_robots_gives():
    fewest = rmfs.min_robots(CHARGING)
    with pytest.raises(rmfs.UnstableError, match=f"{fewest} robots would do"):
        rmfs.analyse(CHARGING, 12)
    capacities = [rmfs.max_arrival_rate(CHARGING, n, "simulation") for n in (fewest - 1, fewest)]
    assert capacities[0] < CHARGING.arrival_rate < capacities[1]


@pytest.mark.parametrize("side", [0.996, 1.004])
def test_a_demand_within_the_formulas_error_is_settled_by_simulation(side):
    network = Warehouse(pick_stations=1, pick_scv=2, travel_scv=0.1).network()
    truth = rmfs.max_arrival_rate(network, 13, "simulation")
    assert abs(rmfs.max_arrival_rate(network, 13, "refined") / truth - 1) > 0.005
    network = network.replace(arrival_rate=side * truth)
    assert rmfs.min_robots(network) == (13 if side < 1 else 14)
    assert rmfs.max_arrival_rate(network, 13) == pytest.approx(truth, rel=0.003)


def test_a_load_too_near_1_warns():
    tandem = cases.at_load(line(Node("a", 1), Node("b", 1)), 4, 0.9999)
    with pytest.warns(rmfs.AccuracyWarning, match="outside its range"):
        assert rmfs.analyse(tandem, 4).turnover > 5000
    result, caveats = simulated.means(WILD.replace(arrival_rate=0.995), 3, visits=1e6)
    assert [caveat.kind for caveat in caveats] == ["sampling"] and "too few" in result.doubt


def test_the_default_capacity_takes_operations():
    day = rmfs.Operations(order_sizes={3: 1})
    expected = rmfs.max_arrival_rate(WILD, 2, "simulation", operations=day)
    assert rmfs.max_arrival_rate(WILD, 2, operations=day) == expected


def test_a_sweep_shares_its_runs_and_agrees_with_single_ones(monkeypatch):
    runs, means = [], simulated.means
    monkeypatch.setattr(simulated, "means", lambda *given: runs.append(given) or means(*given))
    network = CHARGING.replace(arrival_rate=0.1105)
    table = rmfs.sweep(network, range(1, 301), quantile=0.9)
    assert len(runs) < 50 and set(table.method) == {"simulation"} and table.doubt.isna().all()
    assert table.stable.tolist() == (table.load < 1).tolist() == [n >= 16 for n in table.index]
    for robots in (3, 19, 23, 31, 47, 222):
        capacity = rmfs.max_arrival_rate(network, robots, "simulation")
        assert table.max_arrival_rate[robots] == pytest.approx(capacity, rel=0.01)
        if table.stable[robots]:
            run = rmfs.simulate(network, robots, seed=1)
            assert table.turnover[robots] == pytest.approx(run.turnover, rel=0.03)
            assert table.turnover_quantile[robots] == pytest.approx(run.quantile(0.9), rel=0.05)
            assert table.wait_probability[robots] == pytest.approx(run.wait_probability, abs=0.015)


def test_a_sweep_takes_each_rows_method_by_itself():
    network = Warehouse(pick_scv=0.5).network()
    table = rmfs.sweep(network, [30, 17, 12, 30])
    assert table.method.tolist() == ["refined", "simulation", "refined", "refined"]
    assert table.stable.tolist() == [True, True, False, True] and np.isnan(table.turnover[12])
    assert table.turnover[17] == pytest.approx(rmfs.analyse(network, 17).turnover, rel=0.02)


def test_past_a_jam_a_sweep_is_unstable_again():
    aisle = Node("aisle", 10, speed=lambda n: n / (1 + (n / 6) ** 2))
    network = line(aisle, trip("back", 30), Node("pick", 4.5, scv=3), rate=0.11)
    table = rmfs.sweep(network, [3, 12, 60])
    assert table.stable.tolist() == [False, True, False]
    with pytest.raises(rmfs.UnstableError, match="congestion lowers") as caught:
        rmfs.analyse(network, 60)
    assert caught.value.min_robots == rmfs.min_robots(network) < 12


def test_a_narrow_window_of_stable_fleets_is_found():
    aisle = Node("aisle", 10, speed=lambda n: n if n <= 30 else 3)
    network = line(aisle, Node("pick", 0.3, scv=0.9), trip("back", 1), rate=2.458)
    assert rmfs.min_robots(network) == 30


def test_a_sweep_calls_no_undecided_fleet_unstable(monkeypatch):
    monkeypatch.setattr("rmfs_lib.analysis.rows.SWEEP_VISITS", 0)
    network = Warehouse(pick_scv=3).network()
    network = cases.at_load(network, 17, 1, "simulation")
    with pytest.warns(rmfs.AccuracyWarning, match="too near 1 to tell"):
        table = rmfs.sweep(network, [17])
    assert table.stable[17] and 0.998 < table.load[17] < 1
