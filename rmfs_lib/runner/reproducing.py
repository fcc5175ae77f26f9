"""Running the shipped notebooks with their own parameters, to make the figures again."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.pool import ThreadPool
from pathlib import Path

from nbformat import NotebookNode

from rmfs_lib import _progress
from rmfs_lib._files import write_whole
from rmfs_lib.runner import notebooks
from rmfs_lib.runner.execution import execute

AT_ONCE = 2  # notebooks, since their imports and figures use only one core


def rerun(
    source: Path, figures: Path, after_cell: Callable[[NotebookNode], object] = lambda _: None
) -> NotebookNode:
    """Run a notebook with its own parameters, and save its figures."""
    notebook = execute(source, {"figure_dir": str(figures.resolve())}, after_cell=after_cell)
    # Without papermill's cell, playing with the copy cannot replace those figures.
    return notebooks.without(notebook, "injected-parameters")


def rerun_all(sources: Sequence[Path], figures: Path) -> Iterator[tuple[Path, NotebookNode]]:
    """Each notebook's path and its ``rerun``, as they finish."""

    def run(source: Path) -> tuple[Path, NotebookNode]:
        return source, rerun(source, figures, lambda _: advance(0, remark=source.stem))

    # Unlike an executor, a ThreadPool does not wait for its threads after an error or Ctrl-C.
    bar = _progress.bar("running", " notebooks", total=len(sources), miniters=0, smoothing=0)
    with bar as advance, ThreadPool(AT_ONCE) as threads:
        for finished in threads.imap_unordered(run, sources):
            advance(1)
            yield finished


def reproduce(out: Path, figures: Path) -> None:
    """Run every notebook into ``out``, unless that would overwrite someone's own work."""
    sources = notebooks.shipped()
    for source in sources:
        target = out / source.name
        if target.exists() and not _is_untouched_run(target):
            raise ValueError(
                f"{target} was edited or not written by this command; "
                "move it, or choose another --out"
            )
    for folder in (out, figures):
        folder.mkdir(parents=True, exist_ok=True)
    for source, notebook in rerun_all(sources, figures):
        notebook.metadata["rmfs"] = {"fingerprint": _fingerprint(notebook)}
        write_whole(out / source.name, notebooks.to_bytes(notebook))


def _fingerprint(notebook: NotebookNode) -> str:
    return hashlib.sha256(json.dumps([cell.source for cell in notebook.cells]).encode()).hexdigest()


def _is_untouched_run(path: Path) -> bool:
    try:
        notebook = notebooks.read(path)
    except Exception:  # whatever it is, we did not write it
        return False
    return bool(notebook.metadata.get("rmfs", {}).get("fingerprint") == _fingerprint(notebook))
