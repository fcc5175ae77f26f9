"""The smallest stable fleet, where the refined method leaves no doubt of it."""

from rmfs_lib import checks
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined import early_release
from rmfs_lib.methods.refined.validity import Validity
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.paper.network import Network


def by_formula(network: Network) -> int | None:
    """The refined method's smallest stable fleet, if no error within its range would change it.

    Raises:
        UnstableError: If a bound shows that no fleet is stable.
    """
    stability.check_bounds(network)
    validity = Validity(network)
    if validity.of_capacity(checks.MAX_ROBOTS):
        return None
    try:
        robots = stability.smallest_stable_fleet(network, early_release.solver)
    except UnstableError:
        return None
    for fleet in range(max(robots - 1, 1), robots + 1):
        most = early_release.solver(network.for_fleet(fleet), fleet).capacity[fleet]
        if validity.of_verdict(fleet, most):
            return None
    return robots
