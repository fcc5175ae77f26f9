"""The distribution of the turnover time by the refined method."""

import copy
import dataclasses
import math
import pickle
import warnings

import numpy as np
import pytest
from scipy import integrate, stats

import rmfs_lib as rmfs
from rmfs_lib import AccuracyWarning, Network, Node
from tests import oracles
from tests.cases import ROOT, at_load, line, reference_cases, sublinear, tangle, trip

PAPER = rmfs.Warehouse().network()
SHARES = [0.01, 0.5, 0.95, 0.9999]
pytestmark = pytest.mark.filterwarnings("error::rmfs_lib.AccuracyWarning")


def told(ask, *arguments):
    """The answer, and the text of its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", AccuracyWarning)
        return ask(*arguments), " ".join(str(warning.message) for warning in caught)


def analysed(network, robots):
    return told(rmfs.analyse, network, robots, "refined")[0]


def formula(network, robots):
    """The refined distribution itself, within its range or not."""
    return analysed(network, robots)._times.formula


@pytest.mark.parametrize("share", SHARES)
@pytest.mark.parametrize("robots", [1, 3, 10_000])
def test_mm1_is_exponential_wherever_its_queue_stands(robots, share):
    result = rmfs.analyse(line(Node("pick", 10), rate=0.08), robots)
    assert result.quantile(share) == pytest.approx(-50 * math.log1p(-share), rel=1e-4)
    assert result.on_time(-50 * math.log1p(-share)) == pytest.approx(share, abs=2e-6)


@pytest.mark.parametrize("load", [0.999, 1 - 1e-8])
def test_mm1_at_the_edge_of_stability(load):
    result = rmfs.analyse(line(Node("pick", 1), rate=load), 2)
    assert result.quantile(0.95) == pytest.approx(math.log(20) / (1 - load), rel=1e-4)


@pytest.mark.parametrize(
    ("node", "robots"),
    [(trip("drive", 40), 6), (Node("pick", 40, 6), 9), (Node("pick", 40, 6), 300)],
)
@pytest.mark.parametrize("seconds", [2, 40, 300])
def test_mmc(node, robots, seconds):
    waits, service, spare = oracles.erlang_c(4.4, 6), 1 / 40, 6 / 40 - 0.11
    own, queue = math.exp(-service * seconds), math.exp(-spare * seconds)
    late = own + waits * service * (queue - own) / (service - spare)
    result = rmfs.analyse(line(node, rate=0.11), robots)
    assert result.on_time(seconds) == pytest.approx(1 - late, abs=1e-5)


@pytest.mark.parametrize("robots", [1, 400])
@pytest.mark.parametrize("wait", [0, 0.4, 1.5, 6.2])
def test_md1_by_erlangs_formula(robots, wait):
    terms = [(0.7 * (k - wait), k) for k in range(int(wait) + 1)]
    expected = 0.3 * sum(x**k / math.factorial(k) * math.exp(-x) for x, k in terms)
    result = formula(line(Node("pick", 1, scv=0), rate=0.7), robots)
    assert result.on_time(1 + wait) == pytest.approx(expected, abs=5e-4)
    assert result.on_time(0.999) == pytest.approx(0, abs=5e-4)
    assert result.quantile(0.01) == pytest.approx(1) == result.quantile(0.29)


@pytest.mark.parametrize("scv", [0.2, 5])
def test_one_robot_is_an_mg1_queue_by_lindleys_recursion(scv):
    """Its service is the whole round trip, but a task is done before the drive home."""
    rng, count = np.random.default_rng(1), 2_000_000
    there, back = rng.gamma(1 / scv, 10 * scv, count), rng.exponential(4, count)
    walk = np.append(0, (there + back - rng.exponential(28, count))[:-1].cumsum())
    turnovers = walk - np.minimum.accumulate(walk) + there
    nodes = Node("pick", 10, scv=scv), trip("home", 4)
    result = rmfs.analyse(line(*nodes, rate=1 / 28, done_after=["pick"]), 1)
    for share in (0.5, 0.95):
        assert result.quantile(share) == pytest.approx(np.quantile(turnovers, share), rel=0.02)


@pytest.mark.parametrize("scv", [1e-5, 0.01, 25])
@pytest.mark.parametrize("share", SHARES)
def test_a_lone_trip_keeps_its_gamma_distribution(scv, share):
    result = formula(line(trip("drive", 30, scv)), 40)
    expected = stats.gamma.ppf(share, 1 / scv, scale=30 * scv)
    assert result.quantile(share) == pytest.approx(expected, rel=0.005, abs=0)


def test_a_loop_of_constant_trips_gives_a_staircase():
    routing = {"0": {"lap": 1}, "lap": {"lap": 0.5, "0": 0.5}}
    result = formula(Network([trip("lap", 0.1, 0)], routing, 1), 40)
    assert [result.on_time(t) for t in (0.09, 0.1, 0.29, 0.3)] == pytest.approx(
        [0, 0.5, 0.75, 0.875], abs=1e-6
    )
    assert [result.quantile(s) for s in (0.4, 0.6, 0.95)] == pytest.approx([0.1, 0.2, 0.5])


def test_a_task_that_misses_every_end_is_done_at_the_pool():
    routing = {"0": {"a": 0.7, "b": 0.3}, "a": {"c": 1}, "b": {"c": 1}, "c": {"0": 1}}
    nodes = [trip("a", 5, 0), trip("b", 20, 0), trip("c", 100)]
    result = formula(Network(nodes, routing, 0.01, ["a"]), 40)
    assert result.on_time(10) == pytest.approx(0.7, abs=1e-4)
    assert result.quantile(0.95) == pytest.approx(20 + 100 * math.log(6), rel=1e-4)


def test_the_95th_percentile_of_the_reference_warehouses():
    errors, warned = [], []
    for case in reference_cases("simulated.json"):
        value, warning = told(analysed(case["network"], case["robots"]).quantile, 0.95)
        errors.append(abs(value / case["turnover_p95"] - 1))
        warned.append(bool(warning))
    errors, warned = np.array(errors), np.array(warned)
    assert np.median(errors) < 0.01 and errors.max() < 0.08 and errors[~warned].max() < 0.05


def on_a_floor():
    drawing = ROOT / "examples" / "floors" / "hall.txt"
    return rmfs.read_layout(drawing, speed=1.5, lift_time=2.2, orders_per_hour=400).network()


def with_returns():
    routing = {"0": {"drive": 1}, "drive": {"pick": 1}, "pick": {"drive": 0.3, "0": 0.7}}
    return Network([trip("drive", 40), Node("pick", 5)], routing, 0.05)


CASES = {
    "paper": (lambda: PAPER, 20),
    "loop": (with_returns, 5),
    "speed": (lambda: line(trip("drive", 30), Node("aisle", 8, speed=sublinear), rate=0.12), 8),
    "held": (lambda: rmfs.Warehouse(pick_time=12, robot_pick_time=5).network(), 22),
    "constant": (lambda: rmfs.Warehouse(travel_scv=0, pick_scv=0).network(), 22),
    "floor": (on_a_floor, 19),
}


@pytest.mark.parametrize("name", CASES)
def test_against_simulation(name):
    network, robots = CASES[name][0](), CASES[name][1]
    result, run = formula(network, robots), rmfs.simulate(network, robots, seed=1, tasks=2e6)
    for share in (0.1, 0.5, 0.95):
        assert result.quantile(share) == pytest.approx(run.quantile(share), rel=0.035)


@pytest.mark.parametrize("seed", range(25))
def test_any_network_has_the_refined_mean_and_quantiles_that_invert_its_service_levels(seed):
    robots = [1, 2, 5, 30][seed % 4]
    network = told(at_load, tangle(seed, scvs=(0.2, 1, 3), rare=False), robots, 0.7, "refined")[0]
    result = analysed(network, robots)
    distribution = result._times.formula
    for share in SHARES:
        assert distribution.on_time(distribution.quantile(share)) == pytest.approx(share, abs=2e-5)
    times = np.geomspace(result.turnover / 1000, distribution.quantile(1 - 1e-5), 41)
    late = 1 - np.array([distribution.on_time(seconds) for seconds in times])
    mean = times[0] + integrate.simpson(late * times, x=np.log(times))
    assert mean == pytest.approx(result.turnover, rel=0.005)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_unit_of_time_does_not_matter(unit):
    nodes = [dataclasses.replace(node, mean=node.mean * unit) for node in PAPER.nodes]
    scaled = PAPER.replace(nodes=nodes, arrival_rate=PAPER.arrival_rate / unit)
    expected = rmfs.analyse(PAPER, 18).quantile(0.95)
    assert rmfs.analyse(scaled, 18).quantile(0.95) / unit == pytest.approx(expected)


def test_500_stations_and_10000_robots_are_an_open_network():
    site = rmfs.Warehouse(pick_stations=500, orders_per_hour=500 * 234, travel_scv=0)
    expected = 18.4 + 34.5 + math.log(20) / (0.1 - 0.065)
    assert rmfs.analyse(site.network(), 10_000).quantile(0.95) == pytest.approx(expected, rel=1e-3)


def test_the_ends_of_the_distribution():
    result = rmfs.analyse(PAPER, 18)
    times = (0, 5e-324, 1e-3, 1e4, 1e6, 1e8, 1e308)
    assert [result.on_time(seconds) for seconds in times] == [0, 0, 0, 1, 1, 1, 1]
    for share in (1e-300, 1 - 1e-12):
        with pytest.warns(AccuracyWarning, match="resolves probabilities only"):
            assert 0 < rmfs.analyse(line(Node("pick", 10)), 1).quantile(share) < 1e4
        with pytest.warns(AccuracyWarning, match="too few"):
            assert 0 < result.quantile(share) < 1e4


def test_longer_waits_leave_the_service_as_it_is():
    """In M/M/1 at load 0.8, doubled waits have the mean 100 s for the tasks that wait."""
    late = math.exp(-15) + 0.8 * 0.1 * (math.exp(-1.5) - math.exp(-15)) / (0.1 - 0.01)
    for robots in (1, 4, 500):
        distribution = rmfs.analyse(line(Node("pick", 10), rate=0.08), robots)._times.formula
        assert distribution.quantile(1 - late, waits=2) == pytest.approx(150, rel=1e-4)
        assert distribution.on_time(150, waits=2) == pytest.approx(1 - late, abs=1e-5)
        assert distribution.quantile(0.5, waits=0) == pytest.approx(10 * math.log(2), rel=1e-4)


def test_the_warnings_of_the_mean_are_repeated_with_their_kinds():
    network = rmfs.Warehouse(robot_pick_time=1, to_pod_time=1, to_pick_time=1, to_storage_time=1)
    result = analysed(network.network().replace(trusted_fleet=5), 12)
    for ask, argument in [(result.quantile, 0.95), (result.on_time, 60)]:
        with pytest.warns(AccuracyWarning) as caught:
            ask(argument)
        assert [warning.message.kind for warning in caught] == ["traffic", "approximation"]
        assert all(str(w.message) in result.doubt and w.filename == __file__ for w in caught)


@pytest.mark.parametrize("bad", [-1, math.nan, math.inf, "0.95", True, None])
def test_bad_arguments_are_refused(bad):
    result = rmfs.analyse(PAPER, 18)
    with pytest.raises(ValueError, match="quantile must be"):
        result.quantile(bad)
    with pytest.raises(ValueError, match="seconds must be"):
        result.on_time(bad)
    with pytest.raises(ValueError, match="quantile must be"):
        rmfs.sweep(PAPER, [18], quantile=95 if bad is None else bad)


@pytest.mark.parametrize("method", ["paper", "exact"])
def test_the_other_methods_refuse_by_name(method):
    result = rmfs.analyse(line(Node("pick", 10)), 2, method)
    too_large = range(17, 500)  # for the exact method, which would say so if it began
    for ask in (
        lambda: result.quantile(0.95),
        lambda: result.on_time(60),
        lambda: rmfs.sweep(PAPER, too_large, method, quantile=0.95),
    ):
        with pytest.raises(ValueError, match=f"method='{method}' .* simulate"):
            ask()


def test_a_sweep_has_a_column_of_quantiles():
    table = rmfs.sweep(PAPER, [19, 16, 17, 400], quantile=0.9)
    assert math.isnan(table.turnover_quantile[16]) and table.doubt.isna().all()
    for robots in (17, 19, 400):
        expected = rmfs.analyse(PAPER, robots).quantile(0.9)
        assert table.turnover_quantile[robots] == pytest.approx(expected)
    assert table.drop(columns="turnover_quantile").equals(rmfs.sweep(PAPER, table.index))


def test_a_sweep_warns_once_for_its_quantiles():
    network, fleets = rmfs.Warehouse(pick_scv=0.5).network(), [90, 20, 22]
    assert rmfs.sweep(network, fleets, "refined").doubt.isna().all()
    with pytest.warns(AccuracyWarning, match="2 of 3 fleets .* wait for a robot") as caught:
        table = rmfs.sweep(network, fleets, "refined", quantile=0.99)
    assert len(caught) == 1 and table.doubt.notna().tolist() == [False, True, True]


def test_a_result_is_still_a_value():
    network = line(trip("drive", 30), Node("aisle", 5, speed=lambda n: n**0.5))
    result, fresh = rmfs.analyse(network, 1), rmfs.analyse(network, 1)
    copies = pickle.loads(pickle.dumps(result)), copy.deepcopy(result), dataclasses.replace(result)
    for other in copies:
        assert other.quantile(0.95) == result.quantile(0.95) and other == fresh


def test_the_means_do_not_pay_for_the_distribution(monkeypatch):
    monkeypatch.delattr("rmfs_lib.methods.refined.turnover.visits")
    result = rmfs.analyse(PAPER, 18)
    with pytest.raises(AttributeError, match="visits"):
        result.quantile(0.95)
