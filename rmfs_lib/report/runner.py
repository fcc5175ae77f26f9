"""Running notebook 12 again and again in one kernel, and saying how far it has got."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Self

from nbformat import NotebookNode

from rmfs_lib import _progress, running
from rmfs_lib.kernels import KeptKernel

# The imports make many objects and no garbage. `clear` starts the collector again.
_PRELUDE = """\
import gc; gc.disable()
from rmfs_lib.report.backstage import clear
clear({!r})
"""


class Runner:
    """Each run gives what it would give alone. After one that fails, the kernel is replaced."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="rmfs-", ignore_cleanup_errors=True)
        self._status = Path(self._folder.name, "status")
        self._kernel = KeptKernel(_PRELUDE.format(str(self._status)))
        self._step = ""

    def execute(self, parameters: Mapping[str, object], label: str) -> NotebookNode:
        self._step = "starting Python"
        self._status.write_bytes(b"")
        try:
            with _progress.status(lambda: f"{label}: {self._doing()}"):
                return running.execute(
                    running.find("12"), parameters, kernel=self._kernel, watch=self._watch
                )
        except running.NotebookError:
            raise
        except RuntimeError as error:  # how nbclient reports a kernel that died or never started
            raise running.NotebookError(f"{error}; did it run out of memory?") from error

    def _watch(self, step: int, steps: int) -> None:
        self._step = f"step {step} of {steps}" if step > 1 else "loading the library"

    def _doing(self) -> str:
        work = self._status.read_text(encoding="utf-8", errors="replace")
        return f"{self._step}, {work}" if work else self._step

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._kernel.close()
        self._folder.cleanup()
