"""The paper's two networks in SymPy, with every probability and time left as a symbol."""

from dataclasses import dataclass

import sympy as sp

from rmfs_lib.network import POOL
from rmfs_lib.warehouse import Warehouse

q = sp.Symbol("q", positive=True)  # share of the tasks for picking station 1
s1, s2 = sp.symbols("s_1 s_2", positive=True)  # share replenished after station 1 and 2
TIMES = {
    "to_pod_time": sp.Symbol("t_sp", positive=True),
    "to_pick_time": sp.Symbol("t_pp", positive=True),
    "pick_time": sp.Symbol("t_p", positive=True),
    "to_replenishment_time": sp.Symbol("t_pr", positive=True),
    "replenishment_time": sp.Symbol("t_r", positive=True),
    "to_storage_time": sp.Symbol("t_s", positive=True),
}


@dataclass(frozen=True)
class SymbolicNetwork:
    """``routing`` has the pool in row and column 0, then ``names``, which ``means`` follows."""

    names: tuple[str, ...]
    routing: sp.ImmutableMatrix
    means: sp.ImmutableMatrix


def network(layout: str) -> SymbolicNetwork:
    """Two picking and two replenishment stations, in the node order of ``Warehouse``."""
    warehouse = Warehouse(layout=layout)
    stops = {"sp": ("to_pod_time", {"pp1": q, "pp2": 1 - q})}
    for i, s in [(1, s1), (2, s2)]:
        onward = f"r{i}" if warehouse.layout == "combi" else f"p{i}r{i}"
        stops |= {
            f"pp{i}": ("to_pick_time", {f"p{i}": 1}),
            f"p{i}": ("pick_time", {f"p{i}s": 1 - s, onward: s}),
            f"p{i}s": ("to_storage_time", {POOL: 1}),
            f"p{i}r{i}": ("to_replenishment_time", {f"r{i}": 1}),
            f"r{i}": ("replenishment_time", {f"r{i}s": 1}),
            f"r{i}s": ("to_storage_time", {POOL: 1}),
        }
    names = tuple(warehouse.network().index)
    rows = [{"sp": 1}, *(stops[name][1] for name in names)]
    return SymbolicNetwork(
        names,
        sp.ImmutableMatrix([[row.get(to, 0) for to in (POOL, *names)] for row in rows]),
        sp.ImmutableMatrix([TIMES[stops[name][0]] for name in names]),
    )


def values(warehouse: Warehouse) -> dict[sp.Symbol, float]:
    """What each symbol stands for in a warehouse with two stations of each kind."""
    if (counts := (warehouse.pick_stations, warehouse.replenishers)) != (2, 2):
        raise ValueError(f"pick_stations and replenishment_stations must both be 2, not {counts}")
    share = warehouse.replenishment_share
    times = {symbol: getattr(warehouse, field) for field, symbol in TIMES.items()}
    return times | {q: warehouse.shares[0], s1: share, s2: share}


def tidy(expression: sp.Expr) -> sp.Expr:
    """The expression in factors, with 1 − q where SymPy would write −(q − 1)."""
    factors = []
    for factor in sp.Mul.make_args(sp.factor(expression)):
        base, power = factor.as_base_exp()
        flip = base.is_Add and base.as_coeff_Add()[0] < 0
        factors += [(-1) ** power, (-base) ** power] if flip else [factor]
    return sp.Mul(*factors)
