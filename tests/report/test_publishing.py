import csv
import html
import json
import re

import pytest

from rmfs_lib import running
from rmfs_lib.cli import main
from rmfs_lib.report import reading

NAMES = ["<b>A&B</b> $5 to $9", "=1+1", "../x"]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """Three scenarios: a light one, one whose notebook breaks, and an overloaded one."""
    folder = tmp_path_factory.mktemp("table")
    rows = zip(NAMES, [100, 111, 800], strict=True)
    lines = ["name,orders_per_hour", *(f"{name},{demand}" for name, demand in rows)]
    (folder / "in.csv").write_text("\n".join(lines))
    execute = running.execute

    def breaking(source, parameters, progress):
        if parameters["orders_per_hour"] == 111:
            parameters = parameters | {"pick_time": -1}
        return execute(source, parameters)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "execute", breaking)
        status = main(["report", str(folder / "in.csv"), "--out", str(folder / "out")])
    return status, folder / "out"


def test_a_table_with_a_failing_row_and_awkward_names(table):
    status, out = table
    first, third = out / "01-b-a-b-b-5-to-9", out / "03-x"
    assert status == 1 and sorted(out.glob("*/results.json")) == [
        f / "results.json" for f in (first, third)
    ]
    assert sorted(path.name for path in out.parent.iterdir()) == ["in.csv", "out"]

    results = json.loads((first / "results.json").read_text())
    assert results["format"] == 1 and results["parameters"]["name"] == NAMES[0]
    for plan in results["layouts"].values():
        assert plan["min_robots"] <= plan["robots"] and plan["turnover"] <= 120
    assert reading.scenarios(first / "results.json").parameters() == results["parameters"]

    for page in (first / "report.html", out / "summary.html"):
        text = page.read_text(encoding="utf-8")
        assert html.escape(NAMES[0]) in text and "<b>A" not in text
        assert not re.search(r"<script|<link|src=\"(?!data:)|import rmfs_lib", text)
    assert "2 pickers per station" in (third / "report.html").read_text(encoding="utf-8")
    assert html.escape(NAMES[0]) in (out / "summary.svg").read_text(encoding="utf-8")
    with (out / "summary.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == [NAMES[0], "'=1+1", "../x"]
    assert ["pick_time" in row["error"] for row in rows] == [False, True, False]


@pytest.mark.parametrize("mishap", [KeyboardInterrupt, running.NotebookError])
def test_earlier_results_stay_whole(mishap, tmp_path, monkeypatch):
    def failing(*_):
        raise mishap

    (tmp_path / "results.json").write_text("earlier")
    monkeypatch.setattr(running, "execute", failing)
    assert main(["report", "--out", str(tmp_path)]) != 0
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize(
    ("name", "text"), [("results.json", '{"pick_time": 9}'), ("summary.csv", "pick_time\n9")]
)
def test_the_input_is_never_overwritten(name, text, tmp_path, capsys):
    (tmp_path / name).write_text(text)
    assert main(["report", str(tmp_path / name), "--out", str(tmp_path)]) == 1
    assert "would be overwritten" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == text
