"""Quantiles and service levels by the refined method, and how far off they may be. Notebook 16.

The error is estimated by changing each doubtful assumption, and seeing how far the quantile moves.
The sizes of those changes were chosen on the calibration sets. They affect only the warning.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined import transforms
from rmfs_lib.methods.refined.error_bounds import ADVICE, TOLERANCE
from rmfs_lib.methods.refined.turnover import Assumptions, Turnover
from rmfs_lib.methods.stability import amount
from rmfs_lib.results import Caveat

TERMS, MORE_TERMS = 256, 4096  # of the Fourier series; the second where the first rings
RESOLUTION = 1e-6  # a probability closer than this to 0 or 1 is not told apart from it


class Reasons(NamedTuple):
    """What the means already say about the error of a quantile.

    Attributes:
        of_mean: The mean turnover time's own warnings.
        margin: The fraction by which it may be off, and ``cause`` why.
        departures: Why the robots' returns are irregular. None for one robot, which is exact.
        linked: The fraction of the queueing that inherits variability from earlier stations.
    """

    of_mean: list[Caveat]
    margin: float
    cause: str
    departures: str | None
    linked: float


class TurnoverDistribution:
    """The refined method's ``AnalyticDistribution``. Nothing is computed until it is asked."""

    def __init__(self, build: Callable[[], tuple[Turnover, Reasons]]) -> None:
        self._build = build

    @cached_property
    def _built(self) -> tuple[Turnover, Reasons]:
        return self._build()

    def __getstate__(self) -> dict[str, Any]:
        """Without the solver, which is large and cannot be pickled."""
        return {"_built": self._built}

    def quantile(self, share: float, waits: float = 1.0) -> float:
        return self._quantile(share, Assumptions(waits))

    def on_time(self, seconds: float, waits: float = 1.0) -> float:
        turnover = self._built[0]
        mean = turnover.bare + waits * turnover.waiting
        if seconds <= 1e-200 * mean or seconds * RESOLUTION >= mean:  # by Markov's inequality
            return float(seconds > mean)
        for terms in (TERMS, MORE_TERMS):
            times, shares = self._cumulative(Assumptions(waits), 2 * seconds, terms)
            if _ringing(shares[times > 0.8 * seconds]) < 10 * RESOLUTION:
                break
        share = float(np.interp(seconds * (1 + 1e-12), times, shares))
        return share if RESOLUTION <= share <= 1 - RESOLUTION else float(share > 0.5)

    def caveats(self, share: float) -> list[Caveat]:
        of_mean = self._built[1].of_mean
        if share in (0, 1) or "approximation" in dict(of_mean):
            return list(of_mean)
        subject = f"the quantile {share:.10g} of the turnover time may be off"
        if not RESOLUTION <= share <= 1 - RESOLUTION:
            text = f"{subject}: the formula resolves probabilities only to {RESOLUTION:g}"
            return [*of_mean, Caveat("approximation", text)]
        errors = sorted(self._errors(share))
        margin = math.hypot(*(error for error, _ in errors))
        if margin <= TOLERANCE:
            return list(of_mean)
        text = f"{subject} by {amount(margin)}: {errors[-1][1]}; {ADVICE}"
        return [*of_mean, Caveat("approximation", text)]

    def _errors(self, share: float) -> Iterator[tuple[float, str]]:
        """Each relative error that this quantile may have, with its cause."""
        turnover, reasons = self._built
        value = self._quantile(share, Assumptions())

        def moved(**changes: Any) -> float:
            return abs(math.log(self._quantile(share, Assumptions(**changes)) / value))

        if reasons.margin and turnover.waiting:  # all of the mean's error lies in the waits
            waits = 1 + reasons.margin * (1 + turnover.bare / turnover.waiting)
            yield moved(waits=min(waits, 2)), reasons.cause
        if reasons.departures and turnover.external.probability:
            # Each of these agrees with the answer at some quantile, but not all at the same one.
            yield max(moved(slow=0), moved(slow=4), moved(slow=10) / 3), reasons.departures
            irregular = min(abs(turnover.external.residual - 1), 1)
            yield moved(odds=1 + 0.3 * irregular), reasons.departures
        if not turnover.queueing.any():
            return
        node = repr(turnover.busiest)
        if turnover.route.has_loops:
            cause = f"a task can go round a loop and meet the same queue again, as at {node}"
            yield 2.5 * moved(dependence=0.5), cause
        elif turnover.visits[turnover.busiest].shared:
            cause = f"robots share {node}, and their number changes during a visit"
            yield 0.5 * moved(dependence=0.5), cause
        elif reasons.linked:
            cause = f"the wait at {node} depends on those at the stations in tandem with it"
            yield reasons.linked * moved(dependence=0.4), cause
            if share < 0.2:  # the fastest tasks are those that never queue, however long the queues
                queueing = turnover.queueing.sum() / (turnover.bare + turnover.waiting)
                yield 0.2 * reasons.linked * queueing, cause

    def _quantile(self, share: float, assumed: Assumptions) -> float:
        """The series is coarse near 0, so its range is changed until the answer is well inside."""
        turnover, terms = self._built[0], TERMS
        share = min(max(share, RESOLUTION / 10), 1 - RESOLUTION / 10)
        mean = turnover.bare + assumed.waits * turnover.waiting
        end = 1.5 * mean * max(-math.log1p(-share), 1)
        for _ in range(80):
            times, shares = self._cumulative(assumed, end, terms)
            last = int(np.flatnonzero(shares < share).max(initial=0))
            value = float(np.interp(share, shares[last : last + 2], times[last : last + 2]))
            ringing = _ringing(shares[times > 0.8 * value]) / min(share, 1 - share)
            if shares[-1] < share and (ringing < 0.05 or terms == MORE_TERMS):
                end *= 3
            elif value < end / 5:
                end = max(2 * value, end / 100)
            elif ringing >= 0.05 and terms == TERMS:
                terms = MORE_TERMS
            else:
                break
        return value or end

    def _cumulative(self, assumed: Assumptions, end: float, terms: int) -> tuple[Floats, Floats]:
        turnover = self._built[0]
        transform = partial(turnover.transform, assumed=assumed)
        return transforms.cumulative(transform, turnover.atoms(assumed), end, terms)


def _ringing(shares: Floats) -> float:
    """How far these fall. A distribution function never does, but too short a series will."""
    return float((np.maximum.accumulate(shares) - shares).max())
