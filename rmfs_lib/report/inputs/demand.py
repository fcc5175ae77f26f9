"""A scenario's ``Operations``, and the parameters from which they came."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from pathlib import Path
from typing import Any

from rmfs_lib import checks
from rmfs_lib._frozen import FrozenMap
from rmfs_lib.operations import HOUR, Operations, Orders
from rmfs_lib.operations.day import RANDOM, SHORTEST_QUEUE
from rmfs_lib.operations.open_stations import are_equal
from rmfs_lib.operations.week import days_text
from rmfs_lib.reading.logs.orders import counts_pods, read_orders
from rmfs_lib.report.inputs.parameters import DAY, LOG
from rmfs_lib.warehouse import Warehouse

# What each parameter leaves without a meaning, and why.
_REPLACES = {
    "order_log": (
        ("orders_per_hour", "profile", "order_sizes"),
        "which says when each order comes and how large it is",
    ),
    "order_sizes": (("pods_per_order",), "which says how large the orders are"),
    "profile": (
        ("orders_per_hour", "pods_per_order"),
        "which gives the orders an hour, each of one pod unless order_sizes says otherwise",
    ),
}
_OF_A_REAL_SITE = ("order_log", "profile", "order_sizes", "open_stations", "working_days")
_FIXED_PILE_ON = "stands for a fixed pile-on, and cannot be given with pod_coverage"


@dataclass(frozen=True)
class Day:
    operations: Operations
    log: Path | None  # absolute, so that results can be opened from anywhere
    log_options: Mapping[str, Any]

    @classmethod
    def of(cls, given: Mapping[str, Any], others: Mapping[str, Any]) -> "Day | None":
        """From their parameters, if any. ``others`` has the warehouse's that were given."""
        if not given:
            return None
        for field, (replaced, why) in _REPLACES.items():
            for other in replaced:
                if field in given and (other in given or other in others):
                    raise checks.InputError(
                        f"{other} cannot be given with {field}, {why}; leave one of them empty",
                        other,
                    )
        if "max_lines_per_visit" in given and "pod_coverage" not in given:
            problem = "max_lines_per_visit would be ignored; give pod_coverage too"
            raise checks.InputError(problem, "max_lines_per_visit")
        options = FrozenMap((field, given[field]) for field in LOG if field in given)
        fields = {f: x for f, x in given.items() if f not in options and f != "order_log"}
        if "order_log" not in given:
            for field, value in options.items():
                raise checks.InputError(
                    f"{field}={checks.quote(value)} would be ignored; give order_log too", field
                )
            return cls(Operations(**fields), None, options)
        operations = Operations(**fields)  # checked first, since a log can be long
        lines = checks.one_or_more("lines_per_pod", options.get("lines_per_pod", 1))
        if operations.pod_coverage and lines > 1:
            problem = f"lines_per_pod={lines:g} {_FIXED_PILE_ON}; leave one of them empty"
            raise checks.InputError(problem, "lines_per_pod")
        if "pods_per_order" in others:  # the mean size, for a log that lacks the lines
            if "pods_column" in options:
                problem = "pods_per_order cannot be given with pods_column; leave one of them empty"
                raise checks.InputError(problem, "pods_per_order")
            mean = checks.one_or_more("pods_per_order", others["pods_per_order"])
            options = FrozenMap({**options, "pods_per_order": mean})
        log = Path(given["order_log"]).resolve()
        orders = _orders(log, options)
        if operations.pod_coverage and counts_pods(heading := orders.columns.get("pods", "")):
            problem = f"the log's column {heading!r} {_FIXED_PILE_ON}; set pods_column to false"
            raise checks.InputError(f"{problem} if each row is a line", "pod_coverage")
        return cls(operations.replace(orders=orders), log, options)

    @property
    def replaced(self) -> tuple[str, ...]:
        """The warehouse's fields whose place the operations take."""
        given = [field for field, value in self.parameters().items() if value is not None]
        fields = tuple(f for field in given if field in _REPLACES for f in _REPLACES[field][0])
        return (*fields, "pods_per_order") if self.log else fields

    def fitted(self, site: Warehouse) -> Warehouse:
        """The warehouse with the operations' demand, as a mean over all hours."""
        for time, count in dict(self.parameters()["open_stations"] or {}).items():
            if count > site.pick_stations:
                raise checks.InputError(
                    f"open_stations at {time} is {count}, but pick_stations is "
                    f"{site.pick_stations}; open no more stations than there are",
                    "open_stations",
                )
            if count and not any(site.shares[:count]):
                raise checks.InputError(
                    f"open_stations at {time} is {count}, but pick_shares sends nothing to the "
                    "stations that are then open; put those that get tasks first",
                    "open_stations",
                )
        if self.operations.pod_coverage and site.pods_per_order != 1 and not self.log:
            problem = f"pods_per_order={site.pods_per_order:g} {_FIXED_PILE_ON}"
            raise checks.InputError(f"{problem}; give order_sizes, in lines", "pods_per_order")
        if "pods_per_order" in self.replaced:
            site = site.replace(pods_per_order=self.operations.mean_pods)
        if "orders_per_hour" in self.replaced:
            tasks = HOUR * self.operations.task_rate(site.arrival_rate)
            site = site.replace(orders_per_hour=tasks / site.pods_per_order)
        return site

    def parameters(self) -> dict[str, Any]:
        """As JSON can hold them, and None where they play no part."""
        values: dict[str, Any] = dict.fromkeys(DAY)
        operations = self.operations
        values["dispatch"] = operations.dispatch
        for field in ("profile", "order_sizes", "open_stations", "cutoffs"):
            if table := getattr(operations, field):
                values[field] = {str(key): value for key, value in table.items()}
        if operations.working_days:
            values["working_days"] = days_text(operations.working_days)
        if operations.pod_coverage is not None:
            values["pod_coverage"] = operations.pod_coverage
            values["max_lines_per_visit"] = operations.max_lines_per_visit
        if self.log:
            values |= {"order_log": str(self.log), "lines_per_pod": LOG["lines_per_pod"].default}
        return values | dict(self.log_options)


def usual_dispatch(given: Mapping[str, Any], shares: Sequence[float]) -> str:
    """The rule beside these parameters: a real site's software balances equal stations."""
    coverage = given.get("pod_coverage")
    has_pile_on = isinstance(coverage, Real) and coverage != 0
    is_real = has_pile_on or any(field in given for field in _OF_A_REAL_SITE)
    return SHORTEST_QUEUE if is_real and are_equal(shares) else RANDOM


def _orders(log: Path, options: Mapping[str, Any]) -> Orders:
    try:
        if not log.is_file():
            raise ValueError(f"there is no file {str(log)!r}")
        stat = log.stat()
        return _read(log, options, (stat.st_mtime_ns, stat.st_size))
    except (ValueError, OSError) as error:
        raise checks.InputError(f"order_log: {_in_parameters(str(error))}", "order_log") from None


def _in_parameters(advice: str) -> str:
    """A refusal of ``read_orders``, with the report's names for the arguments."""
    advice = re.sub(r"\bpods=(?=\d)", "pods_per_order=", advice)
    return re.sub(r"\b(time|order|quantity|pods|status)=", r"\1_column=", advice)


@lru_cache(maxsize=4)  # the rows of a table mostly share their log
def _read(log: Path, options: Mapping[str, Any], _version: tuple[int, int]) -> Orders:
    arguments = {name.removesuffix("_column"): value for name, value in options.items()}
    if "pods_per_order" in arguments:
        arguments["pods"] = arguments.pop("pods_per_order")
    return read_orders(log, **arguments)
