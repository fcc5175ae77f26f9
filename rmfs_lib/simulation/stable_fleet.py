"""What ``simulate`` says of a fleet that cannot keep up."""

from concurrent.futures import Executor

from rmfs_lib import checks
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined import early_release
from rmfs_lib.operations import DAY, HOUR, Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.simulation import capacity


def problem(network: Network, robots: int, most: float, operations: Operations | None) -> str:
    """What the fleet can do, against the mean demand."""
    fleet, demand = stability.fleet(robots), network.arrival_rate
    if operations is None:
        return (
            f"unstable: {fleet} can do {most * HOUR:.6g} tasks/h, but demand is {demand * HOUR:.6g}"
        )
    return (
        f"unstable: {fleet} can clear {most * DAY:,.0f} tasks a day under these operations, "
        f"but a mean day brings {demand * DAY:,.0f}"
    )


def explained(
    network: Network, robots: int, executor: Executor, operations: Operations | None
) -> stability.UnstableError:
    """The error with the fleet that would do, which is simulated unless it is known exactly."""
    network = capacity.at_mean_rate(network, operations)
    most, _ = capacity.measure(
        network, robots, executor, 0.005, operations, False, capacity.SEARCH / 4
    )
    exact = capacity.has_product_form(network, checks.MAX_ROBOTS, None)
    hopeless = not stability.keeps_up(network, network.ceiling)
    crowding = any(node.speed for node in network.visited)  # a smaller fleet may then be the cure
    if operations is None and (exact or hopeless or crowding):
        return stability.unstable(network, early_release.solver, robots, most)
    enough, sure = capacity.stable_fleet(network, executor, operations, robots)
    advice = f"{enough:,} robots would do" if enough else "more robots would not help enough"
    advice = advice if sure else f"about {advice}"
    return stability.UnstableError(
        f"{problem(network, robots, most, operations)}; {advice}", enough
    )
