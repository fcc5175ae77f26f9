"""One planner's question: a warehouse, its operations and a target, given as flat parameters."""

from collections.abc import Mapping
from dataclasses import dataclass
from dataclasses import field as attribute
from typing import Any

from rmfs_lib import checks
from rmfs_lib._frozen import FrozenMap
from rmfs_lib.operations import Operations
from rmfs_lib.report.inputs import floor_plan
from rmfs_lib.report.inputs.demand import Day, usual_dispatch
from rmfs_lib.report.inputs.floor_plan import FloorPlan
from rmfs_lib.report.inputs.parameters import (
    CUTOFF_QUANTILE,
    DAY,
    DRAWN,
    FLOOR,
    GENERAL,
    PURCHASE,
    read_value,
)
from rmfs_lib.warehouse import Warehouse

MOST_MARGIN = 3  # so that 5, meant as 5%, is refused


@dataclass(frozen=True)
class Scenario:
    name: str
    warehouse: Warehouse
    target_turnover: float | None  # None if the cut-offs are the target
    target_quantile: float | None
    day: Day | None = None  # if there is one, the warehouse's demand is its mean over 24 hours
    floor_plan: FloorPlan | None = None
    purchase: Mapping[str, Any] = attribute(default_factory=dict)  # those of PURCHASE given
    written: frozenset[str] = attribute(default=frozenset(), compare=False)  # all names given

    @classmethod
    def of(cls, written: Mapping[str, object]) -> "Scenario":
        """From values as people write them. None or an empty text means the default."""
        read = {field: read_value(field, value) for field, value in written.items()}
        given = {field: value for field, value in read.items() if value is not None}
        names = frozenset(given)
        purchase = {field: given.pop(field) for field in PURCHASE if field in given}
        name, turnover, quantile = (
            given.pop(field, GENERAL[field].default)
            for field in ("name", "target_turnover", "target_quantile")
        )
        if by_cutoffs := "cutoffs" in names and "target_turnover" not in names:
            quantile = CUTOFF_QUANTILE if quantile is None else quantile
        of_day = {field: given.pop(field) for field in DAY if field in given}
        warehouse, plan = floor_plan.warehouse(given)
        if of_day and "dispatch" not in of_day:
            of_day["dispatch"] = usual_dispatch(of_day, warehouse.shares)
        day = Day.of(of_day, given)
        warehouse = day.fitted(warehouse) if day else warehouse
        for layout in floor_plan.possible_layouts(warehouse):  # the report needs each to be valid
            warehouse.replace(layout=layout).network()
        return cls(
            name,
            warehouse,
            None if by_cutoffs else checks.positive("target_turnover", turnover),
            None if quantile is None else checks.fraction("target_quantile", quantile),
            day,
            plan,
            _checked_purchase(purchase),
            names,
        )

    @property
    def demand_margin(self) -> float:
        return float(self.purchase.get("demand_margin", PURCHASE["demand_margin"].default))

    @property
    def robots(self) -> int | None:
        return self.purchase.get("robots")

    @property
    def operations(self) -> Operations | None:
        """None for the paper's: single tasks, at a constant rate, to random stations."""
        return self.day.operations if self.day and self.day.operations != Operations() else None

    @property
    def has_peaks(self) -> bool:
        """Whether demand changes by the clock."""
        day = self.operations
        return bool(day and (day.orders is not None or day.profile))

    @property
    def unit(self) -> str:
        """What is timed: a whole "order", or a single "task"."""
        day = self.operations
        return "order" if self.has_peaks or (day and (day.order_sizes or day.cutoffs)) else "task"

    @property
    def item(self) -> str:
        """``Operations.item``, also for a steady demand."""
        return (self.operations or Operations()).item

    def parameters(self) -> dict[str, Any]:
        """Every parameter with its default filled in, or None where it plays no part.

        Those of operations or a drawn floor are listed only if they are used, and those of a
        purchase only if they were given.
        """
        site = self.warehouse
        values = dict(site) | vars(self)
        values |= {field: getattr(site.floor, field, None) for field in FLOOR | DRAWN}
        values["pick_shares"] = site.pick_shares and list(site.pick_shares)
        unused = site.unused_fields + (self.day.replaced if self.day else ())
        unused += ("length", "width") if self.floor_plan else ()
        listed = {field: None if field in unused else values.get(field) for field in GENERAL}
        if self.floor_plan:
            listed |= {field: values[field] for field in DRAWN}
            listed["floor_plan"] = str(self.floor_plan.path)
        return listed | (self.day.parameters() if self.day else {}) | dict(self.purchase)

    def given(self) -> dict[str, Any]:
        """The parameters without the defaults. Run notebook 12 with these, or it assumes none."""
        values = self.parameters().items()
        return {field: x for field, x in values if field in self.written and x is not None}


def _checked_purchase(given: Mapping[str, Any]) -> Mapping[str, Any]:
    checked: dict[str, float] = {}
    for field, value in given.items():
        if field == "robots":
            checked[field] = checks.whole(field, value, 1, checks.MAX_ROBOTS)
        elif field == "demand_margin":
            wanted = f"a fraction from 0 to {MOST_MARGIN}, such as 0.1 or 10%"
            checked[field] = checks.number(field, value, wanted, lambda x: 0 <= x <= MOST_MARGIN)
        else:
            checked[field] = checks.non_negative(field, value)
    return FrozenMap(checked)
