"""tqdm's bars, for work that turns out to be long. TQDM_DISABLE=1 switches them off."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm import tqdm

_options: dict[str, Any] = {"delay": 0.5, "leave": False}


@contextmanager
def bar(description: str, unit: str, **options: Any) -> Iterator[Callable[..., None]]:
    """A function that takes each amount of work done, and perhaps a new total or a remark."""

    def advance(done: float, total: float | None = None, remark: str = "") -> None:
        shown.total = total or shown.total
        if remark:
            shown.set_postfix_str(remark, refresh=False)
        shown.update(done)

    with tqdm(desc=description, unit=unit, **_options | options) as shown:
        yield advance


def hide() -> None:
    """Keep the bars out of a notebook, whose stored outputs must not depend on how fast it ran."""
    if "file" not in _options:
        _options["disable"] = True


def to_terminal() -> None:
    """In a kernel: draw the bars on the terminal that started it, a line below papermill's."""
    _options.update(file=sys.__stderr__, position=1, delay=0, dynamic_ncols=True)
