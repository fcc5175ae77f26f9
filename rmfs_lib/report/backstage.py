"""What runs in the kernel of ``rmfs report`` before each notebook, and leaves no trace in it."""

import base64
import functools
import gc
import warnings
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure

from rmfs_lib import _progress, lesson
from rmfs_lib.report import phones


class _Lesson(lesson.Lesson):
    def show(self, figure: Figure, name: str | None = None) -> None:
        """Follow each figure with its version for a phone."""
        super().show(figure, name)
        display({phones.MIME: base64.b64encode(phones.png(figure)).decode()}, raw=True)


def clear(status_file: str) -> None:
    """Forget the last notebook's names, history, figures and filters of warnings.

    Its settings for Matplotlib and pandas are replaced by the next ``Lesson``. The library keeps
    nothing between calls but the logs and drawings that it has read, which cannot be changed.
    """
    shell: Any = get_ipython()
    filters = _set_up(shell)
    shell.reset()
    warnings.resetwarnings()  # also forgets which have been shown
    warnings.filters.extend(filters)  # type: ignore[attr-defined]
    gc.collect()
    gc.enable()
    _progress.relay.start(Path(status_file))


@functools.cache
def _set_up(shell: Any) -> list[Any]:
    """Once in a kernel. Returns the filters of warnings that every notebook starts with."""
    import rmfs_lib.simulation.event_loop  # noqa: F401

    vars(lesson)["Lesson"] = _Lesson
    shell.events.register("post_run_cell", lambda _: _progress.relay.write(""))
    gc.freeze()  # the modules are here to stay, so the collector need not search them
    return list(warnings.filters)
