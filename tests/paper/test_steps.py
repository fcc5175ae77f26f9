"""With one trip and nothing else, each of the three steps has a closed form."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmfs_lib import AccuracyWarning, Node
from rmfs_lib.paper import step1_lost_customers, step2_norton, step3_external_queue
from rmfs_lib.paper.product_form import ClosedNetwork
from tests import oracles
from tests.cases import line, networks, trip

RATE, MEAN, ROBOTS = 0.2, 40, 10
CLOSED = ClosedNetwork(line(trip("a", MEAN), rate=RATE), ROBOTS)


def erlang_b(load, robots=ROBOTS):
    terms = [load**n / math.factorial(n) for n in range(robots + 1)]
    return terms[-1] / sum(terms)


def test_step_1_offers_so_much_that_the_demand_is_accepted():
    offered = step1_lost_customers.solve(CLOSED, ROBOTS).adjusted_rate
    assert offered * (1 - erlang_b(offered * MEAN)) == pytest.approx(RATE)


def test_step_2_makes_an_infinite_server_node_of_a_trip():
    assert step2_norton.service_rates(CLOSED) == pytest.approx([n / MEAN for n in range(11)])


def test_step_3_is_erlangs_delay_system():
    rates = step2_norton.service_rates(CLOSED)
    loss = math.exp(step3_external_queue.log_loss(RATE, rates)[ROBOTS])
    probability, wait = step3_external_queue.wait(RATE, rates[ROBOTS], loss)
    assert loss == pytest.approx(erlang_b(RATE * MEAN))
    assert probability == pytest.approx(oracles.erlang_c(RATE * MEAN, ROBOTS))
    assert wait == pytest.approx(probability / (ROBOTS / MEAN - RATE))


@pytest.mark.parametrize("robots", [1, 5, 8, 10, 10.0])
def test_the_blocking_probability_of_one_trip_is_erlangs_whether_stable_or_not(robots):
    found = step1_lost_customers.blocking_probability(CLOSED, robots)
    assert found == pytest.approx(erlang_b(RATE * MEAN, int(robots)))


@given(networks(), st.integers(1, 4), st.sampled_from([0.001, 0.1, 3]))
def test_the_blocking_probability_is_that_of_the_balance_equations(network, robots, rate):
    carried, _ = oracles.lost_customers(network, robots, rate)
    closed = ClosedNetwork(network.replace(arrival_rate=rate), 6)
    found = step1_lost_customers.blocking_probability(closed, robots)
    assert found == pytest.approx(1 - carried / rate, abs=1e-9)


def test_a_huge_overloaded_fleet_loses_what_exceeds_the_bottleneck():
    closed = ClosedNetwork(line(trip("a", MEAN), Node("b", 10), rate=0.4), 10_000)
    assert step1_lost_customers.blocking_probability(closed, 10_000) == pytest.approx(0.75)


@pytest.mark.parametrize("robots", [1, 7, 8])  # eight have a load of exactly 1
def test_step_1_refuses_an_unstable_fleet(robots):
    with pytest.raises(ValueError, match=f"robots={robots} is unstable"):
        step1_lost_customers.solve(CLOSED, robots)


@pytest.mark.parametrize("robots", [0, -1, 9.5, True, "9", ROBOTS + 1])
@pytest.mark.parametrize("function", ["solve", "blocking_probability"])
def test_step_1_refuses_what_is_no_fleet_of_the_closed_network(function, robots):
    with pytest.raises(ValueError, match=r"robots.* from 1 to 10"):
        getattr(step1_lost_customers, function)(CLOSED, robots)


@pytest.mark.parametrize("function", ["solve", "blocking_probability"])
def test_step_1_refuses_trips_that_slow_and_a_network_that_is_not_closed(function):
    network = line(Node("a", MEAN, math.inf, slowing=0.1))
    for closed, cause in [(ClosedNetwork(network, 6), "slowing"), (network, "ClosedNetwork")]:
        with pytest.raises(ValueError, match=cause):
            getattr(step1_lost_customers, function)(closed, 6)


def test_the_blocking_probability_names_a_station_that_is_not_exponential():
    closed = ClosedNetwork(line(trip("a", MEAN, scv=0), Node("b", 10, scv=0.4)), 3)
    with pytest.warns(AccuracyWarning, match="scv of 'b'"):
        step1_lost_customers.blocking_probability(closed, 3)
