"""The questions that users ask of a network, answered by the method of their choice.

``questions`` has those about one fleet, and ``sweeps`` the table of ``rows`` for many. ``analytic``
answers by a formula. ``auto`` is the default: the refined formula within its range, and outside it
what ``simulated`` finds. ``refined_times`` makes that choice for a quantile.
"""

from rmfs_lib.analysis.questions import analyse, max_arrival_rate, min_robots
from rmfs_lib.analysis.sweeps import sweep

__all__ = ["analyse", "max_arrival_rate", "min_robots", "sweep"]
