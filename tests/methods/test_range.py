"""Each condition of the refined method's range, and its errors within that range."""

import dataclasses
import math

import pytest

import rmfs_lib as rmfs
from rmfs_lib import AccuracyWarning, Network, Node, Warehouse, accuracy
from tests import cases, oracles
from tests.cases import line, trip

pytestmark = pytest.mark.filterwarnings("error::rmfs_lib.AccuracyWarning")


def site(**fields):
    return Warehouse(**fields).network()


def looped(again):
    routing = {"0": {"a": 1}, "a": {"b": 1}, "b": {"a": again, "0": 1 - again}}
    return Network([trip("a", 30), Node("b", 5)], routing, 0.01)


def with_repairs(length):
    """One robot in a hundred makes two more trips, neither of which is long by itself."""
    routing = {"0": {"a": 1}, "a": {"out": 0.01, "0": 0.99}, "out": {"in": 1}, "in": {"0": 1}}
    return Network([Node("a", 8), trip("out", length + 0.1), trip("in", length)], routing, 0.05)


def done_early(back):
    return line(Node("pick", 10), trip("back", back), rate=0.05, done_after=["pick"])


def regular(travel_scv):
    return site(pick_scv=0.2, travel_scv=travel_scv)


def large(load):
    return cases.at_load(site(pick_stations=15, pick_scv=0.5), 120, load, "refined")


def road(slowing, rate):
    return line(Node("road", 40, math.inf, slowing=slowing), Node("pick", 2), rate=rate)


# For each condition: a network just inside it, one just outside, the fleet, and the cause.
MEANS = {
    "scv": (site(pick_scv=2), site(pick_scv=2.1), 30, "'p1' has scv=2.1"),
    "long route": (with_repairs(8), with_repairs(8.5), 4, "'out' lasts"),
    "done early": (done_early(19), done_early(21), 3, "only 32%"),
    "tandem": (
        site(replenishment_share=0.35, replenishment_time=10),
        site(replenishment_share=0.36, replenishment_time=10),
        30,
        "36% of the robots that leave 'p1'",
    ),
    "loop": (looped(0), looped(0.05), 3, "loop"),
    "speed": (
        line(trip("a", 30), Node("b", 5)),
        line(trip("a", 30), Node("b", 5, speed=cases.sublinear)),
        3,
        "'b' has a load-dependent speed",
    ),
    "overlap": (
        line(trip("a", 20), Node("b", 10, held=0.51)),
        line(trip("a", 20), Node("b", 10, held=0.49)),
        5,
        "leave 'b' early",
    ),
    "small fleet": (done_early(5), site(pick_scv=0.5, orders_per_hour=30), 4, "smaller than 5"),
    "in step": (regular(0.1), regular(0), 18, "step"),
    "load": (large(0.93), large(0.97), 120, "load of 0.97"),
    "wait": (site(pick_scv=0.5, orders_per_hour=440), site(pick_scv=0.5), 17, "wait for a robot"),
    "wait, scv above 1": (
        site(pick_scv=1.5, orders_per_hour=420),
        site(pick_scv=1.5),
        20,
        "scv=1.5, and the wait",
    ),
    "utilisation": (
        site(pick_scv=1.5, orders_per_hour=539),
        site(pick_scv=1.5, orders_per_hour=541),
        60,
        "'p1' is 75% busy",
    ),
    "congestion": (road(0.05, 0.13), road(0.05, 0.17), 60, "trips .* longer"),
    "cycle": (
        site(chargers=9, charge_time=50, tasks_per_charge=20).replace(cycle=None),
        site(chargers=9, charge_time=50, tasks_per_charge=20),
        30,
        "only the routing matrix",
    ),
}


@pytest.mark.parametrize("name", MEANS)
def test_by_name_it_warns_just_outside_each_condition_and_the_default_simulates(name):
    inside, outside, robots, cause = MEANS[name]
    assert rmfs.analyse(inside, robots) == rmfs.analyse(inside, robots, "refined")
    with pytest.warns(AccuracyWarning, match=cause) as caught:
        result = rmfs.analyse(outside, robots, "refined")
    assert [w.filename for w in caught] == [__file__] and result.doubt == str(caught[0].message)
    assert result.method == "refined" and "with a warning" in repr(result)
    default = rmfs.analyse(outside, robots)
    assert default.method == "simulation" and default.doubt is None


QUANTILES = {
    "two stations": (site().replace(done_after=()), 40, 0.9, "two stations"),
    "congestion": (road(0.01, 0.1), 60, 0.9, "congestion"),
    "general": (site(pick_scv=0.5), 20, 0.9, "not exponential"),
    "regular trips": (site(travel_scv=0), 20, 0.9, "not exponential"),
    "long route": (site(to_replenishment_time=180), 28, 0.9, "'p1r1' lasts"),
    "slow": (site(replenishment_time=50), 28, 0.9, "'r1' takes"),
    "busy": (site(orders_per_hour=560), 24, 0.9, "78% busy"),
    "tail": (site(), 20, 0.995, "0.01 to 0.99"),
}


@pytest.mark.parametrize("name", QUANTILES)
def test_quantiles_have_a_narrower_range(name):
    network, robots, share, cause = QUANTILES[name]
    by_name, default = rmfs.analyse(network, robots, "refined"), rmfs.analyse(network, robots)
    with pytest.warns(AccuracyWarning, match=cause):
        formula = by_name.quantile(share)
    assert default.method == "refined" and default.quantile(share) != formula
    truth = rmfs.simulate(network, robots, seed=1, tasks=4_000_000).quantile(share)
    assert default.quantile(share) == pytest.approx(truth, rel=0.05)


def test_an_estimated_capacity_warns_in_every_call_that_rests_on_it():
    network = line(Node("a", 1, scv=25), Node("b", 1, scv=25), rate=0.7)
    for ask, arguments in [(rmfs.min_robots, ()), (rmfs.max_arrival_rate, (8,))]:
        with pytest.warns(AccuracyWarning, match="scv=25"):
            ask(network, *arguments, "refined")
    with pytest.warns(AccuracyWarning, match="2 of 3 fleets.*scv=25"):
        table = rmfs.sweep(network, [1, 90, 8, 90], "refined")
    assert table.doubt.notna().tolist() == [False, True, True, True]
    with pytest.warns(AccuracyWarning), pytest.raises(rmfs.UnstableError) as caught:
        rmfs.analyse(network, 2, "refined")
    assert "would do" not in str(caught.value) and str(caught.value).endswith(caught.value.doubt)


def test_a_verdict_within_the_capacitys_error_warns():
    network = site(pick_scv=0.5)
    close = cases.at_load(network, 20, 1.01, "refined")
    with pytest.warns(AccuracyWarning, match="within 2%"), pytest.raises(rmfs.UnstableError):
        rmfs.analyse(close, 20, "refined")
    with pytest.raises(rmfs.UnstableError) as caught:
        rmfs.analyse(cases.at_load(network, 20, 1.03, "refined"), 20, "refined")
    assert caught.value.doubt is None


def test_exponential_stations_have_an_exact_capacity_on_any_route():
    network = looped(0.6).replace(nodes=[trip("a", 30, 9), Node("b", 5, speed=cases.jam)])
    exponential = network.replace(nodes=[dataclasses.replace(n, scv=1) for n in network.nodes])
    truth = oracles.closed_throughput(exponential, 6)
    assert rmfs.max_arrival_rate(network, 6, "refined") == pytest.approx(truth)
    assert rmfs.max_arrival_rate(network, 6) == pytest.approx(truth)


@pytest.mark.parametrize("layout", ["two-station", "combi"])
@pytest.mark.parametrize("orders", [100, 468, 700])
def test_the_papers_warehouse_is_always_within_it(layout, orders):
    table = rmfs.sweep(site(layout=layout, orders_per_hour=orders), range(1, 551))
    assert set(table.method) == {"refined"} and table.doubt.isna().all()


def test_most_stored_warehouses_are_within_it_and_all_stored_cases_there_are_right():
    for stored, least in [(accuracy.cases(), 0.75), (accuracy.odd_cases(), 0.02)]:
        found = accuracy.judged(stored)
        beyond = found.error.abs() - stored.half_width / stored.turnover
        assert (~found.warns).mean() >= least and beyond[~found.warns].max() < 0.03
