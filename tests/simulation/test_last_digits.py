"""Machines differ in the last digits of a capacity or a trip. No run may grow longer by that."""

import pytest

import rmfs_lib as rmfs
from tests.cases import line, trip

NUDGES = [1 + k * 1.1e-15 for k in range(-2, 3)]
DAYS = {
    "dispatch": rmfs.Operations(dispatch="shortest-queue"),
    "whole orders": rmfs.Operations(order_sizes={1: 0.5, 3: 0.5}),
    "shifts": rmfs.Operations(open_stations={"06:00": 2, "22:00": 1}),
}


def paper(nudge):
    return rmfs.Warehouse(orders_per_hour=200 * nudge, pick_time=10 * nudge).network()


def test_a_simulated_capacity_does_not_jump():
    day = DAYS["dispatch"]
    found = [rmfs.max_arrival_rate(paper(x), 35, "simulation", operations=day) for x in NUDGES]
    assert found == pytest.approx([found[0]] * len(found), rel=1e-10)


@pytest.mark.filterwarnings("ignore::rmfs_lib.ShortRunWarning")
@pytest.mark.parametrize("day", DAYS)
def test_a_run_of_so_many_tasks_does_not_jump(day):
    # 96,000 tasks are exactly 20 days.
    runs = [rmfs.simulate(paper(x), 30, operations=DAYS[day], seed=1, tasks=96_000) for x in NUDGES]
    assert len({(run.tasks, run.warm_up, run.tasks_needed) for run in runs}) == 1


def test_a_run_for_a_precision_does_not_jump():
    # At a load of 0.9, the length of the first run is a whole number but for rounding.
    networks = [line(trip("a", 10 * x), rate=0.09) for x in NUDGES]
    runs = [rmfs.simulate(network, 1, seed=1, precision=0.2) for network in networks]
    assert len({(run.tasks, run.warm_up) for run in runs}) == 1
