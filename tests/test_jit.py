"""Compiled code comes from Numba's cache, but never once the source has changed."""

import os
import subprocess
import sys

LOOP = """\
from part import factor
from rmfs_lib import _jit

@_jit.kept()
def scaled(x):
    return factor() * x
"""
PART = "import numba\n\n@numba.njit\ndef factor():\n    return {}\n"
PROGRAM = "from loop import scaled; print(scaled(7), len(scaled.stats.cache_hits))"


def test_the_cache_serves_until_a_function_in_another_file_changes(tmp_path):
    def result_and_hits(factor):
        (tmp_path / "part.py").write_text(PART.format(factor))
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", PROGRAM]
        printed = subprocess.check_output(command, cwd=tmp_path, env=environment)
        return tuple(map(int, printed.split()))

    (tmp_path / "loop.py").write_text(LOOP)
    assert [result_and_hits(factor) for factor in (2, 2, 3)] == [(14, 0), (14, 1), (21, 0)]
    assert list((tmp_path / "cache").rglob("*.nbc"))
