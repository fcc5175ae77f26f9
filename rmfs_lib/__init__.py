"""Semi-open queueing networks (SOQN) for robotic mobile fulfilment systems (RMFS).

Times are in seconds, rates per second. Xie and Otten's model and method are in ``rmfs_lib.paper``.
Each name below is loaded on first use, so that a program loads only the parts that it needs.
"""

import importlib
import importlib.util
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rmfs_lib.analysis import analyse, max_arrival_rate, min_robots, sweep
    from rmfs_lib.floor import Floor, GridFloor
    from rmfs_lib.methods.stability import UnstableError
    from rmfs_lib.operations import Operations, Orders
    from rmfs_lib.paper.network import Network, Node
    from rmfs_lib.reading.layouts import read_layout
    from rmfs_lib.reading.logs.orders import read_orders
    from rmfs_lib.results import AccuracyWarning, Result
    from rmfs_lib.simulation.experiment import simulate
    from rmfs_lib.simulation.run import Run, ShortRunWarning
    from rmfs_lib.simulation.tracing import Trace, trace
    from rmfs_lib.sizing import Resampled, Sizing, UnreachableTargetError, resample_days, size_fleet
    from rmfs_lib.warehouse import Warehouse

__all__ = [
    "AccuracyWarning",
    "Floor",
    "GridFloor",
    "Network",
    "Node",
    "Operations",
    "Orders",
    "Resampled",
    "Result",
    "Run",
    "ShortRunWarning",
    "Sizing",
    "Trace",
    "UnreachableTargetError",
    "UnstableError",
    "Warehouse",
    "analyse",
    "max_arrival_rate",
    "min_robots",
    "read_layout",
    "read_orders",
    "resample_days",
    "simulate",
    "size_fleet",
    "sweep",
    "trace",
]

_MODULES = {
    "analysis": ("analyse", "max_arrival_rate", "min_robots", "sweep"),
    "floor": ("Floor", "GridFloor"),
    "methods.stability": ("UnstableError",),
    "operations": ("Operations", "Orders"),
    "paper.network": ("Network", "Node"),
    "reading.layouts": ("read_layout",),
    "reading.logs.orders": ("read_orders",),
    "results": ("AccuracyWarning", "Result"),
    "simulation.experiment": ("simulate",),
    "simulation.run": ("Run", "ShortRunWarning"),
    "simulation.tracing": ("Trace", "trace"),
    "sizing": ("Resampled", "Sizing", "UnreachableTargetError", "resample_days", "size_fleet"),
    "warehouse": ("Warehouse",),
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"{__name__}.{module}"), name)
        if (
            name.isidentifier()
            and name[0] != "_"
            and importlib.util.find_spec(f"{__name__}.{name}")
        ):
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
