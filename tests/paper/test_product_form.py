import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rmfs_lib as rmfs
from rmfs_lib.paper.product_form import ClosedNetwork
from tests import cases, oracles
from tests.cases import line, trip


@pytest.mark.parametrize("case", cases.reference_cases("closed.json"), ids=lambda c: c["name"])
def test_matches_octave(case):
    network, robots = case["network"], case["robots"]
    closed = ClosedNetwork(network, robots)
    lengths = closed.queue_lengths(np.eye(robots + 1)[-1])
    assert closed.throughput[robots] == pytest.approx(case["throughput"], rel=1e-9)
    assert dict(zip(network.index, lengths, strict=True)) == pytest.approx(case["queue_lengths"])


@given(cases.networks(), st.integers(1, 4))
def test_capacity_matches_the_balance_equations(network, robots):
    expected = oracles.closed_throughput(network, robots)
    assert rmfs.max_arrival_rate(network, robots, "paper") == pytest.approx(expected, rel=1e-9)


def test_several_servers_never_pass_their_ceiling():
    network = line(trip("a", 10), rmfs.Node("b", 20, servers=4))
    capacity = ClosedNetwork(network, 10_000).throughput
    assert (np.diff(capacity) >= 0).all() and capacity.max() <= 0.2
    assert capacity[[100, 150, 10_000]] == pytest.approx(0.2, rel=1e-9)


@pytest.mark.parametrize("robots", [300, 10_000])
@pytest.mark.parametrize("station", [{"servers": 4}, {"speed": cases.sublinear}])
def test_keeps_nine_digits_for_large_fleets(robots, station):
    node, drive = rmfs.Node("b", 20, **station), 4.9 * robots

    def normalising_constant(n):  # mpmath's exponents cannot overflow
        total, weight = 0, mpmath.mpf(drive) ** n / mpmath.factorial(n)
        for k in range(n + 1):
            total += weight
            weight *= mpmath.mpf(n - k) / drive * 20 / node.speed_at(k + 1)
        return total

    with mpmath.workdps(30):
        expected = float(normalising_constant(robots - 1) / normalising_constant(robots))
    network = line(trip("a", drive), node)
    assert rmfs.max_arrival_rate(network, robots, "paper") == pytest.approx(expected, rel=1e-9)


def test_every_robot_is_somewhere():
    shares = np.arange(1, 31) / 465
    site = rmfs.Warehouse(pick_stations=30, pickers_per_station=3, pick_shares=shares)
    lengths = ClosedNetwork(site.network(), 2000).queue_lengths(np.eye(2001)[-1])
    assert lengths.sum() == pytest.approx(2000, rel=1e-9)
