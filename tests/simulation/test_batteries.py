"""A robot charges at regular intervals, which the network's ``cycle`` says."""

import json
import math

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Network, Node, Operations, Warehouse
from tests.cases import REFERENCE, trip

CASES = json.loads((REFERENCE / "batteries.json").read_text())
NODES = [trip("work", 20), Node("charge", 100)]
AFTER = {"0": {"work": 1}, "work": {"0": 0.95, "charge": 0.05}, "charge": {"0": 1}}
BEFORE = {"0": {"work": 0.95, "charge": 0.05}, "work": {"0": 1}, "charge": {"work": 1}}


def site(every=50, **fields):
    return Warehouse(chargers=4, charge_time=every, tasks_per_charge=every, **fields).network()


def charges(network, robots, tasks, node="chargers", **options):
    """For each robot, the numbers of its own round trips in which it charges, from 1."""
    visits = rmfs.trace(network, robots, tasks=tasks, seed=1, **options).visits
    charged = (visits.node == node).groupby([visits.robot, visits.task]).any()
    return [np.flatnonzero(own) + 1 for _, own in charged.groupby("robot")]


def intervals(*given, **options):
    return np.concatenate([np.diff(own) for own in charges(*given, **options)])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["site"]["orders_per_hour"])
def test_against_a_separate_simulator(case):
    run = rmfs.simulate(Warehouse(**case["site"]).network(), case["robots"], seed=1, tasks=6e6)
    truth, half_width = case["turnover"]
    assert abs(run.turnover - truth) < 1.5 * math.hypot(half_width, run.half_width["turnover"])


@pytest.mark.parametrize(
    ("fields", "operations"),
    [
        ({}, None),
        ({"to_storage_time": 0}, None),
        ({"to_charger_time": 0, "layout": "combi"}, None),
        ({}, Operations(dispatch="shortest-queue", order_sizes={1: 0.5, 3: 0.5})),
        ({}, Operations(pod_coverage=0.05)),
    ],
)
def test_a_charge_lasts_its_tasks_give_or_take_a_tenth(fields, operations):
    found = intervals(site(**fields), 20, 60_000, operations=operations)
    assert set(found) == set(range(45, 56)) and found.mean() == pytest.approx(50, rel=0.01)


@pytest.mark.parametrize("every", [1, 1.05, 1.5, 2.5, 7.3])
@pytest.mark.parametrize("to_storage_time", [0, 30])
def test_every_node_is_visited_as_often_as_the_routing_says(every, to_storage_time):
    network = site(every, to_storage_time=to_storage_time)
    counts = rmfs.trace(network, 25, tasks=50_000, seed=1).visits.node.value_counts() / 50_000
    for name, j in network.index.items():
        assert counts.get(name, 0) == pytest.approx(network.visits[j], abs=0.008)


def test_the_robots_start_evenly_spread_and_take_turns():
    network = site(orders_per_hour=20)
    first = sorted(own[0] for own in charges(network, 25, 2000))
    assert first[0] in (1, 2) and set(np.diff(first)) == {2}
    tasks = rmfs.trace(network, 25, tasks=2000, seed=1).tasks.robot.value_counts()
    assert tasks.max() - tasks.min() <= 3


@pytest.mark.parametrize("routing", [AFTER, BEFORE])
@pytest.mark.parametrize("operations", [None, Operations(order_sizes={2: 1})])
def test_a_network_built_by_hand_tosses_a_coin_unless_it_names_its_cycle(routing, operations):
    network = Network(NODES, routing, 0.05, ["work"])
    assert intervals(network, 5, 20_000, "charge", operations=operations).min() == 1
    regular = intervals(network.replace(cycle="charge"), 5, 20_000, "charge", operations=operations)
    assert set(regular) == set(range(18, 23))


def test_with_exponential_stations_the_capacity_keeps_its_product_form():
    network = Network(NODES, AFTER, 0.05, cycle="charge")
    returned = rmfs.trace(network, 5, tasks=400_000, seed=1, saturated=True).tasks.returned
    assert rmfs.max_arrival_rate(network, 5) == pytest.approx(400_000 / returned.max(), rel=0.015)


@pytest.mark.parametrize("method", ["refined", "paper", "exact"])
def test_the_analytic_methods_say_that_they_see_only_the_routing_matrix(method):
    network = Network(NODES, AFTER, 0.03, cycle="charge")
    with pytest.warns(rmfs.AccuracyWarning, match="only the routing matrix"):
        result, table = rmfs.analyse(network, 3, method), rmfs.sweep(network, [3], method)
    assert "routing matrix" in result.doubt and table.doubt[3] == result.doubt
    assert method == "refined" or "not exact" in result.doubt
    tossed = network.replace(cycle=None)
    assert method == "refined" or result.turnover == rmfs.analyse(tossed, 3, method).turnover


@pytest.mark.parametrize(
    ("cycle", "routing", "cause"),
    [
        ("chargr", AFTER, "did you mean 'charge'"),
        (["charge"], AFTER, "unknown node"),
        ("0", AFTER, "unknown node"),
        ("charge", AFTER | {"work": {"0": 1}}, "one turn"),
        ("charge", AFTER | {"0": {"work": 0.9, "charge": 0.1}}, "one turn"),
        ("charge", AFTER | {"0": {"work": 0.95, "charge": 0.05}}, "one turn"),
    ],
)
def test_a_cycle_without_one_interval_is_refused(cycle, routing, cause):
    with pytest.raises(ValueError, match=cause):
        Network(NODES, routing, 0.05, cycle=cycle)


def test_with_operations_a_detour_must_not_lose_the_station():
    network = Network(NODES, BEFORE | {"charge": {"0": 1}}, 0.05, ["work"], cycle="charge")
    with pytest.raises(ValueError, match="must not change the station"):
        rmfs.simulate(network, 5, operations=Operations(order_sizes={2: 1}), tasks=1000)
