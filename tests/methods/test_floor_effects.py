"""Trips that slow with the robots at work, and robots that leave a station early."""

import math

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Node
from tests import oracles
from tests.cases import ROOT, line, trip

ROAD = line(Node("road", 40, math.inf, slowing=0.05), rate=0.1)


def birth_death(robots):
    """The road's turnover time if n robots on it take 40 (1 + 0.05 n) seconds."""
    at_work = np.minimum(np.arange(1, 3000), robots)
    weights = np.append(1, np.cumprod(0.1 * 40 * (1 + 0.05 * at_work) / at_work))
    return weights @ np.arange(3000) / weights.sum() / 0.1


@pytest.mark.filterwarnings("ignore:.*outside its range")
@pytest.mark.parametrize("method", ["refined", "paper", "exact"])
def test_every_method_takes_the_trips_of_the_robots_at_work(method):
    table = rmfs.sweep(ROAD, [5, 6, 9, 60], method)
    assert table.stable.tolist() == [False, True, True, True]  # 5 robots do 5 tasks in 50 s
    assert table.turnover[1:].tolist() == pytest.approx(
        list(map(birth_death, [6, 9, 60])), rel=1e-4
    )
    assert rmfs.analyse(ROAD, 9, method).turnover == table.turnover[9]
    assert rmfs.max_arrival_rate(ROAD, 20, method) == pytest.approx(20 / 80)
    assert rmfs.min_robots(ROAD, method) == 6
    with pytest.raises(rmfs.UnstableError, match="6 robots would do"):
        rmfs.analyse(ROAD, 2, method)


@pytest.mark.parametrize("operations", [None, rmfs.Operations()])
def test_so_do_the_simulator_and_the_sizing(operations):
    # An arrival finds 0.1 T robots at work and adds one, so T = 40 (1 + 0.05 (0.1 T + 1)).
    run = rmfs.simulate(ROAD, 60, operations=operations, seed=1)
    assert abs(run.turnover - 52.5) < 2 * run.half_width["turnover"]
    assert run.robots_at_work == pytest.approx(6.25, rel=0.02)
    assert birth_death(7) > 60 > birth_death(8)
    assert rmfs.size_fleet(ROAD, 60, operations=operations).robots == 8
    with pytest.raises(rmfs.UnreachableTargetError) as error:
        rmfs.size_fleet(ROAD, 50, operations=operations)
    assert error.value.best == pytest.approx(52.5, rel=0.02)
    with pytest.raises(rmfs.UnstableError, match="throughput below 1800"):
        rmfs.min_robots(ROAD.replace(arrival_rate=0.5))


def test_the_exact_method_times_a_slowed_trip_that_is_made_before_and_after_the_pick():
    nodes = [Node("road", 20, math.inf, slowing=0.02), Node("p", 10)]
    routing = {"0": {"road": 1}, "road": {"p": 0.6, "0": 0.4}, "p": {"road": 1}}
    network = rmfs.Network(nodes, routing, 0.03, ["p"])
    exact, run = (
        rmfs.analyse(network, 4, "exact"),
        rmfs.simulate(network, 4, seed=1, precision=0.003),
    )
    assert exact.turnover == pytest.approx(run.turnover, rel=0.015)
    assert dict(exact.queue_length) == pytest.approx(dict(run.queue_length), rel=0.015)


def test_an_orders_robots_set_off_together_and_slow_each_other():
    network = line(Node("road", 40, math.inf, 0, slowing=0.05))
    day = rmfs.Operations(orders=rmfs.Orders([100, 5000], [6, 1]))
    tasks = rmfs.trace(network, 50, operations=day, seed=1).tasks
    assert (tasks.done - tasks.started).tolist() == pytest.approx([52] * 6 + [42])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("demand", [2, 300])
def test_idle_robots_neither_slow_the_others_nor_cause_a_warning(demand):
    network = rmfs.read_layout(ROOT / "examples/floors/hall.txt", orders_per_hour=demand).network()
    assert network.trusted_fleet < 30
    few, many = (rmfs.analyse(network, robots) for robots in (30, 5000))
    assert many.turnover == pytest.approx(few.turnover, rel=0.002)
    assert many.quantile(0.95) == pytest.approx(few.quantile(0.95), rel=0.03)
    assert rmfs.sweep(network, [30, 100]).doubt.isna().all()
    for operations in (None, rmfs.Operations()):
        run = rmfs.simulate(network, 500, operations=operations, seed=1)
        assert run.turnover == pytest.approx(few.turnover, rel=0.015)


def test_a_peak_that_puts_too_many_robots_to_work_warns():
    peak = rmfs.Operations(profile={"00:00": 10, "12:00": 600, "13:00": 10})
    with pytest.warns(rmfs.AccuracyWarning, match="traffic of more than 5 robots"):
        run = rmfs.simulate(ROAD.replace(trusted_fleet=5), 30, operations=peak, seed=1)
    assert run.by_hour.busy_robots.mean() < 1


@pytest.mark.parametrize(
    "call",
    [
        lambda network: rmfs.analyse(network, 8, "paper"),
        lambda network: rmfs.sweep(network, [3, 8]),
        lambda network: rmfs.min_robots(network),
        lambda network: rmfs.max_arrival_rate(network, 8),
        lambda network: rmfs.max_arrival_rate(network, 8, "simulation"),
        lambda network: rmfs.simulate(network, 8, seed=1),
        lambda network: rmfs.size_fleet(network, 65),
    ],
)
def test_traffic_denser_than_was_measured_warns_once(call):
    with pytest.warns(rmfs.AccuracyWarning, match="traffic of more than 5 robots") as caught:
        call(ROAD.replace(trusted_fleet=5))
    assert len(caught) == 1


def early(scv, back=20, rate=0.07):
    nodes = trip("to", 30, 0.1), Node("p", 10, scv=scv, held=0.3), trip("back", back, 0.1)
    return line(*nodes, rate=rate, done_after=["p"])


def test_the_picker_is_as_busy_as_ever_and_the_clock_waits_for_the_pick():
    run = rmfs.simulate(early(0.5), 60, seed=1)
    wait = oracles.pollaczek_khinchine(0.07, 10, 50)
    assert abs(run.turnover - (40 + wait)) < 2 * run.half_width["turnover"]
    assert run.utilisation["p"] == pytest.approx(0.7, rel=0.02)
    assert run.queue_length["p"] == pytest.approx(0.07 * (wait + 3), rel=0.05)
    tasks = rmfs.trace(early(0), 1, tasks=20, seed=1).tasks
    assert (tasks.done - tasks.started).mean() == pytest.approx(40, abs=6)


def test_a_lone_robot_gains_the_overlap_unless_it_is_back_too_soon():
    assert rmfs.max_arrival_rate(early(0), 1, "simulation") == pytest.approx(1 / 53, rel=0.002)
    quick = line(trip("to", 2, 0), Node("p", 10, scv=0, held=0.3))
    assert rmfs.max_arrival_rate(quick, 1, "simulation") == pytest.approx(1 / 10, rel=0.002)
    with pytest.warns(rmfs.AccuracyWarning, match="leave 'p' early"):
        rmfs.analyse(quick, 1, "refined")


def test_the_refined_method_approximates_it_and_the_others_say_that_they_cannot():
    network = early(0.5, rate=0.05)
    run, result = rmfs.simulate(network, 5, seed=1), rmfs.analyse(network, 5)
    assert result.turnover == pytest.approx(run.turnover, rel=0.03)
    assert dict(result.queue_length) == pytest.approx(dict(run.queue_length), rel=0.1)
    exponential = line(trip("to", 30), Node("p", 10, held=0.3))
    with pytest.warns(UserWarning, match="ignores that robots leave 'p' early"):
        rmfs.analyse(exponential, 3, "paper")
    with pytest.raises(ValueError, match="cannot model"):
        rmfs.analyse(exponential, 3, "exact")


@pytest.mark.parametrize(
    "fields",
    [
        {"slowing": 0.1},
        {"slowing": -1, "servers": math.inf},
        {"held": 0},
        {"held": 0.5, "speed": abs},
    ],
)
def test_each_belongs_to_its_kind_of_node(fields):
    with pytest.raises(ValueError, match=next(iter(fields))):
        Node("a", 1, **fields)


def refused(network):
    with pytest.raises(rmfs.UnstableError):
        rmfs.analyse(network, 27, "refined")


def hall(scv):
    drawing = ROOT / "examples" / "floors" / "hall.txt"
    return rmfs.read_layout(drawing, orders_per_hour=520, pick_scv=scv).network()


@pytest.mark.parametrize(
    "call",
    [
        lambda: rmfs.analyse(hall(12), 27, "refined"),
        lambda: rmfs.sweep(hall(12), [27], "refined"),
        lambda: rmfs.min_robots(hall(25), "refined"),
        lambda: refused(hall(25)),
        lambda: rmfs.max_arrival_rate(hall(200), 27, "refined"),
    ],
)
def test_the_warning_on_traffic_does_not_hide_the_one_on_accuracy(call):
    with pytest.warns(rmfs.AccuracyWarning) as caught:
        call()
    accuracy, traffic = sorted((warning.message for warning in caught), key=lambda m: m.kind)
    assert "the traffic of" in str(traffic) and "has scv=" in str(accuracy)
    assert (traffic.kind, accuracy.kind) == ("traffic", "approximation")


@pytest.mark.filterwarnings("ignore::rmfs_lib.AccuracyWarning")
def test_a_result_holds_both_doubts():
    doubt = rmfs.analyse(hall(12), 27, "refined").doubt
    assert "the traffic of" in doubt and "scv=12" in doubt
