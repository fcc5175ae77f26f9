import numpy as np
import pytest

import rmfs_lib as rmfs
from rmfs_lib import symbolic
from rmfs_lib.reading import drawings

DRAWING = """
R++++++P
+######+
++++++++
+######P
+++R++++
"""


def means(site):
    return np.array(symbolic.network(site.layout).means.subs(symbolic.values(site)), float).ravel()


@pytest.mark.parametrize("layout", ["two-station", "combi"])
def test_the_symbols_stand_for_the_trips_of_a_floor(layout):
    site = rmfs.Warehouse(layout=layout, floor=rmfs.Floor(200, 100, 1))
    assert means(site) == pytest.approx(site.network().means)
    assert means(site)[:2] == pytest.approx([100, 131.25 if layout == "two-station" else 125])


def test_stations_with_trips_of_their_own_are_pooled_with_a_warning():
    site = rmfs.Warehouse(floor=rmfs.GridFloor(drawings.from_text(DRAWING)))
    network = site.network()
    with pytest.warns(rmfs.AccuracyWarning, match="one symbol"):
        assert means(site) @ network.visits == pytest.approx(network.demands.sum())
