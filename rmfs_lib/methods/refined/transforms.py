"""Laplace-Stieltjes transforms E[exp(−sT)] of times: along a route, and back to probabilities.

The transform of a sum of independent times is the product of theirs, and that of a mixture is the
weighted mean. So a whole route costs a few products for each value of s. Notebook 16.
"""

import graphlib
import heapq
from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special
from scipy.sparse.linalg import spsolve

from rmfs_lib._frozen import Floats
from rmfs_lib.paper.network import Network
from rmfs_lib.paper.node import POOL

Complexes = NDArray[np.complex128]

DAMPING = 18.0  # the series' periodicity makes an error of at most exp(−DAMPING)
MOST_STEPS, MOST_ATOMS = 20_000, 500  # later atoms are left to the Fourier series


def gamma(s: Complexes, mean: Floats | float, scv: float) -> Complexes:
    """The transform of a gamma time, which is constant if the scv is 0."""
    return np.asarray(np.exp(_log_gamma(s * mean, scv)))


def residual(s: Complexes, mean: float, scv: float) -> Complexes:
    """That of the residual life of a gamma time, scaled so that its own mean is ``mean``."""
    scaled = s * (2 * mean / (1 + scv))
    return np.asarray(-np.expm1(_log_gamma(scaled, scv)) / scaled)


def _log_gamma(scaled: Complexes, scv: float) -> Complexes:
    return np.asarray(-special.log1p(scaled * scv) / scv if scv > 1e-12 else -scaled)


def cumulative(
    transform: Callable[[Complexes], Complexes],
    atoms: Mapping[float, float],
    end: float,
    terms: int,
) -> tuple[Floats, Floats]:
    """Times from 0 to ``end``, and P(T ≤ t) at each: Abate and Whitt's Fourier-series method.

    Along a vertical line, transform / s gives the Fourier coefficients of P(T ≤ t) times a damping
    exponential. The high ones are faded out, which rounds a corner over a few ``end / terms``.
    A jump would ring, so the ``atoms`` are taken out first and put back afterwards.
    """
    period, k = 2 * end, np.arange(terms)
    s = np.asarray((DAMPING + 2j * np.pi * k) / period, complex)
    jumps, sizes = np.array([(0.0, 0.0), *sorted(atoms.items())]).T
    smooth = transform(s) - sizes @ np.exp(-np.outer(jumps, s))
    coefficients = smooth / (s * period) * np.exp(-36 * (k / terms) ** 8)
    grid = np.linspace(0, end, 8 * terms + 1)
    damped = np.fft.irfft(coefficients, 16 * terms, norm="forward")[: len(grid)]
    later_periods = (1 - sizes.sum()) / np.expm1(DAMPING)
    shares = damped * np.exp(DAMPING * grid / period) - later_periods
    early = jumps[jumps < end]
    times = np.union1d(grid, [early, np.nextafter(early, 0)])
    return times, np.interp(times, grid, shares) + sizes.cumsum()[
        jumps.searchsorted(times, "right") - 1
    ]


class Route:
    """A task's possible paths, from the pool until it is done, or else until its robot is back."""

    def __init__(self, network: Network, timed: bool = True) -> None:
        visits = network.timed_visits if timed else network.visits
        ends = set(network.done_after if timed else ())
        names = [name for name, j in network.index.items() if visits[j] > 0]
        self.onward: dict[str, dict[str, float]] = {}  # here POOL as a target is the path's end
        for name in [POOL, *names]:
            row = {POOL: 1.0} if name in ends else network.routing[name]
            total = sum(row.values())
            self.onward[name] = {to: p / total for to, p in row.items() if p > 0}
        self.first = self.onward.pop(POOL)
        try:
            self._last_first = list(graphlib.TopologicalSorter(self.onward).static_order())[1:]
        except graphlib.CycleError:
            self._last_first = []

    @property
    def has_loops(self) -> bool:
        return not self._last_first

    def transform(self, visit: Mapping[str, Complexes]) -> Complexes:
        """That of the whole path, from that of one visit to each node.

        What remains from node j on has h_j = visit_j Σ_k r(j, k) h_k, and at the end h is 1.
        Without loops, these equations are solved from the last node backwards.
        """
        rest: dict[str, Complexes | float] = {POOL: 1.0}
        for name in self._last_first:
            rest[name] = visit[name] * sum(p * rest[to] for to, p in self.onward[name].items())
        if self.has_loops:
            rest |= self._with_loops(visit)
        return np.asarray(sum(p * rest[to] for to, p in self.first.items()))

    def _with_loops(self, visit: Mapping[str, Complexes]) -> dict[str, Complexes]:
        """One sparse linear system for each s. Many are solved at once, as a block diagonal."""
        index = {name: j for j, name in enumerate(self.onward)}
        inner = sparse.dok_array((len(index), len(index)))
        for name, row in self.onward.items():
            for to in row.keys() - {POOL}:
                inner[index[name], index[to]] = row[to]
        leaves = np.array([row.get(POOL, 0.0) for row in self.onward.values()])
        visits = np.array(np.broadcast_arrays(*(visit[name] for name in index)))
        by_s, solved = visits.reshape(len(index), -1).T, []
        for part in np.array_split(by_s, min(1 + inner.nnz // 1000, len(by_s))):
            steps = sparse.diags_array(part.ravel()) @ sparse.kron(
                sparse.eye_array(len(part)), inner, "csr"
            )
            system = sparse.csc_array(sparse.eye_array(part.size) - steps)
            solved.append(spsolve(system, (part * leaves).ravel()).reshape(part.shape))
        return dict(zip(index, np.concatenate(solved).T.reshape(visits.shape), strict=True))

    def atoms(self, constant: Mapping[str, tuple[float, float]]) -> dict[float, float]:
        """The times that a path takes with a positive probability, and those probabilities.

        ``constant`` has, for each node at which a visit can take a fixed time, that time and the
        probability that it does.
        """
        atoms: dict[float, float] = defaultdict(float)
        reached = {(0.0, name): p for name, p in self.first.items()}
        earliest = sorted(reached)
        for _ in range(MOST_STEPS):
            if not earliest or len(atoms) == MOST_ATOMS:
                break
            time, name = place = heapq.heappop(earliest)
            probability = reached.pop(place)
            if name == POOL:
                atoms[time] += probability
            elif name in constant and probability > 1e-9:
                seconds, chance = constant[name]
                for to, p in self.onward[name].items():
                    if (following := (time + seconds, to)) not in reached:
                        heapq.heappush(earliest, following)
                    reached[following] = reached.get(following, 0) + probability * chance * p
        return atoms
