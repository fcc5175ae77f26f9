"""the paper's X(17) in symbols, beside Buzen's algorithm written plainly in SymPy."""

from collections.abc import Callable

import sympy as sp
from sympy.core.cache import clear_cache

from benchmarks.measure import seconds
from rmfs_lib import symbolic

ROBOTS = 17
STATIONS = ("p1", "p2", "r1", "r2")


def afresh(work: Callable[..., object], *arguments: object) -> float:
    """The seconds that it takes when SymPy remembers nothing."""
    return seconds(lambda: (clear_cache(), work(*arguments)), 1)


def plainly(model: symbolic.SymbolicNetwork) -> sp.Expr:
    """Adds one station at a time, and multiplies out."""
    demands = model.demands()
    travel = sum(demand for name, demand in demands.items() if name not in STATIONS)
    constants = [sp.expand(travel**n / sp.factorial(n)) for n in range(ROBOTS + 1)]
    for name in STATIONS:
        for n in range(1, ROBOTS + 1):
            constants[n] = sp.expand(constants[n] + demands[name] * constants[n - 1])
    return constants[-2] / constants[-1]


def main() -> None:
    paper = symbolic.network("two-station")
    fields = ["pick_time", "to_replenishment_time", "replenishment_time"]
    for count in (1, 2, 3):
        free = [symbolic.TIMES[field] for field in fields[:count]]
        model = paper.leaving_free(*free)
        own, peer = afresh(model.throughput, ROBOTS), afresh(plainly, model)
        capacity = model.throughput(ROBOTS)
        numbers, slope = afresh(capacity.subs, model.values), afresh(capacity.diff, free[0])
        print(f"{free}: {own:.2f} s against {peer:.2f} s; subs {numbers:.2f} s, diff {slope:.2f} s")
    print(f"all nine symbols: {afresh(paper.throughput, ROBOTS):.2f} s")
