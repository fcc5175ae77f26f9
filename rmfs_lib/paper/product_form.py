"""The closed network, in which no robot ever idles, for every population at once. Notebook 03.

Its throughput X(n) = G(n − 1) / G(n) is the capacity of n robots, so a fleet of N is stable
exactly when λ < X(N).

A state (n_1, ..., n_J) has probability Π f_j(n_j) / G(n), with f_j(k) = Π_{i≤k} D_j / φ_j(i)
(Gordon-Newell). The normalising constant G is the convolution of all f_j. It leaves the range of a
double within a few hundred robots, so it is kept as a logarithm. Only positive terms are ever
added: the subtraction in textbook load-dependent MVA is what costs that algorithm its digits.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import gammaln, softmax

from rmfs_lib._frozen import Floats
from rmfs_lib.paper.network import Network, Node
from rmfs_lib.results import Caveat

MARGIN = 1e-10  # a load this close to 1 is 1 but for rounding


@dataclass(frozen=True)
class Group:
    """Queueing nodes with the same f, which need solving only once."""

    node: Node
    members: list[int]
    log_head: Floats  # log f(0), ..., log f(s)
    log_ratio: float  # log f(k + 1) / f(k) for every k ≥ s

    @classmethod
    def of(cls, node: Node, members: list[int], demand: float, up_to: int) -> "Group":
        speeds = node.speeds(up_to)
        head = int(np.flatnonzero(speeds != speeds[-1]).max(initial=-1)) + 1
        steps = np.log(demand / speeds[: head + 1])
        return cls(node, members, np.concatenate([[0.0], np.cumsum(steps[:-1])]), steps[-1])

    @property
    def head(self) -> int:
        """s, the count from which f is geometric: one less than a station's servers."""
        return len(self.log_head) - 1

    def log_f(self, size: int) -> Floats:
        """log f(0), ..., log f(size − 1)."""
        tail = self.log_head[-1] + self.log_ratio * np.arange(1, size - self.head)
        return np.concatenate([self.log_head, tail])[:size]

    def join(self, log_g: Floats, copies: int) -> Floats:
        """log G of a network once so many of these nodes have joined it."""
        for _ in range(copies):
            tail = self._tail(log_g, 0)
            log_g = np.logaddexp(_convolve(self.log_head[:-1], log_g), tail) if self.head else tail
        return log_g

    def log_count(self, log_rest: Floats) -> Floats:
        """log Σ_k k f(k) G_rest(n − k): the mean number present, times G(n)."""
        beyond_head = self._tail(self._geometric(log_rest), 1)
        if not self.head:
            return beyond_head
        with np.errstate(divide="ignore"):
            weighted = self.log_head + np.log(np.arange(self.head + 1))
        at_head = np.log(self.head) + self._tail(log_rest, 0)
        return np.logaddexp.reduce([_convolve(weighted[:-1], log_rest), at_head, beyond_head])

    def _geometric(self, log_g: Floats) -> Floats:
        """log Σ_i ratio^i G(n − i), in one pass."""
        tilt = self.log_ratio * np.arange(len(log_g))
        return np.logaddexp.accumulate(log_g - tilt) + tilt

    def _tail(self, log_g: Floats, skip: int) -> Floats:
        """log Σ_{k ≥ s + skip} f(k) G(n − k)."""
        summed = self._geometric(log_g) + (self.log_head[-1] + skip * self.log_ratio)
        return np.concatenate([np.full(self.head + skip, -np.inf), summed])[: len(log_g)]


class ClosedNetwork:
    """The closed product-form network's throughput and queue lengths, for 0 to ``up_to`` robots."""

    def __init__(self, network: Network, up_to: int) -> None:
        self.network = network
        demands = network.demands
        self.is_station = np.array([node.is_station for node in network.nodes])
        self._travel_demands = np.where(np.isinf(network.servers), demands, 0.0)
        slowest = (demands / network.servers)[self.is_station].max(initial=0.0)
        # Time is counted in this unit, to keep the logarithms, and so their rounding, small.
        self._unit = max(slowest, demands.sum() / 1000)

        alike = defaultdict(list)
        for j, node in enumerate(network.nodes):
            if demands[j] > 0 and not node.is_travel:
                alike[f"{demands[j]:.13e}", node.servers, id(node.speed)].append(j)
        self.groups = [
            Group.of(network.nodes[js[0]], js, demands[js[0]] / self._unit, up_to)
            for js in alike.values()
        ]

        self._group_of = np.full(len(demands), -1)
        for number, group in enumerate(self.groups):
            self._group_of[group.members] = number

        self._counts = np.arange(up_to + 1)
        if travel := self._travel_demands.sum() / self._unit:  # all delay nodes act as one
            self._log_travel = self._counts * np.log(travel) - gammaln(self._counts + 1)
        else:
            self._log_travel = np.where(self._counts == 0, 0.0, -np.inf)
        self._log_g = _join_all(self._log_travel, self.groups)

        throughput = np.concatenate([[0.0], np.exp(-np.diff(self._log_g)) / self._unit])
        if slowest:  # rounding must not lift X above its bound, nor make it dip
            throughput = np.minimum(throughput, 1 / slowest)
        if not any(group.node.speed for group in self.groups):
            throughput = np.maximum.accumulate(throughput)
        self.throughput: Floats = throughput

    def log_weights(self, rate: float, up_to: int | None = None) -> Floats:
        """log G(n) rateⁿ for n = 0, ..., ``up_to``."""
        span = slice(None if up_to is None else up_to + 1)
        return self._log_g[span] + self._counts[span] * np.log(rate * self._unit)

    def queue_lengths(self, busy: Floats, first: int = 0) -> Floats:
        """Mean robots at each node, if ``first`` + n are at work with probability ``busy[n]``."""
        span = slice(first, first + len(busy))
        queues = np.append(self.present[:, span] @ busy, 0)[self._group_of]
        return self._travel_demands * (self.throughput[span] @ busy) + queues

    def utilisations(self, busy: Floats) -> Floats:
        """Each node's utilisation, as ``Result`` defines it, under the same distribution."""
        size = len(busy)
        shares = self.network.demands / self.network.servers * (self.throughput[:size] @ busy)
        for group, log_rest in zip(self.groups, self._log_rests, strict=True):
            if group.node.speed:
                shares[group.members] = -np.expm1(log_rest[:size] - self._log_g[:size]) @ busy
        return shares

    def marginal(self, group: int, robots: int) -> Floats:
        """P(k robots are at one node of that group), for k = 0, ..., ``robots``."""
        log_rest = self._log_rests[group][robots::-1]
        return np.exp(self.groups[group].log_f(robots + 1) + log_rest - self._log_g[robots])

    def mixed_marginal(self, group: int, rate: float, up_to: int) -> Floats:
        """``marginal``, averaged over 0, ..., ``up_to`` robots with the weights G(n) rateⁿ."""
        tilt = self._counts[: up_to + 1] * np.log(rate * self._unit)
        log_rest = np.logaddexp.accumulate(self._log_rests[group][: up_to + 1] + tilt)
        return np.asarray(softmax(self.groups[group].log_f(up_to + 1) + tilt + log_rest[::-1]))

    @cached_property
    def present(self) -> Floats:
        """L(n): mean robots at one node of each group (rows) for each population (columns)."""
        present = np.empty((len(self.groups), len(self._log_g)))
        for row, group, log_rest in zip(present, self.groups, self._log_rests, strict=True):
            row[:] = np.exp(group.log_count(log_rest) - self._log_g)
        return present

    @cached_property
    def _log_rests(self) -> list[Floats]:
        """For each group, log G of the network without one of its nodes."""
        return list(_leave_one_out(self._log_travel, self.groups)) if self.groups else []


def caveats(network: Network) -> list[Caveat]:
    """What the product form ignores in this network. The distribution of a trip does not matter."""
    nodes, cycle = network.visited, network.cycle
    ignored = [f"the scv of {n.name!r}" for n in nodes if n.is_station and n.scv != 1][:1]
    ignored += [f"that robots leave {n.name!r} early" for n in nodes if n.held < 1][:1]
    ignored += [f"that robots turn to {cycle!r} at regular intervals"] if cycle else []
    return [Caveat("approximation", f"the product form ignores {what}") for what in ignored]


def _join_all(log_g: Floats, groups: Sequence[Group]) -> Floats:
    for group in groups:
        log_g = group.join(log_g, len(group.members))
    return log_g


def _leave_one_out(log_g: Floats, groups: Sequence[Group]) -> Iterator[Floats]:
    """By halving, since taking a node out of G again would need a subtraction."""
    if len(groups) == 1:
        yield groups[0].join(log_g, len(groups[0].members) - 1)
        return
    left, right = groups[: len(groups) // 2], groups[len(groups) // 2 :]
    yield from _leave_one_out(_join_all(log_g, right), left)
    yield from _leave_one_out(_join_all(log_g, left), right)


def _convolve(log_f: Floats, log_g: Floats) -> Floats:
    """log Σ_k f(k) G(n − k) for every n that G covers."""
    size, width = len(log_g), len(log_f)
    if width == 1:
        return log_f[0] + log_g
    windows = sliding_window_view(np.concatenate([np.full(width - 1, -np.inf), log_g]), width)
    result = np.empty(size)
    step = max(1, 100_000 // width)  # rows at a time, to stay in the cache
    for start in range(0, size, step):
        reach = min(width, start + step)
        terms = windows[start : start + step, -reach:] + log_f[:reach][::-1]
        peak = terms.max(axis=1)
        terms -= np.where(np.isfinite(peak), peak, 0.0)[:, None]
        np.maximum(terms, -60.0, out=terms)  # exp is slow where it underflows
        result[start : start + step] = peak + np.log(np.exp(terms, out=terms).sum(axis=1))
    return result
