"""The answers and hints for notebooks 04 to 07."""

import math

import numpy as np

from rmfs_lib.analysis.questions import analyse
from rmfs_lib.analysis.sweeps import sweep
from rmfs_lib.course.marking import Function, Number
from rmfs_lib.paper.network import POOL, Network, Node
from rmfs_lib.warehouse import Warehouse


def _paper_wait(orders_per_hour: float) -> float:
    return analyse(Warehouse(orders_per_hour=orders_per_hour).network(), 17, "paper").external_wait


def _fleet_to_match_combi() -> int:
    networks = Warehouse(to_replenishment_time=103.5).networks().values()
    two, combi = (sweep(network, range(17, 30), "paper").turnover for network in networks)
    return int((two <= combi[17]).idxmax())


def _cut_until_return() -> float:
    networks = [network.replace(done_after=[]) for network in Warehouse().networks().values()]
    two, combi = (analyse(network, 17, "paper").turnover for network in networks)
    return 100 * (1 - combi / two)


def _erlang_loss(a: float, trip: float, robots: int) -> float:
    lost = 1.0
    for n in range(1, robots + 1):
        lost = a * trip * lost / (n + a * trip * lost)
    return lost


def _largest_offer() -> float:
    demand, constants, capacities = 0.03, np.array([1, 10, 400]), np.array([0, 0.1, 0.025])
    return float(np.roots((constants * (capacities - demand))[::-1]).max())


def _wait_for_one_robot(rate: float, t_d: float, t_p: float) -> float:
    return rate * (t_d**2 + t_d * t_p + t_p**2) / (1 - rate * (t_d + t_p))


def _turnover_with_a_way_back() -> float:
    out, back = Node("out", 20, servers=math.inf), Node("back", 10, servers=math.inf)
    routing = {POOL: {"out": 1}, "out": {"pick": 1}, "pick": {"back": 1}, "back": {POOL: 1}}
    network = Network([out, Node("pick", 10), back], routing, 0.05, done_after=["pick"])
    return analyse(network, 3, "paper").turnover


ANSWERS: dict[str, Number | Function] = {
    "4.1": Number(
        lambda: 3600 * (analyse(Warehouse().network(), 200, "paper").adjusted_rate or 0),
        "With robots to spare, how many of the offered tasks are lost?",
        {
            "That is where the capacity goes. The accepted rate must still equal the demand.": 720,
            "It grows without bound as robots get scarce, not plentiful.": math.inf,
            "That is the capacity of 17 robots. This fleet keeps growing.": 477,
        },
        tolerance=0.001,
    ),
    "4.2": Function(
        _erlang_loss,
        [(0.1, 40, 5), (0.02, 30, 1), (0.5, 20, 12)],
        "Here X(i) = i / trip. Divide the weight of 'all robots busy' by the sum of all weights.",
        {
            "All robots drive at once, so X(i) grows with i.": lambda a, t, n: (
                (a * t) ** n / sum((a * t) ** i for i in range(n + 1))
            ),
            "That is the fraction accepted, not the blocking probability.": lambda a, t, n: (
                1 - _erlang_loss(a, t, n)
            ),
            "The sum of the weights starts at no robot at work.": lambda a, t, n: (
                (a * t) ** n
                / math.factorial(n)
                / sum((a * t) ** i / math.factorial(i) for i in range(1, n + 1))
            ),
        },
    ),
    "4.4": Number(
        _largest_offer,
        "Get G(1) and G(2) from the capacities. The offered rate then solves a quadratic.",
        {"That offered rate works, but there is a larger one.": 0.05},
    ),
    "5.1": Number(
        lambda: 3600 * 5 / (15 + 25),
        "No robot queues in this subnetwork. How often does each robot come round?",
        {
            "That is one robot's rate. All five move at once.": 3600 / 40,
            "An infinite-server node is no bottleneck, however many robots are there.": 3600 / 25,
        },
        tolerance=0.001,
    ),
    "5.2": Function(
        lambda n, t: n / (n + 1) / t,
        [(2, 10), (1, 10), (7, 4)],
        "All ways to divide n robots between the two stations have the same weight. Count them.",
        {
            "That is the bottleneck bound. But a station is sometimes empty.": lambda n, t: 1 / t,
            "That holds for infinite-server nodes. These have one server each.": lambda n, t: (
                n / (2 * t)
            ),
        },
    ),
    "5.4": Function(
        lambda t_d, t_p: 1 / (t_p + t_d / 2 * math.exp(-t_p / t_d)),
        [(30, 10), (5, 8), (12, 12)],
        "A cycle is one pick, and then an idle period if the other robot is still driving.",
        {
            "That holds for exponential picks.": lambda d, p: (d + p) / (d**2 / 2 + d * p + p**2),
            "While the picker is idle, both robots are driving.": lambda d, p: (
                1 / (p + d * math.exp(-p / d))
            ),
        },
    ),
    "6.1": Number(
        lambda: 100 * (1 - _paper_wait(459) / _paper_wait(468)),
        "What happens to the spare capacity, which stands in the denominator?",
        {"The wait follows the spare capacity, not the demand.": 2},
        tolerance=0.1,  # a prediction: "it halves" is right
    ),
    "6.2": Function(
        lambda p_wait, capacity, rate, seconds: p_wait * math.exp((rate - capacity) * seconds),
        [(0.6, 0.15, 0.13, 60), (0.9, 0.5, 0.4, 5)],
        "A task that has to wait, waits an exponential time. Its mean is given above.",
        {
            "Only some of the tasks have to wait at all.": lambda p, x, lam, t: math.exp(
                (lam - x) * t
            ),
            "Use the mean wait of those that do wait.": lambda p, x, lam, t: (
                p * math.exp((lam - x) * t / p)
            ),
        },
    ),
    "6.4": Function(
        _wait_for_one_robot,
        [(0.02, 30, 10), (0.05, 4, 7), (0.01, 20, 20)],
        "The mean square of the round trip is its variance plus its squared mean.",
        {
            "That is step (iii), which takes the round trip for exponential.": lambda lam, d, p: (
                lam * (d + p) ** 2 / (1 - lam * (d + p))
            ),
            "That holds for a constant round trip. Add its variance.": lambda lam, d, p: (
                lam * (d + p) ** 2 / (2 * (1 - lam * (d + p)))
            ),
        },
    ),
    "7.1": Number(
        _fleet_to_match_combi,
        "By Little's law, how many robots are on that trip at any moment?",
        {
            "One more is enough on the paper's floor. This trip holds more robots.": 18,
            "Give the whole fleet, not the robots added.": 3,
        },
        tolerance=0,
    ),
    "7.2": Number(
        _cut_until_return,
        "Use 17 robots and method='paper' in both layouts, and give the cut in per cent.",
        {"That turnover time still ends at picking. `replace` returns a new network.": 62},
        tolerance=0.003,
    ),
    "7.4": Number(
        _turnover_with_a_way_back,
        "Check step (i) first: in the last round, the times of all nodes and the pool add to 60 s.",
        {
            "The turnover time ends before the way back.": 81.7,
            "In step (i) the pool's mean is one over the adjusted rate, not the demand.": 70.7,
            "That is the external waiting time. Add the inner processing time.": 37.3,
        },
        tolerance=0.003,
    ),
}
