"""Compiling a hot loop once, into Numba's cache on disk. Importing this loads Numba."""

import inspect
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numba import njit

# Inlined by LLVM. Numba's own inlining gives code as fast, but takes four times as long over it.
# Python never calls these functions, and compiling wrappers for that would take most of the time.
inlined = njit(  # type: ignore[call-overload]
    forceinline=True,
    error_model="numpy",
    _nrt=False,
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
)


@inlined
def bits(x: float) -> int:
    """The float's bit pattern, by which those that are not negative can be sorted."""
    return np.float64(x).view(np.int64)  # type: ignore[return-value]


def kept(**options: Any) -> Callable[[Any], Any]:
    """``njit(cache=True)``, compiled again whenever a module in the function's folder changes.

    Numba watches only the function's own file, and would go on running old code of what it calls.
    It names its cache after the function, so the name gets a checksum of the whole folder.
    """

    def compiled(function: Any) -> Any:
        modules = sorted(Path(inspect.getfile(function)).parent.glob("[!.]*.py"))
        checksum = zlib.crc32(b"".join(module.read_bytes() for module in modules))
        function.__qualname__ += f"_{checksum:x}"
        return njit(cache=True, nogil=True, **options)(function)

    return compiled
