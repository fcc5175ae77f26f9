import dataclasses
import math
import pickle

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Network, Node
from tests.cases import line, trip

A, B = Node("a", 1), Node("b", 2)
ROUTING = {"0": {"a": 1}, "a": {"b": 1}, "b": {"0": 1}}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *[("mean", bad) for bad in (0, -1, math.nan, math.inf, "3", True, None, 10**400)],
        *[("servers", bad) for bad in (0, -2, 1.5, math.nan, True)],
        *[("scv", bad) for bad in (-0.1, math.nan)],
        *[("name", bad) for bad in ("0", "", 7)],
        *[("speed", bad) for bad in (3, lambda n: 0, lambda n: 1 / 0, lambda n: math.nan)],
    ],
)
def test_a_bad_node_names_its_field(field, value):
    with pytest.raises(ValueError, match=field):
        Node(**{"name": "a", "mean": 1} | {field: value})


def test_speed_and_servers_exclude_each_other():
    with pytest.raises(ValueError, match="both speed and servers"):
        Node("a", 1, servers=2, speed=math.sqrt)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nodes": []}, "nodes must be"),
        ({"nodes": [A, A, B]}, "duplicate name 'a'"),
        ({"nodes": [Node(f"n{j}", 1) for j in range(5001)]}, "limit is 5,000"),
        ({"routing": ROUTING | {"a": {"b": 0.9}}}, "'a' sums to 0.9"),
        ({"routing": ROUTING | {"a": {"b": 1.5, "0": -0.5}}}, "from 0 to 1, not 1.5"),
        ({"routing": ROUTING | {"a": {"bb": 1}}}, "unknown node 'bb'; did you mean 'b'"),
        ({"routing": ROUTING | {"b": {"a": 1, "0": 0}}}, "never return"),
        ({"routing": {"0": {"a": 1}, "a": {"0": 1}}}, "no row for 'b'"),
        ({"routing": ROUTING | {"0": {"0": 1}}}, "straight back"),
        ({"routing": [[0, 1]]}, "routing must map"),
        ({"arrival_rate": 0}, "arrival_rate"),
        ({"arrival_rate": math.nan}, "arrival_rate"),
        ({"done_after": ["c"]}, "done_after names the unknown node 'c'"),
    ],
)
def test_a_bad_network_says_why(change, message):
    with pytest.raises(ValueError, match=message):
        Network(**{"nodes": [A, B], "routing": ROUTING, "arrival_rate": 0.1} | change)


def test_rows_may_miss_one_by_rounding():
    network = Network([A, B], ROUTING | {"a": {"a": 0.33, "b": 0.56, "0": 0.11}}, 0.1)
    assert network.visits == pytest.approx([1 / 0.67, 0.56 / 0.67])


def test_is_immutable_and_keeps_its_own_copy():
    routing = {name: dict(row) for name, row in ROUTING.items()}
    network = Network([A, B], routing, 0.1)
    routing["a"]["b"] = 0
    assert network.routing["a"]["b"] == 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        network.arrival_rate = 1
    with pytest.raises(TypeError):
        network.routing["a"]["b"] = 0
    with pytest.raises(ValueError, match="read-only"):
        network.visits[0] = 2
    assert pickle.loads(pickle.dumps(network)) == network


def test_a_speed_need_only_hold_for_the_fleet_asked_about():
    network = line(trip("a", 10), Node("b", 1, speed=lambda n: np.float64(6 - n)))
    assert rmfs.min_robots(network) == 1
    assert rmfs.analyse(network, 5).turnover > 10
    with pytest.raises(ValueError, match=r"speed\(6\) of node 'b'"):
        rmfs.analyse(network, 6)


def test_names_stay_text_in_html():
    page = line(Node("<b>x</b>", 1))._repr_html_()
    assert "&lt;b&gt;x" in page and "<b>" not in page
