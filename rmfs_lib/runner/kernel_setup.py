"""What a ``Runner`` runs in its kernel before each notebook. It leaves no trace in the notebook."""

import functools
import gc
import pkgutil
import warnings
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython

import rmfs_lib.lesson  # noqa: F401  (its imports add filters of warnings, which must be kept)
from rmfs_lib import _progress


def clear(status_file: str, hook: str | None) -> None:
    """Forget the last notebook's names, history, figures and filters of warnings.

    Its settings for Matplotlib and pandas are replaced by the next ``Lesson``. The library keeps
    nothing between calls but the logs and drawings that it has read, which cannot be changed.
    """
    shell: Any = get_ipython()
    filters = _start(shell, hook)
    shell.reset()
    warnings.resetwarnings()  # also forgets which have been shown
    warnings.filters.extend(filters)  # type: ignore[attr-defined]
    gc.collect()
    gc.enable()
    _progress.relay.start(Path(status_file))


@functools.cache
def _start(shell: Any, hook: str | None) -> list[Any]:
    """Once in a kernel. Returns the filters of warnings that every notebook starts with."""
    if hook:
        pkgutil.resolve_name(hook)()
    shell.events.register("post_run_cell", lambda _: _progress.relay.write(""))
    gc.freeze()  # the modules are here to stay, so the collector need not search them
    return list(warnings.filters)
