"""What a release read or wrote still opens, with every value kept.

Each folder is named after its release's commit. The files are as that release had them, but for the
start of their paths. The simulated figures in them are only read, and never compared with today's.
"""

import json
from pathlib import Path

import pytest

from rmfs_lib.report import read_results
from rmfs_lib.report.inputs.assumptions import assumed
from rmfs_lib.report.inputs.files import scenarios
from rmfs_lib.report.inputs.paths import PATHS
from rmfs_lib.runner import notebooks

FOLDER = Path(__file__).parent
RESULTS = sorted(FOLDER.glob("*/*.results.json"))
EXAMPLES = sorted([*FOLDER.glob("*/examples/**/*.yaml"), *FOLDER.glob("*/examples/scenarios.csv")])
# The command line that went with an example.
OPTIONS = {
    "site.yaml": [
        ("order_log", str(FOLDER / "40fcd27/examples/online_retail/invented_orders.csv")),
        ("timezone", "Europe/London"),
    ]
}


def label(path):
    return path.relative_to(FOLDER).as_posix()


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def assert_kept(scenario, stored):
    """Each stored parameter has its value, or a file of its name. Later ones may have joined."""
    now = scenario.parameters()
    for name, value in stored["parameters"].items():
        if name in PATHS and value:
            assert Path(now[name]).is_file() and Path(now[name]).name == Path(value).name
        else:
            assert now[name] == value, name
    if "assumed" in stored:
        # A dispatch rule that is no longer the default is kept as if it had been given.
        changed = (set(assumed(scenario)) & set(stored["parameters"])) ^ set(stored["assumed"])
        assert changed <= {"dispatch"}


def keys(content, above=""):
    """The path of each key in nested results, such as "/layouts/combi/robots"."""
    if isinstance(content, list):
        return {key for item in content for key in keys(item, above)}
    if not isinstance(content, dict) or above.endswith("/changes"):
        return {above}
    return {key for name, value in content.items() for key in keys(value, f"{above}/{name}")}


@pytest.mark.parametrize("path", RESULTS, ids=label)
def test_results_are_read_whole(path):
    assert read_results(path) == load(path)


@pytest.mark.parametrize("path", RESULTS, ids=label)
def test_results_open_as_the_input_of_a_report(path):
    assert_kept(scenarios(path), load(path))


@pytest.mark.parametrize("path", EXAMPLES, ids=label)
def test_a_parameter_file_or_a_table_means_what_it_meant(path):
    release = FOLDER / path.relative_to(FOLDER).parts[0]
    found = scenarios(path, OPTIONS.get(path.name, ()))
    written = sorted(release.glob(f"{path.stem}*.results.json"))
    for scenario, results in zip(
        found if isinstance(found, list) else [found], written, strict=True
    ):
        stored = load(results)
        if "dispatch" in stored.get("assumed", ()):  # it then follows today's default
            del stored["parameters"]["dispatch"]
        assert_kept(scenario, stored)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*/paper.results.json")), ids=label)
def test_todays_results_have_every_stored_key(path):
    assert keys(read_results(notebooks.find("12"))) >= keys(load(path))
