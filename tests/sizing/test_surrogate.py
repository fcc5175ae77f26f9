import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib.sizing import Target
from rmfs_lib.sizing.surrogate import Surrogate

SITE = rmfs.Warehouse(pick_stations=1, replenishment_share=0, orders_per_hour=150)


def test_the_estimated_quantile_of_one_robot_without_trips_is_that_of_mm1():
    network = SITE.replace(to_pod_time=0, to_pick_time=0, to_storage_time=0).network()
    wanted = np.log(20) / (1 / 10 - 150 / 3600)
    for robots in (1, 30):
        assert Surrogate(network, Target(100, 0.95)).figure(robots) == pytest.approx(
            wanted, rel=0.02
        )


def test_the_surrogate_names_a_fleet_only_if_it_is_clear():
    network = SITE.network()
    assert Surrogate(network, Target(1000)).clear_fleet() == 5
    close = Target(1.01 * rmfs.analyse(network, 6, "exact").turnover)
    assert Surrogate(network, close).clear_fleet() is None
