import ast
import json
import re

import pytest

from rmfs_lib.course.marking import OPEN, RIGHT
from rmfs_lib.runner import execution, notebooks
from tests.cases import ROOT
from tests.notebooks import comparing

NOTEBOOKS = {path.name.split("_")[0]: path for path in notebooks.shipped()}
UNLIKE_THE_PAPER = {
    "orders_per_hour": 100,
    "pods_per_order": 1.5,
    "to_pod_time": 0,
    "to_pick_time": 25,
    "to_replenishment_time": 80,
    "to_storage_time": 30,
    "pick_time": 22,
    "replenishment_time": 40,
    "pick_stations": 3,
    "replenishment_stations": 2,
    "pickers_per_station": 2,
    "pick_shares": (0.5, 0.3, 0.2),
    "replenishment_share": 0.3,
}


@pytest.fixture(scope="module")
def order_log(tmp_path_factory):
    """Three mornings with an order every five minutes, of 1 to 30 lines."""
    rows = [
        f"{day}-{n},2026-03-{day}T{8 + n // 12:02}:{5 * (n % 12):02}:00"
        for day in (16, 17, 18)
        for n in range(36)
        for _ in range(1 + n * day % 30)
    ]
    path = tmp_path_factory.mktemp("log") / "orders.csv"
    path.write_text("\n".join(["order,time", *rows]), encoding="utf-8")
    return path


def assert_solved(run):
    """Each exercise that a student's cell leaves open is put right, and none comes out wrong."""
    verdicts = re.findall(
        r"^Exercise ([\d.]+): (.*)", "\n".join(map(str, comparing.texts(run))), re.M
    )
    right = {exercise for exercise, verdict in verdicts if verdict.startswith(RIGHT)}
    assert right == {exercise for exercise, verdict in verdicts if verdict == OPEN}
    assert [said for said in verdicts if not said[1].startswith((RIGHT, OPEN))] == []


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_other_parameters_give_other_results_solve_the_exercises_and_write_nothing(
    number, tmp_path, tmp_path_factory, monkeypatch, order_log
):
    def figures():
        return {path: path.stat().st_mtime_ns for path in (ROOT / "figures").iterdir()}

    before = figures()
    monkeypatch.chdir(tmp_path)
    given = {"orders_per_hour": 250 if number in ("10", "11") else 600}  # 600 is slow there
    if number in comparing.OF_THE_PAPER:
        given = UNLIKE_THE_PAPER
    log = {"order_log": str(order_log)} if number == "14" else {}
    committed = notebooks.read(NOTEBOOKS[number])
    solved = tmp_path_factory.mktemp("solved") / NOTEBOOKS[number].name
    solved.write_bytes(notebooks.to_bytes(notebooks.with_solutions(committed)))
    run = execution.execute(solved, given | log)
    assert_solved(run)
    assert not [output for output in comparing.outputs(run) if output.get("name") == "stderr"]
    new, old = (comparing.texts(notebooks.without(each, "solution")) for each in (run, committed))
    assert new != old
    if number != "12":  # whose results have the defaults filled in
        wanted = comparing.declared(committed) | given | log
        assert notebooks.json_output(run)["parameters"] == json.loads(json.dumps(wanted))
    assert figures() == before and not list(tmp_path.iterdir())
    if log:
        said = " ".join(map(str, comparing.texts(run)))
        assert "Your log has orders of up to 30 pods" in said and "log is invented" not in said


@pytest.mark.parametrize("number", NOTEBOOKS)
def test_the_parameters_are_checked_before_they_are_used(number):
    first, second, *_ = (
        c for c in notebooks.read(NOTEBOOKS[number]).cells if c.cell_type == "code"
    )
    assert "parameters" in first.metadata.tags
    statements = (line for line in ast.parse(second.source).body if isinstance(line, ast.Assign))
    assert ast.unparse(next(statements)) == "lesson = Lesson(globals())"


@pytest.mark.parametrize("number", ["07", "12"])
def test_a_misspelt_parameter_fails_with_a_suggestion(number):
    with pytest.raises(notebooks.NotebookError, match="did you mean 'orders_per_hour'"):
        execution.execute(NOTEBOOKS[number], {"order_per_hour": 600})


def test_a_value_that_is_no_number_fails():
    with pytest.raises(notebooks.NotebookError, match=r"replenishment_share .* '0,5'"):
        execution.execute(NOTEBOOKS["02"], {"replenishment_share": "0,5"})
