"""A program written against a release finds every name where it was."""

import importlib
import subprocess
import sys
from pathlib import Path

import pytest

LINES = Path(__file__).with_name("names.txt").read_text(encoding="utf-8").splitlines()
NAMES = [line.split() for line in LINES if not line.startswith("#")]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: f"{line[0]}.{line[1]}")
def test_each_released_name_can_be_imported(line):
    module, *names = line
    assert [name for name in names if not hasattr(importlib.import_module(module), name)] == []


def test_a_new_parameter_does_not_reach_copies_of_notebook_12():
    """They look up each listed name among their own variables."""
    program = (
        "from rmfs_lib.report import ALL_PARAMETERS as now; now['new'] = 'meaning';"
        "from rmfs_lib.report.scenario import ALL_PARAMETERS as then;"
        "print(len(then), 'new' in list(then), then['new'])"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == [
        b"54",
        b"False",
        b"meaning",
    ]
