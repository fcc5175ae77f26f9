"""Everything empirical in the refined method: seven constants. ``make calibration`` fits them.

They are fitted by least squares to random warehouses simulated for the purpose, and to the known
capacity of the M/G/1 queue with a finite source. The formulas that hold them were chosen among a
dozen or so, on the same cases and on some 450 more small ones. Neither the paper's warehouse nor
any case on which the method is judged took part.

No constant has any effect with one robot, with one exponential trip, or with a very large fleet
and single-server stations.
"""

from typing import NamedTuple


class Constants(NamedTuple):
    # The external waiting time. See ``solver.wait_factor``.
    route_fade: float  # the route's part of the dispersion counts less when few tasks wait
    swing_lag: float  # a queue's part counts less if its relaxation time exceeds a busy period

    # A general station's queue. See ``ExponentialEquivalent._factor``.
    borrowing: float  # its arrivals inherit the variability of other busy stations
    echo: float  # its own variability is fed back to it by the circling robots...
    blur: float  # ...less so if the travel times vary
    bend: float  # in a closed network, a low scv helps more than a high one hurts
    pooling: float  # with several servers, the distribution matters less


FITTED = Constants(
    route_fade=0.11, swing_lag=1.97, borrowing=0.34, echo=0.87, blur=1.52, bend=0.29, pooling=0.54
)
