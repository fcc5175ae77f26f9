import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Floor, Warehouse

FLOOR = Floor(length=60, width=30, speed=1.5, lift_time=4)
CHARGING = {"chargers": 2, "charge_time": 900, "tasks_per_charge": 50}


def times(site):
    return {node.name: (node.mean, node.scv) for node in site.network().nodes}


def test_trip_times_by_hand():
    # One station, half-way along its side: 30 m across and 7.5 m along, on average.
    found = times(Warehouse(floor=FLOOR, pick_stations=1))
    assert found["sp"] == pytest.approx((30 / 1.5, (3600 + 900) / 18 / 30**2))
    carrying = (37.5 / 1.5 + 4, (60**2 + 15**2) / 12 / 1.5**2 / 29**2)
    assert found["pp1"] == found["p1s"] == found["r1s"] == pytest.approx(carrying)
    assert found["p1r1"] == (40, 0)


def test_combi_stations_stand_on_both_sides():
    stations = Warehouse(layout="combi", pick_stations=3).stations
    assert stations.picking == stations.replenishment == ((1, 0.25), (1, 0.75), (0, 0.5))


@pytest.mark.parametrize("layout", ["two-station", "combi"])
def test_trip_times_match_sampled_positions(layout):
    shares, rng, count = [0.5, 0.1, 0.15, 0.2, 0.05], np.random.default_rng(1), 400_000
    site = Warehouse(
        layout=layout, floor=FLOOR, pick_stations=5, pick_shares=shares, replenishment_stations=2
    )
    robot, pod = rng.random((2, count, 2))
    picker = np.array(site.stations.picking)[rng.choice(5, count, p=shares)]
    refill = np.array(site.stations.replenishment)[rng.choice(2, count)]
    legs = {"sp": (robot, pod, 0), "pp2": (pod, picker, 4), "p3s": (picker, pod, 4)}
    legs |= {"r1s": (refill, pod, 4)} | ({} if layout == "combi" else {"p1r": (picker, refill, 0)})
    for name, (start, end, lift) in legs.items():
        sample = np.abs(start - end) @ [60, 30] / 1.5 + lift
        expected = sample.mean(), sample.var() / sample.mean() ** 2
        assert times(site)[name] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("field", ["to_pod_time", "to_storage_time", "travel_scv"])
def test_a_floor_excludes_trip_times_even_at_their_default(field):
    with pytest.raises(ValueError, match=f"{field}=.* cannot be given with a floor"):
        Warehouse(floor=FLOOR, **{field: getattr(Warehouse(), field)})


@pytest.mark.parametrize(
    "bad", [{"length": 0}, {"width": np.nan}, {"speed": -1}, {"lift_time": -1}]
)
def test_a_bad_floor_names_its_field(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        Floor(**{"length": 1, "width": 1, "speed": 1} | bad)


def test_the_charging_ceiling_by_hand():
    # Each task uses 900 / 50 = 18 s of two chargers: at most 400 tasks/h.
    network = Warehouse(**CHARGING).network()
    assert 3600 * network.ceiling == pytest.approx(400)
    with pytest.raises(rmfs.UnstableError, match=r"'chargers'.* 400 tasks/h"):
        rmfs.min_robots(network)


@pytest.mark.parametrize(("drive", "seconds"), [(None, 18.4), (25, 25), (0, 0)])
def test_charging_lengthens_the_round_trip_but_not_the_task(drive, seconds):
    plain, network = Warehouse().network(), Warehouse(**CHARGING, to_charger_time=drive).network()
    assert network.demands.sum() - plain.demands.sum() == pytest.approx((900 + seconds) / 50)
    assert network.timed_visits @ network.means == pytest.approx(62.9)


def test_every_method_solves_a_warehouse_that_charges_at_random():
    site = Warehouse(pick_stations=1, orders_per_hour=120, **CHARGING | {"charge_time": 300})
    network = site.network().replace(cycle=None)
    exact = rmfs.analyse(network, 6, "exact").turnover
    run = rmfs.simulate(network, 6, seed=1, precision=0.005)
    assert run.turnover == pytest.approx(exact, rel=0.01)
    assert rmfs.analyse(network, 6).turnover == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"charge_time": 600}, "charge_time=600 would be ignored"),
        ({"chargers": 2, "charge_time": 600}, "needs tasks_per_charge"),
        (CHARGING | {"tasks_per_charge": 0.5}, "tasks_per_charge must be a number of 1 or more"),
        ({"floor": (60, 30, 1)}, "floor must be a Floor"),
    ],
)
def test_incomplete_fields_are_refused(fields, message):
    with pytest.raises(ValueError, match=message):
        Warehouse(**fields)
