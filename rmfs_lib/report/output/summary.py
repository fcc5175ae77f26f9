"""What a table's summary says of each row, the planner's own layout first."""

from typing import Any, NamedTuple

from rmfs_lib.report.inputs.scenario import Scenario
from rmfs_lib.warehouse import LAYOUTS

REMEDIES_SHOWN = 2
DECISION = (
    "layout",
    "robots",
    "demand_margin",
    "robots_with_margin",
    "checked_robots",
    "verdict",
    "option",
    "option_layout",
    "option_robots",
    "option_cost",
)


class Outcome(NamedTuple):
    """One row of a table, once run: with its results, or with an error."""

    scenario: Scenario
    folder: str
    results: dict[str, Any] | None
    error: str = ""

    @property
    def layouts(self) -> list[str]:
        """Both, the planner's own first."""
        return sorted(LAYOUTS, key=lambda layout: layout != self.scenario.warehouse.layout)

    def plan(self, layout: str | None = None) -> dict[str, Any]:
        """A layout's results, by default the planner's own; nothing if the row failed."""
        return dict(self.results["layouts"][layout or self.layouts[0]]) if self.results else {}

    @property
    def verdict(self) -> str | None:
        """On the fleet that the planner gave, if any."""
        return (self.plan().get("checked") or {}).get("verdict")

    @property
    def options(self) -> list[dict[str, Any]]:
        """The cheapest, or without costs the first few remedies."""
        options = (self.results or {}).get("options") or []
        return list(options[: 1 if options and options[0]["cost"] is not None else REMEDIES_SHOWN])

    def decision(self) -> list[object]:
        """The values of the columns in ``DECISION``."""
        if not self.results:
            return [None] * len(DECISION)
        plan, option = self.plan(), next(iter(self.options), {})
        return [
            self.layouts[0],
            plan["robots"],
            self.scenario.demand_margin,
            plan.get("robots_with_margin"),
            self.scenario.robots,
            self.verdict,
            *(option.get(key) for key in ("words", "layout", "robots", "cost")),
        ]
