"""What the notebooks store, and what plain papermill makes of the manual's commands."""

import csv
import json
import re
import shlex
import subprocess
import sys

import pytest

import rmfs_lib as rmfs
from rmfs_lib.report import read_results
from rmfs_lib.report.inputs.files import scenarios
from rmfs_lib.runner import execution, notebooks
from tests.cases import ROOT
from tests.notebooks import comparing

MANUAL = (ROOT / "docs" / "rerunning.md").read_text(encoding="utf-8")
LESSONS = [path for path in notebooks.shipped() if not path.name.startswith("12")]
SITES = {
    "one robot": {"orders_per_hour": 30},
    "near the bound": {"orders_per_hour": 719},
    "no trips": {"to_pod_time": 0, "to_pick_time": 0, "to_replenishment_time": 0},
    "large": {"pick_stations": 40, "replenishment_stations": 25, "pods_per_order": 20},
}


def papermill(*arguments, cwd):
    command = [sys.executable, "-m", "papermill", *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]


def curves(path):
    with path.open(encoding="utf-8") as file:
        return [(row["curve"], row["x"], float(row["y"])) for row in csv.DictReader(file)]


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_stores_its_parameters_and_the_keys_that_the_manual_lists(path):
    results = read_results(path)
    assert results.pop("parameters") == comparing.declared(notebooks.read(path))
    (row,) = re.findall(rf"^\| {path.name.split('_')[0]} \|(.*)", MANUAL, re.MULTILINE)
    assert set(results) == set(re.findall(r"`([a-z]\w+)`", row))


@pytest.mark.parametrize("number", comparing.OF_THE_PAPER)
def test_the_papers_lessons_take_the_parameters_of_the_manual_at_the_papers_values(number):
    declared = comparing.declared(notebooks.read(notebooks.find(number)))
    names = re.findall(r"^\| `(\w+)` \|", MANUAL, re.MULTILINE)
    assert len(names) == 13 and list(declared)[:13] == names
    assert all(declared[name] == getattr(rmfs.Warehouse(), name) for name in names)


@pytest.mark.parametrize(
    ("number", "site"), [("03", "one robot"), ("03", "large"), *(("07", site) for site in SITES)]
)
def test_figures_6_and_7_are_stored_as_the_library_has_them(number, site, tmp_path):
    column, figure, scale = {
        "03": ("max_arrival_rate", "figure6.csv", 3600),
        "07": ("turnover", "figure7.csv", 1),
    }[number]
    run = execution.execute(notebooks.find(number), SITES[site] | {"figure_dir": str(tmp_path)})
    results = notebooks.json_output(run)
    assert results["parameters"].items() >= SITES[site].items()
    for layout, network in rmfs.Warehouse(**SITES[site]).networks().items():
        stored = results[column][layout]
        assert results["min_robots"][layout] == rmfs.min_robots(network, "paper")
        assert str(results["min_robots"][layout]) in stored
        wanted = rmfs.sweep(network, list(map(int, stored)), "paper")[column]
        assert list(stored.values()) == pytest.approx(list(wanted), rel=1e-9)
    drawn = curves(tmp_path / figure)
    assert {layout for layout, _, _ in drawn} == {"two-station", "combi"}
    assert all(y == pytest.approx(scale * results[column][k][n], rel=1e-6) for k, n, y in drawn)
    assert not re.search(r"\b1 robots|\bnan\b|-0%", " ".join(comparing.sentences(run)))


def test_the_readmes_command_draws_figure_7(tmp_path):
    (command,) = re.findall(r"^papermill (.*)", (ROOT / "README.md").read_text("utf-8"), re.M)
    source, *arguments = shlex.split(command)
    papermill(ROOT / source, *arguments, "-p", "pick_shares", "[0.6, 0.4]", cwd=tmp_path)
    given = read_results(tmp_path / "mine.ipynb")["parameters"]
    assert (given["to_replenishment_time"], given["pick_shares"]) == (60, [0.6, 0.4])
    assert (tmp_path / "build" / "mine" / "figure7.png").exists()


def test_the_manuals_parameter_study_gives_its_table_and_a_figure(tmp_path):
    ((program, table),) = re.findall(r"```python\n(.*?)```\s*```text\n(.*?)```", MANUAL, re.DOTALL)
    (tmp_path / "notebooks").symlink_to(ROOT / "notebooks")
    printed = subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)
    assert printed.split() == table.split()
    assert (tmp_path / "build" / "study" / "saved.png").stat().st_size > 10_000


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/**/*.yaml")), ids=lambda p: p.stem)
def test_an_example_runs_through_plain_papermill_from_its_folder(example, tmp_path):
    papermill(notebooks.find("12"), tmp_path / "run.ipynb", "-f", example.name, cwd=example.parent)
    results = read_results(tmp_path / "run.ipynb")
    assert results["parameters"] == json.loads(json.dumps(scenarios(example).parameters()))
    assert results["layouts"][results["recommended"]]["robots"] > 0
