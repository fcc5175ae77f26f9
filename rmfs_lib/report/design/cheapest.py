"""The cheapest designs: downhill by the surrogate, then among neighbours by simulation."""

import math
from collections.abc import Iterator

from rmfs_lib import checks
from rmfs_lib.operations.day import SHORTEST_QUEUE
from rmfs_lib.report.design.designs import Costs, Design
from rmfs_lib.report.design.remedies import smallest_changes
from rmfs_lib.report.design.search import FEW, Search

ROOM = 2  # for more pickers at a station, or the cheapest site would be one huge station
TOKEN = 0.02  # of a robot: the least that an addition must save
ESTIMATES = 150  # at most, on one way downhill


class _Budget:
    """What designs cost, and how much they may have of the things without a cost.

    That is what the site has now or, if that cannot do, what its smallest remedy has.
    """

    def __init__(self, search: Search, costs: Costs, starts: list[Design]) -> None:
        self._search, self._costs = search, costs
        now = search.site.now.counts()

        def excess(design: Design) -> int:
            counts = design.counts()
            return sum(max(counts[thing] - now[thing], 0) for thing in costs.missing)

        start = min(starts, key=excess)
        counts = start.counts(search.found[start].robots)
        self._most = {thing: max(now[thing], counts[thing]) for thing in costs.missing}
        pickers = search.site.now.pickers
        self._pickers = max(pickers + ROOM, start.pickers)
        self.robots = self._most.get("robot", checks.MAX_ROBOTS)

    def allows(self, design: Design) -> bool:
        counts = design.counts()
        within = all(counts[thing] <= most for thing, most in self._most.items())
        return within and design.pickers <= self._pickers and self._search.copes(design)

    def admits(self, design: Design) -> bool:
        """Whether one that was found keeps to the limits, with its fleet."""
        search = self._search
        within = self.allows(design) and search.found[design].robots <= self.robots
        return within or design == search.site.now

    def cost(self, design: Design) -> float:
        return self._costs.of(design, self._search.found[design].robots)

    def rank(self, design: Design) -> tuple[float, float, int]:
        return self.cost(design), self._search.site.size(design), self._search.found[design].robots

    def lower_bound(self, design: Design) -> float:
        """No fleet makes it cheaper."""
        robots = self._search.offered_load(design)
        return self._costs.of(design) + (self._costs.robot or 0) * robots

    def estimate(self, design: Design) -> tuple[float, float]:
        """Its cost by the surrogate, and the size of the change."""
        search = self._search
        fleet = search.estimate(design) if self.allows(design) else math.inf
        if fleet > self.robots:
            return math.inf, -sum(design.counts().values())
        robot, before = self._costs.robot or 0, search.site.now.counts()
        token = sum(  # or the search would add what is free for ever, to save a sliver of a robot
            max(TOKEN * robot - (getattr(self._costs, thing) or 0), 0) * max(n - before[thing], 0)
            for thing, n in design.counts().items()
        )
        return self._costs.of(design) + robot * fleet + token, search.site.size(design)

    def robots_under(self, design: Design, bar: float) -> int:
        """The largest fleet with which it costs less than that."""
        left = bar - self._costs.of(design)
        if left <= 0 or not self._costs.robot:
            return self.robots if left > 0 else 0
        return math.ceil(min(left / self._costs.robot - 1e-9, self.robots + 1)) - 1


def cheapest(search: Search, costs: Costs, layouts: list[str]) -> list[Design]:
    """The few cheapest, the cheapest in the own dispatch, and the site as it is.

    Another layout gets one entry, if it is the cheapest of all.
    """
    now = search.site.now
    starts = [now] if search.found else smallest_changes(search, FEW if costs.missing else 1)
    if not starts:
        return []
    budget = _Budget(search, costs, starts)
    for rule in search.rules:
        search.start("cheapest", share=1 if rule == search.rules[-1] else 0.5)
        start = min(search.found, key=lambda d: (d.dispatch != rule, budget.rank(d)))
        if start.dispatch == rule and start != now:
            search.calibrate(start)
        _improve(
            search, start._replace(dispatch=rule), budget, FEW if rule == SHORTEST_QUEUE else 1
        )
    own = sorted(filter(budget.admits, search.found), key=budget.rank)
    own = [d for i, d in enumerate(own) if not any(_adds_nothing(search, d, o) for o in own[:i])]
    as_is = [now] if now in search.found else []
    listed = [d for d in own[:FEW] if not as_is or budget.rank(d) <= budget.rank(now)]
    listed += [d for d in own if d.dispatch == now.dispatch][:1] + as_is
    for layout in layouts:
        if layout != now.layout:
            search.start("cheapest", share=0.5)
            other = _descend(search, search.site.changed(own[0], layout=layout), budget)[0]
            most = budget.robots_under(other, budget.cost(own[0]))
            if budget.allows(other) and search.fit(other, most):
                listed.append(other)
    return sorted(dict.fromkeys(listed), key=budget.rank)


def _adds_nothing(search: Search, design: Design, other: Design) -> bool:
    """Whether it is the other and more, without a robot saved."""
    return design.includes(other) and search.found[design].robots >= search.found[other].robots


def _improve(search: Search, start: Design, budget: _Budget, wanted: int) -> None:
    """Find the ``wanted`` cheapest designs with this one's dispatch rule."""
    tried, now = set(search.found), search.site.now
    as_is = budget.cost(now) if now in search.found else math.inf
    wanted = FEW if start.stations == 1 else wanted

    def ranked() -> list[Design]:
        alike = (d for d in search.found if d.dispatch == start.dispatch and budget.admits(d))
        return sorted(alike, key=budget.rank)

    def attempt(design: Design, place: int) -> None:
        """Size it only if one run shows that it can take that place in the list."""
        rivals = ranked()
        bar = budget.cost(rivals[place - 1]) if len(rivals) >= place else math.inf
        most = budget.robots_under(design, min(bar, as_is))
        leeway = 1.03 if search.exact and design.dispatch != SHORTEST_QUEUE else 1.1
        guess = search.estimate(design)
        if guess < leeway * most + 1 or (guess == math.inf and not search.exact):
            search.fit(design, most)
        tried.add(design)

    for _ in range(2):  # again from the best so far, on which the surrogate is then calibrated
        proposed = _descend(search, ranked()[0] if ranked() else start, budget)
        for design in proposed[:2]:
            if design not in tried and budget.allows(design):
                attempt(design, wanted)
            if design in search.found:
                break
        most = budget.robots_under(start, as_is)
        if not ranked() and not (budget.allows(start) and search.fit(start, most)):
            return
        if not ranked():  # it was found before, with too many robots
            return
        search.calibrate(ranked()[0])
    while search.spent < 1:
        near = {*_neighbours(search, ranked()[0], budget, 1), *proposed[: wanted + 1]} - tried
        if not (near := set(filter(budget.allows, near))):
            break
        attempt(min(near, key=lambda design: (budget.estimate(design), design)), wanted)


def _descend(search: Search, start: Design, budget: _Budget) -> list[Design]:
    """Downhill by the surrogate, in ever smaller steps. All that it saw, the cheapest first."""
    seen = {start: budget.estimate(start)}
    best, step = start, max(max(start[2:]) // 8, 1)
    while len(seen) < ESTIMATES and search.may_estimate:
        for design in _neighbours(search, best, budget, step):
            if design not in seen and budget.lower_bound(design) <= seen[best][0]:
                seen[design] = budget.estimate(design)
                if seen[design] < seen[best]:
                    best = design
                    break
        else:
            if step == 1:
                break
            step //= 2
    return sorted(seen, key=seen.__getitem__)


def _neighbours(search: Search, design: Design, budget: _Budget, step: int) -> Iterator[Design]:
    """One count more or less, pairs of stations, and the pickers spread differently."""
    _, _, stations, pickers, replenishers, chargers = design
    moves: list[dict[str, int]] = []
    for by in (-step, step):
        moves += [
            {"stations": stations + by},
            {"replenishers": replenishers + by},
            {"chargers": chargers + by},
            {"pickers": pickers + by},
        ]
        if replenishers == stations:
            moves.append({"stations": stations + by, "replenishers": stations + by})
    moves += [{"replenishers": stations}, {"stations": replenishers}]  # pairs have short trips
    for count in {pickers - 1, pickers + 1, 2 * pickers} - {0}:
        even = stations * pickers / count
        for n in {math.floor(even), math.ceil(even), math.ceil(even) + 1}:
            moves.append({"stations": n, "pickers": count})
    for move in moves:
        other = search.site.changed(design, **move)
        if other != design and budget.allows(other):
            yield other
