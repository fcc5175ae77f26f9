"""On seeded networks that are no warehouses, the methods agree and keep their invariants."""

import numpy as np
import pytest

import rmfs_lib as rmfs
from tests import cases

pytestmark = pytest.mark.filterwarnings("ignore::rmfs_lib.AccuracyWarning")


def loaded(seed, fleets, loads, **kind):
    rng = np.random.default_rng([seed, 1])
    robots, load = int(rng.choice(fleets)), rng.choice(loads)
    return cases.at_load(cases.tangle(seed, **kind), robots, load, "refined"), robots


def check_invariants(network, result):
    lengths = np.array(list(result.queue_length.values()))
    assert (lengths >= 0).all()
    assert lengths.sum() <= result.robots * (1 + 1e-9)
    assert all(0 <= share <= 1 for share in (result.wait_probability, *result.utilisation.values()))
    assert 0 <= result.external_wait < np.inf
    assert 0 < result.inner_time <= lengths.sum() / network.arrival_rate * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(60))
def test_the_refined_method_keeps_its_invariants(seed):
    network, robots = loaded(seed, [1, 2, 3, 5, 12, 40], [0.01, 0.6, 0.9, 0.999999])
    result = rmfs.analyse(network, robots, "refined")
    check_invariants(network, result)

    table = rmfs.sweep(network, [*range(1, robots + 2), 3 * robots + 50], "refined")
    capacity = table.max_arrival_rate
    assert capacity.pct_change().min() > -1e-9 and capacity.max() <= network.ceiling * (1 + 1e-9)
    assert capacity[1] == pytest.approx(1 / network.demands.sum())
    assert (capacity <= capacity[1] * table.index * (1 + 1e-9)).all()
    assert table.stable.idxmax() == rmfs.min_robots(network, "refined")
    assert table.turnover[robots] == pytest.approx(result.turnover, rel=1e-6)
    assert result.doubt is None or table.doubt[robots] == result.doubt


@pytest.mark.parametrize("seed", range(100, 115))
def test_the_unit_of_time_does_not_matter(seed):
    network, robots = loaded(seed, [2, 5, 12], [0.6, 0.9])
    nodes = [rmfs.Node(n.name, n.mean * 1e-6, n.servers, n.scv, n.speed) for n in network.nodes]
    quick = rmfs.analyse(
        network.replace(nodes=nodes, arrival_rate=network.arrival_rate * 1e6), robots, "refined"
    )
    slow = rmfs.analyse(network, robots, "refined")
    assert quick.turnover * 1e6 == pytest.approx(slow.turnover, rel=1e-5)
    assert (quick.doubt is None) == (slow.doubt is None)


@pytest.mark.parametrize("seed", range(200, 230))
def test_with_exponential_times_the_default_is_near_the_exact_method(seed):
    network, robots = loaded(seed, [1, 2, 3, 4], [0.5, 0.8], most=3, scvs=(1,), rare=False)
    paper, default, exact = (
        rmfs.analyse(network, robots, method) for method in ("paper", "auto", "exact")
    )
    for result in (paper, exact):
        check_invariants(network, result)
    assert rmfs.max_arrival_rate(network, robots) == pytest.approx(
        rmfs.max_arrival_rate(network, robots, "exact")
    )
    assert default.turnover == pytest.approx(exact.turnover, rel=0.03) and not default.doubt
