import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rmfs_lib as rmfs
from rmfs_lib import stored
from rmfs_lib.methods.exact.lumping import lump
from tests import cases, oracles
from tests.cases import line, trip


def assert_matches_the_dense_solution(network, robots):
    wait, probability, lengths = oracles.semi_open(network, robots)
    result = rmfs.analyse(network, robots, "exact")
    assert result.external_wait == pytest.approx(wait, rel=1e-5, abs=0)
    assert result.wait_probability == pytest.approx(probability, rel=1e-5, abs=0)
    assert list(result.queue_length.values()) == pytest.approx(lengths, rel=1e-5)


@pytest.mark.parametrize("row", cases.reference_rows("exact.csv")[:3], ids=lambda r: r["robots"])
def test_matches_the_reference(row):
    site = rmfs.Warehouse(layout=row["layout"], orders_per_hour=float(row["orders_per_hour"]))
    result = rmfs.analyse(site.network(), int(row["robots"]), "exact")
    for field in ("external_wait", "inner_time", "turnover", "wait_probability"):
        assert getattr(result, field) == pytest.approx(float(row[field]), rel=1e-5)


def test_the_stored_table_is_the_librarys_and_matches_the_reference():
    table = stored.table("exact").set_index(["layout", "robots"])
    result = rmfs.analyse(rmfs.Warehouse(layout="combi").network(), 16, "exact")
    for field in table:
        assert getattr(result, field) == pytest.approx(table[field]["combi", 16], rel=1e-5)
        for row in cases.reference_rows("exact.csv")[3:]:
            value = table[field][row["layout"], int(row["robots"])]
            assert value == pytest.approx(float(row[field]), rel=1e-5)


@pytest.mark.parametrize("load", [0.1, 0.9, 0.999999])
def test_one_robot_is_pollaczek_khinchine(load):
    network = line(trip("a", 30), rmfs.Node("b", 10), trip("c", 5), rate=load / 45, done_after="b")
    result = rmfs.analyse(network, 1, "exact")
    expected = oracles.pollaczek_khinchine(load / 45, 45, 30**2 + 10**2 + 5**2)
    assert result.external_wait == pytest.approx(expected, rel=1e-5)
    assert result.inner_time == pytest.approx(40)


@pytest.mark.parametrize(("robots", "load"), [(5, 0.8), (100, 0.3), (100, 0.999)])
def test_one_trip_is_erlang_c(robots, load):
    result = rmfs.analyse(line(trip("a", 40), rate=load * robots / 40), robots, "exact")
    expected = oracles.erlang_c(load * robots, robots)
    assert result.wait_probability == pytest.approx(expected, rel=1e-8, abs=0)


@given(cases.networks(), st.integers(1, 5), st.sampled_from([0.2, 0.8, 0.98]))
def test_matches_a_dense_solution(network, robots, load):
    assert_matches_the_dense_solution(cases.at_load(network, robots, load), robots)


@settings(max_examples=20)
@given(cases.networks(most=3), st.integers(2, 3))
def test_inner_time_holds_where_timed_and_untimed_robots_share_a_queue(network, robots):
    network = cases.at_load(network.replace(done_after=["n0"]), robots, 0.6)
    expected = oracles.inner_time(network, robots)
    assert rmfs.analyse(network, robots, "exact").inner_time == pytest.approx(expected, rel=1e-5)


def test_a_rare_long_stop_needs_a_long_queue():
    routing = {"0": {"a": 1}, "a": {"0": 0.995, "charge": 0.005}, "charge": {"0": 1}}
    network = rmfs.Network([trip("a", 10), rmfs.Node("charge", 1500)], routing, 1)
    assert_matches_the_dense_solution(cases.at_load(network, 4, 0.85), 4)


@pytest.mark.parametrize(("layout", "nodes"), [("combi", 7), ("two-station", 9)])
def test_lumping_is_found_and_loses_nothing(layout, nodes):
    network = rmfs.Warehouse(layout=layout, pick_shares=[0.7, 0.3], orders_per_hour=50).network()
    lumped, members = lump(network)
    assert len(lumped.nodes) == nodes
    assert {"p1s", "p2s", "r1s", "r2s"} in map(set, members.values())
    assert members["pp1"] == ("pp1", "pp2")
    apart = [  # means that differ in their last digits keep every node apart
        trip(node.name, node.mean * (1 + 1e-12 * j)) if node.is_travel else node
        for j, node in enumerate(network.nodes)
    ]
    whole = rmfs.analyse(network.replace(nodes=apart), 3, "exact")
    result = rmfs.analyse(network, 3, "exact")
    assert result.turnover == pytest.approx(whole.turnover, rel=1e-5)
    assert dict(result.queue_length) == pytest.approx(dict(whole.queue_length), rel=1e-5)


def test_a_shared_node_is_busy_while_it_is_not_empty():
    network = line(trip("a", 20), rmfs.Node("b", 5, speed=lambda n: 1), rate=0.08)
    assert rmfs.analyse(network, 4, "exact").utilisation["b"] == pytest.approx(0.4, rel=1e-5)


@pytest.mark.parametrize(("stations", "robots"), [(2, 40), (500, 10_000)])
def test_a_chain_beyond_the_budget_is_refused_with_its_size(stations, robots):
    network = rmfs.Warehouse(pick_stations=stations).network()
    size = f"{math.comb(48, 40):,}" if stations == 2 else r"10\^\d+"
    with pytest.raises(ValueError, match=f"{size} phases.* GB.*use simulate"):
        rmfs.analyse(network, robots, "exact")


def test_the_budget_can_be_set_and_holds_for_a_sweep():
    network = rmfs.Warehouse().network()
    with pytest.raises(ValueError, match=r"robots=18 is too large.* memory_gb is 0\.1"):
        rmfs.sweep(network, [17, 18], "exact", memory_gb=0.1)
    with pytest.raises(ValueError, match="for method='exact' only"):
        rmfs.analyse(network, 17, "paper", memory_gb=1)


def test_other_times_are_refused():
    with pytest.raises(ValueError, match=r"exponential times .* scv=0\.1 of node 'sp'"):
        rmfs.analyse(rmfs.Warehouse(travel_scv=0.1).network(), 17, "exact")
