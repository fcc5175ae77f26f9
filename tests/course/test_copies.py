import re
import subprocess
import sys

import nbformat
import pytest

from rmfs_lib.cli import main
from rmfs_lib.course.answers import ANSWERS
from rmfs_lib.runner import execution, notebooks


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    assert main(["notebooks", str(folder), "--student"]) == 0
    return folder


def test_student_copies_lack_the_solutions_and_nothing_else(copies):
    for source in notebooks.shipped():
        copy = notebooks.read(copies / source.name)
        nbformat.validate(copy)
        cells = notebooks.read(source).cells
        kept = [cell for cell in cells if "solution" not in cell.metadata.get("tags", [])]
        assert [cell.source for cell in copy.cells] == [cell.source for cell in kept]
        text = (copies / source.name).read_text(encoding="utf-8")
        assert not re.search(r"(\*\*|<summary>)(Solution|right)", text)


def test_student_copies_use_no_name_that_only_a_solution_defines(copies):
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F821", str(copies)]
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_a_student_copy_runs_from_top_to_bottom(copies):
    run = execution.execute(copies / notebooks.find("04").name, {})
    unanswered = sum("replace the `...`" in str(cell.get("outputs")) for cell in run.cells)
    assert unanswered == sum(exercise.startswith("4.") for exercise in ANSWERS)
