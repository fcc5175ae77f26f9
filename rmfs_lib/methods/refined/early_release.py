"""The refined method where robots leave a station while its server still works.

Such a robot is in the same place later on as one that stayed to the end and then drove that much
less. So the overlap is taken off the trips, and afterwards the robots are counted where they are.
"""

import dataclasses
from functools import cached_property

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined.solver import Inside, RefinedSolver
from rmfs_lib.paper.network import Network
from rmfs_lib.results import ByNode, Result

TRUSTED, MOST = 0.25, 0.9  # fractions of the driving that the overlap may take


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
        self._excess = max(overlap - TRUSTED * driving, 0) / (network.demands.sum() - overlap)
        kept = 1 - self._cut
        nodes = [
            dataclasses.replace(node, mean=node.mean * kept, scv=node.scv / max(kept, 0.5) ** 2)
            if node.is_travel
            else dataclasses.replace(node, held=1)
            for node in network.nodes
        ]
        super().__init__(network.replace(nodes=nodes), up_to)
        self._real = network

    @cached_property
    def margins(self) -> Floats:
        return np.asarray(super().margins + self._excess)

    def cause(self, robots: int) -> str:
        if not self._excess:
            return super().cause(robots)
        name = self._real.nodes[int(self._overlaps.argmax())].name
        return f"robots leave {name!r} early, by a time that is long beside their trips"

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

    def _doubt(self, inside: Inside) -> str | None:
        if not self._excess:
            return inside.doubt
        return f"the turnover time may be off: {self.cause(inside.robots)}; call simulate"
