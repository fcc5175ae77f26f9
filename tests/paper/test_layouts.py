"""The routing matrices, from plain numbers, against what the paper's text says."""

import doctest

import pytest

import rmfs_lib as rmfs
from rmfs_lib.paper import layouts

TIMES = {"sp": 18.4, "pp": 34.5, "p": 10, "ps": 34.5, "pr": 34.5, "r": 30, "rs": 34.5}


def built(layout, shares, replenished):
    routing = layouts.ROUTINGS[layout](shares, replenished)
    return layouts.network(routing, layouts.exponential_nodes(routing, TIMES), 0.13)


@pytest.mark.parametrize(
    ("layout", "nodes", "robots"), [("two-station", 13, 17), ("combi", 11, 16)]
)
def test_the_papers_networks_need_no_warehouse(layout, nodes, robots):
    network = built(layout, [0.5, 0.5], [0.2, 0.2])
    assert (len(network.nodes), rmfs.min_robots(network, "paper")) == (nodes, robots)
    assert network == rmfs.Warehouse(layout=layout).network()


@pytest.mark.parametrize("layout", layouts.ROUTINGS)
def test_each_station_may_have_its_own_shares(layout):
    network = built(layout, [0.7, 0.3], [0.1, 0.5])
    visits = dict(zip(network.index, network.visits, strict=True))
    assert [visits[name] for name in ("p1s", "r1", "r2s")] == pytest.approx([0.63, 0.07, 0.15])


def test_the_example_in_the_docstring():
    failed, tried = doctest.testmod(layouts)
    assert tried and not failed
