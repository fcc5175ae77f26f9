"""The answers and hints for notebooks 00a to 03."""

import math

from rmfs_lib.analysis.questions import max_arrival_rate
from rmfs_lib.course.marking import Function, Number
from rmfs_lib.warehouse import Warehouse


def _square_root_rule(tasks_per_hour: float, t_1: float, t_2: float) -> float:
    """The fraction for picker 1 at which the mean time's derivative is 0. It may exceed 1."""
    first, second = 3600 / t_1, 3600 / t_2
    spare = (first + second - tasks_per_hour) / (1 + math.sqrt(second / first))
    return (first - spare) / tasks_per_hour


ANSWERS: dict[str, Number | Function] = {
    "0.1": Number(
        lambda: (360 - 288) / (360 - 324),
        "The sojourn time is 1/(μ − λ). How much capacity is spare, before and after?",
        {"That is how the demand grows. The time grows with 1/(1 − ρ).": 324 / 288},
        tolerance=0.04,
    ),
    "0.2": Function(
        lambda tasks_per_hour, seconds_out: tasks_per_hour / 3600 * seconds_out,
        [(468, 120), (900, 45), (100, 7)],
        "Little's law: the mean number is the rate times the mean time.",
    ),
    "0.4": Function(
        lambda lam, t, deadline: math.exp(-(1 / t - lam) * deadline),
        [(0.08, 10, 60), (0.01, 25, 30)],
        "The sojourn time at the picker is exponential. Its rate is the spare capacity, μ − λ.",
        {
            "That is the wait before picking starts. Count the picking too.": lambda lam, t, d: (
                lam * t * math.exp(-(1 / t - lam) * d)
            ),
            "That is the on-time fraction.": lambda lam, t, d: -math.expm1((lam - 1 / t) * d),
            "That is the picking alone, without the queue.": lambda lam, t, d: math.exp(-d / t),
        },
    ),
    "1.1": Number(
        lambda: len(Warehouse(pick_stations=3).network().nodes),
        "Count the nodes along one branch of the diagram. Only `sp` is common to all.",
        {
            "J counts the inner nodes only, not the pool.": 20,
            "That is the combi layout. This one also has the trips to replenishment.": 16,
        },
        tolerance=0,
    ),
    "1.2": Function(
        lambda nodes, robots: sum(math.comb(nodes + n - 1, n) for n in range(robots + 1)),
        [(2, 1), (3, 2), (13, 17)],
        "Treat the pool as one more place where a robot can be.",
        {
            "That counts only the ways in which no robot is idle.": lambda j, n: math.comb(
                j + n - 1, n
            ),
            "Robots are alike: only the number at each node matters.": lambda j, n: (j + 1) ** n,
        },
    ),
    "1.4": Function(
        lambda lam, t_d, t_p: (1 - lam * (t_d + t_p)) * (1 + lam * t_d) * (1 + lam * t_p),
        [(0.0125, 30, 10), (0.03, 5, 20)],
        "Three states have an empty external queue. Start from the balance of the idle one.",
        {
            "That is the idle robot alone. It may also be busy while no task waits.": (
                lambda lam, d, p: 1 - lam * (d + p)
            ),
            "That treats the round trip as one exponential time, but it has two stages.": (
                lambda lam, d, p: 1 - (lam * (d + p)) ** 2
            ),
        },
    ),
    "2.1": Number(
        lambda: Warehouse().pick_time / Warehouse().replenishment_time,
        "Set the service demands of p1 and r1 equal.",
        {
            "Both kinds of station come in pairs, so the halves cancel.": 2 / 3,
            "That fraction saturates them at today's demand. Compare their bottleneck bounds.": 2
            / (0.13 * 30),
        },
        tolerance=0.02,
    ),
    "2.2": Function(
        lambda redo: 0.5 / (1 - redo),
        [(0.5,), (0.1,), (0.0,)],
        "The visit ratio of p1 now appears on both sides of its traffic equation.",
        {
            "A pick that is redone can fail again.": lambda redo: 0.5 * (1 + redo),
            "Only half of the tasks go to station 1.": lambda redo: 1 / (1 - redo),
        },
    ),
    "2.4": Function(
        lambda tasks_per_hour, t_1, t_2: min(1, _square_root_rule(tasks_per_hour, t_1, t_2)),
        [(468, 8, 12), (300, 5, 20), (50, 8, 12), (400, 10, 10)],
        "At the best split, spare capacities are in the ratio of the capacities' square roots.",
        {
            "A probability cannot exceed 1: at low demand the faster picker gets all.": (
                _square_root_rule
            ),
            "That makes the utilisations equal, which is best only at saturation.": (
                lambda _, t_1, t_2: t_2 / (t_1 + t_2)
            ),
        },
    ),
    "3.1": Number(
        lambda: 3600 * max_arrival_rate(Warehouse().network(), 34, "paper"),
        "It lies between X(17) and the bottleneck bound.",
        {
            "Twice the robots cannot break the bottleneck bound.": 2 * 477,
            "That is the bottleneck bound, which a fleet only approaches.": 720,
        },
        tolerance=0.03,
    ),
    "3.2": Function(
        lambda t_d, t_p: 2 / (t_d + t_p * (1 + t_p / (t_d + t_p))),
        [(30, 10), (5, 20)],
        "G(2) has three terms: both driving, one at each node, and both at the picker.",
        {
            "Two robots drive at once, so that state's weight is divided by 2.": lambda d, p: (
                (d + p) / (d * d + d * p + p * p)
            ),
            "That holds if the robots never meet at the picker.": lambda d, p: 2 / (d + p),
            "The capacity is G(1)/G(2), not its inverse.": lambda d, p: (
                (d * d / 2 + d * p + p * p) / (d + p)
            ),
        },
    ),
    "3.4": Function(
        lambda stations, demand, robots: robots / ((robots + stations - 1) * demand),
        [(2, 5, 17), (3, 4, 1), (5, 2.5, 8)],
        "Every state has the same weight, so G(N) is that weight times the number of states.",
        {
            "An arriving robot does not find itself: it sees N − 1 others.": lambda j, d, n: (
                n / ((n + j) * d)
            ),
            "That is the bottleneck bound, which a fleet only approaches.": lambda j, d, n: 1 / d,
        },
    ),
}
