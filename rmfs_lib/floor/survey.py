"""The driving that a warehouse's work takes on a grid, before lifting and congestion."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from rmfs_lib._frozen import Floats
from rmfs_lib.floor import storage
from rmfs_lib.floor.grid import ROAD, Grid, Indices
from rmfs_lib.floor.paths import Motion, Paths, Tree
from rmfs_lib.floor.trips import Work

FEWEST_STARTS = 16  # of the drive to a pod
START_BUDGET = 5_000  # divided by the root of the cells, it gives the starts on a smaller floor
REMEMBERED = 8  # kinds of work


class Drives(NamedTuple):
    """A figure for each trip, in the order of ``StationTrips``, and the use of each cell."""

    per_task: Floats
    seconds: Floats
    variance: Floats
    cells: Floats
    crossings: Floats  # over the trip's road cells: the entries per task from other directions
    use: Floats  # passes per task, in the shape of the grid


class _Drive(NamedTuple):
    seconds: float
    variance: float
    entries: sparse.coo_array


class Survey:
    """The fastest paths of one kind of robot on a grid, which are searched once.

    There is one search from and one to each station. The drive between two places would need one
    for each place, so the places are split into patches and one of each stands for it.
    """

    def __init__(self, grid: Grid, motion: Motion) -> None:
        self.grid, self.motion = grid, motion
        self._cached = lru_cache(REMEMBERED)(self._drives)
        self._cached_puts = lru_cache(2)(self._puts)
        loaded = Paths(grid, motion, loaded=True)
        self._from_station = [loaded.tree(cell) for cell in grid.stations]
        self._to_station = [loaded.tree(cell, True) for cell in grid.stations[: len(grid.picking)]]
        count = max(FEWEST_STARTS, round(START_BUDGET / grid.kinds.size**0.5))
        self._patches = storage.patches(grid.places, grid.shape[1], count)
        empty, random = Paths(grid, motion, loaded=False), np.random.default_rng(0)
        self._starts = np.array([random.choice(patch) for patch in self._patches])
        self._from_patch = [empty.tree(cell) for cell in grid.places[self._starts]]

    def drives(self, work: Work, rule: str, pod_share: float) -> Drives:
        """Every trip of that work, under a rule of storage."""
        routes = tuple(work.shares), tuple(map(tuple, work.feeds)), work.replenished, work.combi
        return self._cached(routes, pod_share if rule == "nearest" else None)

    def seconds_to_replenishment(self) -> Floats:
        """The drive from each picking station (rows) to each replenishment station."""
        picking, places = len(self.grid.picking), len(self.grid.places)
        return np.array([tree.seconds[places + picking :] for tree in self._from_station[:picking]])

    def _drives(self, routes: tuple, pod_share: float | None) -> Drives:
        shares, feeds, replenished, combi = np.array(routes[0]), np.array(routes[1]), *routes[2:]
        picking, places = len(shares), len(self.grid.places)
        replenishing = np.arange(feeds.shape[1]) + (0 if combi else picking)
        returns = np.zeros(len(self._from_station))
        returns[:picking] = shares * (1 if combi else 1 - replenished)
        if not combi:
            returns[replenishing] = replenished * shares @ feeds
        puts = self._cached_puts(tuple(returns), pod_share)
        pods = np.einsum("s,sp->p", returns, puts)  # a pod is fetched from where one was put

        def drive(tree: Tree, ends: Floats) -> _Drive:
            return self._drive([tree], [1], np.pad(ends, (0, len(returns))))

        back = [
            drive(self._from_station[s], puts[s]) for s in range(picking if combi else len(puts))
        ]
        across = np.zeros((picking, places + len(returns)))
        across[:, places + replenishing] = feeds
        found = [
            self._to_pod(pods),
            *(drive(tree, pods) for tree in self._to_station),
            *(self._between(self._from_station[i], across[i]) for i in range(picking)),
            *back[:picking],
            *(back[s] for s in replenishing),
        ]
        per_task = [[1], shares, replenished * shares, (1 - replenished) * shares]
        return self._together(found, np.concatenate([*per_task, replenished * shares @ feeds]))

    def _puts(self, returns: tuple[float, ...], pod_share: float | None) -> Floats:
        """For each station, the fraction of its pods that goes to each place."""
        places = len(self.grid.places)
        if pod_share is None:
            return np.broadcast_to(1 / places, (len(returns), places))
        seconds = np.array([tree.seconds[:places] for tree in self._from_station])
        return storage.nearest(seconds, np.array(returns), pod_share, self._small_patches)

    @cached_property
    def _small_patches(self) -> list[Indices]:
        return storage.patches(self.grid.places, self.grid.shape[1], storage.CHAIN_PLACES)

    def _to_pod(self, pods: Floats) -> _Drive:
        """From the starts, corrected by how much nearer to the pods they are than all places.

        That is known for distances along the rows and columns, where the two axes separate.
        """
        weights = [pods[patch].sum() for patch in self._patches]
        found = self._drive(self._from_patch, weights, np.pad(pods, (0, len(self._from_station))))
        nearer = 0.0
        for line in np.divmod(self.grid.places, self.grid.shape[1]):
            before = np.cumsum(np.bincount(line, pods))[:-1]
            away = np.append(0, np.cumsum(2 * before - 1))[line]  # but for a constant
            nearer += (pods * away).sum() - (weights * away[self._starts]).sum()
        more = nearer * self.motion.cell_size / self.motion.speed
        return found._replace(seconds=found.seconds + more)

    def _between(self, tree: Tree, ends: Floats) -> _Drive:
        if not tree.seconds[ends > 0].any():  # no replenishment station, or one in the same cell
            return _Drive(0.0, 0.0, sparse.coo_array((4, self.grid.kinds.size)))
        return self._drive([tree], [1], ends)

    def _drive(self, trees: Sequence[Tree], weights: Sequence[float], ends: Floats) -> _Drive:
        pairs = [(tree, weight) for tree, weight in zip(trees, weights, strict=True) if weight]
        mean = sum(weight * (tree.seconds * ends).sum() for tree, weight in pairs)
        variance = sum(weight * ((tree.seconds - mean) ** 2 * ends).sum() for tree, weight in pairs)
        entries = sum(tree.entries(weight * ends, self.grid.shape[1]) for tree, weight in pairs)
        return _Drive(mean, variance, sparse.coo_array(entries))

    def _together(self, found: list[_Drive], per_task: Floats) -> Drives:
        entries = np.zeros((4, self.grid.kinds.size))
        for drive, count in zip(found, per_task, strict=True):
            entries[drive.entries.coords] += count * drive.entries.data
        use = entries.sum(axis=0)
        others = (use - entries) * (self.grid.kinds == ROAD).ravel()
        use.flags.writeable = False
        return Drives(
            per_task,
            np.array([drive.seconds for drive in found]),
            np.array([drive.variance for drive in found]),
            np.array([drive.entries.data.sum() for drive in found]),
            np.array([(others[d.entries.coords] * d.entries.data).sum() for d in found]),
            use.reshape(self.grid.shape),
        )
