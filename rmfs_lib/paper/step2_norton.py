"""Step (ii): Norton's theorem replaces the inner network by one flow-equivalent node. Notebook 05.

While n robots are at work, that node hands them back at the rate X(n), the throughput of the
closed network with n robots. In the lost-customers model this changes no probability.
"""

from rmfs_lib._frozen import Floats
from rmfs_lib.paper.product_form import ClosedNetwork


def service_rates(closed: ClosedNetwork) -> Floats:
    """The flow-equivalent node's rate X(n), for n = 0, 1, ... robots at work."""
    return closed.throughput
