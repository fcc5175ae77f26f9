"""The smallest fleet that meets a target: proposed by the refined method, judged by simulation."""

import math
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from rmfs_lib import checks
from rmfs_lib.frozen import FrozenMap, html_table
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined.solver import RefinedSolver
from rmfs_lib.methods.simulation import experiment
from rmfs_lib.methods.simulation.run import Run
from rmfs_lib.methods.simulation.workers import workers
from rmfs_lib.network import Network, checked_network
from rmfs_lib.results import Result

PRECISION = 0.003  # a fleet still undecided at this half-width is too close to call
MOST_TASKS = 30_000_000  # for one fleet, unless it needs more just to warm up


class UnreachableTargetError(ValueError):
    """No fleet is fast enough.

    Attributes:
        best: The best turnover that any fleet attains, in seconds.
    """

    def __init__(self, message: str, best: float = math.nan) -> None:
        super().__init__(message)
        self.best = best


@dataclass(frozen=True)
class Target:
    """A turnover in seconds, for the mean or for a ``quantile`` of the tasks."""

    turnover: float
    quantile: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "turnover", checks.positive("turnover", self.turnover))
        if self.quantile is not None:
            object.__setattr__(self, "quantile", checks.fraction("quantile", self.quantile))

    def measured(self, run: Run) -> tuple[float, float]:
        """The figure that the target is about, and its half-width."""
        if self.quantile is None:
            return run.turnover, run.half_width["turnover"]
        return run.quantile(self.quantile), run.quantile_half_width(self.quantile)

    def __str__(self) -> str:
        if self.quantile is None:
            return f"a mean turnover of {self.turnover:g} s"
        return f"a turnover of {self.turnover:g} s for {100 * self.quantile:g}% of the tasks"


@dataclass(frozen=True, repr=False)
class Sizing:
    """The answer of ``size_fleet``.

    Attributes:
        robots: The smallest fleet that simulation shows to meet the target.
        too_close: Whether simulation could not settle the matter; ``note`` says how.
        confirmed: False if even this fleet is too close to call, as are all larger ones.
        target: What was asked.
        runs: The simulations made on the way, by fleet.
    """

    robots: int
    too_close: bool
    confirmed: bool
    target: Target
    runs: Mapping[int, Run]

    @property
    def run(self) -> Run:
        """The simulation of the recommended fleet."""
        return self.runs[self.robots]

    @property
    def note(self) -> str:
        """The verdict in words."""
        fleet, fewer = f"A fleet of {self.robots:,}", self.robots - 1
        if not self.confirmed:
            return (
                f"Too close to call: {self.target} is about the best that any fleet can do. "
                f"{fleet} gives {self._shown(self.robots)}."
            )
        note = f"{fleet} meets {self.target}, with {self._shown(self.robots)}."
        if fewer in self.runs:
            outcome = "is too close to call" if self.too_close else "misses it"
            return f"{note} One robot fewer {outcome}, with {self._shown(fewer)}."
        return f"{note} One robot fewer cannot keep up." if fewer else note

    def _shown(self, robots: int) -> str:
        return "{:.1f} ± {:.1f} s".format(*self.target.measured(self.runs[robots]))

    def __repr__(self) -> str:
        return f"Sizing(robots={self.robots}, too_close={self.too_close}, note={self.note!r})"

    def _repr_html_(self) -> str:
        rows = [[robots, *self.target.measured(run)] for robots, run in self.runs.items()]
        return html_table(self.note, ["robots", "turnover (s)", "±"], rows)


def size_fleet(
    network: Network,
    turnover: float,
    quantile: float | None = None,
    *,
    seed: int = 0,
    executor: Executor | None = None,
) -> Sizing:
    """The smallest fleet whose mean turnover, or that ``quantile`` of it, is within ``turnover``.

    Of two fleets that are too close to call, the larger is returned, and the result says so.

    Raises:
        UnstableError: If no fleet can keep up with the tasks.
        UnreachableTargetError: If none is fast enough.
    """
    target = Target(turnover, quantile)
    estimates = useful_fleets(checked_network(network))
    ample = min(estimates, key=lambda robots: estimates[robots].turnover)
    with workers(executor) as pool:
        judge = _Judge(network, target, checks.whole("seed", seed, 0), pool)
        guess = _guess(estimates, ample, judge)
        robots = judge.smallest({_Verdict.MEETS}, guess, ample)
        if robots is None and judge.verdict(ample) is _Verdict.FAILS:
            raise _unreachable(network, target, ample, judge)
        if robots is None:  # the target is about the best attainable
            robots = judge.smallest({_Verdict.MEETS, _Verdict.OPEN}, guess, ample) or ample
            robots = max(robots, guess)
        return judge.sizing(robots)


def useful_fleets(network: Network) -> dict[int, Result]:
    """The refined result of each stable fleet, up to the first for which hardly a task waits."""
    results: dict[int, Result] = {}
    done, size = 0, 2 * stability.smallest_stable_fleet(network, RefinedSolver) + 30
    while done < (size := network.largest_fleet(min(size, checks.MAX_ROBOTS))):
        solver = RefinedSolver(network, size)
        for robots in range(done + 1, size + 1):
            if stability.keeps_up(network, solver.capacity[robots]):
                result = results[robots] = solver.solve(robots)
                if result.wait_probability < 1e-4 and result.external_wait < 1e-4 * result.turnover:
                    return results
        done, size = size, 3 * size
    return results


def _guess(estimates: Mapping[int, Result], ample: int, judge: "_Judge") -> int:
    """Where to start simulating. For a quantile, a wait is taken as exponential, if any."""
    target, base = judge.target, 0.0
    if target.quantile is not None:
        if judge.verdict(ample) is _Verdict.FAILS:
            return ample
        base = target.measured(judge.runs[ample])[0]
    for robots, result in estimates.items():
        expected, chance = result.turnover, result.wait_probability
        if target.quantile is not None and chance:
            tail = result.external_wait / chance * math.log(chance / (1 - target.quantile))
            expected = max(base + result.external_wait, result.inner_time + tail)
        if expected <= target.turnover:
            return min(robots, ample)
    return ample


class _Verdict(Enum):
    MEETS = auto()
    FAILS = auto()
    OPEN = auto()


class _Judge:
    """Simulates each fleet at most once, and only until it is clear which side it is on."""

    def __init__(self, network: Network, target: Target, seed: int, pool: Executor) -> None:
        self.network, self.target, self._seed, self._pool = network, target, seed, pool
        self.runs: dict[int, Run] = {}
        self._verdicts = {0: _Verdict.FAILS}

    def verdict(self, robots: int) -> _Verdict:
        if robots not in self._verdicts:
            try:
                run = self.runs[robots] = experiment.estimate(
                    self.network,
                    robots,
                    self._seed,
                    max(MOST_TASKS, 20_000 * robots),
                    PRECISION,
                    self._pool,
                    self._doubt,
                )
            except stability.UnstableError:
                self._verdicts[robots] = _Verdict.FAILS
            else:
                value, half_width = self.target.measured(run)
                # A short run, which starts empty, errs on the low side: it can fail a fleet only.
                meets = run.reliable and value + half_width <= self.target.turnover
                fails = value - half_width > self.target.turnover
                fails |= not run.reliable and value > 2 * self.target.turnover
                self._verdicts[robots] = (
                    _Verdict.MEETS if meets else _Verdict.FAILS if fails else _Verdict.OPEN
                )
        return self._verdicts[robots]

    def _doubt(self, run: Run) -> float:
        """Stopping early takes two half-widths of distance, to allow for the repeated looks."""
        value, half_width = self.target.measured(run)
        distance = abs(value - self.target.turnover)
        return half_width / max(PRECISION * value, min(distance / 2, 0.05 * value))

    def smallest(self, accepted: set[_Verdict], guess: int, largest: int) -> int | None:
        """Strides away from the guess until the answer is bracketed, then bisects."""
        low, high, stride = guess - 1, guess, 1
        while self.verdict(high) not in accepted:
            if high >= largest:
                return None
            low, high, stride = high, min(high + stride, largest), 2 * stride
        while self.verdict(low) in accepted:
            low, high, stride = max(low - stride, 0), low, 2 * stride
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.verdict(middle) in accepted else (middle, high)
        return high

    def sizing(self, robots: int) -> Sizing:
        confirmed = self.verdict(robots) is _Verdict.MEETS
        close = not confirmed or self.verdict(robots - 1) is _Verdict.OPEN
        return Sizing(robots, close, confirmed, self.target, FrozenMap(sorted(self.runs.items())))


def _unreachable(network: Network, target: Target, ample: int, judge: _Judge) -> ValueError:
    if ample not in judge.runs:
        return stability.UnstableError(f"in simulation, even {ample:,} robots cannot keep up")
    run, rate = judge.runs[ample], network.arrival_rate
    best, half_width = target.measured(run)
    lengths = np.array(list(run.queue_length.values()))
    delays = network.timed_share * (lengths / rate - network.demands)
    delays[[node.is_travel for node in network.nodes]] = 0
    causes = [f"{network.timed_visits @ network.means:.1f} s of driving and service"]
    if delays.sum() > 0.05:
        worst = network.nodes[int(delays.argmax())].name
        causes.append(f"{delays.sum():.1f} s of queueing, most at {worst!r}")
    if run.external_wait > 0.05:
        causes.append(f"{run.external_wait:.1f} s of waiting for a robot")
    return UnreachableTargetError(
        f"no fleet meets {target}: the best attainable is {best:.1f} ± {half_width:.1f} s, "
        f"because a task then still averages {' and '.join(causes)}",
        best,
    )
