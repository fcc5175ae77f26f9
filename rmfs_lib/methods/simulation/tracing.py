"""One short run with every step recorded, for pictures of the system moving."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from rmfs_lib import checks
from rmfs_lib.methods.simulation import model as arrays
from rmfs_lib.methods.simulation.stream import Stream
from rmfs_lib.network import POOL, Network, checked_network

if TYPE_CHECKING:
    import pandas as pd

MAX_VISITS = 10_000_000


@dataclass(frozen=True, eq=False)
class Trace:
    """A run from an empty warehouse, in seconds from its start.

    Attributes:
        robots: The fleet.
        tasks: For each task in order of arrival: its robot, and when it arrived, started with
            that robot, was done, and returned the robot.
        visits: For each visit: its task, robot and node, and when the robot arrived, started
            being served, and left.
    """

    robots: int
    tasks: pd.DataFrame
    visits: pd.DataFrame

    def waiting(self, times: ArrayLike) -> np.ndarray:
        """The length of the external queue at these times, up to the last task's arrival."""
        return self._passed("arrived", times) - self._passed("started", times)

    def idle(self, times: ArrayLike) -> np.ndarray:
        """The number of robots in the pool at these times."""
        return self.robots - self._passed("started", times) + self._passed("returned", times)

    def _passed(self, moment: str, times: ArrayLike) -> np.ndarray:
        return np.searchsorted(np.sort(self.tasks[moment]), np.asarray(times), side="right")


def trace(
    network: Network, robots: int, *, tasks: int, seed: int, saturated: bool = False
) -> Trace:
    """Record the first ``tasks`` tasks of one run, even of an unstable fleet.

    With ``saturated``, all tasks are waiting from the start, so that no robot ever idles.
    """
    import pandas as pd

    robots = checked_network(network).checked_fleet(robots)
    tasks = checks.whole("tasks", tasks, 1, int(MAX_VISITS / (1 + network.visits.sum())))
    entropy = np.random.SeedSequence(checks.whole("seed", seed, 0))
    model = arrays.compile_model(network, robots, saturated)
    log = pd.DataFrame(
        _log(model, Stream(model, robots, entropy, 1), tasks), columns=arrays.LOG_COLUMNS
    )
    log = log[log.task < tasks].astype({"task": int, "robot": int, "place": int})
    log = log.sort_values("task", kind="stable", ignore_index=True)
    given, visits = log[log.place == 0].set_index("task"), log[log.place > 0]
    returned = visits.groupby("task").left.last()
    done = visits[network.stops_clock[visits.place - 1] > 0].groupby("task").left.first()
    names = np.array([POOL, *network.index], dtype=object)
    moments = {"arrived": given.started, "started": given.left}
    moments |= {"done": done.combine_first(returned), "returned": returned}
    return Trace(
        robots,
        pd.DataFrame({"robot": given.robot} | moments),
        visits.assign(place=names[visits.place])
        .rename(columns={"place": "node"})
        .reset_index(drop=True),
    )


def _log(model: arrays.Model, stream: Stream, tasks: int) -> np.ndarray:
    """Rows of LOG_COLUMNS. A row for the pool has the task's arrival as its start."""
    from rmfs_lib.methods.simulation import kernel

    state, sums = stream.state, (stream.totals[0], stream.seconds[0], stream.histogram[0])
    room = 8 * (tasks + len(state.robots))
    while True:
        trial, rng = copy.deepcopy((state, stream.rng))
        log = np.empty((room, len(arrays.LOG_COLUMNS)))
        kernel.run(model, trial, rng, tasks, *sums, log)
        while trial.robots["task"].min() < tasks:  # overtaken robots are still out
            kernel.run(model, trial, rng, len(state.robots), *sums, log)
        if (used := trial.clock["logged"][0]) < room:
            return log[:used]
        room *= 3
