"""A program written against a release finds every name where it was."""

import importlib
from pathlib import Path

import pytest

LINES = Path(__file__).with_name("names.txt").read_text(encoding="utf-8").splitlines()
NAMES = [line.split() for line in LINES if not line.startswith("#")]


@pytest.mark.parametrize("line", NAMES, ids=lambda line: f"{line[0]}.{line[1]}")
def test_each_released_name_can_be_imported(line):
    module, *names = line
    assert [name for name in names if not hasattr(importlib.import_module(module), name)] == []
