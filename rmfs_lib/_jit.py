"""Compiling a hot loop once, and keeping it on disk where that can be done. This loads Numba."""

import inspect
import zlib
from collections.abc import Callable
from contextlib import suppress
from types import ModuleType
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache


class _Cache(FunctionCache):
    """Numba's own cache fails on a damaged file or a full disk, where compiling would do."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # it reads the index too, which may still be damaged
            super().save_overload(*arguments)


def kept(*parts: ModuleType, **options: Any) -> Callable[[Any], Any]:
    """``njit`` with a cache. Numba watches only the function's own file, so name its ``parts``."""

    def compiled(function: Any) -> Any:
        dispatcher = njit(nogil=True, **options)(function)
        with suppress(OSError, RuntimeError):  # no source, or nowhere to write
            source = "".join(map(inspect.getsource, parts))
            function.__qualname__ += f"_{zlib.crc32(source.encode()):x}"  # names the cache's file
            dispatcher._cache = _Cache(function)
        return dispatcher

    return compiled
