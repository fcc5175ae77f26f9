"""Control variates: correct a run for the luck that it had with its random numbers.

Each draw brings more work or less than expected: a short gap, a large order, a long pick, a turn to
the chargers. The event loop sums these *innovations*, once as they are and once times the current
wait for a robot, since extra work costs most when there is a backlog. Both sums have mean 0, and
they move with the turnover time. So its regression on them over the batches has the true mean as
its intercept, and less variance than the plain mean.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from rmfs_lib._frozen import Floats
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.product_form import ClosedNetwork
from rmfs_lib.simulation.model import Model

MOST_LEVERAGE = 0.8  # of one batch; beyond that, the regression would just explain it away
LARGEST = 5_000_000  # robots times stations, beyond which the closed network costs seconds


def set_weights(model: Model, network: Network, robots: int) -> None:
    """Say what a second at each node is worth, in tasks that the fleet cannot do because of it.

    That is ΔL_j / D_j, where ΔL_j is what the last robot adds to the closed network's queue at j.
    Poor weights would only leave more variance, and bias nothing.
    """
    added = network.demands / network.demands.sum()  # as if no robot queued
    if robots * np.isfinite(network.ceilings).sum() <= LARGEST:
        closed, one = ClosedNetwork(network, robots), np.ones(1)
        added = closed.queue_lengths(one, robots) - closed.queue_lengths(one, robots - 1)
    weights = np.round(added, 9) / np.where(network.demands > 0, network.demands, np.inf)
    onward = network.routing_matrix()[:, 1:]
    remaining = sparse.csc_array(sparse.eye_array(len(weights)) - onward[1:])
    ahead = np.atleast_1d(spsolve(remaining, weights * network.means))
    places = model.places
    places["weight"][1:], places["work_ahead"][1:] = weights, ahead
    places["work_after"] = onward @ ahead


def usable(controls: Floats) -> Floats | None:
    """The columns that vary, scaled alike. None if there are none, or one batch dominates them."""
    spread = controls.std(axis=0)
    columns = controls[:, spread > 0] / spread[spread > 0]
    return columns if columns.size and fit(columns)[1].diagonal().max() < MOST_LEVERAGE else None


def fit(controls: Floats) -> tuple[Floats, Floats]:
    """Each batch's weight in the intercept, and the matrix that gives the fitted values."""
    design = np.column_stack([np.ones(len(controls)), controls])
    inverse = np.linalg.pinv(design, 1e-9)
    return inverse[0], design @ inverse
