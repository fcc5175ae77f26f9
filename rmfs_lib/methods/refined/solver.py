"""``method="refined"``: step (iii) in the equivalent, scaled for the departures' variability."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from rmfs_lib._frozen import Floats
from rmfs_lib.methods import stability
from rmfs_lib.methods.refined import error_bounds, rare_trips, turnover
from rmfs_lib.methods.refined.dispersion import Dispersion, Dispersions
from rmfs_lib.methods.refined.distribution import Reasons, TurnoverDistribution
from rmfs_lib.methods.refined.equivalent import ExponentialEquivalent, bounded
from rmfs_lib.methods.refined.fitted import (
    CAPACITY_UNCERTAINTY,
    FITTED,
    TANDEM,
    UNCERTAINTY,
    Constants,
    Corrections,
    TandemConstants,
)
from rmfs_lib.methods.refined.rare_trips import Backlog
from rmfs_lib.paper import step3_external_queue
from rmfs_lib.paper.network import Network
from rmfs_lib.results import ByNode, Result

NEVER = 1e-11  # once so few tasks wait, more robots change nothing inside


class Inside(NamedTuple):
    robots: int
    wait_factor: float
    inner_time: float
    lengths: Floats
    utilisations: Floats
    extra: Backlog
    corrections: Corrections
    dispersion: Dispersion
    parts: error_bounds.Parts
    doubt: str | None


class RefinedSolver:
    """The refined method for fleets of up to ``up_to``. ``of_rows`` has the tandems' constants."""

    def __init__(
        self,
        network: Network,
        up_to: int,
        constants: Constants = FITTED,
        of_rows: TandemConstants = TANDEM,
    ) -> None:
        self.network, self._constants, self._tandem_constants = network, constants, of_rows
        self._real = network  # where a subclass solves another in its place
        self._equivalent = equivalent = ExponentialEquivalent(network, up_to, constants, of_rows)
        self._rare = rare_trips.rare_trips(network)
        self._rare_trips = rare_trips.RareTrips(network, self._rare) if self._rare.any() else None
        self.capacity = equivalent.capacity
        if self._rare_trips and equivalent.general:
            self.capacity = bounded(network, self._rare_trips.capacity(self._rates_at_home))
        self._stable = stability.keeps_up(network, self.capacity)
        self._loads = network.arrival_rate / np.where(self._stable, self.capacity, np.inf)

        # A population of 7.6 is one of 8 whose last robot is 0.4 short; that much of a task waits.
        self._tops = np.maximum(np.ceil(equivalent.fleets_inside).astype(int), 1)
        self._shorts = self._tops - equivalent.fleets_inside
        log_loss = step3_external_queue.log_loss(network.arrival_rate, equivalent.closed.throughput)
        below = np.exp(log_loss)[self._tops - 1]
        odds = self._loads / (1 - self._loads)
        self._full = below * odds / (1 + below * odds)
        self._p_waits = self._full + self._shorts * below * (1 - self._full)
        self._waits = self._full * (odds + self._shorts) / network.arrival_rate

        needed = ~self._stable | (self._p_waits > NEVER)
        self._useful = np.maximum.accumulate(np.where(needed, np.arange(up_to + 1), 0)) + 1
        self._last: Inside | None = None

    @cached_property
    def _dispersions(self) -> Dispersions:
        return Dispersions(self._equivalent)

    @cached_property
    def _rates_at_home(self) -> Floats:
        """X(n) of the robots that are on no rare trip."""
        home, up_to = rare_trips.without(self.network, self._rare), len(self.capacity) - 1
        return ExponentialEquivalent(home, up_to, self._constants, self._tandem_constants).capacity

    @cached_property
    def capacity_corrections(self) -> Floats:
        return error_bounds.capacity_corrections(self._equivalent)

    @cached_property
    def margins(self) -> Floats:
        """The fraction by which each X(n) may be off."""
        fitted = np.linalg.norm(self.capacity_corrections.T * CAPACITY_UNCERTAINTY, axis=1)
        others = (
            error_bounds.jam_margins(self._equivalent),
            error_bounds.synchronisation_margins(self._equivalent),
        )
        return np.asarray(np.linalg.norm([fitted, *others], axis=0))

    def cause(self, robots: int) -> str:
        """Why this fleet's capacity has a margin."""
        return error_bounds.of_capacity(self._equivalent, robots)

    def corrections(self, robots: int) -> Corrections:
        """The effect of each correction on this fleet's turnover time."""
        return self._inside(robots).corrections

    def dispersion(self, robots: int) -> Dispersion:
        """The index of dispersion of the departures while none of so many robots is idle."""
        return self._dispersions.at(float(self._equivalent.fleets[robots]))

    def solve(self, robots: int) -> Result:
        useful = min(robots, int(self._useful[robots]))
        if self._last is None or self._last.robots != useful:
            self._last = self._inside(useful)
        inside = self._last
        extra = inside.extra if robots == useful else Backlog()
        wait = self._waits[robots] * inside.wait_factor + extra.outside / self.network.arrival_rate
        wait = max(float(wait), 0.0)
        p_wait = min(max(float(self._p_waits[robots] + extra.p_wait), 0.0), 1.0)
        return Result(
            method="refined",
            robots=robots,
            external_wait=wait,
            inner_time=inside.inner_time,
            wait_probability=p_wait,
            queue_length=ByNode(self.network.index, inside.lengths),
            utilisation=ByNode(self.network.index, inside.utilisations),
            doubt=self._doubt(inside),
            _analytic=TurnoverDistribution(partial(self._turnover, robots, inside, p_wait, wait)),
        )

    def _turnover(
        self, robots: int, inside: Inside, p_wait: float, wait: float
    ) -> tuple[turnover.Turnover, Reasons]:
        """The parts of the turnover time, with the means that ``solve`` gave, and their doubts."""
        real, equivalent, useful = self._real, self._equivalent, inside.robots
        top, short = int(self._tops[useful]), float(self._shorts[useful])
        queueing = inside.lengths / real.arrival_rate - self.network.demands
        visits = turnover.visits(real, equivalent.closed, top, short, p_wait, queueing)
        trip = self._dispersions.round_trip(equivalent.fleets[useful], inside.dispersion.queues)
        external = turnover.ExternalWait(real, p_wait, wait, float(self._loads[robots]), trip)
        parts = turnover.Turnover(real, visits, external)
        errors = Corrections(*np.multiply(inside.corrections, UNCERTAINTY))
        margin = math.hypot(*errors) if useful > 1 else 0.0
        return parts, Reasons(
            of_mean=stability.caveats(real, robots, self._doubt(inside)),
            margin=margin,
            cause=error_bounds.cause(equivalent, inside.parts, errors) if margin else "",
            departures=error_bounds.variable_departures(real) if robots > 1 else None,
            linked=float(equivalent.links @ parts.queueing) / (parts.queueing.sum() or 1),
        )

    def _doubt(self, inside: Inside) -> str | None:
        return inside.doubt

    def _inside(self, robots: int) -> Inside:
        """The closed equivalent's queues, mixed over step (iii)'s distribution of busy robots."""
        network, equivalent, rate = self.network, self._equivalent, self.network.arrival_rate
        closed = equivalent.closed
        p_wait = float(self._p_waits[robots])
        load = float(self._loads[robots])
        top, short, full = self._tops[robots], self._shorts[robots], self._full[robots]
        busy = np.append(
            (1 - full) * softmax(closed.log_weights(rate, top - 1)), (1 - short) * full
        )
        busy[-2] += short * full
        served = network.demands * (busy @ closed.throughput[: top + 1])
        queueing = closed.queue_lengths(busy) - served
        factors = equivalent.factors(top, queueing, p_wait)

        apart, slow = self._with_rare_trips(robots)
        dispersion = self._dispersions.at(float(equivalent.fleets[robots]), apart)
        scale = wait_factor(dispersion, robots, load, p_wait, self._wait_constants(dispersion))
        waiting, extra = self._within_fleet(robots, factors * queueing, slow)
        lengths = rate * network.demands + waiting
        utilisations = np.where(
            closed.is_station, rate * network.demands / network.servers, closed.utilisations(busy)
        )
        inner_time = float(network.timed_share @ lengths) / rate

        step3_queue = rate * float(self._waits[robots])
        outside = max(step3_queue * scale + extra.outside, 0.0)
        untreated = self._rare_trips is not None and not self._rare_trips.covers(robots)
        parts = error_bounds.Parts(
            robots=robots,
            load=load,
            p_wait=p_wait,
            timed=outside + rate * inner_time,
            outside=outside,
            step3_queue=step3_queue,
            wait_factor=scale,
            dispersion=dispersion.total,
            rare=None if untreated else slow.outside + slow.inside,
            queueing=queueing,
            factors=factors,
            sensitivity=equivalent.sensitivity(top, queueing),
        )
        corrections = error_bounds.corrections(equivalent, parts, float(self.margins[robots]))
        errors = Corrections(*np.multiply(corrections, UNCERTAINTY))
        margin = math.hypot(*errors)
        doubt = (
            error_bounds.of_turnover(equivalent, parts, errors, margin)
            if margin > error_bounds.TOLERANCE
            else None
        )
        return Inside(
            robots,
            scale,
            inner_time,
            lengths,
            utilisations,
            extra,
            corrections,
            dispersion,
            parts,
            doubt,
        )

    def _with_rare_trips(self, robots: int) -> tuple[Floats | float, Backlog]:
        """The trips that ``rare_trips`` takes over from the dispersion, and what they add."""
        if not (self._rare_trips and self._rare_trips.covers(robots)):
            return 0.0, Backlog()
        if self._p_waits[robots] * self._rare_trips.length < 1e-4 * self.network.demands.sum():
            return self._rare, Backlog()
        rates = self._rates_at_home[: robots + 1]
        return self._rare, self._rare_trips.extra(rates, float(self._loads[robots]))

    def _wait_constants(self, dispersion: Dispersion) -> Constants:
        """The constants of the wait, moved towards those of tandems."""
        c, tandem, weight = self._constants, self._tandem_constants, self._equivalent.tandem_weight
        decay = tandem.high_scv_route_decay if dispersion.route > 1 else tandem.low_scv_route_decay
        return c._replace(
            route_fade=c.route_fade + weight * (decay - c.route_fade),
            swing_lag=c.swing_lag + weight * (tandem.relaxation_weight - c.swing_lag),
        )

    def _within_fleet(self, robots: int, waiting: Floats, slow: Backlog) -> tuple[Floats, Backlog]:
        """The queues, and what of them is in truth outside because the fleet is not that large."""
        if (total := float(waiting.sum())) < 1e-12:
            return waiting, slow
        wanted = max(total + slow.inside, 0.0)
        room = max(robots - self.network.arrival_rate * float(self.network.demands.sum()), 0.0)
        held = min(wanted, room)
        return waiting * (held / total), slow._replace(outside=slow.outside + wanted - held)


def wait_factor(
    dispersion: Dispersion, robots: int, load: float, p_wait: float, constants: Constants
) -> float:
    """The refined external waiting time over that of step (iii).

    In heavy traffic, and for one robot at any load, it is (1 + I) / 2. At lighter loads a busy
    period is too short for all of I to count.
    """
    busy_period = (1 + dispersion.total) / (1 - load) ** 2  # tasks
    route = (dispersion.route - 1) * math.pow(p_wait, constants.route_fade * (1 - 1 / robots))
    discount = 1 + constants.swing_lag * dispersion.relaxation_times / busy_period
    return 1 + (route + float((dispersion.queues / discount).sum())) / 2
