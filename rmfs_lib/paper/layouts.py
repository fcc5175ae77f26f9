"""The routing matrices of the two layouts, with the paper's node names. Notebook 01.

From the pool "0" a robot drives to a pod (sp), carries it to picking station i (ppi), and is served
there (pi). It then takes the pod back to storage (pis), or has it replenished (ri) and takes it
back from there (ris). The two-station layout has a trip from picking to replenishment (piri), which
a combi-station saves. The paper's combi network is

>>> routing = combi_routing(shares=[0.5, 0.5], replenished=[0.2, 0.2])
>>> times = {"sp": 18.4, "pp": 34.5, "p": 10, "ps": 34.5, "r": 30, "rs": 34.5}
>>> combi = network(routing, exponential_nodes(routing, times), arrival_rate=0.13)
>>> routing["p1"], len(combi.nodes)
({'p1s': 0.8, 'r1': 0.2}, 11)
"""

import math
import re
from collections.abc import Mapping, Sequence
from functools import cache

from rmfs_lib.paper.network import Network
from rmfs_lib.paper.node import POOL, Node, Routing

KINDS = ("sp", "pp", "p", "ps", "pr", "r", "rs")  # in the order of the paper's tables


def combi_routing(
    shares: Sequence[float], replenished: Sequence[float], replenishers: int | None = None
) -> Routing:
    """r(i, j) with combi-stations: a pod is replenished where it was picked from.

    Args:
        shares: The probability that a task goes to each picking station.
        replenished: For each of them, the probability that a pod is then replenished.
        replenishers: The number of replenishment stations. The paper has one for each picking
            station. With any other number, each picking station feeds them all evenly.
    """
    routing, feeds = _common_rows(shares, replenishers)
    for i, (s, fed) in enumerate(zip(replenished, feeds, strict=True), start=1):
        routing[f"p{i}"] = {f"p{i}s": 1 - s} | {station: s * p for station, p in fed.items()}
    return routing


def two_station_routing(
    shares: Sequence[float], replenished: Sequence[float], replenishers: int | None = None
) -> Routing:
    """r(i, j) with separate stations, and a trip between them. The arguments are as above."""
    routing, feeds = _common_rows(shares, replenishers)
    for i, (s, fed) in enumerate(zip(replenished, feeds, strict=True), start=1):
        routing[f"p{i}"] = {f"p{i}s": 1 - s}
        if fed:
            trip = f"p{i}{next(iter(fed))}" if len(fed) == 1 else f"p{i}r"
            routing[f"p{i}"][trip] = s
            routing[trip] = fed
    return routing


ROUTINGS = {"two-station": two_station_routing, "combi": combi_routing}


def _common_rows(
    shares: Sequence[float], replenishers: int | None
) -> tuple[dict[str, dict[str, float]], list[dict[str, float]]]:
    """The rows that both layouts share, and where each picking station has pods replenished."""
    picking = range(1, len(shares) + 1)
    replenishing = picking if replenishers is None else range(1, replenishers + 1)
    routing: dict[str, dict[str, float]] = {POOL: {"sp": 1}}
    routing["sp"] = {f"pp{i}": shares[i - 1] for i in picking}
    for i in picking:
        routing[f"pp{i}"] = {f"p{i}": 1}
        routing[f"p{i}s"] = {POOL: 1}
    for j in replenishing:
        routing[f"r{j}"] = {f"r{j}s": 1}
        routing[f"r{j}s"] = {POOL: 1}
    if replenishing == picking:
        return routing, [{f"r{i}": 1} for i in picking]
    return routing, [{f"r{j}": 1 / len(replenishing) for j in replenishing} for _ in picking]


@cache
def kind(name: str) -> str:
    """A node's name without its numbers, such as "pr" for "p1r1"."""
    return re.sub(r"\d", "", name)


def node_names(routing: Routing) -> list[str]:
    """The inner nodes, by kind and then by station."""
    return sorted((name for name in routing if name != POOL), key=lambda n: KINDS.index(kind(n)))


def exponential_nodes(routing: Routing, times: Mapping[str, float]) -> list[Node]:
    """The paper's nodes, from each kind's mean time. Single-server stations, and delay nodes."""
    return [
        Node(name, times[kind(name)], servers=1 if kind(name) in ("p", "r") else math.inf)
        for name in node_names(routing)
    ]


def network(
    routing: Routing,
    nodes: Sequence[Node],
    arrival_rate: float,
    trusted_fleet: int | None = None,
    cycle: str | None = None,
) -> Network:
    """The network whose tasks are done after picking. A trip without a node takes no time."""
    kept = {POOL, *(node.name for node in nodes)}

    def next_stops(name: str) -> dict[str, float]:
        stops: dict[str, float] = {}
        for to, p in routing[name].items():
            beyond = {to: 1.0} if to in kept else next_stops(to)
            for stop, share in beyond.items():
                stops[stop] = stops.get(stop, 0) + p * share
        return stops

    picking = [node.name for node in nodes if kind(node.name) == "p"]
    rows = {name: next_stops(name) for name in routing if name in kept}
    return Network(nodes, rows, arrival_rate, picking, trusted_fleet, cycle)
