import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib.simulation.experiment import Effort, Experiment
from rmfs_lib.simulation.model import COUNT, ELAPSED, INNOVATIONS
from rmfs_lib.simulation.output_analysis import control_variates
from rmfs_lib.simulation.parallel import Replications
from tests import cases, oracles
from tests.cases import line, trip

UNEVEN = rmfs.Warehouse(
    orders_per_hour=300, pick_shares=[0.7, 0.3], chargers=3, charge_time=200, tasks_per_charge=20
).network()
DAY = rmfs.Operations(
    profile={"06:00": 200, "20:00": 10},
    order_sizes={1: 0.5, 3: 0.5},
    open_stations={"06:00": 2, "21:00": 1},
    dispatch="shortest-queue",
)


def test_they_narrow_the_estimates_of_an_mmc_queue_and_keep_its_intervals_honest():
    network, truth = line(trip("a", 40), rate=0.2), 40 + 40 * oracles.erlang_c(8, 9)
    errors = {}
    for sequential in (False, True):
        runs = [
            Experiment(network, 9, Effort(80_000, sequential=sequential), seed=seed).until()
            for seed in range(60)
        ]
        errors[sequential] = np.array([run.turnover - truth for run in runs])
    assert errors[True].std() < 0.7 * errors[False].std()
    assert np.mean(abs(errors[True]) <= [run.half_width["turnover"] for run in runs]) >= 0.9


@pytest.mark.parametrize(
    ("network", "robots", "operations"),
    [
        (UNEVEN, 18, None),
        (UNEVEN, 18, DAY),
        (line(trip("a", 20), rmfs.Node("aisle", 10, scv=3, speed=cases.jam), rate=0.1), 6, None),
    ],
)
def test_they_have_mean_zero(network, robots, operations):
    replications = Replications(network, robots, 1, 4, operations=operations, reduce_variance=True)
    replications.run_to(1_000_000, None)
    slots = np.concatenate([each.totals for each in replications.members])
    controls = slots[slots[:, COUNT] > 0, INNOVATIONS:]
    errors = controls.std(axis=0) / np.sqrt(len(controls))
    assert (errors > 0).all() and (abs(controls.mean(axis=0)) < 3.5 * errors).all()


def test_a_single_wild_batch_is_not_explained_away():
    controls = np.random.default_rng(0).normal(size=(20, 2))
    assert control_variates.usable(controls).shape == (20, 2)
    assert control_variates.usable(controls * [1, 0]).shape == (20, 1)
    controls[3, 1] = 100
    assert control_variates.usable(controls) is None


def test_fleets_meet_the_same_steady_arrivals():
    def durations(robots, reduce_variance):
        replications = Replications(UNEVEN, robots, 1, 1, reduce_variance=reduce_variance)
        replications.run_to(64_000, None)
        return replications.members[0].totals[1:, ELAPSED]

    alike = [np.corrcoef(durations(18, x), durations(25, x))[0, 1] for x in (False, True)]
    assert abs(alike[0]) < 0.5 and alike[1] > 0.9
