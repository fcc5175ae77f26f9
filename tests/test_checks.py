import pickle

import pytest

import rmfs_lib as rmfs
from rmfs_lib import checks


@pytest.mark.parametrize(
    ("make", "given", "field"),
    [
        (rmfs.Warehouse, {"pick_time": -1}, "pick_time"),
        (rmfs.Warehouse, {"pick_shares": [2, -1]}, "pick_shares"),
        (rmfs.Warehouse, {"pick_time": 5, "robot_pick_time": 6}, "robot_pick_time"),
        (rmfs.Operations, {"profile": {"06:00": -1}}, "profile"),
        (rmfs.Floor, {"length": 1, "width": 1, "speed": 0}, "speed"),
    ],
)
def test_a_refusal_carries_its_field(make, given, field):
    with pytest.raises(checks.InputError) as refusal:
        make(**given)
    assert refusal.value.field == field


def test_places_nest_and_survive_a_process_pool():
    with pytest.raises(ValueError) as refusal, checks.located("a.csv"), checks.located("row 3"):
        checks.share("pod_share", 7)
    error = pickle.loads(pickle.dumps(refusal.value))
    assert str(error) == "a.csv, row 3: pod_share must be a number from 0 to 1, not 7"
    assert (error.field, error.place) == ("pod_share", "a.csv, row 3")
