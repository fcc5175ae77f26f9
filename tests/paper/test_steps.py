"""With one trip and nothing else, each of the three steps has a closed form."""

import math

import pytest

from rmfs_lib.paper import step1_lost_customers, step2_norton, step3_external_queue
from rmfs_lib.paper.product_form import ClosedNetwork
from tests import oracles
from tests.cases import line, trip

RATE, MEAN, ROBOTS = 0.2, 40, 10
CLOSED = ClosedNetwork(line(trip("a", MEAN), rate=RATE), ROBOTS)


def erlang_b(load):
    terms = [load**n / math.factorial(n) for n in range(ROBOTS + 1)]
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
