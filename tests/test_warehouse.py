import json
import math

import pytest

import rmfs_lib as rmfs
from rmfs_lib import Floor, Warehouse, read_layout, symbolic
from tests.cases import ROOT


def test_nodes_carry_the_papers_names():
    combi = {"sp", "pp1", "pp2", "p1", "p2", "p1s", "p2s", "r1", "r2", "r1s", "r2s"}
    assert set(Warehouse(layout="combi").network().index) == combi
    assert set(Warehouse().network().index) == combi | {"p1r1", "p2r2"}


def test_the_round_trip_by_hand():
    expected = 18.4 + 34.5 + 10 + 0.8 * 34.5 + 0.2 * (34.5 + 30 + 34.5)
    assert Warehouse().network().demands.sum() == pytest.approx(expected)


def test_each_order_makes_a_task_per_pod():
    network = Warehouse(orders_per_hour=180, pods_per_order=2.5).network()
    assert network.arrival_rate == pytest.approx(0.125)


@pytest.mark.parametrize("layout", ["two-station", "combi"])
@pytest.mark.parametrize(("replenishers", "visits"), [(3, [0.1, 0.06, 0.04]), (2, [0.1, 0.1])])
def test_uneven_stations_feed_replenishment(layout, replenishers, visits):
    network = Warehouse(
        layout=layout,
        pick_stations=3,
        pick_shares=[0.5, 0.3, 0.2],
        replenishment_stations=replenishers,
    ).network()
    found = [network.visits[network.index[f"r{j + 1}"]] for j in range(replenishers)]
    assert found == pytest.approx(visits)


@pytest.mark.parametrize("share", [0, 1])
def test_shares_of_zero_and_one_are_valid(share):
    site = Warehouse(replenishment_share=share, pick_shares=[1, 0], orders_per_hour=60)
    result = rmfs.analyse(site.network(), 12)
    assert result.utilisation["r1"] == pytest.approx(0.5 * share, rel=0.02)
    assert result.queue_length["p2"] == 0


def test_combi_is_the_limit_of_two_station():
    limit = rmfs.analyse(Warehouse(to_replenishment_time=1e-9).network(), 17)
    combi = rmfs.analyse(Warehouse(layout="combi").network(), 17)
    assert limit.turnover == pytest.approx(combi.turnover)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"layout": "both"}, "layout must be 'two-station' or 'combi', not 'both'"),
        ({"orders_per_hour": math.nan}, "orders_per_hour"),
        ({"orders_per_hour": "0,5"}, "orders_per_hour .* '0,5'"),
        ({"pick_time": 0}, "pick_time"),
        ({"to_pod_time": -1}, "to_pod_time must be a finite number, 0 or more"),
        ({"pick_stations": 2.5}, "pick_stations"),
        ({"pick_stations": True}, "pick_stations"),
        ({"pick_stations": 2000}, "limit is 5,000"),
        ({"replenishment_share": 20}, "replenishment_share must be a number from 0 to 1"),
        ({"pick_shares": [0.5, 0.4]}, "sum to 0.9"),
        ({"pick_shares": [1]}, "one for each of the 2"),
        ({"pick_tme": 3}, "did you mean 'pick_time'"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(ValueError, match=message):
        Warehouse(**fields)


@pytest.mark.parametrize("layout", ["two-station", "combi"])
def test_the_symbolic_network_is_the_same_network(layout):
    site = Warehouse(layout=layout, pick_shares=[0.7, 0.3], replenishment_share=0.35)
    model, numbers = symbolic.network(layout), symbolic.values(site)
    routing = [float(r) for r in model.routing.subs(numbers)]
    assert routing == pytest.approx(site.network().routing_matrix().toarray().ravel())
    assert [float(t) for t in model.means.subs(numbers)] == list(site.network().means)


FLOOR = Floor(60, 30, 1.5, 4)
CHARGING = {"chargers": 3, "charge_time": 600, "tasks_per_charge": 60}


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"to_pod_time": 9, "pick_shares": [0.6, 0.4]},
        {"floor": FLOOR},
        {"floor": FLOOR, "layout": "combi"} | CHARGING,
        CHARGING | {"chargers": 0},
    ],
)
def test_a_dump_gives_the_same_warehouse_back(fields):
    site = Warehouse(**fields)
    for back in (
        Warehouse(**site.model_dump()),
        Warehouse(**site.model_dump(exclude_none=True)),
        Warehouse(**dict(site)),
        Warehouse(**json.loads(site.model_dump_json())),
        Warehouse.model_validate_json(site.model_dump_json()),
    ):
        assert back == site and back.networks() == site.networks()
        assert back.replace(pick_time=8) == site.replace(pick_time=8)


def test_a_dump_neither_adds_a_conflict_nor_hides_one():
    plain, dump = Warehouse(**Warehouse().model_dump()), Warehouse(floor=FLOOR).model_dump()
    assert plain.replace(floor=FLOOR) == Warehouse(floor=FLOOR)
    with pytest.raises(ValueError, match="charge_time=5 would be ignored"):
        plain.replace(charge_time=5)
    with pytest.raises(ValueError, match="to_storage_time=9 cannot be given with a floor"):
        Warehouse(**dump | {"to_storage_time": 9})
    with pytest.raises(ValueError, match=r"to_pod_time=18\.4 cannot be given with a floor"):
        Warehouse(**dump).replace(to_pod_time=18.4)


TRIPS = ["to_pod_time", "to_pick_time", "to_replenishment_time", "to_storage_time"]


@pytest.mark.filterwarnings("ignore:.*only the routing matrix")
@pytest.mark.parametrize("method", ["paper", "refined", "exact"])
@pytest.mark.parametrize("instant", [*([trip] for trip in TRIPS), TRIPS], ids="+".join)
def test_a_trip_of_no_time_is_the_limit_of_a_short_one(instant, method):
    site = Warehouse(orders_per_hour=25, pick_stations=1, **CHARGING | {"charge_time": 60})
    zero, short = (
        rmfs.analyse(site.replace(**dict.fromkeys(instant, time)).network(), 2, method=method)
        for time in (0, 1e-3)
    )
    assert zero.turnover == pytest.approx(short.turnover, rel=1e-3)
    assert zero.utilisation["chargers"] == pytest.approx(short.utilisation["chargers"], rel=1e-3)


def test_without_trips_a_picker_is_an_mm1_queue():
    site = Warehouse(orders_per_hour=360, replenishment_share=0, **dict.fromkeys(TRIPS, 0))
    run = rmfs.simulate(site.network(), 40, seed=1)
    assert run.turnover == pytest.approx(1 / (0.1 - 0.05), abs=2 * run.half_width["turnover"])


def test_a_floor_takes_the_place_of_the_trips_and_stations_given_before():
    drawn = read_layout(ROOT / "examples" / "floors" / "hall.txt")
    before = Warehouse(to_pod_time=20, travel_scv=0.1, pick_stations=7, pick_time=12)
    assert before.replace(floor=drawn.floor).network() == drawn.replace(pick_time=12).network()
    floor = Floor(40, 30, 1)
    wanted = Warehouse(floor=floor, pick_stations=7, pick_time=12)
    assert before.replace(floor=floor) == before.replace(floor=floor, to_pod_time=None) == wanted
    assert wanted.replace(floor=None, to_pod_time=20, travel_scv=0.1) == before
    with pytest.raises(ValueError, match="to_pod_time=5 cannot be given with a floor"):
        before.replace(floor=floor, to_pod_time=5)
