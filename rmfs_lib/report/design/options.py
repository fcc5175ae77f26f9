"""Ways to meet the target: the cheapest, the smallest remedies, and the best single changes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rmfs_lib.report import text
from rmfs_lib.report.design.cheapest import cheapest
from rmfs_lib.report.design.designs import Costs, Design
from rmfs_lib.report.design.remedies import smallest_changes
from rmfs_lib.report.design.search import Search
from rmfs_lib.report.design.what_if import single_changes
from rmfs_lib.report.parts.plan import Plan
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target


@dataclass(frozen=True)
class Option:
    """A warehouse and a fleet that simulation has shown to meet the target.

    Attributes:
        changes: The new value of each parameter that must change.
        words: Those changes as a phrase, or "no change".
        cost: A year of all its robots, people, stations and chargers; None without costs.
        unpriced: What it needs more of although no cost was given, such as "charger".
        doubt: A warning, if its congestion is beyond any that was measured.
        settled: False if a smaller fleet may do, but the budget could not show it.
    """

    design: Design
    changes: dict[str, Any]
    words: str
    run: Run
    target: Target
    cost: float | None = None
    unpriced: tuple[str, ...] = ()
    doubt: str | None = None
    settled: bool = True

    @property
    def layout(self) -> str:
        """That of its design."""
        return self.design.layout

    @property
    def robots(self) -> int:
        """The smallest fleet that was shown to meet the target in it."""
        return self.run.robots


def options(
    plans: Mapping[str, Plan], own_layout: str, costs: Costs | None, search: Search | None = None
) -> list[Option]:
    """By cost if there are costs. Otherwise remedies, if no fleet will do in the own layout."""
    plan, costs = plans[own_layout], None if costs == Costs() else costs
    if (plan.sizing and plan.sizing.confirmed and not costs) or plan.cause == "closed":
        return []
    search = search or Search(plan)
    before = set(search.cut_short)
    designs = cheapest(search, costs, list(plans)) if costs else smallest_changes(search)
    if not designs and search.cut_short - before:
        plan.left_out.add("options")
    return [_option(search, design, search.found[design], costs) for design in designs]


def what_if(search: Search) -> list[Option]:
    """The few single changes that save most robots."""
    if search.plan.cause == "closed":
        return []
    found = single_changes(search)
    if search.cut_short - set(found):
        search.plan.left_out.add("what_if")
    return [_option(search, design, run, None) for design, run in found.items()]


def _option(search: Search, design: Design, run: Run, costs: Costs | None) -> Option:
    site, plan = search.site, search.plan
    before = site.now.counts(plan.robots if plan.sizing else 0)
    after = design.counts(run.robots)
    return Option(
        design,
        site.changes(design),
        text.phrase("change", site, design),
        run,
        plan.target,
        costs.of(design, run.robots) if costs else None,
        tuple(thing for thing in costs.missing if after[thing] > before[thing]) if costs else (),
        text.sentence(run.doubt),
        design not in search.cut_short,
    )
