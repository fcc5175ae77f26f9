"""Quantiles and service levels by the refined method, read from the transform. Notebook 16."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined import transforms
from rmfs_lib.methods.refined.turnover import Turnover
from rmfs_lib.results import Caveat

TERMS, MORE_TERMS = 256, 4096  # of the Fourier series; the second where the first rings
RESOLUTION = 1e-6  # a probability closer than this to 0 or 1 is not told apart from it


class TurnoverDistribution:
    """The refined method's distribution of the turnover time. Nothing is computed until asked.

    Each method can multiply every wait, for a robot or at a station, by a factor ``waits``.
    """

    def __init__(self, build: Callable[[], Turnover]) -> None:
        self._build = build

    @cached_property
    def _turnover(self) -> Turnover:
        return self._build()

    def __getstate__(self) -> dict[str, Any]:
        """Without the solver, which is large and cannot be pickled."""
        return {"_turnover": self._turnover}

    def on_time(self, seconds: float, waits: float = 1.0) -> float:
        """The fraction of the tasks that are done within that time."""
        turnover = self._turnover
        mean = turnover.bare + waits * turnover.waiting
        if seconds <= 1e-200 * mean or seconds * RESOLUTION >= mean:  # by Markov's inequality
            return float(seconds > mean)
        for terms in (TERMS, MORE_TERMS):
            times, shares = self._cumulative(waits, 2 * seconds, terms)
            if _ringing(shares[times > 0.8 * seconds]) < 10 * RESOLUTION:
                break
        share = float(np.interp(seconds * (1 + 1e-12), times, shares))
        return share if RESOLUTION <= share <= 1 - RESOLUTION else float(share > 0.5)

    def quantile(self, share: float, waits: float = 1.0) -> float:
        """The time within which that fraction of the tasks is done.

        The series is coarse near 0, so its range is changed until the answer is well inside.
        """
        turnover, terms = self._turnover, TERMS
        share = min(max(share, RESOLUTION / 10), 1 - RESOLUTION / 10)
        mean = turnover.bare + waits * turnover.waiting
        end = 1.5 * mean * max(-math.log1p(-share), 1)
        for _ in range(80):
            times, shares = self._cumulative(waits, end, terms)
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

    def caveats(self, share: float | None) -> list[Caveat]:
        """The one fault of the series itself: a quantile too far out for it to resolve."""
        if share is None or RESOLUTION <= share <= 1 - RESOLUTION:
            return []
        text = f"the formula resolves probabilities only to {RESOLUTION:g}"
        return [Caveat("approximation", f"the quantile {share:.10g} may be off: {text}")]

    def _cumulative(self, waits: float, end: float, terms: int) -> tuple[Floats, Floats]:
        transform = partial(self._turnover.transform, waits=waits)
        return transforms.cumulative(transform, self._turnover.atoms, end, terms)


def _ringing(shares: Floats) -> float:
    """How far these fall. A distribution function never does, but too short a series will."""
    return float((np.maximum.accumulate(shares) - shares).max())
