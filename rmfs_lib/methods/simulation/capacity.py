"""What a fleet can do when the tasks never run out, whatever the distribution of its times."""

from concurrent.futures import Executor

from rmfs_lib.methods import stability
from rmfs_lib.methods.product_form import ClosedNetwork
from rmfs_lib.methods.simulation import estimates
from rmfs_lib.methods.simulation.model import COUNT, ELAPSED
from rmfs_lib.methods.simulation.workers import Replications
from rmfs_lib.network import Network

STREAMS = 8
MAX_VISITS = 1e9  # a load still undecided by then is within about 0.03% of 1


def measure(
    network: Network, robots: int, executor: Executor, precision: float = 1.0
) -> tuple[float, float]:
    """X(N) and its 95% half-width: to that precision, and until the demand is clearly to one side.

    Product form holds for any trips and shared nodes, so only general stations need a
    simulation. Its seed is fixed, so that a fleet's stability does not depend on the user's.
    """
    if all(node.scv == 1 or node.servers >= robots for node in network.visited if node.is_station):
        return float(ClosedNetwork(network, robots).throughput[robots]), 0.0
    replications = Replications(network, robots, 0, STREAMS, saturated=True)
    memory = 5 * robots  # a few round trips of the whole fleet
    tasks = STREAMS * max(2000, 20 * memory)
    while True:
        replications.run_to(tasks, executor)
        totals = estimates.Batches.cut(replications.streams, memory).totals
        capacity, half_width = map(float, estimates.ratio(totals[:, COUNT], totals[:, ELAPSED]))
        decided = abs(capacity - network.arrival_rate) > 2 * half_width
        decided |= not stability.keeps_up(network, network.ceiling)
        settled = decided and half_width <= precision * capacity
        if settled or half_width < 1e-6 * capacity or tasks * network.visits.sum() > MAX_VISITS:
            return min(capacity, network.ceiling), half_width
        tasks *= 2
