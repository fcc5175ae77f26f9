"""Finding the notebooks, running them through papermill, and copying them out."""

from __future__ import annotations

import copy
import hashlib
import itertools
import json
import logging
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rmfs_lib._files import write_whole

if TYPE_CHECKING:  # nbformat takes a second to import, and `rmfs report --check` does without
    from nbformat import NotebookNode

    from rmfs_lib.kernels import KeptKernel

_PYTHON_BLOCK = re.compile(r"^```python\n(.*?)\n```$", re.DOTALL | re.MULTILINE)


class NotebookError(RuntimeError):
    """A cell of a notebook raised an error."""


def shipped() -> list[Path]:
    """The notebooks, from the wheel or from the checkout around this package."""
    package = Path(__file__).parent
    folder = package / "_notebooks"
    return sorted((folder if folder.is_dir() else package.parent / "notebooks").glob("*.ipynb"))


def find(number: str) -> Path:
    """The notebook with this number, such as "07"."""
    return next(path for path in shipped() if path.name.startswith(f"{number}_"))


def read(path: Path) -> NotebookNode:
    import nbformat

    return nbformat.read(path, as_version=4)


def to_bytes(notebook: NotebookNode) -> bytes:
    import nbformat

    return (nbformat.writes(notebook) + "\n").encode()


def execute(
    source: Path,
    parameters: Mapping[str, object],
    progress: str | None = None,
    *,
    kernel: KeptKernel | None = None,
    watch: Callable[[int, int], object] | None = None,
) -> NotebookNode:
    """Run a notebook and return it with outputs. ``progress`` labels a progress bar.

    It runs in ``kernel``, or else in one of its own. As each code cell starts, ``watch`` is told
    its number and how many there are.
    """
    import papermill
    from nbformat.v4 import new_code_cell

    from rmfs_lib.kernels import OwnKernel

    def begin(cell: NotebookNode, **_: object) -> None:
        if watch:
            watch(next(numbers), steps)

    logging.getLogger("papermill").setLevel(logging.ERROR)
    notebook = read(source)
    metadata = copy.deepcopy(notebook.metadata)
    if kernel:
        notebook.cells.insert(0, new_code_cell(kernel.prelude, metadata={"tags": ["prelude"]}))
    numbers = itertools.count(1)
    steps = sum(cell.cell_type == "code" for cell in notebook.cells) + bool(parameters)
    try:
        notebook = papermill.execute_notebook(
            notebook,
            None,
            parameters=dict(parameters),
            kernel_name="python3",
            kernel_manager_class=OwnKernel,
            km=kernel.manager() if kernel else None,
            on_cell_execute=begin,
            progress_bar={"desc": progress} if progress else False,
            extra_arguments=["--IPKernelApp.log_level=CRITICAL"],  # else Ctrl-C logs a traceback
        )
    except BaseException as error:
        if kernel:  # there is no telling what state it is in
            kernel.close()
        if isinstance(error, papermill.PapermillExecutionError):
            raise NotebookError(f"{source.name}: {error.ename}: {error.evalue}") from error
        raise
    if kernel:
        notebook = without(notebook, "prelude")
    # Timestamps, paths, a random id and widget state would make two equal runs differ.
    notebook.metadata = metadata
    for cell in notebook.cells:
        tags = cell.metadata.get("tags")
        cell.metadata = {"tags": tags} if tags else {}
        if "injected-parameters" in (tags or []) and "id" in cell:
            cell.id = "injected-parameters"
        if "hide-input" in (tags or []):  # the book reads the tag, and JupyterLab this
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook


def rerun(source: Path, figures: Path, progress: str | None = None) -> NotebookNode:
    """Run a notebook with its own parameters, and save its figures."""
    notebook = execute(source, {"figure_dir": str(figures.resolve())}, progress)
    # Without papermill's cell, playing with the copy cannot replace those figures.
    return without(notebook, "injected-parameters")


def without(notebook: NotebookNode, tag: str) -> NotebookNode:
    """A copy that lacks the cells with this tag, numbered as if they had never run."""
    notebook = copy.deepcopy(notebook)
    notebook.cells = [cell for cell in notebook.cells if tag not in cell.metadata.get("tags", [])]
    code = (cell for cell in notebook.cells if cell.cell_type == "code")
    for count, cell in enumerate(code, start=1):
        for holder in (cell, *cell.outputs):
            if "execution_count" in holder:
                holder.execution_count = count
    return notebook


def with_solutions(notebook: NotebookNode) -> NotebookNode:
    """A copy in which each Python block of a solution is a code cell, ready to run.

    Solutions are Markdown, since a static viewer can fold nothing else.
    """
    from nbformat.v4 import new_code_cell, new_markdown_cell

    notebook, cells = copy.deepcopy(notebook), []
    for cell in notebook.cells:
        if cell.cell_type != "markdown" or "solution" not in cell.metadata.get("tags", []):
            cells.append(cell)
            continue
        for number, part in enumerate(_PYTHON_BLOCK.split(cell.source)):
            new_cell = new_code_cell if number % 2 else new_markdown_cell
            if part.strip():
                cells.append(new_cell(part.strip("\n"), metadata=copy.deepcopy(cell.metadata)))
    notebook.cells = cells
    return notebook


def json_output(notebook: NotebookNode) -> dict[str, Any]:
    """What the notebook displayed through ``lesson.data``."""
    shown = (out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", []))
    return dict(next(data["application/json"] for data in shown if "application/json" in data))


def reproduce(out: Path, figures: Path) -> None:
    """Run every notebook into ``out``, unless that would overwrite someone's own work."""
    sources = shipped()
    for source in sources:
        target = out / source.name
        if target.exists() and not _is_untouched_run(target):
            raise ValueError(
                f"{target} was edited or not written by this command; "
                "move it, or choose another --out"
            )
    for folder in (out, figures):
        folder.mkdir(parents=True, exist_ok=True)
    for number, source in enumerate(sources, start=1):
        label = f"{number:2}/{len(sources)} {source.stem:<26}"
        notebook = rerun(source, figures, label)
        notebook.metadata["rmfs"] = {"fingerprint": _fingerprint(notebook)}
        write_whole(out / source.name, to_bytes(notebook))


def copy_out(folder: Path, contents: Mapping[str, bytes]) -> list[Path]:
    """Write each file that does not exist yet, and return those that exist and differ."""
    kept = []
    for name, content in contents.items():
        target = folder / name
        if not target.exists():
            write_whole(target, content)
        elif target.read_bytes() != content:
            kept.append(target)
    return kept


def _fingerprint(notebook: NotebookNode) -> str:
    return hashlib.sha256(json.dumps([cell.source for cell in notebook.cells]).encode()).hexdigest()


def _is_untouched_run(path: Path) -> bool:
    try:
        notebook = read(path)
    except Exception:  # whatever it is, we did not write it
        return False
    return bool(notebook.metadata.get("rmfs", {}).get("fingerprint") == _fingerprint(notebook))
