"""Networks in symbols: from a routing, from a ``Network``, or as in the paper."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp

from rmfs_lib import checks
from rmfs_lib._frozen import FrozenMap
from rmfs_lib.floor import GridFloor
from rmfs_lib.paper import layouts, validation
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.paper.node import POOL, Node
from rmfs_lib.results import Caveat, warn
from rmfs_lib.symbolic.model import SymbolicNetwork, exact
from rmfs_lib.warehouse import Warehouse

q = sp.Symbol("q", positive=True)  # routing probability to picking station 1
s1, s2 = sp.symbols("s_1 s_2", positive=True)  # P(replenished) after station 1 and 2
#: The symbol for each time of a ``Warehouse``.
TIMES = {
    "to_pod_time": sp.Symbol("t_sp", positive=True),
    "to_pick_time": sp.Symbol("t_pp", positive=True),
    "pick_time": sp.Symbol("t_p", positive=True),
    "to_replenishment_time": sp.Symbol("t_pr", positive=True),
    "replenishment_time": sp.Symbol("t_r", positive=True),
    "to_storage_time": sp.Symbol("t_s", positive=True),
}
_FIELD_OF_KIND = {
    "sp": "to_pod_time",
    "pp": "to_pick_time",
    "p": "pick_time",
    "ps": "to_storage_time",
    "pr": "to_replenishment_time",
    "r": "replenishment_time",
    "rs": "to_storage_time",
}


def build(
    routing: Mapping[str, Mapping[str, Any]],
    means: Mapping[str, Any],
    servers: Mapping[str, float] | None = None,
) -> SymbolicNetwork:
    """A network whose probabilities and mean times are numbers or SymPy expressions.

    Args:
        routing: For the pool "0" and each node, the probability of each next stop.
        means: Each node's mean time.
        servers: For each node that has more than one; ``math.inf`` for a trip.
    """
    servers = servers or {}
    if not (isinstance(means, Mapping) and isinstance(servers, Mapping)):
        raise ValueError("means and servers must each map the names of nodes to their values")
    for name in servers.keys() - means.keys():
        raise ValueError(f"servers names {name!r}, with no mean; {checks.suggestion(name, means)}")
    validation.check_rows(routing)
    times = {name: exact(f"mean of node {name!r}", mean) for name, mean in means.items()}
    rows = {i: {j: exact(f"routing from {i!r}", p) for j, p in routing[i].items()} for i in routing}
    # A Network checks all but the symbols, for which any valid numbers can stand in.
    nodes = [Node(j, float(t) if t.is_number else 1, servers.get(j, 1)) for j, t in times.items()]
    service = Network(nodes, {i: _in_numbers(i, row) for i, row in rows.items()}, arrival_rate=1)
    for row in rows.values():
        if all(p.is_number for p in row.values()):
            total = sum(row.values())  # 1 but for rounding
            row |= {to: p / total for to, p in row.items()}
    places = {name: place for place, name in enumerate([POOL, *times])}
    entries = {(places[i], places[j]): p for i, row in rows.items() for j, p in row.items()}
    matrix = sp.ImmutableSparseMatrix(len(places), len(places), entries)
    column = sp.ImmutableMatrix(list(times.values()))
    return SymbolicNetwork(matrix, column, FrozenMap({}), service)


def _in_numbers(source: str, row: Mapping[str, sp.Expr]) -> dict[str, float]:
    """A row of the routing, in which the entries with symbols share what the others leave."""
    numbers = {to: float(p) for to, p in row.items() if p.is_number}
    if len(numbers) == len(row):
        return numbers
    if sp.simplify((total := sum(row.values())) - 1) != 0:
        raise ValueError(f"routing from {source!r} sums to {total}; it must sum to 1")
    return dict.fromkeys(row, (1 - sum(numbers.values())) / (len(row) - len(numbers))) | numbers


def network(layout: Network | str) -> SymbolicNetwork:
    """Any ``Network``, with a symbol ``t_name`` for each node's mean time.

    For "two-station" or "combi" it is the paper's, with two stations of each kind. That has a
    symbol for each kind of time, in ``TIMES``, and for each routing probability.
    """
    if isinstance(layout, str):
        site = Warehouse(layout=layout)
        given, numbers = site.network(), values(site)
        routing = layouts.ROUTINGS[site.layout]([q, 1 - q], [s1, s2])
        means = {name: TIMES[_FIELD_OF_KIND[layouts.kind(name)]] for name in given.index}
    else:
        given, routing = checked_network(layout), layout.routing
        means = {name: sp.Symbol(f"t_{name}", positive=True) for name in given.index}
        numbers = {means[node.name]: node.mean for node in given.nodes}
    return replace(build(routing, means), values=FrozenMap(numbers), _service=given)


def values(warehouse: Warehouse) -> dict[sp.Symbol, float]:
    """What each symbol of the paper's two networks stands for in this warehouse.

    Raises:
        ValueError: If the warehouse has other stations than those networks, or chargers.
    """
    if not isinstance(warehouse, Warehouse):
        raise ValueError(f"values needs a Warehouse, not {checks.quote(warehouse)}")
    for field, value, wanted in [
        ("pick_stations", warehouse.pick_stations, 2),
        ("replenishment_stations", warehouse.replenishers, 2),
        ("pickers_per_station", warehouse.pickers_per_station, 1),
        ("chargers", warehouse.chargers, 0),
        ("robot_pick_time", warehouse.robot_pick_time or warehouse.pick_time, warehouse.pick_time),
    ]:
        if value != wanted:
            raise ValueError(
                f"the paper's symbols need {field}={wanted:g}, not {value:g}; "
                "for any warehouse, use symbolic.network(warehouse.network()) and its values"
            )
    share, trips = warehouse.replenishment_share, warehouse.trips()
    back = (1 - share) * trips.pick_to_storage.mean + share * trips.replenishment_to_storage.mean
    seconds = {field: getattr(warehouse, field) for field in TIMES}
    if warehouse.floor:
        seconds["to_pod_time"], seconds["to_pick_time"] = trips.to_pod.mean, trips.to_pick.mean
        seconds["to_replenishment_time"] = trips.to_replenishment.mean
        seconds["to_storage_time"] = back
    if isinstance(warehouse.floor, GridFloor):
        text = "each kind of trip has one symbol, which gets its mean on this floor's empty roads"
        warn([Caveat("approximation", text)])
    times = {symbol: seconds[field] for field, symbol in TIMES.items()}
    return times | {q: warehouse.shares[0], s1: share, s2: share}
