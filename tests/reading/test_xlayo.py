"""RAWSim-O's layout files. The .grid.txt files show the cells that it generated from ours."""

import re
from pathlib import Path

import numpy as np
import pytest

from rmfs_lib.floor.grid import EAST, LANE, NORTH, ROAD, SOUTH, STEPS, STORAGE, WEST, beside
from rmfs_lib.reading import xlayo
from tests.floor.plans import FILES


def changed(name="a", **settings):
    text = (FILES / f"{name}.xlayo").read_text(encoding="utf-8")
    for setting, value in settings.items():
        element = "" if value is None else f"<{setting}>{value}</{setting}>"
        text = re.sub(f"<{setting}>.*</{setting}>", element, text)
    return text.encode()


def picture(grid):
    moves = grid.moves - sum(
        grid.moves & way * (beside(grid.kinds, way) == STORAGE) for way in STEPS
    )
    cells = np.where(grid.kinds == STORAGE, "#", ".")
    for kind, signs in ((ROAD, "^>v<+"), (LANE, "nesw*")):
        cells[grid.kinds == kind] = signs[4]
        for way, sign in zip(STEPS, signs, strict=False):
            cells[(grid.kinds == kind) & (moves == way)] = sign
    for sign, stations in (("P", grid.picking), ("R", grid.replenishment)):
        cells[tuple(np.transpose(stations))] = sign
    return list(map("".join, cells))


@pytest.mark.parametrize("name", "ae")
def test_the_cells_are_those_that_rawsim_generated(name):
    wanted = (Path(__file__).parent / f"{name}.grid.txt").read_text(encoding="utf-8").split()
    assert picture(xlayo.parse((FILES / f"{name}.xlayo").read_bytes()).grid) == wanted


def test_every_line_of_a_highway_runs_along_the_wall_and_corners_are_road():
    grid = xlayo.parse(changed("e", AisleLayoutType="HighwayHallway")).grid
    assert (grid.kinds[4:8, 4:8] == ROAD).all()
    assert (grid.moves[20, 4:9] & NORTH + SOUTH).tolist() == [NORTH, SOUTH, NORTH, SOUTH, NORTH]
    assert (grid.moves[4:9, 30] & EAST + WEST).tolist() == [EAST, WEST, EAST, WEST, EAST]


@pytest.mark.parametrize("hall", xlayo.HALLS)
def test_reversing_the_ring_mirrors_the_floor(hall):
    full = {f"NPickStation{wall}": 1 for wall in xlayo.WALLS} | {"NReplenishmentStationWest": 0}
    full |= {"NrHorizontalAisles": 2, "WidthHall": 4, "AisleLayoutType": hall}
    one, other = (
        road_moves(xlayo.parse(changed(CounterClockwiseRingwayDirection=way, **full)).grid)
        for way in ("true", "false")
    )
    turned = sum((one & way > 0) * to for way, to in {1: 1, 2: 8, 4: 4, 8: 2}.items())
    assert (turned[:, ::-1] & EAST + WEST == other & EAST + WEST).all()


def road_moves(grid):
    return np.where(grid.kinds == ROAD, grid.moves, 0)


def test_the_figures_of_robot_and_picker():
    layout = xlayo.parse(changed("d", MaxDeceleration=0.7))
    assert layout.floor == {
        **{"speed": 1.1, "acceleration": 0.5, "deceleration": 0.7},
        **{"turn_time": 1, "lift_time": 3, "pod_share": 0.85},
    }
    assert layout.warehouse == {"pick_time": 10, "robot_pick_time": 3, "pick_scv": 0}
    assert layout.robots == 9
    assert xlayo.parse(changed(ItemPickTime=12)).warehouse["pick_time"] == 12


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("TierCount", 2), ("NElevatorsNorth", 1), ("AislesTwoDirectional", "true")],
        *[("SingleLane", "false"), ("SingleLane", "perhaps"), ("AisleLayoutType", "Other")],
        *[("NrHorizontalAisles", 3), ("HorizontalLengthBlock", 5), ("NrVerticalAisles", 90_000)],
        *[("WidthHall", 1), ("WidthHall", 10**30), ("WidthBuffer", 0), ("NPickStationEast", 3)],
        *[
            ("NPickStationEast", 0),
            ("DistanceEntryExitStation", 2),
            ("DistanceEntryExitStation", 7),
        ],
        *[("MaxVelocity", "fast"), ("MaxVelocity", "NaN"), ("MaxVelocity", None)],
        *[("PodAmount", 0), ("PodAmount", 1.2), ("ItemPickTime", 0), ("TurnSpeed", "<a/>")],
    ],
)
def test_a_setting_that_cannot_be_represented_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        xlayo.parse(changed(**{name: value}))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not valid XML"),
        (b"<Instance/>", "LayoutConfiguration, not 'Instance'"),
        (b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        (b"<LayoutConfiguration><MaxVelocty/></LayoutConfiguration>", "mean 'MaxVelocity'"),
        (b"<LayoutConfiguration><Seed/><Seed/></LayoutConfiguration>", "Seed must be given once"),
        pytest.param(b" " * 1_000_001, "too large", id="large"),
    ],
)
def test_other_files_are_refused(content, message):
    with pytest.raises(ValueError, match=message):
        xlayo.parse(content)
