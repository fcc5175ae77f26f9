"""The stations of a network, and the way to each of them.

A task that is bound for station s follows the routing *given* that s is the first station that it
reaches: r(i, j) h(j) / h(i), where h(j) is the probability of that from j. In a warehouse this only
settles the choice after the drive to the pod, but it holds for any network.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from rmfs_lib import checks
from rmfs_lib._frozen import Floats
from rmfs_lib.operations import Operations, Timetable
from rmfs_lib.operations.open_stations import hitting_probabilities
from rmfs_lib.paper.cycle import Cycle
from rmfs_lib.paper.network import Network
from rmfs_lib.simulation.model import NOBODY, ROUTE, alias_table

WAY = np.dtype([("first_route", "u4"), ("routes", "u4")])


class Ways(NamedTuple):
    fork_of: NDArray[np.int32]  # each place's number among those where the ways part, or NOBODY
    forks: NDArray[np.void]  # for each of them, the way to each station
    routes: NDArray[np.void]


@dataclass(frozen=True)
class Destinations:
    """The ``done_after`` nodes, and last the pool if a task can come back without any of them."""

    network: Network
    chances: Floats  # h, for each place (rows) and destination

    @classmethod
    def of(cls, network: Network, operations: Operations) -> Self:
        """Refuses operations that have no meaning for this network."""
        destinations = cls(network, hitting_probabilities(network))
        destinations._check(operations)
        destinations._check_cycle()
        return destinations

    @property
    def shares(self) -> Floats:
        """The fraction of the tasks that the routing sends to each."""
        return self.chances[0]

    def pickers(self, robots: int) -> tuple[Floats, Floats]:
        """The robots that each can serve at once, and its mean seconds of work for a line."""
        pickers, seconds = np.full(len(self.shares), float(robots)), np.zeros(len(self.shares))
        for s, name in enumerate(self.network.done_after):
            node = self.network.nodes[self.network.index[name]]
            if not node.is_travel:  # where any number are served at once, no work piles up
                pickers[s] = node.servers if node.is_station else node.speeds(robots).max()
                seconds[s] = node.mean / pickers[s]
        return pickers, seconds

    @property
    def ways(self) -> Ways:
        """The routes of a robot that is bound for a station."""
        matrix, count = self.network.routing_matrix(), len(self.shares)
        ahead = self.chances.copy()
        ahead[0] = np.arange(count) == len(self.network.done_after)  # as a next stop
        choosing = (np.diff(matrix.indptr) > 1) & (np.count_nonzero(self.chances, axis=1) > 1)
        fork_of = np.where(choosing, choosing.cumsum() - 1, NOBODY).astype(np.int32)
        forks, routes, used = np.zeros((choosing.sum(), count), WAY), [np.empty(0, ROUTE)], 0
        for fork, place in enumerate(np.flatnonzero(choosing)):
            row = slice(*matrix.indptr[place : place + 2])
            for station in np.flatnonzero(self.chances[place]):
                weights = matrix.data[row] * ahead[matrix.indices[row], station]
                stops = matrix.indices[row][weights > 0]
                if not len(stops):  # so unlikely a way that rounding has closed it
                    stops, weights = matrix.indices[row], matrix.data[row]
                chances = np.round(weights[weights > 0] / weights.sum(), 12)  # as on any machine
                routes.append(alias_table(stops, chances))
                forks[fork, station], used = (used, len(stops)), used + len(stops)
        return Ways(fork_of, forks, np.concatenate(routes))

    def _check(self, operations: Operations) -> None:
        stations, shifts = self.network.done_after, operations.open_stations
        needing = {
            "open_stations": shifts,
            "working_days": operations.week.has_days_off,
            "pod_coverage": operations.pod_coverage,
            f"dispatch={operations.dispatch!r}": operations.dispatch != "random",
        }
        if len(self.shares) > len(stations) and (asked := next(filter(needing.get, needing), "")):
            raise ValueError(
                f"{asked} needs every task to reach a station, that is one of the network's "
                f"done_after nodes, but {self.shares[-1]:.3%} of them reach none"
            )
        if isinstance(shifts, Timetable):
            time = max(shifts, key=shifts.__getitem__)
            if shifts[time] > len(stations):
                raise ValueError(
                    f"open_stations at {time} is {shifts[time]:,}, but there are only "
                    f"{len(stations):,} picking stations, {checks.quote(list(stations))}"
                )
            if not self.shares[: int(shifts[time])].any():
                raise ValueError(
                    f"open_stations never opens more than the first {shifts[time]:,}, which get "
                    "none of the tasks; open more, or change the routing"
                )

    def _check_cycle(self) -> None:
        """A robot that is bound for a station must get there, with or without its detour."""
        network, cycle = self.network, self.network.cycle
        if cycle is None:
            return
        by_detour = self.chances[network.index[cycle] + 1]
        for source in Cycle.of(cycle, network.routing).turns:
            j = network.index.get(source)
            before_station = j is None or (network.timed_visits[j] and not network.stops_clock[j])
            ahead = self.chances[0 if j is None else j + 1]
            if before_station and not np.allclose(ahead, by_detour, rtol=1e-6, atol=0):
                raise ValueError(
                    f"with operations, the detour of cycle={cycle!r} must not change the station "
                    f"that a task reaches, as it does from {source!r}; let it begin after picking"
                )
