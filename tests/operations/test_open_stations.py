"""The routing while stations are closed, against a warehouse that is built that way."""

import pytest

import rmfs_lib as rmfs

SITE = rmfs.Warehouse(pick_stations=3, pick_shares=[0.5, 0.3, 0.2], replenishment_stations=2)


@pytest.mark.parametrize(
    ("dispatch", "stations", "shares"),
    [
        ("random", 2, [0.625, 0.375, 0]),
        ("random", 1, [1, 0, 0]),
        ("shortest-queue", 2, [0.5, 0.5, 0]),
        ("shortest-queue", 3, [1 / 3] * 3),
    ],
)
def test_the_visits_are_those_of_the_shares(dispatch, stations, shares):
    routed = rmfs.Operations(dispatch=dispatch).routed(SITE.network(), stations)
    assert routed.visits == pytest.approx(SITE.replace(pick_shares=shares).network().visits)


def test_the_ceiling_counts_each_station_for_its_open_hours():
    day = rmfs.Operations(open_stations={"06:00": 1, "10:00": 2, "16:00": 0})
    pods = 4 * 360 + 6 * 360 / 0.625
    assert 86_400 * day.ceiling(SITE.network()) == pytest.approx(pods)
    assert day.load(SITE.network()) == pytest.approx(24 * 468 / pods)
