"""One short run with every step recorded, for pictures of the system moving."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rmfs_lib import checks
from rmfs_lib.operations import Operations
from rmfs_lib.operations.day import checked_operations
from rmfs_lib.paper.network import POOL, Network, checked_network
from rmfs_lib.simulation import model as arrays
from rmfs_lib.simulation.dispatch_state import DayInputs, compile_day
from rmfs_lib.simulation.replication import Replication

if TYPE_CHECKING:
    import pandas as pd

MAX_VISITS = 10_000_000


@dataclass(frozen=True, eq=False)
class Trace:
    """A run from an empty warehouse, in seconds from its start.

    Attributes:
        robots: The fleet.
        tasks: For each task in order of arrival: its robot, and when it arrived, started with
            that robot, was done, and returned the robot. With operations they are in order of
            starting, and each has the number of its ``order`` and its ``station``.
            With pile-on a task is a line, and ``visit`` is the first task of its pod's visit.
        visits: For each visit: its task, robot and node, and when the robot arrived, started
            being served, and left.
    """

    robots: int
    tasks: pd.DataFrame
    visits: pd.DataFrame

    @property
    def orders(self) -> pd.DataFrame:
        """For each order: its pods and station, and when it arrived, was begun and was done.

        An order that the end of the trace cut short has only the pods that were recorded.
        """
        if "order" not in self.tasks:
            raise ValueError("orders needs a trace with operations=Operations(...)")
        return self.tasks.groupby("order").agg(
            pods=("robot", "size"),
            station=("station", "first"),
            arrived=("arrived", "first"),
            started=("started", "min"),
            done=("done", "max"),
        )

    def waiting(self, times: ArrayLike) -> np.ndarray:
        """The length of the external queue at these times, up to the last task's arrival."""
        return _passed(self.tasks.arrived, times) - _passed(self.tasks.started, times)

    def idle(self, times: ArrayLike) -> np.ndarray:
        """The number of robots in the pool at these times."""
        trips = self.tasks.drop_duplicates("visit") if "visit" in self.tasks else self.tasks
        return self.robots - _passed(trips.started, times) + _passed(trips.returned, times)


def _passed(moments: ArrayLike, times: ArrayLike) -> np.ndarray:
    return np.searchsorted(np.sort(moments), np.asarray(times), side="right")


def trace(
    network: Network,
    robots: int,
    *,
    tasks: int | None = None,
    seed: int,
    saturated: bool = False,
    operations: Operations | None = None,
) -> Trace:
    """Record the first ``tasks`` tasks of one run, even of an unstable fleet.

    With ``saturated``, all tasks are waiting from the start, so that no robot ever idles. A log
    of orders is replayed once and without a warm-up: all of it, unless ``tasks`` is fewer.
    """
    import pandas as pd

    robots = checked_network(network).checked_fleet(robots)
    operations = checked_operations(operations, network)
    tasks = _checked_tasks(network, tasks, saturated, operations)
    entropy = np.random.SeedSequence(checks.whole("seed", seed, 0))
    model = arrays.compile_model(network, robots, saturated)
    day = None
    if operations:
        day = compile_day(network, robots, operations, saturated=saturated, warm_up=False)
    log = pd.DataFrame(_log(model, day, robots, entropy, tasks), columns=arrays.LOG_COLUMNS)
    log = log[log.task < tasks].astype({"task": int, "robot": int, "place": int, "order": int})
    log = log.sort_values("task", kind="stable", ignore_index=True)
    given, visits = log[log.place == 0].set_index("task"), log[log.place > 0]
    # With pile-on, a visit's rows are those of its first line, and its other lines follow that.
    first = given.index.to_series().where(given.index.isin(visits.task)).ffill().astype(int)
    returned = visits.groupby("task").left.last()
    picks = visits[network.stops_clock[visits.place - 1] > 0].groupby("task").first()
    picked = picks.left + picks.alone
    names = np.array([POOL, *network.index], dtype=object)
    moments = {"arrived": given.started, "started": given.left}
    moments |= {"done": first.map(picked.combine_first(returned)), "returned": first.map(returned)}
    if operations:
        stations = picks.place.reindex(first, fill_value=0)
        moments |= {"order": given.order, "station": names[stations]}
    if operations and operations.pod_coverage:
        moments |= {"visit": first}
    return Trace(
        robots,
        pd.DataFrame({"robot": given.robot} | moments),
        visits.drop(columns=["order", "alone"])
        .assign(place=names[visits.place])
        .rename(columns={"place": "node"})
        .reset_index(drop=True),
    )


def _checked_tasks(
    network: Network, tasks: int | None, saturated: bool, operations: Operations | None
) -> int:
    most = int(MAX_VISITS / (1 + network.visits.sum()))
    if operations and saturated and (operations.profile or operations.orders is not None):
        raise ValueError(
            "saturated=True has all orders wait from the start, so the times of a profile or a "
            "log of orders would be ignored; give only order_sizes"
        )
    if operations and operations.orders is not None:
        pods = int(operations.orders.pods.sum())
        tasks = pods if tasks is None else min(checks.whole("tasks", tasks, 1), pods)
    return checks.whole("tasks", tasks, 1, most)


def _log(
    model: arrays.Model,
    day: DayInputs | None,
    robots: int,
    seed: np.random.SeedSequence,
    tasks: int,
) -> np.ndarray:
    """Rows of LOG_COLUMNS. A row for the pool has the task's arrival as its start."""
    room = 8 * (tasks + robots)
    while True:
        replication = Replication(model, robots, seed, 1, day)
        log = np.zeros((room, len(arrays.LOG_COLUMNS)))
        replication.move(model, day, tasks, 0, log)
        busy = replication.state.robots["task"]
        while ((busy >= 0) & (busy < tasks)).any():  # overtaken robots are still out
            replication.move(model, day, robots, 0, log)
        if (used := replication.state.clock["logged"][0]) < room:
            return log[:used]
        room *= 3
