"""One independent replication, summed up in a fixed number of consecutive slots.

It goes on in steps. Without operations a step is a task; with them, see ``dispatch_state``.
"""

import copy
from typing import Any

import numpy as np

from rmfs_lib.operations import DAY
from rmfs_lib.simulation import dispatch_state
from rmfs_lib.simulation import model as arrays
from rmfs_lib.simulation.dispatch_state import DayInputs
from rmfs_lib.simulation.model import SPLIT, Model, Tally

SLOTS = 32
ENDLESS = 2**62
DIGITS = 4e10  # the clock may run to so many of the shortest times, and still resolve one to 1e-5


class Replication:
    """When its slots are full, neighbours merge, so memory does not grow with the run."""

    def __init__(
        self,
        model: Model,
        robots: int,
        seed: np.random.SeedSequence,
        slot: int,
        day: DayInputs | None = None,
        common_arrivals: bool = False,
    ) -> None:
        self.rng = np.random.Generator(np.random.SFC64(seed))
        self.state = arrays.empty_state(model, robots, self.rng)
        self.slot = slot  # steps in a full slot
        self.steps = self.tasks = 0
        self.totals = np.zeros((SLOTS, arrays.TOTALS))
        self.seconds = np.zeros((SLOTS, len(model.places), 2))
        self.histogram = np.zeros((SLOTS, arrays.BINS), np.uint32)
        self.detail = np.zeros((arrays.BINS * SPLIT, 2))  # each fine bin's count and sum
        self.horizon = 0.0  # the latest time that the clock has shown
        self.dispatcher = day and dispatch_state.empty_dispatch_state(day, robots)
        if day:  # the robots wait to be sent
            self.state.robots["when"] = np.inf
        self.warm_up = 0  # steps that the dispatcher's tables leave out
        # Common random numbers: with a generator of their own, every fleet meets the same orders.
        child = np.random.SeedSequence(seed.entropy, spawn_key=(*seed.spawn_key, 0))
        apart = day is not None or common_arrivals
        self.demand = np.random.Generator(np.random.SFC64(child)) if apart else self.rng

    def move(self, model: Model, day: DayInputs | None, tasks: int, row: int, log: Any) -> None:
        """Run the event loop for so many tasks, or until the time that the dispatcher has set."""
        from rmfs_lib.simulation import event_loop

        tally = Tally(self.totals[row], self.seconds[row], self.histogram[row], self.detail, log)
        common, goal = (model, self.state, tally, self.rng, self.demand), self.tasks + tasks
        if day is None or self.dispatcher is None:
            self.tasks += event_loop.steady(*common, tasks)
        else:
            discarded = tally._replace(totals=tally.totals.copy(), seconds=tally.seconds.copy())
            while True:
                orders = day, self.dispatcher, discarded
                self.tasks += event_loop.with_operations(*common, goal - self.tasks, *orders)
                if not self.dispatcher.clocks["needs_room"][0]:
                    break
                self.dispatcher = dispatch_state.enlarged(self.dispatcher)
        clock = self.state.clock[0]
        replayed = day.log["time"][-2] + DAY if day and len(day.log) else 0
        self.horizon = max(self.horizon, clock["now"], clock["arrival"], replayed)

    def __getstate__(self) -> dict[str, Any]:
        """Most fine bins are empty, and need be neither copied nor sent."""
        used = np.flatnonzero(self.histogram.any(axis=0))
        return vars(self) | {"detail": (used, self.detail.reshape(arrays.BINS, SPLIT, 2)[used])}

    def __setstate__(self, state: dict[str, Any]) -> None:
        (used, values), detail = state["detail"], np.zeros((arrays.BINS, SPLIT, 2))
        detail[used] = values
        vars(self).update(state, detail=detail.reshape(-1, 2))

    def _prepare(self, day: DayInputs | None, steps: int) -> int:
        """Set the clocks for so many steps, and return the tasks after which to stop."""
        now = self.state.clock["now"][0]
        if day is None or self.dispatcher is None:
            arrays.rewind(self.state, now)
            return steps
        if len(day.log):
            return steps * int(day.rules["step_tasks"][0])
        arrays.rewind(self.state, back := dispatch_state.rewind(day, self.dispatcher, now))
        self.dispatcher.clocks["until"] = now - back + steps * day.rules["step"]
        return ENDLESS


def advanced(
    model: Model, replication: Replication, steps: int, day: DayInputs | None = None
) -> Replication:
    """A copy of the replication, that many steps later. A cluster may safely repeat this job."""
    return advance(model, copy.deepcopy(replication), steps, day)


def advance(
    model: Model, replication: Replication, steps: int, day: DayInputs | None = None
) -> Replication:
    """The same in place, which is quicker."""
    goal, no_log = replication.steps + steps, np.empty((0, 0))
    seconds = day.rules["step"][0] if day else model.gap
    most = steps  # at a time, before the clocks are set back
    if seconds:
        most = max(1 if day else 8, int(min(DIGITS * model.finest / seconds, steps)))
    while replication.steps < goal:
        if replication.steps == SLOTS * replication.slot:
            replication.slot *= 2
            for table in (replication.totals, replication.seconds, replication.histogram):
                table[: SLOTS // 2] = table[::2] + table[1::2]
                table[SLOTS // 2 :] = 0
        row, filled = divmod(replication.steps, replication.slot)
        stop = min(goal, replication.warm_up) if replication.steps < replication.warm_up else goal
        steps = min(stop - replication.steps, replication.slot - filled, most)
        replication.move(model, day, replication._prepare(day, steps), row, no_log)
        replication.steps += steps
        if (state := replication.dispatcher) and replication.steps == replication.warm_up:
            for table in (state.hours, state.sums, state.histograms, state.cutoff_sums):
                table[:] = 0
    return replication
