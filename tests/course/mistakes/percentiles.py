import math

import sympy as sp
from scipy import integrate, stats

share, rate, t_p = sp.symbols("share rate t_p")


def late_by_convolution(p_wait, v, t_d, y):
    both = integrate.quad(lambda x: math.exp(-x / v - (y - x) / t_d) / v, 0, y)[0]
    return (1 - p_wait) * math.exp(-y / t_d) + p_wait * (math.exp(-y / v) + both)


MISTAKES = {
    "16.1": (174, "spread"),
    "16.2": (lambda share, rate, t_p: -t_p * math.log(1 - share), "without the queue"),
    "16.4": (
        lambda p, v, t_d, y: p * math.exp(-y / v) + (1 - p) * math.exp(-y / t_d),
        "still drive",
    ),
}

NEAR_MISSES = {
    "16.1": [86, 120, 156],
    "16.2": [
        lambda share, rate, t_p: 3 * t_p / (1 - rate * t_p),
        lambda share, rate, t_p: -math.log(1 - share) * rate * t_p**2 / (1 - rate * t_p),
    ],
    "16.4": [
        lambda p, v, t_d, y: math.exp(-y / (t_d + p * v)),
        lambda p, v, t_d, y: late_by_convolution(1, v, t_d, y),
    ],
}

EQUIVALENTS = {
    "16.1": [130, 138.5, 150],
    "16.2": [
        lambda share, rate, t_p: stats.expon.ppf(share, scale=1 / (1 / t_p - rate)),
        sp.log(1 / (1 - share)) / (1 / t_p - rate),
    ],
    "16.4": [late_by_convolution],
}
