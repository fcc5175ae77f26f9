"""Running a notebook through papermill."""

import copy
import logging
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from rmfs_lib.runner import notebooks
from rmfs_lib.runner.kernel import Kernel
from rmfs_lib.runner.notebooks import NotebookError

BAR = {
    # Cells differ too much for a rate, or for an estimate of the time that is left.
    "bar_format": "{l_bar}{bar}| {n_fmt}/{total_fmt} cells [{elapsed}]",
    "mininterval": 0,  # or it would lag behind during a slow cell that follows quick ones
    "miniters": 1,
    "leave": False,
}


def execute(
    source: Path,
    parameters: Mapping[str, object],
    label: str | None = None,
    *,
    setup: str = "",
    after_cell: Callable[[NotebookNode], object] = lambda _: None,
) -> NotebookNode:
    """The notebook with its outputs, from a run in a new kernel.

    Args:
        label: The title of a progress bar. Without one there is none.
        setup: Code to run first, which does not become a part of the notebook.
        after_cell: Gets each code cell as soon as it has its outputs.

    Raises:
        NotebookError: If a cell raises an error, or the kernel dies or does not start.
    """
    notebook = notebooks.read(source)
    metadata = copy.deepcopy(notebook.metadata)
    if label and sys.stderr.isatty():  # one cell may simulate for minutes
        setup += "\nfrom rmfs_lib import _progress; _progress.to_terminal()"
    notebook.cells.insert(0, new_code_cell(setup, metadata={"tags": ["setup"]}))
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # its errors are raised as well
    try:
        notebook = papermill.execute_notebook(
            notebook,
            None,
            parameters=dict(parameters),
            kernel_name="python3",
            kernel_manager_class=Kernel,
            shutdown_kernel="immediate",
            progress_bar=BAR | {"desc": label} if label else False,
            on_cell_executed=lambda cell, **_: after_cell(cell),
        )
    except papermill.PapermillExecutionError as error:
        raise NotebookError(f"{source.name}: {error.ename}: {error.evalue}") from error
    except DeadKernelError as error:
        raise NotebookError(f"{source.name}: the kernel died; did it run out of memory?") from error
    except RuntimeError as error:  # how jupyter_client says that a kernel did not start
        raise NotebookError(f"{source.name}: {error}") from error
    notebook.metadata = metadata
    return _without_traces(notebooks.without(notebook, "setup"))


def _without_traces(notebook: NotebookNode) -> NotebookNode:
    """Timestamps, a random id and widget state would make two equal runs differ."""
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        cell.metadata = {"tags": tags} if tags else {}
        if "injected-parameters" in tags and "id" in cell:
            cell.id = "injected-parameters"
        if "hide-input" in tags:  # the book reads the tag, and JupyterLab this
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    return notebook
