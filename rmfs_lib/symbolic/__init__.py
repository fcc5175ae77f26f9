"""Networks whose probabilities and times are SymPy expressions. Importing this loads SymPy.

``building`` makes such a network, and ``model`` solves it. Notebooks 02 and 03.
"""

from rmfs_lib.symbolic.building import TIMES, build, network, values
from rmfs_lib.symbolic.model import SymbolicNetwork, tidy

__all__ = ["TIMES", "SymbolicNetwork", "build", "network", "tidy", "values"]
