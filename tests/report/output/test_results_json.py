import json

import nbformat
import pytest

from rmfs_lib import report
from rmfs_lib.runner import notebooks

OTHER_JSON = nbformat.v4.new_output("display_data", {"application/json": {"a": 1}})
ERROR = nbformat.v4.new_output("error", ename="ValueError", evalue="no fleet is stable")


def with_outputs(*outputs):
    cell = nbformat.v4.new_code_cell(outputs=list(outputs))
    return nbformat.writes(nbformat.v4.new_notebook(cells=[cell]))


def test_results_are_read_alike_from_a_notebook_and_from_their_file(tmp_path):
    results = report.read_results(notebooks.find("12"))
    (tmp_path / "results.json").write_text(json.dumps(results))
    assert report.read_results(str(tmp_path / "results.json")) == results
    assert results["layouts"]["combi"]["robots"] == 18


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.ipynb", nbformat.writes(nbformat.v4.new_notebook()), "has it run to its end"),
        ("a.ipynb", with_outputs(OTHER_JSON), "has it run to its end"),
        ("a.ipynb", with_outputs(ERROR), "it failed: no fleet is stable"),
        ("a.ipynb", "{", "a.ipynb: it is neither"),
        ("a.json", "[1]", "a.json: it is neither"),
        ("a.json", '{"pick_time": 9}', "a.json: it is neither"),
        ("a.json", '{"format": 2, "layouts": {}}', "a later rmfs"),
    ],
)
def test_a_file_without_results_is_refused_by_name(name, content, cause, tmp_path):
    (tmp_path / name).write_text(content)
    with pytest.raises(ValueError, match=cause):
        report.read_results(tmp_path / name)
