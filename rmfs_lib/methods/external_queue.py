"""Steps (ii) and (iii): one node of rate X(n) replaces the network, and tasks queue for it.

Tasks in the system then form a birth-death chain with birth rate λ and death rate X(min(k, N)).
Its weights up to N are those of the loss system, and beyond N they fall by ρ = λ / X(N).
"""

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.product_form import ClosedNetwork


def log_loss(closed: ClosedNetwork) -> Floats:
    """log w_N / (w_0 + ... + w_N) for every N: the share that a loss system would turn away."""
    log_weights = closed.log_weights(closed.network.arrival_rate)
    return log_weights - np.logaddexp.accumulate(log_weights)


def wait(arrival_rate: float, capacity: float, loss: float) -> tuple[float, float]:
    """The probability of waiting for a robot, and the mean wait of all tasks."""
    load = arrival_rate / capacity
    probability = loss / (1 - load + load * loss)
    return probability, probability / (capacity - arrival_rate)
