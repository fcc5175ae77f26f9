import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import rmfs_lib as rmfs
from tests import cases, oracles
from tests.cases import line, trip


@pytest.mark.parametrize(
    "row", cases.reference_rows("paper_method.csv"), ids=lambda r: f"{r['layout']}-{r['robots']}"
)
def test_matches_the_reference(row):
    network, robots = rmfs.Warehouse(layout=row["layout"]).network(), int(row["robots"])
    capacity = rmfs.max_arrival_rate(network, robots, "paper")
    assert capacity == pytest.approx(float(row["max_arrival_rate"]), rel=1e-9)
    if not row["turnover"]:
        with pytest.raises(rmfs.UnstableError):
            rmfs.analyse(network, robots, "paper")
        return
    result = rmfs.analyse(network, robots, "paper")
    for field in ("adjusted_rate", "external_wait", "inner_time", "turnover"):
        assert getattr(result, field) == pytest.approx(float(row[field]), rel=2e-8, abs=0)


@pytest.mark.parametrize(("robots", "load"), [(1, 0.5), (5, 0.8), (60, 0.99), (7, 0.999999)])
def test_one_trip_is_erlang_c(robots, load):
    rate = load * robots / 40
    result = rmfs.analyse(line(trip("a", 40), rate=rate), robots, "paper")
    waits = oracles.erlang_c(40 * rate, robots)
    assert result.wait_probability == pytest.approx(waits, rel=1e-9)
    assert result.external_wait == pytest.approx(waits / (robots / 40 - rate), rel=1e-8)
    assert result.inner_time == pytest.approx(40, rel=1e-9)


@given(cases.networks(), st.integers(1, 4), st.sampled_from([0.3, 0.9]))
def test_step_one_matches_the_balance_equations(network, robots, load):
    network = cases.at_load(network, robots, load)
    result = rmfs.analyse(network, robots, "paper")
    accepted, lengths = oracles.lost_customers(network, robots, result.adjusted_rate)
    assert accepted == pytest.approx(network.arrival_rate, rel=1e-9)
    assert list(result.queue_length.values()) == pytest.approx(lengths, rel=1e-8)


@pytest.mark.parametrize("robots", [17, 550, 10_000])
def test_is_finite_just_below_saturation(robots):
    network = cases.at_load(rmfs.Warehouse().network(), robots, 0.999999)
    result = rmfs.analyse(network, robots, "paper")
    assert 1e5 < result.turnover < math.inf
    assert result.utilisation["p1"] == pytest.approx(5 * network.arrival_rate, rel=1e-9)


def test_the_clock_stops_at_the_first_pass_of_a_loop():
    routing = {"0": {"a": 1}, "a": {"b": 1}, "b": {"a": 0.5, "0": 0.5}}
    network = rmfs.Network([trip("a", 3), trip("b", 4)], routing, 0.01)
    assert rmfs.analyse(network, 3, "paper").inner_time == pytest.approx(14)
    timed = network.replace(done_after=["a"])
    assert rmfs.analyse(timed, 3, "paper").inner_time == pytest.approx(3)


def test_warns_that_it_ignores_scv():
    with pytest.warns(UserWarning, match="ignores scv=0.4 of node 'p1'"):
        result = rmfs.analyse(rmfs.Warehouse(pick_scv=0.4).network(), 20, "paper")
    assert result.turnover == rmfs.analyse(rmfs.Warehouse().network(), 20, "paper").turnover
