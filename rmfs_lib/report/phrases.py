"""Figures as the report words them, so that each is put in one way throughout."""

import math
import re
from collections.abc import Sequence

from rmfs_lib.report.check import spans
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target

S = "\N{NO-BREAK SPACE}s"


def share(x: float) -> str:
    """Never 100% unless it is all."""
    return f"{min(x, 0.999) if x < 1 else 1:.1%}"


def growth(x: float) -> str:
    """Rounded down, so that it promises no more than was found."""
    return f"about {math.floor(round(100 * x, 6)):,}%" if x >= 0.01 else "under 1%"


def measure(target: Target) -> str:
    """The name of the figure that the target is about."""
    if target.quantile is None:
        return "mean turnover"
    number = f"{100 * target.quantile:g}"
    ending = {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th")
    return f"{number}{'th' if number[-2:-1] == '1' else ending} percentile"


def interval(target: Target, run: Run) -> str:
    """That figure's 95% interval, with enough digits to keep each end on its side of the target.

    Its ends are given since a quantile's interval is uneven, and ± its longer half could seem to
    cross a target that it is clear of.
    """
    ends, goal = target.interval(run), target.turnover
    digits = 0 if ends[1] - ends[0] > 10 else 1
    while digits < 6 and any((round(x, digits) - goal) * (x - goal) <= 0 for x in ends):
        digits += 1
    low, high = (f"{max(x, 0):,.{digits}f}" for x in ends)
    if math.isinf(ends[1]) or (not run.reliable and ends[0] > goal):  # its backlog still builds
        return f"more than {low}{S}"
    return f"{low} to {high}{S}"


def plainly(words: str) -> str:
    """With a station's name in place of its node's."""
    kinds = {"p": "picking", "r": "replenishment"}
    words = re.sub(r"'([pr])(\d+)'", lambda name: f"{kinds[name[1]]} station {name[2]}", words)
    return words.replace("'chargers'", "the chargers")


def listed(words: Sequence[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def stretches(hours: list[int]) -> str:
    """Hours of the day, as in "from 09:00 to 11:00 and from 17:00 to 18:00"."""
    if len(hours) == 24:
        return "at all hours"
    return listed([f"from {start:02}:00 to {end:02}:00" for start, end in spans(hours)])
