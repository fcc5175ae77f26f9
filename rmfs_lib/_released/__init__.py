"""What exists only so that programs and notebooks written for a release keep working.

Nothing else in the library imports from here, and new code should not. ``rmfs_lib`` calls
``install`` once. An import of a module that has since moved then gives a module with the names
that ``moves`` lists for it. tests/released/ checks the promise.
"""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

from rmfs_lib._released.moves import MOVED, RENAMED


class _MovedModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        if package != "rmfs_lib" or old not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=any(key.startswith(f"{old}.") for key in MOVED))

    def exec_module(self, module: ModuleType) -> None:
        names = vars(module)
        for new in MOVED[module.__name__.partition(".")[2]].split():
            content = vars(importlib.import_module(f"rmfs_lib.{new}"))
            names |= {name: value for name, value in content.items() if not name.startswith("_")}
        for old, new in RENAMED.items():
            if new in names:
                names.setdefault(old, names[new])


def install() -> None:
    """Let Python ask here for the modules that it finds nowhere else."""
    sys.meta_path.append(_MovedModules())
