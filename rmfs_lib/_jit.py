"""Compiling a hot loop once, and keeping it on disk where that can be done. This loads Numba."""

import inspect
import zlib
from collections.abc import Callable
from types import ModuleType
from typing import Any

from numba import njit


def kept(*parts: ModuleType, **options: Any) -> Callable[[Any], Any]:
    """``njit`` with a cache. Numba watches only the function's own file, so name its ``parts``."""

    def compiled(function: Any) -> Any:
        try:
            source = "".join(map(inspect.getsource, parts))
            function.__qualname__ += f"_{zlib.crc32(source.encode()):x}"  # names the cache's file
            return njit(nogil=True, cache=True, **options)(function)
        except (OSError, RuntimeError):  # no source, or nowhere to write: compile on each start
            return njit(nogil=True, **options)(function)

    return compiled
