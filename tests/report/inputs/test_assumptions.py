"""What counts as assumed, and that it stays so on the way through files and the notebook."""

import json

import pytest

from rmfs_lib.report.inputs.assumptions import assumed
from rmfs_lib.report.inputs.files import scenarios
from rmfs_lib.report.inputs.scenario import Scenario
from tests.cases import ROOT

FLOORS = ROOT / "examples" / "floors"
CHARGING = {"chargers": 3, "charge_time": 100, "tasks_per_charge": 20}
CASES = [
    ({}, "to_pod_time pick_time travel_scv", "name charge_scv lift_time"),
    ({"pick_time": 10, "to_pod_time": ""}, "to_pod_time", "pick_time"),
    ({"replenishment_share": 0}, "pick_scv", "replenishment_time to_replenishment_time"),
    ({"length": 40, "width": 30, "speed": 1.5}, "lift_time", "speed to_pod_time travel_scv"),
    (CHARGING, "charge_scv", "chargers"),
    ({"profile": "06:00=100; 18:00=0"}, "dispatch", "orders_per_hour lines_per_pod"),
    ({"floor_plan": FLOORS / "hall.txt"}, "speed pick_time", "pick_stations pod_share"),
    ({"floor_plan": FLOORS / "rawsim.xlayo"}, "orders_per_hour", "speed pick_time"),
]


@pytest.mark.parametrize(("given", "listed", "not_listed"), CASES)
def test_only_what_was_left_out_and_plays_a_part(given, listed, not_listed, tmp_path):
    scenario = Scenario.of(given)
    names = assumed(scenario)
    assert set(listed.split()) <= set(names) and not set(not_listed.split()) & set(names)

    content = {"format": 1, "parameters": scenario.parameters(), "assumed": names}
    (path := tmp_path / "results.json").write_text(json.dumps(content))
    for again in (Scenario.of(scenario.given()), scenarios(path)):
        assert assumed(again) == names and again.parameters() == scenario.parameters()


def test_a_value_that_is_edited_or_confirmed_later_is_no_longer_assumed(tmp_path):
    scenario = Scenario.of({})
    parameters = scenario.parameters() | {"pick_time": 12}
    content = {"format": 1, "parameters": parameters, "assumed": assumed(scenario)}
    (path := tmp_path / "results.json").write_text(json.dumps(content))
    again = scenarios(path, [("to_pod_time", "18.4")])
    assert again.warehouse.pick_time == 12
    assert set(assumed(scenario)) - set(assumed(again)) == {"pick_time", "to_pod_time"}


def test_in_results_that_do_not_list_what_was_assumed_every_default_counts():
    stored = scenarios(ROOT / "tests" / "stored" / "c1ab8dc" / "paper.results.json")
    assert assumed(stored) == assumed(Scenario.of({}))


@pytest.mark.parametrize(
    ("field", "value"),
    [("demand_margin", 10), ("demand_margin", "-5%"), ("robots", 2.5), ("robot_cost", -1)],
)
def test_a_purchase_that_makes_no_sense_is_refused(field, value):
    with pytest.raises(ValueError, match=field):
        Scenario.of({field: value})
