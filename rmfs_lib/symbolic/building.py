"""The paper's two networks in SymPy, with every probability and time left as a symbol."""

from dataclasses import dataclass

import sympy as sp

from rmfs_lib.floor import GridFloor
from rmfs_lib.paper import layouts
from rmfs_lib.paper.node import POOL
from rmfs_lib.results import Caveat, warn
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


@dataclass(frozen=True)
class SymbolicNetwork:
    """``routing`` has the pool in row and column 0, then ``names``, which ``means`` follows."""

    names: tuple[str, ...]
    routing: sp.ImmutableMatrix
    means: sp.ImmutableMatrix


def network(layout: str) -> SymbolicNetwork:
    """Two picking and two replenishment stations, in the node order of ``Warehouse``."""
    routing = layouts.ROUTINGS[Warehouse(layout=layout).layout]([q, 1 - q], [s1, s2])
    names = tuple(layouts.node_names(routing))
    places = (POOL, *names)
    return SymbolicNetwork(
        names,
        sp.ImmutableMatrix([[routing[i].get(j, 0) for j in places] for i in places]),
        sp.ImmutableMatrix([TIMES[_FIELD_OF_KIND[layouts.kind(name)]] for name in names]),
    )


def values(warehouse: Warehouse) -> dict[sp.Symbol, float]:
    """What each symbol stands for in a warehouse with two stations of each kind."""
    if (counts := (warehouse.pick_stations, warehouse.replenishers)) != (2, 2):
        raise ValueError(f"pick_stations and replenishment_stations must both be 2, not {counts}")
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


def tidy(expression: sp.Expr) -> sp.Expr:
    """The expression in factors, with 1 − q where SymPy would write −(q − 1)."""
    factors = []
    for factor in sp.Mul.make_args(sp.factor(expression)):
        base, power = factor.as_base_exp()
        flip = base.is_Add and base.as_coeff_Add()[0] < 0
        factors += [(-1) ** power, (-base) ** power] if flip else [factor]
    return sp.Mul(*factors)
