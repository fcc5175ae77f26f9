"""Whether a fleet meets a target, by a sequential test on a simulation.

A run is taken further until the target lies clearly outside the 95% interval of its mean or of its
service level, or until the ``StoppingRule`` says that going on would not pay.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from enum import Enum, auto

from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.simulation import capacity, experiment
from rmfs_lib.simulation.experiment import Effort
from rmfs_lib.simulation.output_analysis import batch_means
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing.answers import Target
from rmfs_lib.sizing.budget import OVERHEAD, Budget

# A run stops once the target is so many half-widths away. That is 2.7 standard errors where one
# look would need 2, which allows for a handful of looks.
CLEARANCE = 1.35
LARGE_FLEET = 250  # robots, beyond which a run may be longer in proportion
MOST_TASKS = 30_000_000  # for one fleet, unless the fewest days of its operations have more
FULL_STATION_TASKS = 8_000_000  # what any rule grants a run in which a station is nearly full
LONG_TASKS = 1_500_000  # beyond which a run goes on only while it may yet meet the target
NARROW = 0.15  # the half-width that it then needs, to tell that it will not
REFINED_TASKS = 1_500_000  # beyond which a run is not taken just for the precision of its mean


class Verdict(Enum):
    MEETS = auto()
    MISSES = auto()
    UNDECIDED = auto()


@dataclass(frozen=True)
class StoppingRule:
    """When a run has told enough. Widths are half-widths, on the scale of ``Target.excess``.

    Attributes:
        precision: At this width a run stops, decided or not: the indifference zone.
        widest: It stops at a larger one only if it is far from the target.
        max_tasks: The longest run, unless a budget says otherwise.
        by_estimate: Whether an undecided fleet counts as meeting the target if its estimate does.
    """

    precision: float
    widest: float
    max_tasks: int
    by_estimate: bool


# For a fleet that is recommended, which must be shown to meet the target.
CONFIRM = StoppingRule(0.003, widest=0.05, max_tasks=5_000_000, by_estimate=False)
# For one that is only set beside it.
COMPARE = StoppingRule(0.01, widest=math.inf, max_tasks=300_000, by_estimate=True)


def shortest_run(network: Network, operations: Operations | None, robots: int) -> int:
    """The fewest tasks with which a run can tell anything."""
    return max(experiment.least_tasks(network, operations, 0), 1000 * robots, 100_000)


class Evaluator:
    """Simulates each fleet once, from one seed, and keeps the runs.

    Attributes:
        network: At the mean demand of the operations.
        budget: For all its runs together, perhaps shared with other evaluators. Once it is spent,
            any method may raise a ``BudgetError``.
        bias: What the luck of the seed is known to add to the excess of a short run.
        runs: By fleet; an unstable one has none. A run that clearly misses the target
            may stop before it is ``reliable``, and its figures then err on the low side.
        verdicts: By fleet, for all that were asked about.
    """

    def __init__(
        self,
        network: Network,
        target: Target,
        operations: Operations | None = None,
        executor: Executor | None = None,
        rule: StoppingRule = CONFIRM,
        seed: int = 0,
        budget: Budget | None = None,
    ) -> None:
        self.network = capacity.at_mean_rate(network, operations)
        self.target, self.operations, self.executor = target, operations, executor
        self.rule, self.seed, self.budget, self.bias = rule, seed, budget, 0.0
        self.runs: dict[int, Run] = {}
        self.verdicts = {0: Verdict.MISSES}
        self._limits: dict[int, int] = {}
        self._experiments: dict[int, experiment.Experiment] = {}

    def meets(self, robots: int) -> bool:
        """Whether the verdict is MEETS or, under a rule ``by_estimate``, leans that way."""
        if self.verdict(robots) is Verdict.UNDECIDED and self.rule.by_estimate:
            return self.is_stable(robots) and self.target.excess(self.runs[robots])[0] <= self.bias
        return self.verdicts[robots] is Verdict.MEETS

    def is_stable(self, robots: int) -> bool:
        """Whether a fleet that has a run was shown to be stable, and is not too close to call."""
        return self._experiments[robots].stable or self.verdicts[robots] is Verdict.MEETS

    def verdict(self, robots: int) -> Verdict:
        """On which side of the target the fleet's interval lies.

        An unstable fleet misses it, and so does one whose run has not settled at twice the target.
        """
        if robots not in self.verdicts:
            try:
                self._simulate(robots)
            except UnstableError:
                self.verdicts[robots] = Verdict.MISSES
        return self.verdicts[robots]

    def refine(self, robots: int, precision: float) -> Run | None:
        """The fleet's run, taken on until its mean has this precision. Its verdict is renewed.

        It gives up on the precision after ``REFINED_TASKS``.
        """

        def excess_width(run: Run) -> float:
            of_mean = run.half_width["turnover"] / run.turnover / precision
            affordable = math.sqrt(REFINED_TASKS / run.tasks)
            return max(self._excess_width(run), min(of_mean, affordable))

        def futile(run: Run) -> bool:
            return run.tasks >= REFINED_TASKS and self._futile(run)

        self.verdict(robots)
        if robots in self.runs:
            self._go_on(robots, excess_width, futile)
        return self.runs.get(robots)

    def _simulate(self, robots: int) -> None:
        rule, network, operations = self.rule, self.network, self.operations
        least = shortest_run(network, operations, robots)
        needed = batch_means.RELIABLE * experiment.queue_relaxation(network, robots, operations)
        usual = (self.budget and self.budget.longest) or rule.max_tasks
        limit = max(
            min(usual * max(robots, LARGE_FLEET) // LARGE_FLEET, MOST_TASKS),
            math.ceil(1.3 * least),
            math.ceil(min(1.5 * needed, FULL_STATION_TASKS)),
        )
        if self.budget:
            limit = self.budget.grant(limit, least)
            self.budget.spent += OVERHEAD
        self._limits[robots] = limit
        effort = Effort(limit, rule.precision, sequential=True)
        trial = self._experiments[robots] = experiment.Experiment(
            network, robots, effort, operations, seed=self.seed, executor=self.executor
        )
        if self._needs_proof_only and trial.tasks_needed > limit:
            self.verdicts[robots] = Verdict.UNDECIDED
            return
        self._go_on(robots, self._excess_width, self._futile)
        within_reach = max(limit + 1, self.runs[robots].tasks_needed) <= self._last_resort
        if self.verdicts[robots] is Verdict.UNDECIDED and within_reach:
            trial.effort = effort._replace(tasks=self._last_resort)
            self._go_on(robots, self._excess_width, self._futile)

    @property
    def _needs_proof_only(self) -> bool:
        """Whether a run is of use only if it meets the target: no budget goes on anything less."""
        return bool(self.budget) and not self.rule.by_estimate

    @property
    def _last_resort(self) -> int:
        """The longest for an undecided run that is still unreliable, or not ``NARROW``."""
        return 0 if self.budget or self.rule.by_estimate else MOST_TASKS

    def _go_on(
        self, robots: int, excess_width: Callable[[Run], float], futile: Callable[[Run], bool]
    ) -> None:
        """A short run starts empty and underestimates the turnover time: it never gives MEETS."""
        before, goal = self.runs[robots].tasks if robots in self.runs else 0, self.target.turnover
        run = self._experiments[robots].until(excess_width, futile)
        self.runs[robots] = run.with_deadline(goal)
        if self.budget:
            self.budget.spent += run.tasks - before
        excess, width = self.target.excess(run)
        doubled = excess > 1 if goal is None else self.target.measured(run)[0] > 2 * goal
        if run.reliable and excess + width <= 0:
            self.verdicts[robots] = Verdict.MEETS
        elif excess - width > 0 or (not run.reliable and doubled):
            self.verdicts[robots] = Verdict.MISSES
        else:
            self.verdicts[robots] = Verdict.UNDECIDED

    def _excess_width(self, run: Run) -> float:
        """The factor by which the run's interval is still too wide to stop."""
        rule, (excess, width) = self.rule, self.target.excess(run)
        clear = min(abs(excess) / CLEARANCE, max(rule.widest, abs(excess) / 3))
        factor = width / max(rule.precision, clear)
        if self.target.quantile and self.target.turnover:
            # The indifference zone holds for the time too.
            value, half_width = self.target.measured(run)
            factor = min(factor, half_width / (rule.precision * value))
        return factor

    def _futile(self, run: Run) -> bool:
        """Whether the run may stop although it is not yet reliable or narrow."""
        excess, width = self.target.excess(run)
        if excess > 2 * width or self.target.is_far_exceeded(run):
            return True
        if self.rule.by_estimate:
            return False
        limit = self._limits[run.robots]
        done = min(run.tasks / limit, 1)
        # The upper end after the longest run, if the rest of it is luckier than 19 in 20.
        at_best = excess + width * (math.sqrt(done) - 0.84 * math.sqrt(1 - done))
        never_reliable = run.tasks_needed > 1.5 * max(limit, self._last_resort)
        if self._needs_proof_only:
            return never_reliable or at_best > 0
        telling = run.reliable and width <= NARROW and (at_best > 0 or done == 1)
        return run.tasks >= LONG_TASKS and (never_reliable or telling)
