"""What the event loop counts as it goes. Importing this loads Numba."""

import math
from typing import Any

import numpy as np

from rmfs_lib._jit import bits, inlined
from rmfs_lib.operations import DAY, HOUR, WEEK
from rmfs_lib.simulation import dispatch_state as hourly
from rmfs_lib.simulation import model as columns
from rmfs_lib.simulation.dispatch_state import PARTS, WHOLE, DayInputs, DispatchState
from rmfs_lib.simulation.model import FINE_BITS, LOWEST_OCTAVE, OCTAVES, SPLIT, Tally

ROUNDING = 1e-6  # seconds by which the clock's last digits may make an order late


@inlined
def count_turnover(tally: Tally, wait: float, inner: float, unit: float) -> None:
    """Add a task's or an order's turnover time to the totals and to both histograms."""
    totals = tally.totals
    totals[columns.COUNT] += 1
    totals[columns.WAIT] += wait
    totals[columns.INNER] += inner
    totals[columns.WAITED] += wait > 0
    totals[columns.TURNOVER_SQUARED] += (wait + inner) ** 2
    number = np.uint64(_bin_of((wait + inner) / unit, LOWEST_OCTAVE, OCTAVES, FINE_BITS))
    tally.coarse[number // np.uint64(SPLIT)] += 1
    tally.fine[number, 0] += 1
    tally.fine[number, 1] += wait + inner


@inlined
def count_innovation(tally: Tally, innovation: float, wait: float) -> None:
    """Add to both control variates. The ``wait`` must be from before the draw."""
    tally.totals[columns.INNOVATIONS] += innovation
    tally.totals[columns.INNOVATIONS_BY_WAIT] += innovation * wait


@inlined
def write(tally: Tally, clock: Any, row: tuple[Any, ...]) -> None:
    """Add a row of LOG_COLUMNS to the log, while that has room."""
    if clock.logged < len(tally.log):
        to = tally.log[clock.logged]
        to[0], to[1], to[2], to[3], to[4], to[5], to[6], to[7] = row
        clock.logged += 1


@inlined
def count_order(
    day: DayInputs, dispatcher: DispatchState, tally: Tally, order: Any, unit: float
) -> None:
    """Count a complete order in all, and by its cut-off, its hour and its day."""
    rules = day.rules[0]
    arrived, turnover, in_time = order.arrived - rules.start, order.done - order.arrived, False
    if len(day.cutoffs):
        time, low, high = arrived - WEEK * math.floor(arrived / WEEK), 0, len(day.cutoffs) - 1
        while low < high:  # the first cut-off at or after the arrival
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if day.cutoffs[middle, 0] < time else (low, middle)
        in_time = time + turnover <= day.cutoffs[low, 1] + ROUNDING
        _add(dispatcher.cutoff_sums, (low - 1) % len(dispatcher.cutoff_sums), turnover, in_time)
    count_turnover(tally, order.begun - order.arrived, order.done - order.begun, unit)
    tally.totals[columns.ON_TIME] += in_time
    number = _bin_of(turnover, hourly.LOWEST_OCTAVE, hourly.OCTAVES, hourly.BITS)
    row = math.floor(arrived / HOUR) % 24
    _add(dispatcher.sums, row, turnover, in_time)
    dispatcher.histograms[row, number] += 1
    if rules.days:
        row = 24 + math.floor(arrived / DAY) % rules.days
        _add(dispatcher.sums, row, turnover, in_time)
        dispatcher.histograms[row, number] += 1


@inlined
def add_to_hours(day: DayInputs, hours: Any, column: int, start: float, end: float) -> None:
    """Add a stretch of time to the hours that it falls in, at a cost that its length leaves alone.

    The hours that it covers whole are noted only where they begin and end, to be summed up later.
    """
    warm_up = day.rules[0].start
    if warm_up:
        start, end = max(start - warm_up, 0.0), end - warm_up
    if end <= start:
        return
    first, last = math.floor(start / HOUR), math.floor(end / HOUR)
    if first == last:
        hours[_row(hours, first), column, PARTS] += end - start
        return
    hours[_row(hours, first), column, PARTS] += (first + 1.0) * HOUR - start
    hours[_row(hours, last), column, PARTS] += end - last * HOUR
    hours[_row(hours, first + 1), column, WHOLE] += 1
    hours[_row(hours, last), column, WHOLE] -= 1
    if len(hours) == 24:  # at each midnight, it starts again
        hours[0, column, WHOLE] += last // 24 - (first + 1) // 24


@inlined
def _row(hours: Any, hour: int) -> int:
    return hour % 24 if len(hours) == 24 else min(hour, len(hours) - 1)


@inlined
def _add(sums: Any, row: int, turnover: float, in_time: bool) -> None:
    sums[row, hourly.ORDERS] += 1
    sums[row, hourly.TURNOVERS] += turnover
    sums[row, hourly.MADE_CUTOFF] += in_time


@inlined
def _bin_of(x: float, lowest_octave: int, octaves: int, bin_bits: int) -> int:
    """A logarithmic bin number: the float's exponent and first bits."""
    number = (bits(x) >> (52 - bin_bits)) - ((1023 + lowest_octave) << bin_bits)
    return min(max(number, 0), (octaves << bin_bits) - 1)
