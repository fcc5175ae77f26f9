"""Running replications side by side. How they are cut into jobs never depends on the workers."""

import math
import os
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait

import numpy as np

from rmfs_lib import checks
from rmfs_lib.operations import Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.simulation.dispatch_state import compile_day
from rmfs_lib.simulation.model import compile_model, significant
from rmfs_lib.simulation.output_analysis import control_variates
from rmfs_lib.simulation.replication import SLOTS, Replication, advance, advanced

VISITS_PER_JOB = 5_000_000  # about a tenth of a second, which is how long Ctrl-C may take


def checked_executor(executor: object) -> Executor | None:
    """``executor`` itself, or a refusal that says how to get one."""
    if executor is None or isinstance(executor, Executor):
        return executor
    raise ValueError(
        "executor must be a concurrent.futures executor, such as Dask's "
        f"client.get_executor(), not {checks.quote(executor)}"
    )


class Replications:
    """Independent replications of one fleet, each starting from an empty warehouse.

    Attributes:
        step_tasks: The mean tasks in one step of a replication, such as a day.
        fewest_tasks: About those of the shortest run, whatever is asked for.
    """

    def __init__(
        self,
        network: Network,
        robots: int,
        seed: int,
        count: int,
        *,
        saturated: bool = False,
        operations: Operations | None = None,
        warm_up: float = 0.0,
        reduce_variance: bool = False,
    ) -> None:
        """``warm_up`` is the tasks of each replication that its hours and days should leave out.

        If ``saturated``, tasks never run out. To ``reduce_variance``, steady arrivals are common
        to all fleets too, and the estimates use control variates unless a log is replayed.
        """
        self.model = compile_model(network, robots, saturated)
        self.day = None
        if operations:
            self.day = compile_day(network, robots, operations, saturated=saturated)
        self.controlled = reduce_variance and not (self.day and len(self.day.log))
        if self.controlled:
            control_variates.set_weights(self.model, network, robots)
        self.step_tasks = float(self.day.rules["step_tasks"][0]) if self.day else 1.0
        self.robots, self._warm_up = robots, math.ceil(warm_up / self.step_tasks)
        self._seeds = np.random.SeedSequence(seed, spawn_key=(int(saturated),)).spawn(count)
        visits = significant(1 + network.visits.sum())  # of one task, with that to the pool
        self._job = max(1, int(VISITS_PER_JOB / visits / self.step_tasks))
        self._fewest = 0  # steps of a replication
        if self.day and len(self.day.log):
            self._fewest = 1
        elif self.day and operations:  # enough for some orders to be done after a warm-up
            step = float(self.day.rules["step"][0])
            orders = 25 * operations.mean_pods / self.step_tasks
            self._fewest = math.ceil(max(2, orders, significant(10 * self.model.unit / step)))
        self.count, self.fewest_tasks = count, count * self._fewest * self.step_tasks
        self.members: list[Replication] = []
        # Compile here, where Ctrl-C can reach it, and not in a thread.
        trial = Replication(self.model, 1, self._seeds[0], 1, self.day)
        trial.move(self.model, self.day, 0, 0, np.empty((0, 0)))

    @property
    def tasks(self) -> int:
        return sum(replication.tasks for replication in self.members)

    def run_to(
        self,
        tasks: int,
        executor: Executor | None,
        report: Callable[[int], object] = lambda _: None,
    ) -> None:
        """Go on until they have done ``tasks`` between them, and report each job's size.

        Without an ``executor`` there is a thread for each core, and none outlives this call.
        """
        if executor is not None:
            return self._run_to(tasks, executor, advanced, report)
        with ThreadPoolExecutor(_cores()) as threads:
            return self._run_to(tasks, threads, advance, report)

    def _run_to(
        self,
        tasks: int,
        executor: Executor,
        work: Callable[..., Replication],
        report: Callable[[int], object],
    ) -> None:
        steps = max(math.ceil(tasks / self.step_tasks), self._fewest * self.count)
        each, odd = divmod(steps, self.count)
        if not self.members:
            slot = math.ceil(steps / (self.count * SLOTS))
            self.members = [
                Replication(self.model, self.robots, seed, slot, self.day, self.controlled)
                for seed in self._seeds
            ]
        for member in self.members:  # an early first look must not cut the warm-up short
            if member.steps < (warm_up := min(self._warm_up, each // 2)):
                member.warm_up = warm_up
        running: dict[Future[Replication], int] = {}
        reported = [member.tasks for member in self.members]

        def submit(i: int) -> None:
            if (step := min(each + (i < odd) - self.members[i].steps, self._job)) > 0:
                running[executor.submit(work, self.model, self.members[i], step, self.day)] = i

        try:
            for i in range(len(self.members)):
                submit(i)
            while running:
                for job in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    i, replication = running.pop(job), job.result()
                    report(replication.tasks - reported[i])
                    self.members[i], reported[i] = replication, replication.tasks
                    submit(i)
        finally:
            for job in running:
                job.cancel()


def _cores() -> int | None:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
