"""Everything empirical in the refined method.

``make calibration`` fits these by least squares to random warehouses simulated for the purpose,
and to the known capacity of the M/G/1 queue with a finite source. The formulas that hold them
were chosen among a dozen or so, on the same cases and on some 450 more small ones. Neither the
paper's warehouse nor any case on which the method is judged took part in either step.

No constant has any effect with one robot, with one exponential trip, or with a very large fleet
and one-person stations.
"""

from typing import NamedTuple


class Constants(NamedTuple):
    # The wait. See ``solver.regularity``.
    route_fade: float  # a regular route helps less when few tasks wait
    swing_lag: float  # a station's slow swings count less in a short spell of waiting

    # A general station's queue. See ``twin.Twin._factor``.
    borrowing: float  # its arrivals inherit the variability of other busy stations
    echo: float  # its own rhythm comes back to it with the robots...
    blur: float  # ...unless the trips scramble it
    bend: float  # in a closed network, regularity helps more than irregularity hurts
    pooling: float  # with several servers, the distribution matters less


FITTED = Constants(
    route_fade=0.11, swing_lag=1.97, borrowing=0.34, echo=0.87, blur=1.52, bend=0.29, pooling=0.54
)
