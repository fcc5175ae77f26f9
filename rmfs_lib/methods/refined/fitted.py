"""Everything empirical in the refined method. ``make calibration`` fits it.

``FITTED`` is fitted by least squares to random warehouses simulated for the purpose, and to the
known capacity of the M/G/1 queue with a finite source. The formulas that hold it were chosen among
a dozen or so, on the same cases and on some 450 more small ones. ``TANDEM`` and its formulas come
from random lines and loops, and the shares from both sets. Neither the paper's warehouse nor any
case on which the method is judged took part.

No constant has any effect with one robot, with one exponential trip, or with a very large fleet
and one-person stations that do not stand in tandem.
"""

from typing import NamedTuple


class Constants(NamedTuple):
    # The wait. See ``solver.regularity``.
    route_fade: float  # a regular route helps less when few tasks wait
    swing_lag: float  # a station's slow swings count less in a short spell of waiting

    # A general station's queue. See ``ExponentialEquivalent._factor``.
    borrowing: float  # its arrivals inherit the variability of other busy stations
    echo: float  # its own rhythm comes back to it with the robots...
    blur: float  # ...unless the trips scramble it
    bend: float  # in a closed network, regularity helps more than irregularity hurts
    pooling: float  # with several servers, the distribution matters less


FITTED = Constants(
    route_fade=0.11, swing_lag=1.97, borrowing=0.34, echo=0.87, blur=1.52, bend=0.29, pooling=0.54
)


class TandemConstants(NamedTuple):
    # How opaque one node is to another. See ``tandem.Tandem``.
    softness: float  # a station as busy as the next hides only part of what came before it...
    onset: float  # ...unless both are nearly constant
    scramble: float  # a trip blurs a rhythm by its spread
    delay: float  # a robot that is long in coming back counts as a new arrival
    skew: float  # a very irregular trip does less of both...
    patience: float  # ...and so does any trip for a station with a long queue

    # From the scv of arrivals and services to a queue.
    calm: float  # regular arrivals help most at a light load
    pooling: float  # with several servers, the distribution matters less

    # With no robot idle.
    closed_calm: float  # ``calm`` again
    closed_pooling: float  # and ``pooling``
    room: float  # a queue swings only as far as there are robots elsewhere...
    serving: float  # ...of which those that do not wait count so much
    many_regular: float  # the power of a factor below 1...
    few_regular: float  # ...and what a small fleet adds to it
    many_irregular: float  # the same above 1
    few_irregular: float
    spare_servers: float  # servers that a small fleet cannot fill make the distribution matter less
    small_fleet: float  # a long service cannot hold up more robots than there are...
    smallness: float  # ...which fades with this power of the fleet

    # Between the two. See ``ExponentialEquivalent.factors`` and ``solver.regularity``.
    closing: float  # how soon the closed network's factors take over as tasks start to wait
    regular_fade: float  # ``route_fade`` for a regular route
    irregular_fade: float  # and for an irregular one
    swing_lag: float  # as in ``Constants``


TANDEM = TandemConstants(
    softness=0.88,
    onset=0.05,
    scramble=3.4,
    delay=1.8,
    skew=0.28,
    patience=2.48,
    calm=0.24,
    pooling=0.07,
    closed_calm=0.43,
    closed_pooling=0.32,
    room=0.8,
    serving=0.32,
    many_regular=1.34,
    few_regular=-0.32,
    many_irregular=1.18,
    few_irregular=-1.36,
    spare_servers=0.35,
    small_fleet=4.42,
    smallness=3.44,
    closing=0.6,
    regular_fade=0.09,
    irregular_fade=0.16,
    swing_lag=21.15,
)


class CapacityCorrections(NamedTuple):
    """Corrections to the capacity: for regular and for irregular stations, apart or in tandem."""

    regular: float
    irregular: float
    regular_tandem: float
    irregular_tandem: float
    few_regular: float  # the same, divided by the fleet, as the next three are
    few_irregular: float
    servers: float  # stations with several servers
    seldom: float  # stations with rare, long services
    large_tandem: float  # tandems in a network too large for ``tandem``


class Corrections(NamedTuple):
    """Corrections to the turnover. See ``error_bounds.corrections``."""

    capacity: float  # the capacity's margin, magnified by the load
    held_back: float  # and as it is
    servers: float  # general times at a station with several servers
    pooled: float  # what the warehouse's formula takes off an irregular station's queue
    closed: float  # general times while tasks wait
    rivals: float  # the same where several queues compete for the robots
    calmed: float  # queues that earlier stations shorten
    stirred: float  # or lengthen
    loose: float  # what hangs on which of two stations is the slower
    closing: float  # what hangs on whether robots are idle
    branches: float  # links too weak for ``tandem``
    revisits: float  # a clock that times only some of the visits to a station
    regular: float  # the wait that regular returns save
    irregular: float  # or that irregular ones add
    faded: float  # the part of the dispersion that was faded out
    rare_trips: float  # what rare trips add
    shapes: float  # the same if any time is not exponential
    large_tandem: float  # tandems in a network too large for ``tandem``
    many_away: float  # rare trips in a fleet too large for ``rare_trips``
    crowding: float  # a fleet beyond the one that does the most


# The share of each correction that it may be wrong by.
CAPACITY_SHARES = CapacityCorrections(
    regular=0.04,
    irregular=0.1,
    regular_tandem=0.11,
    irregular_tandem=0.56,
    few_regular=0.49,
    few_irregular=0.48,
    servers=2.19,
    seldom=0.27,
    large_tandem=1.0,
)
SHARES = Corrections(
    capacity=1.28,
    held_back=0.25,
    servers=0.07,
    pooled=2.56,
    closed=0.53,
    rivals=0.18,
    calmed=0.17,
    stirred=0.07,
    loose=0.58,
    closing=0.81,
    branches=0.26,
    revisits=0.87,
    regular=0.08,
    irregular=0.22,
    faded=0.63,
    rare_trips=0.13,
    shapes=0.09,
    large_tandem=1.0,
    many_away=1.0,
    crowding=1.0,
)
