"""What a release stored opens whole, and today's results have all its keys."""

import pytest

from rmfs_lib import running
from rmfs_lib.report.inputs.files import scenarios
from tests.cases import ROOT
from tests.released import stored


@pytest.mark.parametrize("path", stored.RESULTS, ids=stored.label)
def test_stored_results_open_as_parameters(path):
    assert scenarios(path).parameters() == stored.load(path)["parameters"]


def test_each_example_still_asks_what_it_asked():
    asked = []
    for example in [*(ROOT / "examples").glob("*.*"), *(ROOT / "examples").glob("*/*.yaml")]:
        found = scenarios(example)
        asked += [each.parameters() for each in (found if isinstance(found, list) else [found])]
    for path in stored.FOLDER.glob("c79c510/*.results.json"):
        assert stored.load(path)["parameters"] in asked, path.name


@pytest.mark.parametrize("release", ["c1ab8dc", "c79c510"])
def test_notebook_12_keeps_the_keys_and_fleets_of_the_papers_warehouse(release):
    then = stored.load(stored.FOLDER / release / "paper.results.json")
    now = running.json_output(running.read(running.find("12")))
    assert stored.keys(now) >= stored.keys(then)
    for layout, plan in then["layouts"].items():
        assert now["layouts"][layout]["robots"] == plan["robots"]
