"""``make released``: every notebook of each release, and a whole report on each example.

The notebooks come from git, so this needs a clone with its history.
"""

import json
import subprocess

import pytest

from rmfs_lib import running
from rmfs_lib.cli import main
from rmfs_lib.course.marking import WRONG
from tests.cases import ROOT
from tests.notebooks import comparing
from tests.released import stored


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


NOTEBOOKS = [
    f"{release}:{name}"
    for release in ("c1ab8dc", "c79c510")
    for name in git("ls-tree", "--name-only", release, "notebooks/").decode().split()
]


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_released_notebook_runs_and_its_solutions_are_right(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    copy = tmp_path / "copy.ipynb"
    copy.write_bytes(git("show", name))
    copy.write_bytes(running.to_bytes(running.with_solutions(running.read(copy))))
    said = comparing.texts(running.execute(copy, {}))
    assert said and not [text for text in said if WRONG in str(text)]


@pytest.mark.parametrize("path", stored.RESULTS, ids=stored.label)
def test_a_report_on_stored_results_has_their_keys_and_fleets(path, tmp_path):
    assert main(["report", str(path), "--out", str(tmp_path)]) == 0
    then, now = stored.load(path), json.loads((tmp_path / "results.json").read_text())
    assert stored.keys(now) >= stored.keys(then) and now["parameters"] == then["parameters"]
    for layout, plan in then["layouts"].items():
        for fleet in ("min_robots", "robots"):
            assert now["layouts"][layout][fleet] == plan[fleet]
