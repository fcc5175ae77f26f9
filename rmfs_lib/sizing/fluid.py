"""The throughput that cut-offs ask for, from a fluid model. It guides searches, and decides none.

Work flows in at the demand's rate and out at a constant rate per open station, the oldest first.
After a night or a weekend, that rate can be far above any hour's demand.
"""

import numpy as np
from numpy.typing import ArrayLike

from rmfs_lib import _search
from rmfs_lib._frozen import Floats
from rmfs_lib.operations import DAY, WEEK, Operations, Timetable
from rmfs_lib.paper.network import Network

STEP = 300  # seconds
MOST_GROWTH = 1000  # times the mean demand


def clearing_rate(network: Network, operations: Operations, share: float) -> float:
    """The tasks a second, at full staff, with which that fraction of the work makes its cut-off."""
    week, log, mean = operations.week, operations.orders, operations.task_rate(network.arrival_rate)
    # The first week is a warm-up, and the last gives the orders before it their time.
    times = np.arange(STEP / 2, 2 * WEEK + (WEEK if log is None else log.days * DAY), STEP)
    if log is not None and operations.replay:
        work, counted = (_by_step(x.times, x.pods, len(times)) for x in (operations.replay, log))
    else:
        profile = operations.profile
        work = profile.at(times) if isinstance(profile, Timetable) else np.ones(len(times))
        work = work * mean * STEP / max(work.mean(), 1e-300)
        counted = work * (times // WEEK == 1)
    ends, stations = week.shifts(len(network.done_after) or 1)
    staff = stations[ends.searchsorted(times % week.period, "right")] / stations.max()
    arrived, due = work.cumsum(), times + week.time_allowed(times)

    def too_slow(growth: float) -> bool:
        balance = (work - (1 + growth) * mean * STEP * staff).cumsum()
        backlog = balance - np.minimum(np.minimum.accumulate(balance), 0)  # Lindley's recursion
        undone = arrived - np.interp(due, times + STEP / 2, arrived - backlog)
        late = np.minimum(np.maximum(undone, 0), counted) * (due >= times + STEP / 2)
        return bool(late.sum() > (1 - share) * counted.sum())

    return mean * (1 + _search.most_growth(too_slow, MOST_GROWTH, precision=0.01, step=0.5))


def _by_step(times: Floats, pods: ArrayLike, steps: int) -> Floats:
    """The pods that come in each of so many steps, from a week before the log on."""
    return np.histogram(WEEK + times, steps, (0, steps * STEP), weights=pods)[0].astype(float)
