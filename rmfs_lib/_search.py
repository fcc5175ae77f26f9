"""The one search for the smallest number that passes a test: gallop, then bisect."""

import bisect
import math
from collections.abc import Callable


def smallest(
    passes: Callable[[int], bool],
    candidates: range,
    guess: int,
    stride: int = 1,
    *,
    short_strides: bool = False,
    gives_up: Callable[[int], bool] = lambda _: False,
) -> int | None:
    """The first candidate that passes, given that all after it do. None if the last one fails.

    The strides away from the guess double until the answer is bracketed, so a good guess costs
    two tests, and no candidate is tested twice.

    Args:
        stride: The first one, in candidates.
        short_strides: For a test that fails again further on, as under congestion. A stride
            upwards is then at most an eighth, so as not to leap over all that pass.
        gives_up: Whether none will pass beyond a candidate that has failed.
    """
    if not candidates:
        return None
    last = len(candidates) - 1
    high = min(bisect.bisect_left(candidates, guess), last)
    low = None  # the position of one that fails
    while not passes(candidates[high]):
        if high == last or gives_up(candidates[high]):
            return None
        low, high = high, min(high + stride, last)
        stride = 2 * stride
        if short_strides:
            stride = min(stride, 1 + candidates[high] // (8 * candidates.step))
    while low is None:
        below = max(high - stride, 0)
        if below == high:
            low = -1
        elif passes(candidates[below]):
            high, stride = below, 2 * stride
        else:
            low = below
    return candidates[bisect.bisect_left(candidates, True, low + 1, high, key=passes)]


def most_growth(
    passes: Callable[[float], bool],
    high: float,
    *,
    precision: float,
    low: float = 0.0,
    step: float = 0.04,
) -> float:
    """The largest relative growth that passes, given that ``low`` does and ``high`` does not.

    It gallops upwards from a first ``step``, since runs near saturation are the dearest.
    """

    def growth(steps: int) -> float:
        return (1 + low) * (1 + precision) ** steps - 1

    steps = range(1, math.ceil(math.log((1 + high) / (1 + low), 1 + precision)))
    stride = max(round(math.log(1 + step, 1 + precision)), 1)
    fails = smallest(lambda k: not passes(growth(k)), steps, stride, 2 * stride)
    passed = len(steps) if fails is None else fails - 1
    return growth(passed) if passed else low
