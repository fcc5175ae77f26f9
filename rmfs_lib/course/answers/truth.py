"""The answers and hints for notebooks 08 and 09."""

import math

from rmfs_lib.analysis.questions import analyse
from rmfs_lib.course.marking import Function, Number
from rmfs_lib.paper.network import Network, Node


def _tiny_wait_probability() -> float:
    nodes = [Node("drive", 30, math.inf), Node("pick", 10)]
    routing = {"0": {"drive": 1.0}, "drive": {"pick": 1.0}, "pick": {"0": 1.0}}
    return analyse(Network(nodes, routing, 0.03), 2, "exact").wait_probability


def _variance_inflation(alpha: float, tasks: int) -> float:
    return 1 + 2 * sum((1 - j / tasks) * alpha**j for j in range(1, tasks))


def _wait_for_one_robot(rate: float, drive: float, pick: float) -> float:
    """By Pollaczek and Khinchine, from the round trip's second moment."""
    trip = drive + pick
    return rate * (trip**2 + drive**2 + pick**2) / (2 * (1 - rate * trip))


ANSWERS: dict[str, Number | Function] = {
    "8.1": Number(
        lambda: 1e6 * (8 / 2) ** 2,
        "How does the half-width of a mean shrink with the size of the sample?",
        {
            "The half-width falls with the square root of the run's length.": 4e6,
            "Give the number of tasks, not of millions.": 16,
            "Give the length of the whole run, with the first million.": 15e6,
        },
        tolerance=0.01,
    ),
    "8.2": Function(
        lambda wait, service, gap: max(0, wait + service - gap),
        [(5, 10, 3), (2, 4, 30), (0, 8, 1), (2.5, 0.75, 3.125), (1, 9, 4)],
        "Draw a time line from the first task's arrival. When is the server free again?",
        {"A wait cannot be negative: the server idles instead.": lambda w, s, g: w + s - g},
    ),
    "8.4": Function(
        _variance_inflation,
        [(0.5, 4), (0.9, 25), (0.99, 199), (0.3, 1)],
        "Multiply the sum of (M − j) αʲ by 1 − α. A batch of one task must give 1.",
        {
            "That is the limit for an endless batch. A finite one has fewer distant pairs.": (
                lambda alpha, tasks: (1 + alpha) / (1 - alpha)
            ),
            "Only M − j pairs of tasks are j apart, so weight each correlation by 1 − j/M.": (
                lambda alpha, tasks: 1 + 2 * (alpha - alpha**tasks) / (1 - alpha)
            ),
            "Each pair of tasks counts twice among the covariances.": (
                lambda alpha, tasks: (1 + _variance_inflation(alpha, tasks)) / 2
            ),
        },
    ),
    "9.1": Number(
        lambda: math.comb(7 + 32 - 1, 32) / math.comb(7 + 16 - 1, 16),
        "The number of phases is the binomial coefficient of notebook 01, with J = 7.",
        {
            "The ways to spread the robots grow much faster than their number.": 2,
            "The sixth power is right for large fleets, but 16 is not yet large.": 64,
        },
        tolerance=0.2,
    ),
    "9.2": Number(
        _tiny_wait_probability,
        "Add up p over the states in which an arriving task finds no idle robot.",
        {
            "At level 2 nobody is waiting yet, but the next task will have to.": 0.289,
            "That is the paper's approximation, or rounded too far. Pass the sum itself.": 0.4897,
        },
        tolerance=0.002,
    ),
    "9.4": Function(
        _wait_for_one_robot,
        [(0.02, 30, 10), (0.05, 4, 9), (0.1, 2.5, 2.5)],
        "Find the mean level, take away the task that has the robot, and use Little's law.",
        {
            "That is the paper's method, which takes the whole round trip for exponential.": (
                lambda rate, drive, pick: rate * (drive + pick) ** 2 / (1 - rate * (drive + pick))
            ),
            "That is the turnover time. The task that has the robot is not waiting for it.": (
                lambda rate, drive, pick: _wait_for_one_robot(rate, drive, pick) + drive + pick
            ),
            "That is the number of waiting tasks. Little's law turns it into a time.": (
                lambda rate, drive, pick: rate * _wait_for_one_robot(rate, drive, pick)
            ),
        },
    ),
}
