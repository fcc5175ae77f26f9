"""The answers and hints for notebook 16."""

import math

from rmfs_lib.course.marking import Function, Number


def _sojourn_quantile(share: float, rate: float, t_p: float) -> float:
    return -math.log(1 - share) * t_p / (1 - rate * t_p)


def _fraction_late(p_wait: float, v: float, t_d: float, y: float) -> float:
    both = (v * math.exp(-y / v) - t_d * math.exp(-y / t_d)) / (v - t_d)
    return (1 - p_wait) * math.exp(-y / t_d) + p_wait * both


ANSWERS: dict[str, Number | Function] = {
    "16.1": Number(
        lambda: 18.4 + 34.5 + _sojourn_quantile(0.95, 0.065, 10),
        "The two trips now take 52.9 s. How long do the slowest 5% stay at the picker?",
        {
            "The mean stays as it was, but a percentile depends on the spread too.": 174,
            "That is the mean. The time at the picker still varies.": 81,
        },
        tolerance=0.1,
    ),
    "16.2": Function(
        _sojourn_quantile,
        [(0.95, 0.065, 10), (0.5, 0.02, 30), (0.99, 0.1, 4)],
        "A robot that finds k others stays for k + 1 picks. Sum the geometric series.",
        {
            "That is the pick alone, without the queue.": lambda share, rate, t_p: (
                -math.log(1 - share) * t_p
            ),
            "That fraction takes longer than your time.": lambda share, rate, t_p: (
                _sojourn_quantile(1 - share, rate, t_p)
            ),
        },
    ),
    "16.4": Function(
        _fraction_late,
        [(0.4, 20, 30, 100), (0.9, 200, 40, 60), (0.1, 5, 12, 8)],
        "A task that waits has the sum of two exponential times. Split that into two fractions.",
        {
            "A task that has waited must still drive.": lambda p_wait, v, t_d, y: (
                (1 - p_wait) * math.exp(-y / t_d) + p_wait * math.exp(-y / v)
            ),
            "That is the fraction that is on time.": lambda p_wait, v, t_d, y: (
                1 - _fraction_late(p_wait, v, t_d, y)
            ),
        },
    ),
}
