"""A results.json finds its log and its drawing after their folder has moved."""

import json
import shutil

import pytest

from rmfs_lib.cli import main
from rmfs_lib.report.inputs import files
from tests.cases import ROOT


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    site = tmp_path_factory.mktemp("paths") / "site"
    (site / "data").mkdir(parents=True)
    shutil.copy(ROOT / "examples/floors/hall.txt", site / "floor.txt")
    lines = [f"{n},2024-03-0{1 + n // 10} 09:{5 * (n % 10):02}" for n in range(30)]
    (site / "data/log.csv").write_text("\n".join(["Order,Time", *lines]))
    (site / "site.yaml").write_text(
        "order_log: data/log.csv\nfloor_plan: floor.txt\ntarget_turnover: 600\npods_column: false"
    )
    assert main(["report", str(site / "site.yaml"), "--out", str(site / "out")]) == 0
    return site


def inputs(results):
    parameters = files.scenarios(results).parameters()
    return [parameters["order_log"], parameters["floor_plan"]]


def both(site):
    return [str(site / "data/log.csv"), str(site / "floor.txt")]


def test_a_copy_reads_its_own_inputs_and_not_the_originals(written, tmp_path):
    copy = shutil.copytree(written, tmp_path / "elsewhere")
    assert inputs(copy / "out/results.json") == both(copy)


def test_results_that_were_copied_alone_read_the_originals(written, tmp_path):
    shutil.copy(written / "out/results.json", tmp_path)
    assert inputs(tmp_path / "results.json") == both(written)


@pytest.mark.parametrize("origin", ["/gone/site/", "C:\\Users\\planner\\site\\"])
def test_a_releases_results_open_after_a_move(origin, written, tmp_path):
    copy = shutil.copytree(written, tmp_path / "elsewhere")
    results = json.loads((path := copy / "out/results.json").read_text())
    del results["relative_paths"]
    results["parameters"] |= {
        "order_log": f"{origin}data/log.csv",
        "floor_plan": f"{origin}floor.txt",
    }
    path.write_text(json.dumps(results))
    assert inputs(path) == both(copy)
    (copy / "floor.txt").unlink()
    with pytest.raises(ValueError, match=r"floor\.txt"):
        inputs(path)


def test_a_path_that_is_edited_in_the_results_counts(written, tmp_path):
    copy = shutil.copytree(written, tmp_path / "elsewhere")
    results = json.loads((path := copy / "out/results.json").read_text())
    results["parameters"]["floor_plan"] = str(shutil.copy(copy / "floor.txt", copy / "new.txt"))
    path.write_text(json.dumps(results))
    assert inputs(path)[1] == str(copy / "new.txt")
