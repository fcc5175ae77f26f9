"""The traffic equations, Buzen's convolution and step (iii), in symbols."""

import dataclasses
import itertools
import math
import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from rmfs_lib import checks
from rmfs_lib._frozen import html_table
from rmfs_lib.paper import product_form, step3_external_queue
from rmfs_lib.paper.network import Network, Node
from rmfs_lib.results import warn

MOST_ROBOTS = 200
MOST_TERMS = 1_000_000  # of a convolution, written out


@dataclass(frozen=True)
class SymbolicNetwork:
    """A network with exponential times, from ``build`` or ``network``.

    Attributes:
        routing: A matrix with the pool in row and column 0, and then ``names``.
        means: A column with each node's mean time.
        values: The number that each symbol stands for, where that is known.
    """

    routing: sp.ImmutableSparseMatrix
    means: sp.ImmutableMatrix
    values: Mapping[sp.Symbol, float]
    _service: Network = dataclasses.field(repr=False)  # says how each node serves its robots

    @property
    def names(self) -> tuple[str, ...]:
        """The nodes, in the order of ``means``."""
        return tuple(self._service.index)

    def leaving_free(self, *symbols: sp.Symbol) -> "SymbolicNetwork":
        """A copy with its ``values`` in place of all symbols but these, for shorter formulas."""
        if unknown := [symbol for symbol in symbols if symbol not in list(self.values)]:
            raise ValueError(f"{checks.quote(unknown[0])} is none of the symbols in `values`")
        fixed = {x: exact("values", value) for x, value in self.values.items() if x not in symbols}
        routing, means = self.routing.xreplace(fixed), self.means.xreplace(fixed)
        return dataclasses.replace(self, routing=routing, means=means)

    def visits(self) -> dict[str, sp.Expr]:
        """Each node's visit ratio: the solution of V_j = r(0, j) + Σ_i V_i r(i, j)."""
        unknowns = [sp.Dummy() for _ in self.names]
        inflows = self.routing.T * sp.SparseMatrix([1, *unknowns])
        equations = [inflow - own for inflow, own in zip(inflows[1:], unknowns, strict=True)]
        (solution,) = sp.linsolve(equations, unknowns)
        return dict(zip(self.names, map(tidy, solution), strict=True))

    def demands(self) -> dict[str, sp.Expr]:
        """Each node's service demand, D_j = V_j t_j."""
        pairs = zip(self.visits().items(), self.means, strict=True)
        return {name: visits * mean for (name, visits), mean in pairs}

    def throughput(self, robots: int) -> sp.Expr:
        """The capacity X(N) = G(N − 1) / G(N), in tasks a second. It is not multiplied out.

        Raises:
            ValueError: Beyond 200 robots, or if the formula would have over a million terms.
        """
        constants = self._normalising_constants(robots)
        warn(product_form.caveats(self._service))
        return constants[-2] / constants[-1]

    def external_wait(self, robots: int, rate: sp.Expr | float) -> sp.Expr:
        """Step (iii)'s mean wait for a robot. It holds while ``rate`` is below the capacity.

        Raises:
            ValueError: As ``throughput`` does, or for numbers alone if the fleet is unstable.
        """
        rate = exact("rate", rate)
        if rate == 0:
            raise ValueError("rate must be above 0, not 0")
        if self._service.has_traffic:
            raise ValueError("with `slowing`, the wait has no closed form; use analyse")
        constants = self._normalising_constants(robots)
        capacity = constants[-2] / constants[-1]
        if capacity.is_number and (capacity - rate).is_nonpositive:
            raise ValueError(f"unstable: rate={rate} is not below the capacity, {capacity.n(6)}")
        warn(product_form.caveats(self._service))
        weights = [constant * rate**n for n, constant in enumerate(constants)]
        _, wait = step3_external_queue.wait(rate, capacity, weights[-1] / sp.Add(*weights))
        return wait

    def _normalising_constants(self, robots: int) -> list[sp.Expr]:
        """G(0), ..., G(``robots``), with the trips as slow as that fleet makes them."""
        robots = self._service.checked_fleet(checks.whole("robots", robots, 1, MOST_ROBOTS))
        trips = []
        numeric: list[tuple[Node, sp.Expr]] = []  # the queueing nodes, with their demands
        symbolic: list[tuple[Node, sp.Expr]] = []
        for node, demand in zip(self._service.nodes, self.demands().values(), strict=True):
            if node.is_travel:
                trips.append(demand * exact("slowing", 1 + node.slowing * robots))
            elif demand != 0:
                (numeric if demand.is_number else symbolic).append((node, demand))
        _check_size(len(numeric), len(symbolic), robots)
        travel = sp.Add(*trips)  # all delay nodes act as one
        parts = [[travel**n / sp.factorial(n) for n in range(robots + 1)]]
        for stations in filter(None, [numeric, symbolic]):  # apart, so that like terms add up
            parts.append(_convolve([_factors(node, demand, robots) for node, demand in stations]))
        return _convolve(parts)

    def _repr_html_(self) -> str:
        rows = zip(self._service.nodes, self.means, self.visits().values(), strict=True)
        table = [[n.name, mean, "φ(n)" if n.speed else n.servers, v] for n, mean, v in rows]
        return html_table("A network in symbols", ["node", "mean", "servers", "visits"], table)


def exact(field: str, value: object) -> sp.Expr:
    """A number or an expression, with its decimals as fractions so that terms cancel exactly."""
    if not isinstance(value, sp.Expr):
        checks.number(field, value, "a SymPy expression or a number, 0 or more", lambda x: x >= 0)
    elif value.is_negative or (value.is_number and not value.is_real):
        raise ValueError(f"{field} must be finite and 0 or more, not {value}")
    expression = sp.sympify(value)
    return expression.xreplace({x: _fraction(float(x)) for x in expression.atoms(sp.Float)})


def _fraction(number: float) -> sp.Rational:
    """The simple fraction that was meant, such as 1/3, or else the decimal as it is written."""
    simple = sp.Rational(number).limit_denominator(10**6)
    return simple if math.isclose(simple, number, rel_tol=1e-13) else sp.Rational(repr(number))


def tidy(expression: sp.Expr) -> sp.Expr:
    """The expression in factors, with 1 − q where SymPy would write −(q − 1)."""
    factors = []
    for factor in sp.Mul.make_args(sp.factor(expression)):
        base, power = factor.as_base_exp()
        flip = power.is_integer and base.is_Add and base.as_coeff_Add()[0] < 0
        factors += [(-1) ** power, (-base) ** power] if flip else [factor]
    return sp.Mul(*factors)


def _factors(node: Node, demand: sp.Expr, robots: int) -> list[sp.Expr]:
    """f(0), ..., f(``robots``) of the product form, where f(n) = Π_{i≤n} D / φ(i)."""
    ratios = (demand / exact("speed", node.speed_at(n)) for n in range(1, robots + 1))
    return list(itertools.accumulate(ratios, operator.mul, initial=sp.S.One))


def _convolve(sequences: Sequence[list[sp.Expr]]) -> list[sp.Expr]:
    """Their convolution, half by half. One by one would give far more terms."""
    if len(sequences) == 1:
        return sequences[0]
    middle = len(sequences) // 2
    f, g = _convolve(sequences[:middle]), _convolve(sequences[middle:])
    return [sp.Add(*(f[k] * g[n - k] for k in range(n + 1))) for n in range(len(f))]


def _check_size(numeric: int, symbolic: int, robots: int) -> None:
    """Refuse too large a convolution of so many queueing nodes, without and with symbols."""
    depth = 1 + math.ceil(math.log2(1 + symbolic))  # of the sums within sums
    if numeric * robots**2 + (1 + symbolic) * math.comb(robots + depth, depth) > MOST_TERMS:
        raise ValueError(
            f"robots={robots} at {numeric + symbolic} stations need over {MOST_TERMS:,} terms; "
            "take fewer robots, or fewer symbols by leaving_free"
        )
