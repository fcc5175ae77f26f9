"""Ctrl-C ends the command with one line, whenever it comes."""

import subprocess
import sys
import tomllib

import pytest

from tests.cases import ROOT

# Starts the command as its installed script does, and presses Ctrl-C as a module is imported.
PROGRAM = """\
import pkgutil, signal, sys

entry, module, disguised = sys.argv[1:4]
del sys.argv[1:4]

class Finger:
    def find_spec(self, name, *_):
        if name == module:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                if disguised:  # as extension modules do
                    raise ImportError("initialization failed") from None
                raise

sys.meta_path.insert(0, Finger())
sys.exit(pkgutil.resolve_name(entry)())
"""
ENTRY = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["rmfs"]


@pytest.mark.parametrize(
    ("module", "disguised"), [("numpy", ""), ("numpy", "yes"), ("papermill", "yes")]
)
def test_ctrl_c_during_an_import(module, disguised, tmp_path):
    command = [sys.executable, "-c", PROGRAM, ENTRY, module, disguised, "report", "--out", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "rmfs: interrupted")
