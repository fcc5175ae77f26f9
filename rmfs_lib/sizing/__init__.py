"""The smallest fleet that meets a target: the one engine behind ``size_fleet`` and the report.

The ``surrogate`` proposes a fleet without simulating, the ``evaluator`` decides by simulation
whether a fleet meets the target, and ``search`` joins them. ``answers`` has the question and the
result, and ``causes`` says why there is none. A ``budget`` bounds many runs together.
``fluid`` finds the throughput that cut-offs need. ``resampling`` asks how the result for a log
depends on its days.
"""

from rmfs_lib.sizing.answers import Sizing, Target, UnreachableTargetError
from rmfs_lib.sizing.resampling import Resampled, resample_days
from rmfs_lib.sizing.search import size_fleet
from rmfs_lib.sizing.surrogate import useful_fleets

__all__ = [
    "Resampled",
    "Sizing",
    "Target",
    "UnreachableTargetError",
    "resample_days",
    "size_fleet",
    "useful_fleets",
]
