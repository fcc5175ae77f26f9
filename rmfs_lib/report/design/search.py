"""Sizing a site's designs with bounded effort: the surrogate proposes, and simulation decides."""

import math
from functools import cache
from typing import NamedTuple

from rmfs_lib import _search, checks
from rmfs_lib.methods.refined.validity import Validity
from rmfs_lib.operations import HOUR, Operations
from rmfs_lib.operations.day import SHORTEST_QUEUE
from rmfs_lib.paper.network import Network
from rmfs_lib.report.design.designs import Design, Site
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.report.parts.stations import ceilings, utilisations
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import fluid
from rmfs_lib.sizing.budget import Budget, BudgetError
from rmfs_lib.sizing.evaluator import CONFIRM, Evaluator
from rmfs_lib.sizing.surrogate import Surrogate

FULL = 0.97  # the highest load of an option, unless the site already bears more
FEW = 3  # options in a list
ABOVE = 1.05  # times the estimated fleet: the first that is tried
MOST_SIZE = 60_000  # of all the networks that the surrogate sizes in one stage; see ``_size``
RESOLUTION = 0.008  # of a large fleet


class Candidate(NamedTuple):
    """A design that can be built. Its evaluator has its network and its operations."""

    evaluator: Evaluator
    loads: dict[str, float]  # in the long run or, if that is more, while clearing for a cut-off
    peak: float  # tasks a second that it must get through at times


class Search:
    """One site's search, which keeps what it has simulated.

    Attributes:
        found: The designs that meet the target, each with the run of its smallest fleet.
        budget: That of the current stage of the search; see ``start``.
        cut_short: The designs of which it could not afford a run that it wanted.
        exact: Whether the surrogate needs no calibration: for a mean under steady demand, on a
            network within its range.
    """

    def __init__(self, plan: Plan) -> None:
        self.plan, self.site = plan, Site(plan.warehouse, plan.operations)
        now = self.site.now
        self.found = {now: plan.run} if plan.sizing and plan.sizing.confirmed else {}
        self.rules = list(dict.fromkeys([now.dispatch, SHORTEST_QUEUE]))
        in_range = not Validity(plan.network).of_network(checks.MAX_ROBOTS)
        self.exact = in_range and plan.operations is None and plan.target.quantile is None
        self.budget, self.cut_short = Budget(0), set[Design]()
        self._size_left: float = MOST_SIZE
        self._per_busy_robot = 1.0  # the last estimate's fleet, from which the next search starts
        self.candidate = cache(self._candidate)
        self._surrogate, self._estimate = cache(self._surrogate_of), cache(self._estimate_at)
        self._demand = (plan.operations or Operations()).demand(plan.network.arrival_rate)
        self._rates = {now.dispatch: self._demand.mean / HOUR}  # the steady ones, by rule
        if self.found:
            self.calibrate(now)
        elif plan.target.turnover is None and (built := self.candidate(now)):
            self._rates[now.dispatch] = built.peak

    def start(self, part: str, share: float = 1.0) -> None:
        """Begin a stage, with that fraction of a part's budget."""
        whole, budget = self.plan.new_budget(part), self.budget  # which the evaluators share
        budget.tasks, budget.longest, budget.spent = share * whole.tasks, whole.longest, 0.0
        self._size_left = share * MOST_SIZE

    @property
    def spent(self) -> float:
        """The fraction of this stage's budget that is gone."""
        return self.budget.spent / self.budget.tasks

    @property
    def may_estimate(self) -> bool:
        """On a large site, the surrogate's effort needs a bound too."""
        return self._size_left > 0

    def _candidate(self, design: Design) -> Candidate | None:
        """None if the site does not allow it, or it is beyond the model's limits."""
        if not self.site.allows(design):
            return None
        try:
            site, day = self.site.built(design)
            evaluator = self.plan.rough(site.network(), day, self.budget)
        except ValueError:
            return None
        evaluator.rule = CONFIRM
        self._size_left -= _size(evaluator.network) / 8  # building it takes time too
        network, target, peak = evaluator.network, self.plan.target, self._demand.peak / HOUR
        loads = utilisations(network, day)
        if day and target.turnover is None:
            peak = fluid.clearing_rate(network, day, target.quantile or 1)
            most = ceilings(day.routed(day.per_line(network)), Operations())
            loads = {kind: max(load, HOUR * peak / most[kind]) for kind, load in loads.items()}
        return Candidate(evaluator, loads, peak)

    def loads(self, design: Design) -> dict[str, float]:
        """By kind of station."""
        return built.loads if (built := self.candidate(design)) else {"picking": math.inf}

    def copes(self, design: Design, *kinds: str, limit: float = FULL) -> bool:
        """Whether the design is possible, and these kinds of station (or all) bear their load."""
        own, most = self.loads(self.site.now), math.inf if self.plan.sizing else 1
        return self.candidate(design) is not None and all(
            load <= limit or (limit == FULL and load <= own.get(kind, 0) + 1e-12 < most)
            for kind, load in self.loads(design).items()
            if kind in kinds or not kinds
        )

    def offered_load(self, design: Design) -> float:
        """The robots that are at work on average, even if none queues and all visits are full."""
        if (built := self.candidate(design)) is None:
            return math.inf
        day = built.evaluator.operations or Operations()
        return day.per_line(built.evaluator.network).offered_load

    def too_far(self, design: Design) -> bool:
        """Whether driving and picking alone take longer than a target for the mean."""
        built, target = self.candidate(design), self.plan.target
        if built is None or target.quantile or (built.evaluator.operations and self.site.drawn):
            return False  # on a drawing, operations may favour the near stations
        network = built.evaluator.network
        return bool(network.timed_visits @ network.means > target.seconds)

    def estimate(self, design: Design) -> float:
        """The surrogate's fleet, with a fraction. Infinite if none seems to do, or it may not."""
        rate = self._rates.get(design.dispatch, self._rates[self.site.now.dispatch])
        return self._estimate(design, rate)

    def calibrate(self, design: Design) -> None:
        """Take the steady rate at which a design needs the fleet that simulation has found."""
        if (self.exact and design.dispatch != SHORTEST_QUEUE) or not self.may_estimate:
            return
        surrogate, robots = self._surrogate(design), self.found[design].robots
        self._size_left -= 10 * _size(surrogate.network)  # each rate needs a solver of its own
        least = 0.1 * self._demand.daily / HOUR

        def enough(growth: float) -> bool:
            figure = surrogate.at_rate((1 + growth) * least).figure(robots)
            return figure <= surrogate.target.seconds

        if enough(0):
            most = surrogate.network.ceiling / least - 1
            growth = _search.most_growth(enough, most, step=7, precision=0.01)
            self._rates[design.dispatch] = (1 + growth) * least

    def _surrogate_of(self, design: Design) -> Surrogate:
        site, day = self.site.built(design)
        return Surrogate(site.network(), self.plan.target, day)

    def _estimate_at(self, design: Design, rate: float) -> float:
        if not self.may_estimate:
            self.cut_short.add(design)
            return math.inf
        surrogate = self._surrogate(design).at_rate(rate)
        self._size_left -= _size(surrogate.network)
        busy = surrogate.offered_load
        fleet = surrogate.fractional_fleet(math.ceil(self._per_busy_robot * busy))
        if math.isfinite(fleet) and not surrogate.network.has_traffic:
            self._per_busy_robot = min(fleet / busy, 1.5)
        return fleet

    def meets(self, design: Design, robots: int) -> Run | None:
        """A reliable run whose whole interval is within the target, if one can be had."""
        built = self.candidate(design)
        if built is None or not self.offered_load(design) <= robots <= checks.MAX_ROBOTS:
            return None
        try:
            if built.evaluator.meets(robots):
                return built.evaluator.runs[robots]
        except BudgetError:
            self.cut_short.add(design)
        run = built.evaluator.runs.get(robots)
        if run and not run.reliable and self.plan.target.excess(run)[0] < 0:  # it may well do
            self.cut_short.add(design)
        return None

    def _may_do(self, design: Design) -> bool:
        """The site as it is has had its verdict."""
        return (design != self.site.now or design in self.found) and self.copes(design)

    def reaches(self, design: Design, most: int = checks.MAX_ROBOTS) -> Run | None:
        """The run of some ample fleet that meets the target."""
        built = self.candidate(design)
        if built is None or not self._may_do(design):
            return None
        network, guess = built.evaluator.network, self.estimate(design)
        busy = network.offered_load * built.peak / network.arrival_rate
        counts = {"picking": design.stations, "replenishment": design.replenishers, "charging": 1}
        loads = {kind: load if load < 1 else FULL for kind, load in built.loads.items()}
        queueing = sum(counts[kind] * load / (1 - load) for kind, load in loads.items())
        factor = (built.evaluator.operations or Operations()).batch_factor
        ample = 1.5 * (busy + 2 * factor * queueing) + 10 * factor
        if math.isfinite(guess):
            ample = max(ample, 1.5 * guess)
        fleets = [ample]
        if network.has_traffic:  # a fleet can then be too large
            start = 1.1 * guess + 1 if math.isfinite(guess) else 1.3 * busy + 1
            fleets = [start * (ample / start) ** power for power in (0, 0.25, 0.6, 1)]
        runs = (self.meets(design, min(math.ceil(fleet), most)) for fleet in fleets)
        return next(filter(None, runs), None)

    def size(self, design: Design, most: int, resolution: float = RESOLUTION) -> Run | None:
        """The run of about the smallest fleet that will do, if one of at most ``most`` does."""
        if not self._may_do(design):
            return None
        fewest, estimate = math.ceil(self.offered_load(design)), self.estimate(design)
        # From above, since a fleet that is clearly enough is the quickest to simulate.
        near = min(math.ceil(ABOVE * estimate), most) if math.isfinite(estimate) else 0
        if not (enough := self.meets(design, near) or self.reaches(design, most)):
            return None
        step = max(int(resolution * min(estimate, enough.robots)), 1)
        if enough.robots == near:
            guess = min(math.ceil(estimate), near - step)
        elif near:
            fewest = fewest if self.plan.network.has_traffic else max(fewest, near + 1)
            guess = math.ceil(ABOVE * near)
        else:
            guess = (fewest + enough.robots) // 2
        fleets = range(enough.robots, fewest - 1, -step)[::-1]
        stride = 1 if self.exact else 2
        robots = _search.smallest(lambda n: bool(self.meets(design, n)), fleets, guess, stride)
        return self.meets(design, robots) if robots else enough

    def fit(self, design: Design, most: int = checks.MAX_ROBOTS) -> bool:
        """Add the design to ``found`` if a fleet of at most ``most`` will do."""
        if design not in self.found and (run := self.size(design, most)):
            self.found[design] = run
        return design in self.found


def _size(network: Network) -> float:
    """Its nodes and routes, weighted by about the time that they take."""
    return len(network.nodes) + sum(map(len, network.routing.values())) / 30
