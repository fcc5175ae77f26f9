"""A stable fleet is never called unstable, however long the charges and however wild the scvs."""

import math

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Node, Operations, Warehouse
from rmfs_lib.simulation.experiment import Effort, Experiment
from tests import cases

pytestmark = pytest.mark.filterwarnings("ignore::rmfs_lib.ShortRunWarning")

ONE_CHARGER = {
    "orders_per_hour": 120,
    "pick_stations": 1,
    "pick_time": 15,
    "pick_scv": 2,
    "travel_scv": 0.1,
    "replenishment_scv": 0.4,
    "chargers": 1,
    "charge_time": 5400,
    "tasks_per_charge": 225,
    "charge_scv": 0.05,
}
IRREGULAR = cases.line(Node("a", 1, scv=25), Node("b", 1, scv=25), rate=0.7)


def wild_site(seed):
    """A network, a fleet, and that fleet's capacity from the departures of one saturated run."""
    rng = np.random.default_rng(seed)
    every = rng.choice([1, 2.5, 30, 225])
    scvs = ("pick_scv", "travel_scv", "replenishment_scv")
    network = Warehouse(
        pick_stations=int(rng.integers(1, 3)),
        pick_time=rng.uniform(5, 30),
        chargers=int(rng.integers(1, 4)),
        tasks_per_charge=every,
        charge_time=every * rng.uniform(5, 60),
        charge_scv=rng.choice([0, 0.05, 1]),
        **{name: rng.choice([0, 0.05, 1, 2, 10, 25]) for name in scvs},
    ).network()
    network = network.replace(cycle=None) if rng.random() < 0.5 else network
    robots = int(rng.choice([1, 2, 3, 5, 14, 40]))
    returned = rmfs.trace(network, robots, tasks=100_000, seed=1, saturated=True).tasks.returned
    return network, robots, 99_000 / np.sort(returned)[98_999]


@pytest.mark.parametrize("seed", range(40))
def test_simulate_runs_a_stable_fleet_and_refuses_only_an_unstable_one(seed):
    network, robots, capacity = wild_site(seed)
    operations = [None, None, Operations(profile={"00:00": 0.8 * 3600 * capacity})][seed % 3]
    stable = network.replace(arrival_rate=0.8 * capacity)
    tasks = [100, 1000, 30_000, 777][seed % 4]
    run = rmfs.simulate(stable, robots, operations=operations, seed=seed, tasks=tasks)
    assert 0 < run.turnover < math.inf and run.half_width["turnover"] >= 0
    if seed % 4 == 0:
        with pytest.raises(rmfs.UnstableError) as caught:
            rmfs.simulate(network.replace(arrival_rate=1.3 * capacity), robots, tasks=tasks)
        assert (caught.value.min_robots or math.inf) > robots


@pytest.mark.parametrize("cycle", ["to_chargers", None])
@pytest.mark.parametrize("robots", [10, 14, 20, 30])
def test_a_fleet_at_its_one_chargers_bound_is_stable(cycle, robots):
    network = Warehouse(**ONE_CHARGER).network().replace(cycle=cycle)
    run = rmfs.simulate(network, robots, seed=1, tasks=400_000)
    assert run.utilisation["chargers"] == pytest.approx(0.8, abs=0.06)


def test_the_report_on_that_site_accepts_its_fleet():
    study = rmfs.report.study(**ONE_CHARGER, target_turnover=600, robots=14)
    assert study.checks["two-station"].verdict == "meets"
    assert len(study.own.curve()) >= 3


def test_little_gain_from_the_first_robots_does_not_end_the_search():
    with pytest.raises(rmfs.UnstableError, match="robots would do") as caught:
        rmfs.simulate(IRREGULAR, 1)
    assert caught.value.min_robots in (30, 31, 32)


def test_a_load_too_near_1_to_tell_is_not_called_unstable():
    network = Warehouse(pick_scv=0.5).network()
    network = cases.at_load(network, 17, 0.9995, "simulation")
    experiment = Experiment(network, 17, Effort(10_000), seed=1)
    assert not experiment.stable and not experiment.until().reliable
