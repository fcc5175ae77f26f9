import pickle

import numpy as np
import pytest

import rmfs_lib as rmfs
from tests import cases, oracles
from tests.cases import line, trip


@pytest.fixture(params=["auto", "refined", "paper", "exact"])
def method(request):
    return request.param


@pytest.mark.parametrize(
    ("fields", "fewest"), [({}, 17), ({"layout": "combi"}, 16), ({"replenishment_stations": 1}, 18)]
)
def test_the_papers_smallest_fleets(fields, fewest, method):
    assert rmfs.min_robots(rmfs.Warehouse(**fields).network(), method) == fewest


def test_a_short_fleet_is_told_how_many_would_do(method):
    with pytest.raises(rmfs.UnstableError, match="17 robots would do") as caught:
        rmfs.analyse(rmfs.Warehouse().network(), 12, method)
    assert isinstance(caught.value, ValueError)
    assert pickle.loads(pickle.dumps(caught.value)).min_robots == 17


@pytest.mark.parametrize("orders", [720, 900])
def test_demand_beyond_the_stations_names_the_bottleneck(orders, method):
    network = rmfs.Warehouse(orders_per_hour=orders).network()
    with pytest.raises(rmfs.UnstableError, match=r"'p1'.*720 tasks/h"):
        rmfs.min_robots(network, method)
    with pytest.raises(rmfs.UnstableError, match=r"'p1'.*720 tasks/h") as caught:
        rmfs.analyse(network, 50, method)
    assert caught.value.min_robots is None


def test_a_load_of_exactly_one_is_unstable(method):
    assert rmfs.min_robots(line(trip("a", 30), rate=0.1), method) == 4


def test_more_robots_than_the_limit_are_not_offered(method):
    with pytest.raises(rmfs.UnstableError, match="up to 10,000 robots"):
        rmfs.min_robots(line(trip("a", 30), rate=1000), method)


@pytest.mark.filterwarnings("ignore:.*outside its range")
def test_congestion_leaves_a_window_of_stable_fleets(method):
    network = line(trip("a", 20), rmfs.Node("aisle", 10, speed=cases.jam), rate=0.17)
    truth = [oracles.closed_throughput(network, n) > 0.17 for n in range(1, 21)]
    assert any(truth) and not truth[0] and not truth[-1]
    assert rmfs.min_robots(network, method) == np.argmax(truth) + 1
    with pytest.raises(rmfs.UnstableError, match="congestion lowers"):
        rmfs.analyse(network, 20, method)
    with pytest.raises(rmfs.UnstableError, match="highest capacity"):
        rmfs.min_robots(network.replace(arrival_rate=0.25), method)
    if method != "exact":
        assert list(rmfs.sweep(network, range(1, 21), method).stable) == truth
