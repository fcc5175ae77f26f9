"""Trips on a grid against brute force and closed forms."""

import itertools
import json
import math
import pickle

import numpy as np
import pytest

from rmfs_lib import Floor, GridFloor, Warehouse
from rmfs_lib.floor import Traffic, paths, storage, survey
from rmfs_lib.floor.grid import STORAGE
from rmfs_lib.reading import xlayo
from tests.floor.plans import FILES, drawn, fastest, scattered

IDEAL = {"speed": 1, "acceleration": math.inf, "turn_time": 0, "lift_time": 0, "traffic": False}
SMALL = drawn("P++++++P +##+##++ +##+##++ +++++++R")


def mean_and_scv(seconds):
    return pytest.approx((np.mean(seconds), np.var(seconds) / np.mean(seconds) ** 2), abs=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_every_trip_equals_brute_force(seed):
    grid, random = scattered(seed), np.random.default_rng(seed)
    speed, up, down, turn, size = random.uniform(0.3, 3, 5)
    floor = GridFloor(grid, speed, up, down, turn, 2, cell_size=size, traffic=False)
    trips = Warehouse(floor=floor).station_trips()
    places = [divmod(int(place), grid.shape[1]) for place in grid.places]
    assert not grid.open_to_loaded[grid.kinds == STORAGE].any()

    def seconds(starts, ends, lifting, passable=grid.open_to_loaded):
        found = [fastest(floor, start, passable) for start in starts]
        return mean_and_scv([to[end] + turn + lifting for to in found for end in ends])

    assert trips.to_pod[:2] == seconds(places, places, 2, grid.open_to_empty)
    assert trips.replenishment_to_storage[0][:2] == seconds(grid.replenishment, places, 2)
    for i, station in enumerate(grid.picking):
        assert trips.to_pick[i][:2] == seconds(places, [station], 0)
        assert trips.pick_to_storage[i][:2] == seconds([station], places, 2)
        assert trips.to_replenishment[i][:2] == seconds([station], grid.replenishment, 0)


@pytest.mark.parametrize(
    ("plan", "driving"),
    [
        ("#+P", 2 * math.sqrt(2)),  # never at top speed
        ("#" + "+" * 19 + "P", 20 / 2 + 2),
        ("#+ .P", 2 + 0.5 + 2),
    ],
)
def test_one_trip_by_hand(plan, driving):
    floor = GridFloor(drawn(plan), 2, 1, turn_time=0.5, lift_time=3, traffic=False)
    trips = Warehouse(floor=floor, replenishment_share=0).trips()
    assert trips.to_pick.mean == pytest.approx(0.5 + driving)
    assert trips.pick_to_storage.mean == pytest.approx(0.5 + driving + 3)


def test_only_an_empty_robot_drives_under_pods():
    site = Warehouse(floor=GridFloor(drawn("P+#+R .+#+. .+#+. .+++."), **IDEAL))
    assert site.trips().to_replenishment.mean == pytest.approx(10)
    assert site.trips().to_pod.mean == pytest.approx(8 / 9)


@pytest.mark.parametrize("seed", range(4))
def test_road_use_adds_up_to_the_metres_of_a_task(seed, monkeypatch):
    monkeypatch.setattr(paths, "FEW_ENDS", 3)  # so that both ways of adding up are used
    site = Warehouse(floor=GridFloor(scattered(seed), **IDEAL), pick_shares=[0.7, 0.3])
    network = site.network()
    driving = network.demands[np.isinf(network.servers)].sum()
    assert site.road_use().sum() == pytest.approx(driving)


def test_road_use_on_a_one_way_ring():
    floor = GridFloor(drawn(">>>v ^#.P ^<<<"))
    assert floor.road_use() == pytest.approx(np.array([[0, 1, 1, 1], [0, 1, 0, 1], [0, 1, 1, 1]]))


def test_a_few_starts_stand_for_all_places(monkeypatch):
    grid = xlayo.parse((FILES / "a.xlayo").read_bytes()).grid

    def to_pod():
        return Warehouse(floor=GridFloor(grid, storage="nearest")).trips().to_pod.mean

    exact = to_pod()
    monkeypatch.setattr(survey, "START_BUDGET", 0)
    assert exact != to_pod() == pytest.approx(exact, rel=0.02)


def test_nearest_with_one_station_fills_the_nearest_places():
    floor = GridFloor(drawn(".########## P++++++++++"), storage="nearest", pod_share=0.4, **IDEAL)
    trips = Warehouse(floor=floor, layout="combi").trips()
    assert (trips.to_pick.mean, trips.pick_to_storage.mean) == pytest.approx((3.5, 3.5), rel=0.01)


def test_nearest_equals_the_solved_chain():
    seconds, returns = np.array([[1.0, 2, 3, 4, 5], [5, 3, 4, 2, 1]]), np.array([0.7, 0.3])
    states = [frozenset(pods) for pods in itertools.combinations(range(5), 3)]
    moves, puts = np.zeros((10, 10)), np.zeros((10, 2, 5))
    for (i, state), station in itertools.product(enumerate(states), range(2)):
        for pod in state:
            place = min(set(range(5)) - (state - {pod}), key=seconds[station].__getitem__)
            moves[i, states.index(state - {pod} | {place})] += returns[station] / 3
            puts[i, station, place] += 1 / 3
    wanted = np.tensordot(np.linalg.matrix_power(moves, 500)[0], puts, 1)
    found = storage.nearest(seconds, returns, 0.6, list(np.arange(5)[:, None]))
    assert found == pytest.approx(wanted, abs=0.015)


def test_giving_way_by_hand():
    """Out and back on one road: each trip meets the other's one entry a task in three cells."""
    floor = GridFloor(drawn("#+++P"), **IDEAL | {"traffic": Traffic(0.25, 2)})
    site = Warehouse(floor=floor, replenishment_share=0, pick_time=10, robot_pick_time=2)
    rate = 5 / (4 + 2 + 4)
    assert site.trips(5).to_pick.mean == pytest.approx(4 + 0.25 * 4 + 3 * rate * 2**2 / 2)
    network = site.network().for_fleet(5)
    assert network.means[network.index["pp1"]] == pytest.approx(site.trips(5).to_pick.mean)
    # A run's mean number of robots at work is seldom whole.
    assert site.trips(2.5).to_pick.mean == pytest.approx(4 + 0.25 * 4 + 3 * rate * 2**2 / 4)


def test_a_bottleneck_lowers_the_trusted_fleet():
    rows = ["#" * 20, "+" * 20, "+" * 20] * 6
    wide = drawn(
        " ".join(f"++{row}++++++{'P' if i % 3 == 1 else '.'}" for i, row in enumerate(rows))
    )
    narrow = drawn(
        " ".join(
            f"++{row}{'+' * 6 if i == 1 else '+....+'}{'P' if i % 3 == 1 else '.'}"
            for i, row in enumerate(rows)
        )
    )
    roomy, tight = (
        Warehouse(floor=GridFloor(grid), layout="combi").network().trusted_fleet / grid.road_cells
        for grid in (wide, narrow)
    )
    assert tight < roomy / 2
    assert (
        Warehouse(floor=GridFloor(wide, traffic=False), layout="combi").network().trusted_fleet
        is None
    )


def test_the_grid_sets_the_stations():
    site = Warehouse(floor=GridFloor(SMALL))
    assert (site.pick_stations, site.replenishers) == (2, 1)
    combi = site.networks()["combi"]
    assert combi.routing["p2"] == {"p2s": 0.8, "r2": 0.2}
    assert combi.means[combi.index["r2s"]] == combi.means[combi.index["p2s"]]
    assert site.replace(floor=GridFloor(drawn("#+R .P."))).pick_stations == 1
    assert site.replace(floor=Floor(9, 9, 1)).replenishers == 1
    with pytest.raises(ValueError, match="pick_stations=3 cannot be given with a floor that has 2"):
        site.replace(pick_stations=3)


def test_two_station_needs_a_replenishment_station():
    floor = GridFloor(drawn("#+P"))
    with pytest.raises(ValueError, match=r"layout='two-station' with replenishment_share=0\.2"):
        Warehouse(floor=floor)
    network = Warehouse(floor=floor, replenishment_share=0).network()
    assert list(network.index) == ["sp", "pp1", "p1", "p1s"]


@pytest.mark.parametrize("fields", [{}, IDEAL, {"traffic": Traffic(0.1, 2)}])
def test_a_dump_gives_the_same_warehouse_back(fields):
    site = Warehouse(floor=GridFloor(SMALL, **fields), robot_pick_time=3)
    for back in (
        Warehouse(**site.model_dump()),
        Warehouse(**json.loads(site.model_dump_json())),
        Warehouse.model_validate_json(site.model_dump_json()),
        pickle.loads(pickle.dumps(site)),
    ):
        assert back == site and back.network() == site.network()
        assert back.replace(floor=GridFloor(drawn("#+R .P."))).pick_stations == 1


def test_paths_are_searched_once_for_each_robot(monkeypatch):
    site = Warehouse(floor=GridFloor(SMALL))
    site.network()
    monkeypatch.delattr(paths.Paths, "tree")
    site.replace(orders_per_hour=9, pickers_per_station=2, pick_shares=[1, 0]).networks()
    site.replace(floor=site.floor.replace(lift_time=9, storage="nearest")).network()
    with pytest.raises(AttributeError):
        site.replace(floor=site.floor.replace(speed=9)).network()


@pytest.mark.parametrize(
    "bad",
    [
        *(
            {name: 0}
            for name in ("speed", "acceleration", "deceleration", "pod_share", "cell_size")
        ),
        *({"turn_time": -1}, {"lift_time": math.nan}, {"speed": math.inf}, {"grid": "plan.txt"}),
        *({"storage": "closest"}, {"traffic": "no"}, {"sped": 1}),
    ],
)
def test_bad_fields_are_refused_by_name(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        GridFloor(SMALL).replace(**bad)


def test_too_many_stretches_are_refused(monkeypatch):
    monkeypatch.setattr(paths, "MAX_EDGES", 100)
    with pytest.raises(ValueError, match=r"acceleration=0\.01.*over 100 stretches"):
        GridFloor(SMALL, acceleration=0.01).road_use()


def test_robot_pick_time_is_a_part_of_picking():
    network = Warehouse(pick_time=8, robot_pick_time=2).network()
    assert {node.name: node.held for node in network.nodes if node.held < 1} == {
        "p1": 0.25,
        "p2": 0.25,
    }
    with pytest.raises(ValueError, match=r"robot_pick_time=11 .* at most 10"):
        Warehouse(robot_pick_time=11)


@pytest.mark.parametrize(
    ("plan", "feeds"),
    [
        ("P++++++R +##+##++ +##+##++ R++++++P", [[0, 1], [1, 0]]),
        ("P+++P++P +##+##++ +##+##++ R++++++R", [[1, 0], [0.5, 0.5], [0, 1]]),
    ],
)
def test_a_pod_goes_to_a_near_replenishment_station(plan, feeds):
    site = Warehouse(floor=GridFloor(drawn(plan), **IDEAL))
    assert site.work.feeds == pytest.approx(np.array(feeds))
    assert site.station_trips().to_replenishment[0].mean == pytest.approx(3)
    assert site.network().routing["p1"].keys() == {"p1s", f"p1r{np.argmax(feeds[0]) + 1}"}
