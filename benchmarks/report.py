"""processor time of ``rmfs report``, kernels included, beside a release's."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "c79c510"
COMMAND = "import sys; from rmfs_lib.cli import main; sys.exit(main())"
WHICH_LIBRARY = """\
import nbformat, pathlib
from rmfs_lib import running
notebook = running.read(running.find("12"))
notebook.cells = [nbformat.v4.new_code_cell("import rmfs_lib; print(rmfs_lib.__file__)")]
nbformat.write(notebook, "which.ipynb")
print(running.execute(pathlib.Path("which.ipynb"), {}).cells[0].outputs[0].text)
print(running.find("12"))
"""


def unpack(folder: Path) -> bool:
    """Put the release into a folder, if git knows it."""
    try:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return False
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
    return True


def python(tree: Path, scratch: Path, *arguments: object) -> str:
    """Run Python on one tree's library. The variable reaches a kernel too, as a folder may not."""
    environment = os.environ | {"PYTHONPATH": str(tree), "PYTHONDONTWRITEBYTECODE": ""}
    environment.pop("NUMBA_CACHE_DIR", None)
    command = [sys.executable, "-c", *map(str, arguments)]
    done = subprocess.run(command, cwd=scratch, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{tree} failed: {done.stderr[-1000:]}")
    return done.stdout


def check_library(tree: Path, scratch: Path) -> None:
    for line in filter(None, python(tree, scratch, WHICH_LIBRARY).splitlines()):
        if not Path(line).resolve().is_relative_to(tree):
            raise RuntimeError(f"the kernel of {tree} uses {line}")


def processor_seconds(tree: Path, scratch: Path, source: Path) -> float:
    """Of one report. If it had to compile anything, it is run again."""

    def caches() -> dict[Path, int]:
        return {path: path.stat().st_mtime_ns for path in (tree / "rmfs_lib").rglob("*.nbc")}

    for _ in range(3):
        before, start = caches(), os.times()
        python(tree, scratch, COMMAND, "report", source, "--out", scratch / "out")
        end = os.times()
        if caches() == before:
            return sum(end[2:4]) - sum(start[2:4])  # the children's user and system time
    raise RuntimeError(f"Numba keeps compiling in {tree}")


def inputs(scratch: Path) -> dict[str, Path]:
    """The examples are the release's copies, since today's may say what it cannot read."""
    examples = scratch / "release" / "examples"
    files = [*examples.glob("*.yaml"), *examples.glob("*/*.yaml"), examples / "scenarios.csv"]
    sites = sorted((ROOT / "benchmarks" / "sites").glob("*.yaml"))
    return {path.name: path for path in [*sites, *sorted(files)]}


def main() -> None:
    if sys.platform == "win32":
        print("skipped: Windows does not tell the processor time of child processes")
        return
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        if not unpack(release := scratch / "release"):
            print(f"skipped: it needs git, and a history with commit {RELEASE}")
            return
        for tree in (release, ROOT):
            check_library(tree, scratch)
        for label, source in inputs(scratch).items():
            then, now = (processor_seconds(tree, scratch, source) for tree in (release, ROOT))
            print(
                f"{label}: {now:.1f} s, which is {now / then:.2f} of {then:.1f} s at {RELEASE}",
                flush=True,
            )
