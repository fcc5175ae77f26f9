import csv
import html
import json
import re
from pathlib import Path

import pytest

from rmfs_lib.cli import main
from rmfs_lib.report.inputs import files
from rmfs_lib.report.output import responsive_figures
from rmfs_lib.report.output.publishing import REPORT_FILES, report
from rmfs_lib.runner import execution, notebooks

NAMES = ["<b>A&B</b> $5 to $9", "=1+1", "../x"]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """Three scenarios: a light one, one whose notebook breaks, and an overloaded one."""
    folder = tmp_path_factory.mktemp("table")
    rows = zip(NAMES, [100, 111, 800], strict=True)
    lines = ["name,orders_per_hour", *(f"{name},{demand}" for name, demand in rows)]
    (folder / "in.csv").write_text("\n".join(lines))
    execute = execution.execute

    def breaking(source, parameters, label, **options):
        if parameters["orders_per_hour"] == 111:
            parameters = parameters | {"pick_time": -1}
        return execute(source, parameters, label, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(execution, "execute", breaking)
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
    assert files.scenarios(first / "results.json").parameters() == results["parameters"]

    for page in (first / "report.html", out / "summary.html"):
        text = page.read_text(encoding="utf-8")
        assert html.escape(NAMES[0]) in text and "<b>A" not in text
        assert not re.search(r"<script|<link|src(set)?=\"(?!data:)|import rmfs_lib", text)
    page = (first / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") == page.count("<source") > 0
    notebook = (first / "report.ipynb").read_text(encoding="utf-8")
    assert "responsive_figures" not in notebook and responsive_figures.MIME not in notebook
    assert "to_pod_time" in results["assumed"] and "orders_per_hour" not in results["assumed"]
    remedy = json.loads((third / "results.json").read_text())["options"][0]["words"]
    for path in (third / "report.html", out / "summary.html", out / "summary.csv"):
        assert "pick" in remedy and remedy in path.read_text(encoding="utf-8")
    assert html.escape(NAMES[0]) in (out / "summary.svg").read_text(encoding="utf-8")
    with (out / "summary.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == [NAMES[0], "'=1+1", "../x"]
    assert ["pick_time" in row["error"] for row in rows] == [False, True, False]


@pytest.fixture
def stored_run(monkeypatch):
    """Notebook 12 as committed stands in for a run."""
    notebook = notebooks.read(notebooks.find("12"))
    monkeypatch.setattr(execution, "execute", lambda *_, **__: notebook)
    return notebook


@pytest.mark.parametrize("mishap", [KeyboardInterrupt, OSError])
@pytest.mark.parametrize("whole_files", range(len(REPORT_FILES)))
def test_earlier_results_stay_whole(mishap, whole_files, stored_run, tmp_path, monkeypatch):
    write, written = Path.write_bytes, []

    def failing(path, content):
        written.append(path)
        if len(written) <= whole_files:
            return write(path, content)
        write(path, content[:10])
        raise mishap

    for name in REPORT_FILES:
        (tmp_path / name).write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", failing)
    with pytest.raises(mishap):
        report(files.scenarios(None), tmp_path)
    assert len(written) == whole_files + 1
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"] * len(REPORT_FILES)


def test_a_dead_kernel_costs_one_row(stored_run, tmp_path, monkeypatch, capsys):
    def dying(source, parameters, label, **options):
        if parameters["name"] == "A":
            raise notebooks.NotebookError("Kernel died")
        return stored_run

    monkeypatch.setattr(execution, "execute", dying)
    (path := tmp_path / "in.csv").write_text("name,profile\nA,\nB,6=100; 18=0\n")
    assert main(["report", str(path), "--out", str(tmp_path)]) == 1
    assert "01-a failed: Kernel died" in capsys.readouterr().err
    assert (tmp_path / "02-b" / "report.html").exists()
    assert "1,200 orders a day" in (tmp_path / "summary.html").read_text(encoding="utf-8")


def test_a_report_from_a_log_shows_the_day_and_opens_again(tmp_path, monkeypatch, capsys):
    lines = [f"{n // 6},2024-03-0{1 + n // 60} 09:{n // 6 % 10:02}:00Z,1" for n in range(180)]
    text = "\n".join(["Order,<i>Time</i>,Quantity", *lines, "99,2024-03-01 10:00:00,-1"])
    (tmp_path / "log.csv").write_text(text)
    monkeypatch.chdir(tmp_path)
    options = {"order_log": "log.csv", "time_column": "<i>Time</i>", "target_turnover": "400"}
    options |= {"dispatch": "shortest-queue", "pick_shares": "0.7, 0.3"}
    flags = [word for pair in options.items() for word in ("-p", *pair)]
    assert main(["report", *flags, "--out", "deep/out"]) == 0

    monkeypatch.chdir(out := tmp_path / "deep" / "out")
    results = json.loads((out / "results.json").read_text())
    assert files.scenarios(out / "results.json").parameters() == results["parameters"]
    assert (results["log"]["orders"], sum(results["log"]["dropped"].values())) == (30, 1)
    plan = results["layouts"]["two-station"]
    assert plan["by_hour"]["arrivals"][9] == 10 and plan["max_orders_per_hour"] is None
    assert plan["steady"]["mean"]["robots"] < plan["robots"]
    assert plan["steady"]["mean"]["turnover"] > 400 > plan["turnover"]
    page = (out / "report.html").read_text(encoding="utf-8")
    for words in ["hour by hour", "steady model", "worst day", "plays no part", "rows dropped"]:
        assert words in page
    assert "times are in UTC" in page and "Read 30 orders" in capsys.readouterr().out
    assert "<i>" not in page and str(tmp_path) not in page


def test_the_notebook_gets_only_what_was_written(stored_run, tmp_path, monkeypatch):
    passed = []
    monkeypatch.setattr(
        execution, "execute", lambda *given, **_: passed.append(given[1]) or stored_run
    )
    report(files.scenarios(None, [("pick_time", "9")]), tmp_path)
    assert passed == [{"pick_time": 9}]


def test_a_log_is_never_overwritten(tmp_path, capsys):
    (tmp_path / "summary.csv").write_text("Order,Time,Lines\n1,2024-03-01 09:00,1\n")
    (path := tmp_path / "in.csv").write_text("order_log\nsummary.csv\n")
    assert main(["report", str(path), "--out", str(tmp_path)]) == 1
    assert "summary.csv would be overwritten" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "text"), [("results.json", '{"pick_time": 9}'), ("summary.csv", "pick_time\n9")]
)
def test_the_input_is_never_overwritten(name, text, tmp_path, capsys):
    (tmp_path / name).write_text(text)
    assert main(["report", str(tmp_path / name), "--out", str(tmp_path)]) == 1
    assert "would be overwritten" in capsys.readouterr().err
    assert (tmp_path / name).read_text() == text


@pytest.mark.parametrize("from_the_start", [True, False])
def test_a_locked_file_leaves_the_summary_as_it_was(
    from_the_start, stored_run, tmp_path, monkeypatch, capsys
):
    replace = Path.replace

    def locked(source, target):
        if target.name == "summary.csv" and (from_the_start or source != target):
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    (path := tmp_path / "in.csv").write_text("name\nA\n")
    earlier = [tmp_path / "summary.html", tmp_path / "summary.csv"]
    for file in earlier:
        file.write_text("earlier")
    monkeypatch.setattr(Path, "replace", locked)
    assert main(["report", str(path), "--out", str(tmp_path)]) == 1
    assert "summary.csv cannot be replaced; if it is open" in capsys.readouterr().err
    assert {file: file.read_text() for file in tmp_path.glob("*summary*")} == dict.fromkeys(
        earlier, "earlier"
    )
    assert (tmp_path / "01-a").exists() != from_the_start


def test_the_fleet_is_told_before_the_rest_is_computed(tmp_path):
    def interrupt(line):
        told.append(line)
        raise KeyboardInterrupt

    told = []
    with pytest.raises(KeyboardInterrupt):
        report(files.scenarios(None), tmp_path, announce=interrupt)
    assert told == ["Your two-station layout needs a fleet of 19. The rest of the report follows."]
    assert not list(tmp_path.iterdir())
