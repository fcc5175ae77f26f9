"""The rows of a sweep. Those that must be simulated share runs, by interpolation."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple, cast

from rmfs_lib import _progress
from rmfs_lib.analysis.analytic import Analytic
from rmfs_lib.analysis.auto import Auto
from rmfs_lib.analysis.refined_times import RefinedTimes
from rmfs_lib.methods import stability
from rmfs_lib.paper.network import Network
from rmfs_lib.results import MEANS, Caveat, Result, one_of_each_kind

CAPACITY_PRECISION = 0.003  # of one simulated capacity, so that interpolated ones are good to 1%
CAPACITY_VISITS = 2e8  # for one of them, at most
CLOSE_CALL = 0.02  # a fleet with a load this near 1 gets a capacity of its own
SWEEP_VISITS = 2e9  # for the means of all rows; each may use half of what is left
FEWEST_VISITS = 3e7  # for one row, however little is left

# Two simulated fleets stand for all between them if these ratios are at most:
NEAR_FLEETS = 1.25
ALIKE_CAPACITIES = 1.01  # each over the refined one
ALIKE_SPARE = 2  # what their capacities leave beyond the demand
ALIKE_TIMES = 1.05
ALIKE_WAITING = 2  # their probabilities of waiting, unless both are under NOBODY
NOBODY = 1e-3


class Row(NamedTuple):
    """One fleet in a sweep. ``times`` has its figures by column, and is empty if it is unstable."""

    method: str
    capacity: float
    times: dict[str, float]
    caveats: list[Caveat]

    @property
    def stable(self) -> bool:
        return bool(self.times)


def analytic_row(analytic: Analytic, robots: int, quantile: float | None) -> Row:
    """A fleet's row by a method that was asked for by name."""
    capacity, caveats = analytic.capacity(robots)
    if not stability.keeps_up(analytic.network, capacity):
        caveats = one_of_each_kind(*caveats, *analytic.shortfall(robots))
        return Row(analytic.method, capacity, {}, caveats)
    row = _stable_row(*analytic.analyse(robots), capacity, quantile)
    # The congestion that counts is that of the robots at work, and not of the whole fleet.
    of_method = [caveat for caveat in caveats if caveat.kind != "traffic"]
    return row._replace(caveats=one_of_each_kind(*row.caveats, *of_method))


def auto_rows(auto: Auto, fleets: list[int], quantile: float | None) -> dict[int, Row]:
    """The default method's rows for these fleets, which are in rising order."""
    rows, to_simulate = _capacities(auto, fleets), {}
    for robots, row in rows.items():
        if not stability.keeps_up(auto.network, row.capacity):
            continue
        found = auto.by_formula(robots)
        if found and not (quantile and cast(RefinedTimes, found[0]._times).simulates(quantile)):
            rows[robots] = _stable_row(*found, row.capacity, quantile)
        else:
            to_simulate[robots] = row.capacity
    return rows | _simulated_rows(auto.network, to_simulate, quantile)


def _stable_row(
    result: Result, caveats: list[Caveat], capacity: float, quantile: float | None
) -> Row:
    times = {name: getattr(result, name) for name in MEANS}
    if result.adjusted_rate is not None:
        times["adjusted_rate"] = result.adjusted_rate
    if quantile is not None:
        distribution = result._turnover_times()
        times["turnover_quantile"] = distribution.quantile(quantile)
        caveats = one_of_each_kind(*distribution.caveats(quantile), *caveats)
    return Row(result.method, capacity, times, caveats)


def _capacities(auto: Auto, fleets: list[int]) -> dict[int, Row]:
    """Each fleet's row as if it were unstable: with its capacity, and no times."""
    network, rows = auto.network, {}
    for robots in fleets:
        capacity, _ = auto.refined.capacity(robots)
        rows[robots] = Row("refined", capacity, {}, stability.traffic_caveats(network, robots))
    unknown = [robots for robots in fleets if not auto.knows_capacity(robots)]
    if not unknown:
        return rows
    from rmfs_lib.analysis import simulated

    refined = {robots: rows[robots].capacity for robots in unknown}

    @cache
    def measured(robots: int) -> tuple[float, list[Caveat]]:
        return simulated.capacity(network, robots, CAPACITY_PRECISION, CAPACITY_VISITS)

    def factor(robots: int) -> float:
        """The simulated capacity over the refined one, which changes slowly with the fleet."""
        return measured(robots)[0] / refined[robots]

    def alike(low: int, high: int) -> bool:
        return _within(factor(low), factor(high), ALIKE_CAPACITIES)

    for robots, (low, high, weight) in _brackets(unknown, alike, "simulating capacities"):
        capacity = refined[robots] * ((1 - weight) * factor(low) + weight * factor(high))
        caveats = one_of_each_kind(*rows[robots].caveats, *measured(low)[1])
        if abs(network.arrival_rate / capacity - 1) < CLOSE_CALL:
            capacity, caveats = measured(robots)
        rows[robots] = Row(
            "simulation", min(capacity, stability.bound(network, robots)), {}, caveats
        )
    return rows


def _simulated_rows(
    network: Network, capacities: dict[int, float], quantile: float | None
) -> dict[int, Row]:
    """The rows of fleets that seem stable, from the lightest load to the heaviest."""
    if not capacities:
        return {}
    from rmfs_lib.analysis import simulated

    visits_left = SWEEP_VISITS

    @cache
    def row(robots: int) -> Row:
        nonlocal visits_left
        visits = max(visits_left / 2, FEWEST_VISITS)
        try:
            result, caveats = simulated.means(network, robots, visits, quantile or simulated.USUAL)
        except stability.UnstableError:  # by a hair, which only this measurement has seen
            return Row("simulation", network.arrival_rate, {}, [])
        found = _stable_row(result, caveats, capacities[robots], quantile)
        visits_left -= cast(simulated.SimulatedTimes, result._times).visits
        return found

    def alike(low: int, high: int) -> bool:
        spare = [capacities[robots] - network.arrival_rate for robots in (low, high)]
        if not _within(spare[0], spare[1], ALIKE_SPARE):
            return False
        one, other = row(high).times, row(low).times
        if not (one and other):
            return False
        waiting = [max(times["wait_probability"], NOBODY) for times in (one, other)]
        columns = {"turnover", "turnover_quantile"} & one.keys()
        return _within(waiting[0], waiting[1], ALIKE_WAITING) and all(
            _within(one[name], other[name], ALIKE_TIMES) for name in columns
        )

    rows = {}
    for robots, (low, high, weight) in _brackets(list(capacities), alike, "simulating fleets"):
        one, other = row(low), row(high)
        times = {name: x + weight * (other.times[name] - x) for name, x in one.times.items()}
        caveats = one_of_each_kind(*one.caveats, *other.caveats)
        rows[robots] = Row("simulation", capacities[robots], times, caveats) if times else one
    return rows


def _brackets(
    fleets: list[int], alike: Callable[[int, int], bool], doing: str
) -> Iterator[tuple[int, tuple[int, int, float]]]:
    """Each fleet from the largest down, with two ``alike`` around it, and the second's weight.

    The list is halved until its ends will do for all between them. An end stands for itself.
    """

    def below_last(span: list[int]) -> Iterator[tuple[int, tuple[int, int, float]]]:
        low, high, middle = span[0], span[-1], len(span) // 2
        if len(span) == 2 or (high <= NEAR_FLEETS * low and alike(low, high)):
            yield from ((n, (low, high, (n - low) / (high - low))) for n in span[-2:0:-1])
            yield low, (low, low, 0.0)
        else:
            yield from below_last(span[middle:])
            yield from below_last(span[: middle + 1])

    with _progress.bar(doing, unit=" fleets", total=len(fleets), miniters=1) as advance:
        yield fleets[-1], (fleets[-1], fleets[-1], 0.0)
        for bracket in below_last(fleets) if len(fleets) > 1 else ():
            advance(1)
            yield bracket


def _within(one: float, other: float, ratio: float) -> bool:
    return max(one, other) <= ratio * min(one, other)
