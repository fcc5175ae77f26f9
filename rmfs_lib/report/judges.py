"""How a report simulates: thriftily, with one seed, and roughly where it only compares."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import ExitStack
from functools import cache

from rmfs_lib import checks
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.operations import Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.simulation.experiment import estimate
from rmfs_lib.simulation.parallel import workers
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target
from rmfs_lib.sizing.judge import Judge, Verdict

ROUGH = 0.03  # the precision of a run that is only there for comparison
GLANCE = 400_000  # tasks
# Half-widths between a figure and the target at which a run may stop. That is about 2.7 standard
# errors where one look would need 2, which allows for the handful of looks that a run gets.
CLEAR = 1.35
_KEPT_OPEN = ExitStack()


@cache
def pool() -> Executor:
    """A plan's runs can be taken further at any time, so their threads stay."""
    return _KEPT_OPEN.enter_context(workers(None))


class ThriftyJudge(Judge):
    def __init__(self, network: Network, day: Operations | None, target: Target) -> None:
        super().__init__(network, target, 0, pool(), day, thrifty=True)

    def glance(self, robots: int, tasks: int = GLANCE) -> None:
        """Try to fail a fleet by a short run, which errs on the low side.

        A fleet that barely keeps up would otherwise take millions of tasks before the first look.
        """
        if robots in self._verdicts:
            return
        try:
            run = estimate(self.network, robots, 0, tasks, None, self.pool, None, self.operations)
        except UnstableError:
            self._verdicts[robots] = Verdict.FAILS
        else:
            if self._hopeless(run):
                self._record(run)

    def sharpen(self, robots: int, precision: float) -> Verdict:
        if robots in self.runs and robots not in self._experiments:  # it had only a glance
            del self._verdicts[robots]
        return super().sharpen(robots, precision)

    def _doubt(self, run: Run) -> float:
        value, half_width = self.target.measured(run)
        leeway = min(abs(value - self.target.turnover) / CLEAR, 0.05 * value)
        return min(super()._doubt(run), half_width / leeway if leeway else math.inf)


class RoughJudge(ThriftyJudge):
    """Goes by the estimate once it has this ``precision``, and so always takes a side."""

    def __init__(
        self, network: Network, day: Operations | None, target: Target, precision: float = ROUGH
    ) -> None:
        super().__init__(network, day, target)
        self._precision = precision

    def meets(self, robots: int) -> bool:
        if (verdict := self.verdict(robots)) is not Verdict.OPEN:
            return verdict is Verdict.MEETS
        return self.target.measured(self.runs[robots])[0] <= self.target.turnover

    def fleet(self, guess: int, most: int) -> int | None:
        """The smallest fleet that will do, looked for from ``guess`` up to ``most``."""
        return smallest(self.meets, guess, most, self.network.has_traffic)

    def _doubt(self, run: Run) -> float:
        value, half_width = self.target.measured(run)
        leeway = max(self._precision * value, abs(value - self.target.turnover) / 1.5)
        return min(super()._doubt(run), half_width / leeway)


def smallest(meets: Callable[[int], bool], guess: int, most: int, wary: bool) -> int | None:
    """Strides from the guess, then bisects. ``wary`` strides do not leap over a narrow range."""
    most = min(most, checks.MAX_ROBOTS)
    high = min(max(guess, 1), most)
    low, stride = high - 1, 1 + high // 100
    while not meets(high):
        if high >= most:
            return None
        low, high = high, min(high + stride, most)
        stride = min(2 * stride, 1 + high // 8) if wary else 2 * stride
    while low and meets(low):
        low, high, stride = max(low - stride, 0), low, 2 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if meets(middle) else (middle, high)
    return high


def most_growth(
    meets: Callable[[float], bool], low: float, high: float, step: float, precision: float
) -> float:
    """The growth up to which ``meets`` holds, given that it does at ``low`` and not at ``high``.

    It goes up in ever longer strides, since runs near the stations' ceiling are the dearest.
    """
    good, bad = 1 + low, 1 + high
    while (trial := good * (1 + step)) < bad:
        if not meets(trial - 1):
            bad = trial
            break
        good, step = trial, 2 * step
    while bad > (1 + precision) * good:
        middle = (good * bad) ** 0.5
        good, bad = (middle, bad) if meets(middle - 1) else (good, middle)
    return good - 1
