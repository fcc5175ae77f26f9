"""Is this fleet enough, and if not, when in the day does it fail?"""

from typing import NamedTuple

from rmfs_lib.methods import traffic
from rmfs_lib.report.plan import Plan, rounded
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target
from rmfs_lib.sizing.judge import Verdict

_WORDS = {Verdict.MEETS: "meets", Verdict.FAILS: "misses", Verdict.OPEN: "too close"}


class Checked(NamedTuple):
    robots: int
    verdict: str  # "meets", "misses", "too close" or "unstable"
    target: Target
    run: Run | None  # None if it is unstable
    doubt: str | None  # about its traffic

    @property
    def late_hours(self) -> list[int] | None:
        """The hours whose own arrivals miss the target, if anything changes by the clock."""
        day = self.run and self.run.operations
        if not (self.run and day and (day.orders is not None or day.profile or day.open_stations)):
            return None
        hours, target = self.run.by_hour, self.target
        late = (
            hours.on_time < target.quantile if target.quantile else hours.turnover > target.turnover
        )
        return [int(hour) for hour in hours.index[late]]

    def summary(self) -> dict[str, object]:
        """As ``results.json`` has it."""
        verdict = {"robots": self.robots, "verdict": self.verdict}
        return verdict | outcome(self.target, self.run) | {"late_hours": self.late_hours}


def outcome(target: Target, run: Run | None) -> dict[str, object]:
    """The figure that the target is about, for ``results.json``."""
    return {
        "figure": run and rounded(target.measured(run)[0]),
        "interval": run and list(map(rounded, target.interval(run))),
        "reliable": run and run.reliable,
    }


def check(plan: Plan, robots: int) -> Checked:
    """By the judge that chose the plan's fleet, so the two cannot disagree."""
    run = plan.tried(robots)
    verdict = _WORDS[plan.judge.verdict(robots)] if run else "unstable"
    return Checked(robots, verdict, plan.target, run, traffic.doubt(plan.network, robots))


def spans(hours: list[int]) -> list[tuple[int, int]]:
    """Hours joined into stretches, each from its first hour to the end of its last."""
    starts = [hour for hour in hours if (hour - 1) % 24 not in hours]
    ends = [hour + 1 for hour in hours if (hour + 1) % 24 not in hours]
    if not starts:
        return [(0, 24)] if hours else []
    if ends[0] <= starts[0]:  # one runs past midnight
        ends = [*ends[1:], ends[0]]
    return list(zip(starts, ends, strict=True))
