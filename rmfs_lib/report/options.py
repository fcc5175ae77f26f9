"""Ways to meet the target: the cheapest or, without costs, the smallest changes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rmfs_lib.methods import traffic
from rmfs_lib.report.cheapest import cheapest
from rmfs_lib.report.design_search import Search
from rmfs_lib.report.designs import Costs, Design, Site
from rmfs_lib.report.plan import Plan, rounded
from rmfs_lib.report.smallest_changes import smallest_changes
from rmfs_lib.simulation.parallel import workers
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target

__all__ = ["Costs", "Option", "options"]


@dataclass(frozen=True)
class Option:
    """A warehouse and a fleet that simulation has shown to meet the target.

    Attributes:
        changes: The new value of each parameter that must change.
        words: Those changes as a phrase, or "no change".
        cost: A year of all its robots, people, stations and chargers; None without costs.
        unpriced: What it needs more of although no cost was given, such as "charger".
        doubt: A sentence, if its fleet crowds the roads more than any that was measured.
    """

    design: Design
    changes: dict[str, Any]
    words: str
    run: Run
    target: Target
    cost: float | None = None
    unpriced: tuple[str, ...] = ()
    doubt: str | None = None

    @property
    def layout(self) -> str:
        return self.design.layout

    @property
    def robots(self) -> int:
        return self.run.robots

    def summary(self) -> dict[str, object]:
        """Its entry in ``results.json``."""
        design, (achieved, half_width) = self.design, self.target.measured(self.run)
        return {
            "words": self.words,
            "changes": self.changes,
            "layout": self.layout,
            "dispatch": design.dispatch,
            "robots": self.robots,
            "pick_stations": design.stations,
            "pickers_per_station": design.pickers,
            "replenishment_stations": design.replenishers,
            "chargers": design.chargers,
            "cost": self.cost,
            "unpriced": list(self.unpriced),
            "achieved": rounded(achieved),
            "achieved_half_width": rounded(half_width),
            "doubt": self.doubt,
        }


def options(plans: Mapping[str, Plan], own_layout: str, costs: Costs | None) -> list[Option]:
    """By cost if there are costs. Otherwise remedies, if no fleet will do in the own layout."""
    plan = plans[own_layout]
    if costs and costs == Costs():
        costs = None
    own = plan.run if plan.sizing and plan.sizing.confirmed else None
    if own and not costs:
        return []
    site = Site(plan.warehouse, getattr(plan, "operations", None))
    with workers(None) as pool:
        search = Search(site, plan.target, pool, own)
        designs = cheapest(search, costs, list(plans)) if costs else smallest_changes(search)
    return [_option(site, design, search.found[design], plan, costs) for design in designs]


def _option(site: Site, design: Design, run: Run, plan: Plan, costs: Costs | None) -> Option:
    before = site.now.counts(plan.robots if plan.sizing else 0)
    after = design.counts(run.robots)
    doubt = traffic.doubt(site.built(design)[0].network(), run.robots) or run.doubt
    return Option(
        design,
        site.changes(design),
        site.words(design),
        run,
        plan.target,
        costs.of(design, run.robots) if costs else None,
        tuple(thing for thing in costs.missing if after[thing] > before[thing]) if costs else (),
        doubt and f"{doubt[0].upper()}{doubt[1:]}.",
    )
