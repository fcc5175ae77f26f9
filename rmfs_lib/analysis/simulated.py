"""The default method's answers outside the refined range: simulations with a fixed seed.

Each goes on until its 95% interval is half the error that the default allows itself.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

from rmfs_lib import checks
from rmfs_lib.paper.network import Network
from rmfs_lib.results import MEANS, Caveat, Result, joined
from rmfs_lib.simulation.capacity import max_arrival_rate, measure
from rmfs_lib.simulation.experiment import Experiment
from rmfs_lib.simulation.model import significant
from rmfs_lib.simulation.run import Run

SEED = 0
MEAN_ERROR, QUANTILE_ERROR = 0.03, 0.05  # relative; a wider interval gives a warning
MOST_VISITS = 2e9  # in one run: about half a minute of two cores
STABILITY_VISITS = 5e7  # on which side of the demand a capacity lies
TAIL = 0.993  # beyond the usual quantiles, and not where a rare detour is likely to put a jump
FEWEST_BEYOND = 100  # tasks beyond a quantile, without which no run can settle it


def capacity(network: Network, robots: int, precision: float) -> tuple[float, list[Caveat]]:
    """X(N) to that precision, or to a finer one if it takes that to tell the fleet's stability."""
    most, caveats = max_arrival_rate(network, robots, None, precision)
    if abs(network.arrival_rate / most - 1) < 2 * precision:
        most, _ = measure(network, robots, None, precision, effort=STABILITY_VISITS)
    return most, caveats


def means(
    network: Network, robots: int, visits: float = MOST_VISITS, tail: float = TAIL
) -> tuple[Result, list[Caveat]]:
    """The fleet's means from a run of at most so many ``visits``, and why they may be wrong.

    The result's quantiles share a run that settles the quantile ``tail``.

    Raises:
        UnstableError: If the fleet is unstable. It gives no advice.
    """
    limit = _most_tasks(network, visits)
    run = _run(network, robots, limit, lambda run: _width_of_mean(run) / MEAN_ERROR)
    caveats = _caveats(run, "mean turnover time", _width_of_mean(run), MEAN_ERROR)
    fields = ["robots", *MEANS[1:], "queue_length", "utilisation", "half_width"]
    result = Result(
        method="simulation",
        doubt=joined(caveats),
        _times=SimulatedTimes(network, robots, visits, tail, run),
        **{field: getattr(run, field) for field in fields},
    )
    return result, caveats


class SimulatedTimes:
    """The distribution of a stable fleet's turnover time, simulated when it is first asked for.

    One run settles the quantile ``tail``, and serves for all others that it settles too. The rest
    get a run each, so no answer depends on what was asked before. ``first`` is a run at hand.
    """

    def __init__(
        self,
        network: Network,
        robots: int,
        visits: float = MOST_VISITS,
        tail: float = TAIL,
        first: Run | None = None,
    ) -> None:
        self._network, self._robots, self._limit = network, robots, _most_tasks(network, visits)
        self._tail = tail
        spent = first and (_settles(first, tail) or first.tasks >= self._limit)
        self._runs = {tail: first} if first and spent else {}
        self._unused_tasks = first.tasks if first and not spent else 0

    @property
    def visits(self) -> float:
        """The effort so far: its runs' visits to nodes, and to the pool."""
        tasks = self._unused_tasks + sum(run.tasks for run in self._runs.values())
        return significant(tasks * (1 + self._network.visits.sum()))

    def quantile(self, share: float) -> float:
        """The time within which that fraction of the tasks is done."""
        return self._run_for(share).quantile_interval(share)[0]

    def on_time(self, seconds: float) -> float:
        """The fraction of the tasks that are done within that time."""
        return self._run_for(self._tail).on_time(seconds)

    def caveats(self, share: float | None) -> list[Caveat]:
        """Why that quantile may be more than 5% off. For None, why a service level may be off."""
        if share is None:
            return _caveats(self._run_for(self._tail), "service level", 0, QUANTILE_ERROR)
        run = self._run_for(share)
        width = _width_of_quantile(run, share)
        return _caveats(run, f"quantile {share:.10g}", width, QUANTILE_ERROR)

    def _run_for(self, share: float) -> Run:
        if share != self._tail:
            shared = self._run_for(self._tail)
            hopeless = min(share, 1 - share) * self._limit < FEWEST_BEYOND
            if hopeless or _settles(shared, share) or shared.tasks >= self._limit:
                return shared
        if share not in self._runs:
            self._runs[share] = _run(
                self._network,
                self._robots,
                self._limit,
                lambda run: _width_of_quantile(run, share) / QUANTILE_ERROR,
            )
        return self._runs[share]

    def __getstate__(self) -> dict[str, Any]:
        """With a table in place of each ``speed``, since a lambda cannot be pickled."""
        nodes = list(self._network.nodes)
        for j, node in enumerate(nodes):
            if node.speed:
                table = dict(enumerate(node.speeds(checks.MAX_ROBOTS).tolist(), start=1))
                nodes[j] = dataclasses.replace(node, speed=table.__getitem__)
        return vars(self) | {"_network": self._network.replace(nodes=nodes)}


def _run(network: Network, robots: int, limit: int, used_up: Callable[[Run], float]) -> Run:
    """A run of at most ``limit`` tasks. ``used_up`` is its half-width over the error allowed.

    Whether the fleet is stable gets about a tenth of that effort.
    """
    experiment = Experiment(
        network, robots, SEED, limit, MEAN_ERROR / 2, sequential=True, effort=limit / 2
    )
    return experiment.until(lambda run: 2 * used_up(run))


def _most_tasks(network: Network, visits: float) -> int:
    return int(significant(visits / (1 + network.visits.sum())))


def _width_of_mean(run: Run) -> float:
    return float(run.half_width["turnover"] / run.turnover)


def _width_of_quantile(run: Run, share: float) -> float:
    value = run.quantile_interval(share)[0]
    return run.quantile_half_width(share) / value if value else math.inf


def _settles(run: Run, share: float) -> bool:
    return run.reliable and 2 * _width_of_quantile(run, share) <= QUANTILE_ERROR


def _caveats(run: Run, subject: str, width: float, allowed: float) -> list[Caveat]:
    if run.reliable and width <= allowed:
        return run.caveats
    if not run.reliable:
        problem = f"are too few to trust {run._shortfall}"
    else:
        problem = f"give it only to ±{width:.1%}" if width < 1 else "are too few to tell it"
    text = f"the {subject} may be off: {run.tasks:,} simulated tasks {problem}"
    return [*run.caveats, Caveat("sampling", f"{text}; call simulate with more tasks")]
