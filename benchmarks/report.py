"""processor time of ``rmfs report``, kernels included."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INPUTS = (
    "benchmarks/sites/*.yaml",
    "examples/*.yaml",
    "examples/floors/hall.yaml",
    "examples/scenarios.csv",
)


def processor_seconds(source: Path) -> float:
    """The user and system time of one report, and of the kernels that it starts."""
    start = os.times()
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "rmfs_lib", "report", str(source), "--out", out]
        subprocess.run(command, check=True, capture_output=True)
    end = os.times()
    return end.children_user + end.children_system - start.children_user - start.children_system


def main() -> None:
    if sys.platform == "win32":
        print("skipped: Windows does not tell the processor time of child processes")
        return
    for source in (path for pattern in INPUTS for path in sorted(ROOT.glob(pattern))):
        seconds = min(processor_seconds(source) for _ in range(2))  # the first may have to compile
        print(f"{source.name}: {seconds:.1f} s", flush=True)
