"""A semi-open queueing network, and what follows from its routing alone. Notebook 01."""

import copy
import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from rmfs_lib import checks
from rmfs_lib._frozen import Floats, FrozenMap, html_table, read_only
from rmfs_lib.paper import traffic_equations, validation
from rmfs_lib.paper.cycle import Cycle
from rmfs_lib.paper.node import POOL, Node, Routing


@dataclass(frozen=True)
class Network:
    """A semi-open queueing network: each Poisson arrival takes a pooled robot through the nodes.

    Args:
        nodes: The inner network.
        routing: For the pool "0" and each node, the probability of each next stop.
        arrival_rate: Tasks per second.
        done_after: A task is done, and its turnover time ends, when its robot first leaves one of
            these nodes, or else when the robot is back in the pool.
        trusted_fleet: The most robots at work for which the nodes' ``slowing`` is not
            extrapolated. An answer warns if over a tenth of the tasks start among more.
        cycle: The node at which a detour begins that each robot makes at regular intervals, as to
            charge. If the routing leads there with probability p, a robot turns there every 1 / p
            times, give or take a tenth. Only simulation knows this; formulas see the routing.
    """

    nodes: Sequence[Node]
    routing: Routing
    arrival_rate: float
    done_after: Sequence[str] = ()
    trusted_fleet: int | None = dataclasses.field(default=None, repr=False)
    cycle: str | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", validation.checked_nodes(self.nodes))
        object.__setattr__(self, "routing", validation.checked_routing(self.routing, self.index))
        object.__setattr__(self, "arrival_rate", checks.positive("arrival_rate", self.arrival_rate))
        object.__setattr__(self, "done_after", validation.checked_ends(self.done_after, self.index))
        if self.trusted_fleet is not None:
            trusted = checks.whole("trusted_fleet", self.trusted_fleet, 0)
            object.__setattr__(self, "trusted_fleet", trusted)
        if self.cycle is not None:
            Cycle.of(self.cycle, self.routing)

    def replace(self, **changes: Any) -> "Network":
        """A checked copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    @cached_property
    def has_traffic(self) -> bool:
        """Whether robots at work slow the trips. The arrays below are then for empty roads."""
        return any(node.slowing for node in self.nodes)

    @property
    def has_speed(self) -> bool:
        """Whether robots reach a node with a load-dependent rate, at which they may jam."""
        return any(node.speed for node in self.visited)

    def for_fleet(self, robots: float) -> "Network":
        """The network with its trips as long as so many robots make them, all at work."""
        if not self.has_traffic:
            return self
        nodes = [
            dataclasses.replace(n, mean=n.mean * (1 + n.slowing * robots), slowing=0)
            if n.slowing
            else n
            for n in self.nodes
        ]
        slowed = copy.copy(self)  # the routing is the same, and need not be checked or solved again
        for stale in ("has_traffic", "means", "demands", "ceilings", "visited"):
            vars(slowed).pop(stale, None)
        vars(slowed).update(nodes=tuple(nodes), visits=self.visits, timed_visits=self.timed_visits)
        return slowed

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Each node's position in ``nodes`` and in every array below."""
        return FrozenMap((node.name, j) for j, node in enumerate(self.nodes))

    @cached_property
    def means(self) -> Floats:
        """Mean time of one visit to each node, without queueing."""
        return read_only(node.mean for node in self.nodes)

    @cached_property
    def scvs(self) -> Floats:
        """The squared coefficient of variation of that time."""
        return read_only(node.scv for node in self.nodes)

    @cached_property
    def servers(self) -> Floats:
        """Each node's servers, infinite for a delay node."""
        return read_only(node.servers for node in self.nodes)

    @cached_property
    def stops_clock(self) -> Floats:
        """1 for each node in ``done_after``, else 0."""
        ends = set(self.done_after)
        return read_only(node.name in ends for node in self.nodes)

    def routing_matrix(self) -> sparse.csr_array:
        """r(i, j), with the pool in row and column 0 and the nodes after it."""
        return self._matrix.copy()

    @cached_property
    def visits(self) -> Floats:
        """V, the visit ratios: mean visits to each node per task, from the traffic equations."""
        return self._visits(np.ones(len(self.nodes)))

    @cached_property
    def timed_visits(self) -> Floats:
        """The part of ``visits`` that is made before the task is done."""
        return self._visits(1 - self.stops_clock)

    @cached_property
    def timed_share(self) -> Floats:
        """``timed_visits / visits``, and 0 for a node that no robot reaches."""
        return read_only(self.timed_visits / np.where(self.visits > 0, self.visits, 1))

    @cached_property
    def demands(self) -> Floats:
        """D, the service demands: seconds of service at each node per task."""
        return read_only(self.visits * self.means)

    @property
    def offered_load(self) -> float:
        """The robots that are at work on average if none ever queues, on empty roads."""
        return float(self.arrival_rate * self.demands @ [node.held for node in self.nodes])

    @cached_property
    def ceilings(self) -> Floats:
        """The most tasks per second that each node could handle if it were never idle."""
        peaks = [
            node.servers if node.speed is None else node.speeds(checks.MAX_ROBOTS).max()
            for node in self.nodes
        ]
        return read_only(
            peak / demand if demand else math.inf
            for peak, demand in zip(peaks, self.demands, strict=True)
        )

    @property
    def ceiling(self) -> float:
        """The bottleneck bound: a throughput, in tasks per second, that no fleet can exceed."""
        return float(self.ceilings.min())

    @property
    def bottlenecks(self) -> tuple[str, ...]:
        """The nodes that set the bottleneck bound; none if all are infinite-server nodes."""
        tight = np.isfinite(self.ceilings) & (self.ceilings <= self.ceiling * (1 + checks.ROUNDING))
        return tuple(name for name, j in self.index.items() if tight[j])

    @cached_property
    def visited(self) -> tuple[Node, ...]:
        """The nodes that robots reach: a routing probability of 0 can cut others off."""
        return tuple(node for node, v in zip(self.nodes, self.visits, strict=True) if v > 0)

    def largest_fleet(self, up_to: int) -> int:
        """The largest fleet of at most ``up_to`` for which every φ is valid."""
        return min([up_to, *(len(node.speeds(up_to)) for node in self.visited if node.speed)])

    def checked_fleet(self, robots: object) -> int:
        """``robots`` as an int, if it is a fleet that this network is defined for."""
        fleet = checks.whole("robots", robots, 1, checks.MAX_ROBOTS)
        if (valid := self.largest_fleet(fleet)) < fleet:
            for node in self.visited:
                node.speed_at(valid + 1)
        return fleet

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        place = {POOL: 0} | {name: j + 1 for name, j in self.index.items()}
        entries = []
        for source, row in self.routing.items():
            total = math.fsum(row.values())
            entries += [(p / total, place[source], place[to]) for to, p in row.items() if p > 0]
        values, rows, columns = zip(*entries, strict=True)
        return sparse.csr_array((values, (rows, columns)), shape=(len(place), len(place)))

    def _visits(self, goes_on: Floats) -> Floats:
        """Exactly 0 for a node that is cut off, to which rounding could give a visit."""
        moves = {name: [to for to, p in row.items() if p > 0] for name, row in self.routing.items()}
        moves |= {name: [] for name, j in self.index.items() if not goes_on[j]}
        reached = traffic_equations.reachable(moves)
        visits = traffic_equations.visits(self._matrix, goes_on)
        return read_only(visits[j] if name in reached else 0.0 for name, j in self.index.items())

    def _repr_html_(self) -> str:
        def serving(node: Node) -> object:
            return "φ(n)" if node.speed else "unlimited" if node.is_travel else node.servers

        def onward(name: str) -> str:
            stops = [f"{to} ({p:.3g})" for to, p in self.routing[name].items()]
            return ", ".join(stops if len(stops) <= 5 else [*stops[:4], "..."])

        rows = [[n.name, n.mean, serving(n), n.scv, onward(n.name)] for n in self.nodes]
        return html_table(
            f"{self.arrival_rate * 3600:.5g} tasks/h; the turnover time ends after "
            + (", ".join(self.done_after[:8]) or "the round trip")
            + (", ..." if len(self.done_after) > 8 else "")
            + (f"; each robot turns to {self.cycle} at regular intervals" if self.cycle else ""),
            ["node", "mean (s)", "servers", "scv", "next"],
            [["0 (pool)", "", "", "", onward(POOL)], *rows],
        )


def checked_network(network: object) -> Network:
    """``network`` itself, or a refusal that says how to get one."""
    if not isinstance(network, Network):
        raise ValueError(
            f"network must be a Network, such as Warehouse().network(), not {checks.quote(network)}"
        )
    return network
