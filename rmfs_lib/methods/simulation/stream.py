"""One independent replication, summed up in a fixed number of consecutive slots."""

import copy

import numpy as np

from rmfs_lib.methods.simulation import model as arrays
from rmfs_lib.methods.simulation.model import Model

SLOTS = 32


class Stream:
    """When its slots are full, neighbours merge, so memory does not grow with the run."""

    def __init__(self, model: Model, robots: int, seed: np.random.SeedSequence, slot: int) -> None:
        self.state = arrays.empty_state(model, robots)
        self.rng = np.random.Generator(np.random.SFC64(seed))
        self.slot = slot  # tasks in a full slot
        self.tasks = 0
        self.totals = np.zeros((SLOTS, arrays.TURNOVER_SQUARED + 1))
        self.seconds = np.zeros((SLOTS, len(model.places), 2))
        self.histogram = np.zeros((SLOTS, arrays.BINS), np.uint32)


def advanced(model: Model, stream: Stream, tasks: int) -> Stream:
    """A copy of the stream, that many tasks later. A cluster may safely repeat this job."""
    from rmfs_lib.methods.simulation import kernel

    stream = copy.deepcopy(stream)
    tables = totals, seconds, histogram = stream.totals, stream.seconds, stream.histogram
    goal, no_log = stream.tasks + tasks, np.empty((0, 0))
    while stream.tasks < goal:
        if stream.tasks == SLOTS * stream.slot:
            stream.slot *= 2
            for table in tables:
                table[: SLOTS // 2] = table[::2] + table[1::2]
                table[SLOTS // 2 :] = 0
        row, filled = divmod(stream.tasks, stream.slot)
        step = min(goal - stream.tasks, stream.slot - filled)
        arrays.rewind(stream.state)
        sums = totals[row], seconds[row], histogram[row]
        kernel.run(model, stream.state, stream.rng, step, *sums, no_log)
        stream.tasks += step
    return stream
