"""Running notebooks through papermill, and saying how far one has got."""

import copy
import logging
import tempfile
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Self

import papermill
from jupyter_core.utils import run_sync
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from rmfs_lib import _progress
from rmfs_lib.runner import notebooks
from rmfs_lib.runner.kernel import Kernel
from rmfs_lib.runner.notebooks import NotebookError

# The imports make many objects and no garbage. `clear` starts the collector again.
_SETUP = """\
import gc; gc.disable()
from rmfs_lib.runner.kernel_setup import clear
clear({status!r}, {hook!r})
"""


def execute(
    source: Path, parameters: Mapping[str, object], progress: str | None = None
) -> NotebookNode:
    """``Runner.run`` in a kernel of its own, which ends in the ordinary way."""
    with Runner() as runner:
        notebook = runner.run(source, parameters, progress)
        runner.stop_kernel(kill=False)
    return notebook


class Runner:
    """Runs notebooks in turn in one kernel, so that only the first pays for the imports.

    Each gives what it would give alone. After one that fails, the kernel is replaced.

    Args:
        hook: A function, as "module:name", that each new kernel calls before its first notebook.

    Attributes:
        announce: Gets the text of each cell that is tagged ``to-terminal``, as soon as it has run.
    """

    def __init__(self, hook: str | None = None) -> None:
        self.announce: Callable[[str], object] = lambda _: None
        self._folder = tempfile.TemporaryDirectory(prefix="rmfs-", ignore_cleanup_errors=True)
        self._status = Path(self._folder.name, "status")
        self._setup = _SETUP.format(status=str(self._status), hook=hook)
        self._kernel: Kernel | None = None
        self._step = self._steps = 0

    def run(
        self, source: Path, parameters: Mapping[str, object], label: str | None = None
    ) -> NotebookNode:
        """The notebook with its outputs. With a ``label``, stderr is told how far it has got.

        Raises:
            NotebookError: If a cell raises an error, or the kernel dies.
        """
        notebook = notebooks.read(source)
        metadata = copy.deepcopy(notebook.metadata)
        notebook.cells.insert(0, new_code_cell(self._setup, metadata={"tags": ["kernel-setup"]}))
        self._step = 0
        self._steps = sum(cell.cell_type == "code" for cell in notebook.cells) + bool(parameters)
        self._status.write_bytes(b"")
        try:
            with _progress.status(lambda: f"{label}: {self._doing()}") if label else nullcontext():
                notebook = self._through_papermill(notebook, parameters)
        except BaseException as error:
            self.stop_kernel()  # there is no telling what state it is in
            if isinstance(error, papermill.PapermillExecutionError):
                raise NotebookError(f"{source.name}: {error.ename}: {error.evalue}") from error
            if isinstance(error, RuntimeError):  # the kernel died, or never started
                raise NotebookError(f"{error}; did it run out of memory?") from error
            raise
        notebook.metadata = metadata
        return _without_traces(notebooks.without(notebook, "kernel-setup"))

    def _through_papermill(
        self, notebook: NotebookNode, parameters: Mapping[str, object]
    ) -> NotebookNode:
        if self._kernel and not run_sync(self._kernel.is_alive)():
            self.stop_kernel()
        self._kernel = self._kernel or Kernel()
        logging.getLogger("papermill").setLevel(logging.ERROR)
        return papermill.execute_notebook(
            notebook,
            None,
            parameters=dict(parameters),
            kernel_name="python3",
            km=self._kernel,
            on_cell_execute=self._count_step,
            on_cell_executed=self._pass_on,
            progress_bar=False,
            extra_arguments=["--IPKernelApp.log_level=CRITICAL"],  # else Ctrl-C logs a traceback
        )

    def _count_step(self, **_: object) -> None:
        self._step += 1

    def _pass_on(self, cell: NotebookNode, **_: object) -> None:
        if "to-terminal" in cell.metadata.get("tags", []):
            for output in cell.outputs:
                if words := output.get("data", {}).get("text/markdown"):
                    self.announce(words)

    def _doing(self) -> str:
        if self._step < 2:
            return "loading the library" if self._step else "starting Python"
        step = f"step {self._step} of {self._steps}"
        work = self._status.read_text(encoding="utf-8", errors="replace")
        return f"{step}, {work}" if work else step

    def stop_kernel(self, kill: bool = True) -> None:
        """The next notebook starts another."""
        kernel, self._kernel = self._kernel, None
        if kernel:
            kernel.close(kill)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop_kernel()
        self._folder.cleanup()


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
