"""Whether a fleet meets a target, by simulation."""

from concurrent.futures import Executor
from enum import Enum, auto

from rmfs_lib._frozen import FrozenMap
from rmfs_lib.methods import stability
from rmfs_lib.operations import Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.simulation import capacity, experiment
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing.answers import Sizing, Target

PRECISION = 0.003  # a fleet still undecided at this half-width is too close to call
MOST_TASKS = 30_000_000  # for one fleet, unless it needs more just to warm up


class Verdict(Enum):
    MEETS = auto()
    FAILS = auto()
    OPEN = auto()


class Judge:
    """Simulates each fleet at most once, and only until it is clear which side it is on.

    A ``thrifty`` judge drops a fleet as soon as it clearly fails, even if its run is still too
    short to say by how much. Such a run is not ``reliable``, and its figures err on the low side.
    """

    def __init__(
        self,
        network: Network,
        target: Target,
        seed: int,
        pool: Executor,
        operations: Operations | None = None,
        thrifty: bool = False,
    ) -> None:
        self.network = capacity.at_mean_rate(network, operations)
        self.target, self.operations, self.pool, self._seed = target, operations, pool, seed
        self.thrifty = thrifty
        self.runs: dict[int, Run] = {}
        self._experiments: dict[int, experiment.Experiment] = {}
        self._verdicts = {0: Verdict.FAILS}

    def verdict(self, robots: int) -> Verdict:
        """An unstable fleet fails, and has no entry in ``runs``."""
        if robots not in self._verdicts:
            limit = experiment.room_for(self.network, robots, self.operations, MOST_TASKS)
            try:
                trial = self._experiments[robots] = experiment.Experiment(
                    self.network,
                    robots,
                    self._seed,
                    limit,
                    PRECISION,
                    self.pool,
                    self.operations,
                    self.thrifty,
                )
            except stability.UnstableError:
                self._verdicts[robots] = Verdict.FAILS
            else:
                self._record(trial.until(self._doubt, self._hopeless))
        return self._verdicts[robots]

    def sharpen(self, robots: int, precision: float) -> Verdict:
        """Take a fleet's run on until its mean turnover has this precision, and judge it again."""

        def doubt(run: Run) -> float:
            return max(self._doubt(run), run.half_width["turnover"] / run.turnover / precision)

        self.verdict(robots)
        if robots in self.runs:
            self._record(self._experiments[robots].until(doubt))
        return self._verdicts[robots]

    def _record(self, run: Run) -> None:
        self.runs[run.robots] = run.with_deadline(self.target.turnover)
        (value, _), (low, high) = self.target.measured(run), self.target.interval(run)
        # A short run, which starts empty, errs on the low side: it can fail a fleet only.
        meets = run.reliable and high <= self.target.turnover
        fails = low > self.target.turnover
        fails |= not run.reliable and value > 2 * self.target.turnover
        self._verdicts[run.robots] = (
            Verdict.MEETS if meets else Verdict.FAILS if fails else Verdict.OPEN
        )

    def _hopeless(self, run: Run) -> bool:
        (value, _), (low, _) = self.target.measured(run), self.target.interval(run)
        return self.thrifty and value - 2 * (value - low) > self.target.turnover

    def _doubt(self, run: Run) -> float:
        """Stopping early takes two half-widths of distance, to allow for the repeated looks."""
        value, half_width = self.target.measured(run)
        low, high = self.target.interval(run)
        distance = abs(value - self.target.turnover)
        # Between two peaks a quantile stays vague for ever, but may be clear of the target.
        facing = high - value if value < self.target.turnover else value - low
        if self.target.quantile and 10 * facing < min(half_width, distance):
            return 0.0
        return half_width / max(PRECISION * value, min(distance / 2, 0.05 * value))

    def smallest(self, accepted: set[Verdict], guess: int, largest: int) -> int | None:
        """Strides away from the guess until the answer is bracketed, then bisects."""
        low, high, stride = guess - 1, guess, 1
        while self.verdict(high) not in accepted:
            if high >= largest:
                return None
            low, high, stride = high, min(high + stride, largest), 2 * stride
        while self.verdict(low) in accepted:
            low, high, stride = max(low - stride, 0), low, 2 * stride
        return self.bisect(accepted, low, high)

    def bisect(self, accepted: set[Verdict], low: int, high: int) -> int:
        """The first accepted fleet above ``low``, given that ``high`` is one."""
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if self.verdict(middle) in accepted else (middle, high)
        return high

    def sizing(self, robots: int) -> Sizing:
        confirmed = self.verdict(robots) is Verdict.MEETS
        close = not confirmed or self.verdict(robots - 1) is Verdict.OPEN
        return Sizing(robots, close, confirmed, self.target, FrozenMap(sorted(self.runs.items())))
