"""The refined method where robots leave a station while its server still works.

Such a robot is in the same place later on as one that stayed to the end and then drove that much
less. So the overlap is taken off the trips, and afterwards the robots are counted where they are.
"""

import dataclasses

import numpy as np

from rmfs_lib.methods.refined.solver import RefinedSolver
from rmfs_lib.paper.network import Network
from rmfs_lib.results import ByNode, Result

MOST = 0.9  # of the driving may be taken off


def solver(network: Network, up_to: int) -> RefinedSolver:
    """The refined method for any network whose trips do not lengthen with the fleet."""
    early = any(node.held < 1 for node in network.visited)
    return (EarlyReleaseSolver if early else RefinedSolver)(network, up_to)


class EarlyReleaseSolver(RefinedSolver):
    def __init__(self, network: Network, up_to: int) -> None:
        self._overlaps = network.demands * [1 - node.held for node in network.nodes]
        self._driving = network.demands * np.isinf(network.servers)
        overlap, driving = self._overlaps.sum(), self._driving.sum()
        self._cut = min(overlap / driving, MOST) if driving else 0.0
        kept = 1 - self._cut
        nodes = [
            dataclasses.replace(node, mean=node.mean * kept, scv=node.scv / max(kept, 0.5) ** 2)
            if node.is_travel
            else dataclasses.replace(node, held=1)
            for node in network.nodes
        ]
        super().__init__(network.replace(nodes=nodes), up_to)
        self._real = network

    def solve(self, robots: int) -> Result:
        result, real = super().solve(robots), self._real
        moved = real.arrival_rate * (self._cut * self._driving - self._overlaps)
        lengths = np.array(list(result.queue_length.values())) + moved
        last_picks = (real.timed_share * real.stops_clock) @ self._overlaps
        return dataclasses.replace(
            result,
            inner_time=float(real.timed_share @ lengths / real.arrival_rate + last_picks),
            queue_length=ByNode(real.index, lengths),
        )
