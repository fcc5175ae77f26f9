"""What a sizing is asked, and what it answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rmfs_lib import _durations, checks
from rmfs_lib._frozen import html_table
from rmfs_lib.operations import Operations
from rmfs_lib.simulation.run import Run


class Cause(NamedTuple):
    """Why no fleet is fast enough.

    Its ``kind`` is "closed" for orders that arrive outside the open hours, "orders" for large
    ones, "peak", "traffic" for congestion, "trips", "queueing" at the stations, or "cutoff" for
    one whose orders cannot be picked in time.
    """

    kind: str
    text: str
    node: str | None = None


class UnreachableTargetError(ValueError):
    """No fleet is fast enough.

    Attributes:
        best: The best turnover time that any fleet attains, in seconds.
        node: The node with the most queueing, if the message names one.
        cause: Its ``kind``, and its ``text`` as in the message.
        run: The simulation of about the best fleet.
    """

    def __init__(
        self,
        message: str,
        best: float = math.nan,
        node: str | None = None,
        cause: Cause | None = None,
        run: Run | None = None,
    ) -> None:
        super().__init__(message)
        self.best, self.node, self.cause, self.run = best, node, cause, run


@dataclass(frozen=True)
class Target:
    """A turnover time in seconds, for the mean or for a ``quantile`` of the tasks.

    Without a ``turnover``, that fraction of the orders must be picked by their cut-offs.
    """

    turnover: float | None
    quantile: float | None = None
    counted: str = field(default="tasks", compare=False, repr=False)  # or "orders"

    def __post_init__(self) -> None:
        if self.turnover is not None:
            object.__setattr__(self, "turnover", checks.positive("turnover", self.turnover))
        elif self.quantile is None:
            raise ValueError(
                "quantile must say what fraction of the orders is to make the cut-offs, "
                "such as 0.98, unless a turnover is given"
            )
        if self.quantile is not None:
            object.__setattr__(self, "quantile", checks.fraction("quantile", self.quantile))

    @property
    def seconds(self) -> float:
        """The ``turnover``, for code that has no use for cut-offs."""
        if self.turnover is None:
            raise ValueError("a target by the cut-offs has no turnover time")
        return self.turnover

    def as_turnover(self, operations: Operations | None) -> "Target":
        """For a model without a clock: cut-offs become their shortest lead time, or a minute."""
        if self.turnover is None and operations:
            return replace(self, turnover=max(operations.week.lead_time, 60))
        return self

    def excess(self, run: Run) -> tuple[float, float]:
        """By what fraction the run is over the target, and the half-width of that.

        A quantile q is within the target exactly if a fraction q is on time. That service level
        settles far sooner, since a quantile can jump, as from an hour to a night. Its shortfall is
        scaled to be, for an exponential time, the fraction by which the quantile is too long.
        """
        goal = self.turnover
        if self.quantile is None:
            return run.turnover / self.seconds - 1, run.half_width["turnover"] / self.seconds
        scale = -(1 - self.quantile) * math.log1p(-self.quantile)
        return (self.quantile - run.on_time(goal)) / scale, run.on_time_half_width(goal) / scale

    def is_far_exceeded(self, run: Run) -> bool:
        """Whether it is by more than bad luck could explain, however short the run."""
        too_long = self.turnover is None or self.measured(run)[0] > 4 * self.turnover
        return too_long and run.on_time(self.turnover) < 0.5 * (self.quantile or 1)

    def measured(self, run: Run) -> tuple[float, float]:
        """The run's mean or quantile of turnover time, and the longer half of its interval."""
        if self.quantile is None:
            return run.turnover, run.half_width["turnover"]
        value, (low, high) = run.quantile_interval(self.quantile)[0], self.interval(run)
        return value, max(high - value, value - low)

    def interval(self, run: Run) -> tuple[float, float]:
        """The ends of that 95% confidence interval.

        A quantile's can be far from symmetric. It holds the target if and only if the interval of
        the service level leaves that open.
        """
        if self.quantile is None:
            value, half_width = self.measured(run)
            return value - half_width, value + half_width
        _, low, high = run.quantile_interval(self.quantile)
        if self.turnover is None:
            return low, high
        (excess, width), goal = self.excess(run), self.turnover
        above = math.nextafter(goal, math.inf)
        low = max(low, above) if excess - width > 0 else min(low, goal)
        return low, min(high, goal) if excess + width <= 0 else max(high, above)

    def __str__(self) -> str:
        if self.turnover is None:
            return f"the cut-offs for {100 * (self.quantile or 1):g}% of the orders"
        time = _durations.stated(self.turnover)
        if self.quantile is None:
            return f"a mean turnover time of {time}"
        return f"a turnover time of {time} for {100 * self.quantile:g}% of the {self.counted}"


@dataclass(frozen=True, repr=False)
class Sizing:
    """The answer of ``size_fleet``.

    Attributes:
        robots: The smallest fleet that simulation shows to meet the target.
        too_close: Whether simulation could not settle the matter; ``note`` says how.
        confirmed: False if even this fleet is too close to call, as are all larger ones.
        target: What was asked.
        runs: The simulations made on the way, by fleet. One that clearly missed the target may
            have stopped before it was ``reliable``.
    """

    robots: int
    too_close: bool
    confirmed: bool
    target: Target
    runs: Mapping[int, Run]

    @property
    def run(self) -> Run:
        """The simulation of the recommended fleet."""
        return self.runs[self.robots]

    @property
    def note(self) -> str:
        """The verdict in words."""
        fleet, fewer = f"A fleet of {self.robots:,}", self.robots - 1
        if not (self.confirmed or self.run.reliable):
            return (
                f"Too close to call: to confirm {self.target} would take about "
                f"{self.run.tasks_needed:,} simulated tasks {self.run._shortfall}. "
                f"{fleet} gives {self._shown(self.robots)} in a shorter run."
            )
        if not self.confirmed:
            return (
                f"Too close to call: {self.target} is about the best that any fleet can do. "
                f"{fleet} gives {self._shown(self.robots)}."
            )
        note = f"{fleet} meets {self.target}, with {self._shown(self.robots)}."
        if fewer in self.runs:
            outcome = "is too close to call" if self.too_close else "misses it"
            return f"{note} One robot fewer {outcome}, with {self._shown(fewer)}."
        if self.too_close:
            return f"{note} A few robots fewer may do as well."
        return f"{note} One robot fewer is unstable." if fewer else note

    def _shown(self, robots: int) -> str:
        run, target = self.runs[robots], self.target
        excess, width = target.excess(run)
        bound_only = not run.reliable and excess > width
        if target.quantile is None:
            value, half_width = target.measured(run)
            if bound_only:
                return f"more than {_durations.with_error(value - half_width)}"
            return _durations.with_error(value, half_width)
        share = 100 * run.on_time(target.turnover)
        half_width = 100 * run.on_time_half_width(target.turnover)
        places = 1 if half_width >= 0.5 else 2 if half_width >= 0.01 else 4
        if bound_only:
            return f"under {share + half_width:.{places}f}% on time"
        return f"{share:.{places}f}% ± {half_width:.{places}f}% on time"

    def __repr__(self) -> str:
        return f"Sizing(robots={self.robots}, too_close={self.too_close}, note={self.note!r})"

    def _repr_html_(self) -> str:
        if self.target.turnover is None:
            shares = [[n, run.on_time(), run.on_time_half_width()] for n, run in self.runs.items()]
            return html_table(self.note, ["robots", "on time", "±"], shares)
        rows = [[robots, *self.target.measured(run)] for robots, run in self.runs.items()]
        return html_table(self.note, ["robots", "turnover time (s)", "±"], rows)
