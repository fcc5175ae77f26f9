"""All that a planner needs to sign for a fleet, each part computed once and on demand."""

from concurrent.futures import Executor
from functools import cached_property
from typing import TYPE_CHECKING, Any

from rmfs_lib.report import text
from rmfs_lib.report.design.designs import Costs
from rmfs_lib.report.design.options import Option, options, what_if
from rmfs_lib.report.design.search import Search
from rmfs_lib.report.inputs.assumptions import assumed
from rmfs_lib.report.inputs.floor_plan import possible_layouts
from rmfs_lib.report.inputs.parameters import COSTS
from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.report.output import results_json
from rmfs_lib.report.parts import margin, sensitivity
from rmfs_lib.report.parts.check import Checked, check
from rmfs_lib.report.parts.day_plan import DayPlan
from rmfs_lib.report.parts.near_target import near_target
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.report.parts.whole_orders import WholeOrders, whole_orders
from rmfs_lib.simulation.parallel import checked_executor
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target

if TYPE_CHECKING:
    import pandas as pd

LARGE = 0.2  # of the fleet: a saving that belongs beside the answer
NO_ROOM = 0.02  # growth that more robots must buy, for them to count as the limit


def study(*, executor: Executor | None = None, **parameters: object) -> "Study":
    """The study behind notebook 12 and ``rmfs report``.

    Args:
        parameters: Those of the report, as numbers or as people write them. None is the default.
        executor: As in ``simulate``.

    Raises:
        ValueError: At once, for a parameter that is unknown or makes no sense.
    """
    return Study(Scenario.of(parameters), executor)


class Study:
    """A planner's study. Its details are for the ``own`` layout, and empty if that has no fleet.

    Attributes:
        scenario: What was asked: its ``name``, ``warehouse``, ``operations`` and ``floor_plan``.
        layout: The planner's own.
        plans: A ``Plan`` for each layout that the floor allows. If its ``sizing`` is None, no fleet
            will do, and asking it for ``robots`` raises a ValueError that says why.
        own: That of the planner's layout.
        target: The ``turnover`` in seconds or None for the cut-offs, and the ``quantile`` or None.
        assumed: The parameters that were left out and play a part.
    """

    def __init__(self, scenario: Scenario, executor: Executor | None = None) -> None:
        site, day, executor = scenario.warehouse, scenario.operations, checked_executor(executor)
        target = Target(scenario.target_turnover, scenario.target_quantile)
        given: dict[str, Any] = {"operations": day, "owned": scenario.robots, "executor": executor}
        self.plans: dict[str, Plan] = {
            layout: (DayPlan if day else Plan)(site.replace(layout=layout), target, **given)
            for layout in possible_layouts(site)
        }
        self.scenario, self.layout, self.own = scenario, site.layout, self.plans[site.layout]
        self.target, self.assumed = self.own.target, assumed(scenario)

    @property
    def sized(self) -> dict[str, Plan]:
        """The plans that have a fleet."""
        return {layout: plan for layout, plan in self.plans.items() if plan.sizing}

    @property
    def focus(self) -> str | None:
        """The layout that the page shows in detail: the own, or else one that has a fleet."""
        return self.layout if self.own.sizing else next(iter(self.sized), None)

    @property
    def recommended(self) -> str | None:
        """The layout that needs fewer robots, and in a tie the planner's own."""
        return min(self.sized, key=lambda k: (self.plans[k].robots, k != self.layout), default=None)

    @cached_property
    def margins(self) -> dict[str, margin.Margin]:
        """For each layout, the fleet that bears the ``demand_margin``."""
        growth = self.scenario.demand_margin
        return {layout: margin.margin(plan, growth) for layout, plan in self.plans.items()}

    @cached_property
    def checks(self) -> dict[str, Checked]:
        """For each layout, the verdict on the fleet given as ``robots``."""
        robots = self.scenario.robots
        return {layout: check(plan, robots) for layout, plan in self.plans.items() if robots}

    def room(self, layout: str) -> float | None:
        """The growth in demand that a plan's fleet bears, made to agree with ``margins``."""
        plan, bearing = self.plans[layout], self.margins[layout]
        if plan.sizing is None or plan.headroom is None:
            return None
        if bearing.robots == plan.robots:
            return max(plan.headroom, bearing.growth)
        return min(plan.headroom, 0.999 * bearing.growth)

    @cached_property
    def limit(self) -> margin.Limit | None:
        """The growth up to which more robots meet the target, with that fleet and the cause."""
        return margin.limit(self.own, self.margins[self.layout]) if self.own.sizing else None

    @cached_property
    def limited_by(self) -> str | None:
        """What would help most: more "robots", relief at a kind of station, or less "traffic"."""
        if not self.own.sizing:
            return None
        if self.large_savings:
            best, now = self.large_savings[0].design, self._search.site.now
            if best.chargers != now.chargers:
                return "charging"
            only_replenishers = best._replace(replenishers=now.replenishers) == now
            return "replenishment" if only_replenishers else "picking"
        if self.limit and not self.robots_add_room:
            return self.limit.cause
        return sensitivity.dominant_station(self.effects) or "robots"

    @property
    def robots_add_room(self) -> bool:
        """Whether a larger fleet would bear noticeably more demand."""
        if not (self.limit and self.limit.reached):
            return True
        room = self.limit.growth - (self.own.headroom or 0)
        return room > NO_ROOM or (self.margins[self.layout].robots or 0) > self.own.robots

    @cached_property
    def what_if(self) -> list[Option]:
        """The few single changes that save most robots, the best first."""
        return what_if(self._search)

    @property
    def large_savings(self) -> list[Option]:
        """Those of them that save over a fifth of the fleet."""
        most = (1 - LARGE) * self.own.robots if self.own.sizing else 0
        return [change for change in self.what_if if change.robots < most]

    def more_people(self, layout: str) -> int:
        """The replenishers that a layout has beyond the own, as on a drawing it may."""
        site = self.scenario.warehouse
        return site.replace(layout=layout).replenishers - site.replenishers

    @cached_property
    def near_target(self) -> Run | None:
        """The run of a much smaller fleet that comes within 2 points or 2% of the target."""
        return near_target(self.own) if self.own.sizing else None

    @cached_property
    def _search(self) -> Search:
        return Search(self.own)

    @cached_property
    def effects(self) -> list[sensitivity.Effect]:
        """The robots gained or lost if an input is 10% off. Empty if too close to call."""
        if not (self.own.sizing and self.own.sizing.confirmed):
            return []
        return sensitivity.effects(self.own, self.margins[self.layout])

    @cached_property
    def whole_orders(self) -> WholeOrders | None:
        """What ``pods_per_order`` above 1 means for a customer."""
        return whole_orders(self.own) if self.own.sizing else None

    @cached_property
    def costs(self) -> Costs | None:
        """None unless one was given."""
        given = {name.removesuffix("_cost"): self.scenario.purchase.get(name) for name in COSTS}
        return Costs(**given) if any(cost is not None for cost in given.values()) else None

    @cached_property
    def options(self) -> list[Option]:
        """The cheapest ways to meet the target or, without costs, the smallest remedies."""
        _ = self.what_if  # always first, since the two share their runs
        return options(self.plans, self.layout, self.costs, self._search)

    @cached_property
    def left_out(self) -> list[str]:
        """The parts that ran out of their budgets, by their keys in ``results.json``."""
        results_json.figures(self)  # which computes them all
        return sorted(set().union(*(plan.left_out for plan in self.plans.values())))

    def text(self, part: str) -> str:
        """One part of the report as Markdown, or "" if it does not apply.

        The parts are the ``.md`` files of ``rmfs_lib/report/text/templates``, such as "answer".
        """
        return text.render(part, self)

    def table(self, part: str) -> "pd.DataFrame":
        """A table in words.

        The parts are "options", "layouts", "sensitivity", "week", "steady", "assumed" and "given".
        """
        from rmfs_lib.report.output import tables  # loads pandas

        return tables.table(part, self)

    def results(self) -> dict[str, Any]:
        """The content of ``results.json``."""
        return results_json.content(self)
