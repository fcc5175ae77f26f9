import pytest

from rmfs_lib import running
from tests.cases import ROOT
from tests.notebooks import comparing

NOTEBOOKS = {path.name.split("_")[0]: path for path in running.shipped()}


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_other_demand_gives_other_results_and_writes_nothing(number, tmp_path, monkeypatch):
    def figures():
        return {path: path.stat().st_mtime_ns for path in (ROOT / "figures").iterdir()}

    before = figures()
    monkeypatch.chdir(tmp_path)
    # At 600 the smallest fleets have a load of 0.99, which takes minutes to simulate.
    demand = 250 if number in ("08", "09", "11") else 600
    run = running.execute(NOTEBOOKS[number], {"orders_per_hour": demand})
    assert not [output for output in comparing.outputs(run) if output.get("name") == "stderr"]
    assert comparing.texts(run) != comparing.texts(running.read(NOTEBOOKS[number]))
    assert figures() == before and not list(tmp_path.iterdir())


def test_figure_6_states_the_fleets_for_the_given_demand():
    run = running.execute(NOTEBOOKS["03"], {"orders_per_hour": 300})
    assert "Fewest robots for 300 tasks/h: 10 (two-station) and 10 (combi)" in comparing.texts(run)


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_a_misspelt_parameter_fails_with_a_suggestion(number):
    with pytest.raises(running.NotebookError, match="did you mean 'orders_per_hour'"):
        running.execute(NOTEBOOKS[number], {"order_per_hour": 600})


def test_a_value_that_is_no_number_fails():
    with pytest.raises(running.NotebookError, match=r"replenishment_share .* '0,5'"):
        running.execute(NOTEBOOKS["02"], {"replenishment_share": "0,5"})
