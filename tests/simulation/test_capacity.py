"""The check of stability: its arithmetic is never wrong, and it costs no more than the run."""

import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import Operations
from rmfs_lib.simulation import capacity

pytestmark = pytest.mark.filterwarnings("ignore::rmfs_lib.ShortRunWarning")
BALANCED = Operations(dispatch="shortest-queue")


def random_site(seed):
    rng = np.random.default_rng(seed)
    stations = int(rng.integers(1, 7))
    scvs = ("pick_scv", "travel_scv", "replenishment_scv")
    site = rmfs.Warehouse(
        pick_stations=stations,
        replenishment_stations=int(rng.integers(1, 4)),
        pickers_per_station=int(rng.integers(1, 3)),
        pick_shares=rng.dirichlet([5] * stations),
        pick_time=rng.uniform(3, 40),
        chargers=int(rng.integers(0, 3)),
        tasks_per_charge=40,
        charge_time=rng.uniform(100, 900),
        **{name: rng.choice([0, 0.3, 1, 4]) for name in scvs},
    )
    day = Operations(
        order_sizes=[None, {1: 0.6, 3: 0.4}, {1: 0.95, 40: 0.05}][rng.integers(3)],
        open_stations=[None, {"06:00": stations, "14:00": 1, "20:00": 0}][rng.integers(2)],
        working_days=[None, "Mon-Fri"][rng.integers(2)],
        pod_coverage=[None, 0.02][rng.integers(2)],
        dispatch=["random", "shortest-queue"][rng.integers(2)],
    )
    return site.network(), int(rng.choice([1, 3, 10, 30, 100])), day


@pytest.fixture
def simulated(monkeypatch):
    """The saturated runs that are made."""
    made, replications = [], capacity.Replications

    def noted(*arguments, **options):
        made.append(replications(*arguments, **options))
        return made[-1]

    monkeypatch.setattr(capacity, "Replications", noted)
    return made


@pytest.mark.parametrize("seed", range(30))
def test_a_fleet_does_at_least_what_arithmetic_promises(seed):
    network, robots, day = random_site(seed)
    bounds = capacity.measure(network, robots, day, precision=np.inf)
    measured = capacity.measure(network, robots, day, precision=0.03)
    assert bounds.low <= capacity.SAFETY * measured.rate * 1.05
    assert bounds.low > 0 or day.may_gather_backlog


@pytest.mark.parametrize(
    ("stations", "robots", "day"),
    [
        (500, 10_000, BALANCED),
        (2, 40, Operations(pod_coverage=0.01, max_lines_per_visit=1000)),
        (2, 40, Operations(open_stations={"06:00": 2, "22:00": 0}, order_sizes={2: 1})),
    ],
)
def test_an_ample_fleet_is_stable_by_arithmetic(simulated, stations, robots, day):
    network = rmfs.Warehouse(pick_stations=stations, orders_per_hour=120 * stations).network()
    assert rmfs.simulate(network, robots, operations=day, tasks=1000, seed=1).turnover > 0
    assert not simulated


def test_the_check_grows_with_the_run_and_no_further(simulated):
    network = rmfs.Warehouse(pick_scv=0.5).network()
    most = rmfs.max_arrival_rate(network, 17, "simulation")
    for tasks in (1000, 10_000_000):
        rmfs.simulate(network.replace(arrival_rate=most), 17, tasks=tasks, seed=1)
    short, long = (runs.tasks for runs in simulated[1:])
    assert short < 700_000 and short < long < 4_000_000


def test_a_short_run_says_so_if_it_cannot_tell_whether_the_fleet_is_stable(simulated):
    day = Operations(order_sizes={1: 1 - 1e-6, 1_000_000: 1e-6})
    with pytest.warns(rmfs.ShortRunWarning, match="whether the fleet is stable"):
        rmfs.simulate(rmfs.Warehouse().network(), 20, operations=day, tasks=1000, seed=1)
    assert not simulated


def test_an_order_of_a_million_pods_is_picked_like_any_other():
    network = rmfs.Warehouse(pick_scv=0, travel_scv=0, replenishment_share=0).network()
    log = rmfs.Orders([0, 60, 300 * 86_400], [1_000_000, 1, 1])
    run = rmfs.simulate(network, 30, operations=BALANCED.replace(orders=log), tasks=1000, seed=1)
    assert run.by_day.turnover[0] == pytest.approx(10 * 1_000_000 / 2, rel=0.001)


def test_a_backlog_that_gathers_at_one_station_is_unstable_however_well_a_run_begins():
    network = rmfs.Warehouse(pick_stations=12, orders_per_hour=1500).network()
    day = Operations(pod_coverage=0.3, order_sizes={3: 1}, dispatch="random")
    with pytest.raises(rmfs.UnstableError):
        rmfs.simulate(network, 200, operations=day, tasks=10_000, seed=1)


def test_a_large_sites_shifts_are_measured_alone_first_but_not_held_against_it(simulated):
    # The chargers do 7,200 tasks an hour, and also work off the queue that a shift leaves.
    site = rmfs.Warehouse(pick_stations=40, chargers=10, charge_time=1000, tasks_per_charge=200)
    day = Operations(open_stations={"08:00": 40, "16:00": 0}, dispatch="shortest-queue")
    open_hours = 8 * 7200 / 86_400
    few = capacity.check(site.network().replace(arrival_rate=0.9 * open_hours), 500, day)
    assert few.low > 0.9 * open_hours and simulated[-1].step_tasks == 1
    more = capacity.check(site.network().replace(arrival_rate=1.15 * open_hours), 500, day)
    assert more.low > 1.15 * open_hours
