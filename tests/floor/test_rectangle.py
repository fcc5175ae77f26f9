import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Floor, Warehouse
from rmfs_lib.paper import layouts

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
    # The first picking station, with half of the pods, is the nearest to the first replenisher.
    refill = np.array(site.stations.replenishment)[(picker != site.stations.picking[0]).any(1) * 1]
    legs = {"sp": (robot, pod, 0), "pp2": (pod, picker, 4), "p3s": (picker, pod, 4)}
    legs |= {"r1s": (refill, pod, 4)} | ({} if layout == "combi" else {"p1r1": (picker, refill, 0)})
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


def wide_site(replenishers, **fields):
    floor = rmfs.Floor(30, 120, 1.2)
    return rmfs.Warehouse(
        floor=floor, pick_stations=12, replenishment_stations=replenishers, **fields
    )


@pytest.mark.parametrize("layout", ["two-station", "combi"])
@pytest.mark.parametrize("replenishers", [1, 5, 13, 30])
def test_pods_go_to_near_stations_whose_loads_are_equal(layout, replenishers):
    shares = np.arange(12) / 66
    network = wide_site(replenishers, layout=layout, pick_shares=shares).network()
    visits = [network.visits[network.index[f"r{j + 1}"]] for j in range(replenishers)]
    assert visits == pytest.approx([0.2 / replenishers] * replenishers)
    assert any(layouts.kind(node.name) == "pr" for node in network.visited)


@pytest.mark.parametrize("replenishers", [1, 3, 11, 12, 13, 24])
def test_the_trip_to_replenishment_is_that_of_pods_kept_in_order(replenishers):
    """On a line it is best if no two pods cross: the k-th from one end takes the k-th place."""
    pods = (np.arange(12 * replenishers) + 0.5) / (12 * replenishers)
    along = [(np.floor(pods * count) + 0.5) / count for count in (12, replenishers)]
    metres = 30 + 120 * np.abs(along[0] - along[1]).mean()
    assert wide_site(replenishers).trips().to_replenishment.mean == pytest.approx(metres / 1.2)


def test_combi_pays_for_the_trip_only_with_unequal_counts():
    paired, fewer = (wide_site(count, layout="combi").network() for count in (12, 4))
    # Each replenisher serves its own station, and the two that are 20 m to either side.
    assert fewer.nodes[fewer.index["p1r1"]].mean == pytest.approx(2 / 3 * 20 / 1.2)
    assert paired.routing["p1"] == {"p1s": 0.8, "r1": 0.2}


def test_one_more_replenishment_station_takes_no_more_robots():
    fields = {"replenishment_share": 0.3, "replenishment_time": 20, "orders_per_hour": 2000}
    twelve, thirteen = (rmfs.min_robots(wide_site(n, **fields).network()) for n in (12, 13))
    assert thirteen <= twelve + 1
