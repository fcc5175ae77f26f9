"""The default method's answers outside the refined range: simulations with a fixed seed.

Each goes on until its 95% half-width is half the error that the default allows itself, and to a
sixth of it while that is cheap.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

from rmfs_lib import checks
from rmfs_lib.methods import stability
from rmfs_lib.paper.network import Network
from rmfs_lib.results import MEANS, Caveat, Result, joined
from rmfs_lib.simulation.capacity import check, measure
from rmfs_lib.simulation.experiment import Effort, Experiment
from rmfs_lib.simulation.model import significant
from rmfs_lib.simulation.run import Run

SEED = 0
# Relative errors. A wider interval gives a warning.
MEAN_ERROR, QUANTILE_ERROR, CAPACITY_ERROR = 0.03, 0.05, 0.01
MOST_VISITS = 2e9  # in one run: half a minute of two cores, or more for many robots
CHEAP = 0.005  # of that
STABILITY_VISITS = 5e7  # on which side of the demand a capacity lies
# Runs that settle these quantiles serve for most others. A rare detour puts no jump at either.
USUAL, TAIL = 0.953, 0.993
FEWEST_BEYOND = 100  # tasks beyond a quantile, without which no run can settle it


def capacity(
    network: Network, robots: int, precision: float, most_visits: float = MOST_VISITS
) -> tuple[float, list[Caveat]]:
    """X(N) to that precision, and why it may be wrong. It is above a demand that it may exceed."""
    rate = network.arrival_rate
    found = measure(network, robots, precision=precision, effort=most_visits / 2)
    if found.low <= rate <= found.high:
        longer = check(network, robots, effort=STABILITY_VISITS)
        found = min(found, longer, key=lambda each: each.half_width)
    most, half_width = found.rate if found.rate > rate else found.hoped_for(rate), found.half_width
    caveats = stability.traffic_caveats(network, robots)
    if half_width > CAPACITY_ERROR * most:
        text = f"the simulated capacity is good only to ±{half_width / most:.1%}"
        caveats.append(Caveat("sampling", text))
    return most, caveats


def means(
    network: Network, robots: int, visits: float = MOST_VISITS, usual: float = USUAL
) -> tuple[Result, list[Caveat]]:
    """The fleet's means from a run of at most so many ``visits``, and why they may be wrong.

    ``usual`` is the quantile that is likely to be asked of the result.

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
        _times=SimulatedTimes(network, robots, visits, usual, run),
        **{field: getattr(run, field) for field in fields},
    )
    return result, caveats


class SimulatedTimes:
    """The distribution of a stable fleet's turnover time, simulated when it is first asked for.

    A quantile comes from the first of three runs that settles it: those for the quantiles
    ``usual`` and ``TAIL``, and one of its own. So no answer depends on what was asked before.
    ``first`` is a run that is at hand.

    Attributes:
        visits: The effort so far, in visits to nodes and to the pool.
    """

    def __init__(
        self,
        network: Network,
        robots: int,
        most_visits: float = MOST_VISITS,
        usual: float = USUAL,
        first: Run | None = None,
    ) -> None:
        self._network, self._robots, self._usual = network, robots, usual
        self._limit = _most_tasks(network, most_visits)
        self._runs = {usual: first} if first and self._will_do(first, usual) else {}
        self.visits = _visits(network, first) if first else 0.0

    def quantile(self, share: float) -> float:
        """The time within which that fraction of the tasks is done."""
        return self._source(share).quantile_interval(share)[0]

    def on_time(self, seconds: float) -> float:
        """The fraction of the tasks that are done within that time."""
        run = self._run_for(self._usual)
        share = run.on_time(seconds)
        if share > self._usual and not self._will_do(run, min(share, TAIL)):
            return self._run_for(TAIL).on_time(seconds)
        return share

    def caveats(self, share: float | None) -> list[Caveat]:
        """Why that quantile may be more than 5% off. For None, why a service level may be off."""
        if share is None:
            return _caveats(self._run_for(self._usual), "service level", 0, QUANTILE_ERROR)
        run = self._source(share)
        width = _width_of_quantile(run, share)
        return _caveats(run, f"quantile {share:.10g}", width, QUANTILE_ERROR)

    def _source(self, share: float) -> Run:
        hopeless = min(share, 1 - share) * self._limit < FEWEST_BEYOND
        for shared in (self._usual, TAIL) if share > self._usual else (self._usual,):
            run = self._run_for(shared)
            if hopeless or self._will_do(run, share):
                return run
        return self._run_for(share)

    def _will_do(self, run: Run, share: float) -> bool:
        """Whether the run settles that quantile, or no longer one can be afforded."""
        narrow = 2 * _width_of_quantile(run, share) <= QUANTILE_ERROR
        return (run.reliable and narrow) or run.tasks >= self._limit

    def _run_for(self, share: float) -> Run:
        if share not in self._runs:
            run = self._runs[share] = _run(
                self._network,
                self._robots,
                self._limit,
                lambda run: _width_of_quantile(run, share) / QUANTILE_ERROR,
            )
            self.visits += _visits(self._network, run)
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
    """A run of at most ``limit`` tasks. ``used_up`` is its half-width over the error allowed."""
    effort = Effort(limit, MEAN_ERROR / 2, sequential=True)
    experiment = Experiment(network, robots, effort, seed=SEED)

    def excess_width(run: Run) -> float:
        return max(2 * used_up(run), min(6 * used_up(run), math.sqrt(CHEAP * limit / run.tasks)))

    run = experiment.until(excess_width)
    undecided = "at a load too near 1 to tell whether the fleet is stable"
    return run if experiment.stable else dataclasses.replace(run, _shortfall=undecided)


def _most_tasks(network: Network, visits: float) -> int:
    return int(significant(visits / (1 + network.visits.sum())))


def _visits(network: Network, run: Run) -> float:
    return significant(run.tasks * (1 + network.visits.sum()))


def _width_of_mean(run: Run) -> float:
    return float(run.half_width["turnover"] / run.turnover)


def _width_of_quantile(run: Run, share: float) -> float:
    value = run.quantile_interval(share)[0]
    return run.quantile_half_width(share) / value if value else math.inf


def _caveats(run: Run, subject: str, width: float, allowed: float) -> list[Caveat]:
    if run.reliable and width <= allowed:
        return run.caveats
    if not run.reliable:
        problem = f"are too few to trust {run._shortfall}"
    else:
        problem = f"give it only to ±{width:.1%}" if width < 1 else "are too few to tell it"
    text = f"the {subject} may be off: {run.tasks:,} simulated tasks {problem}"
    return [*run.caveats, Caveat("sampling", f"{text}; call simulate with more tasks")]
