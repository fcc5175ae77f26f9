"""From the replications' totals to a ``Run``, whose intervals allow for what it may have missed."""

import math
from typing import Any

import numpy as np

from rmfs_lib._frozen import FrozenMap
from rmfs_lib.methods import congestion, stability
from rmfs_lib.operations import Operations
from rmfs_lib.paper.network import Network
from rmfs_lib.results import ByNode
from rmfs_lib.simulation import model as arrays
from rmfs_lib.simulation.output_analysis import batch_means, rare_events
from rmfs_lib.simulation.output_analysis.distribution import CLUSTERS, Distribution
from rmfs_lib.simulation.output_analysis.hourly import HourlyStatistics
from rmfs_lib.simulation.parallel import Replications
from rmfs_lib.simulation.run import Run


def summarise(
    network: Network,
    replications: Replications,
    seed: int,
    capacity: float,
    relaxation: float,
    operations: Operations | None,
    least: int,
) -> Run:
    """The estimates so far.

    Args:
        network: With about the congestion that the run has.
        least: The tasks that the replays of a log must have, to be trusted.
    """
    members, day = replications.members, replications.day
    robots = len(members[0].state.robots)
    batches = batch_means.Batches.of(members, relaxation / replications.step_tasks)
    totals, seconds = batches.totals.T, batches.seconds[:, 1:]
    per_task = {
        "turnover": totals[arrays.WAIT] + totals[arrays.INNER],
        "external_wait": totals[arrays.WAIT],
        "inner_time": totals[arrays.INNER],
        "wait_probability": totals[arrays.WAITED],
    }
    per_second = {
        "queue_length": seconds[..., arrays.PRESENT],
        "utilisation": seconds[..., arrays.BUSY] / network.servers,
    }
    means: dict[str, Any] = {}
    widths: dict[str, Any] = {}
    controls = batches.controls() if replications.controlled else None
    for name, sums in per_task.items():
        mean, width = batch_means.ratio(sums, totals[arrays.COUNT], controls)
        means[name], widths[name] = max(float(mean), 0.0), float(width)
    means["wait_probability"] = min(means["wait_probability"], 1.0)
    tasks, visits = totals[arrays.TASKS].sum(), totals[arrays.VISITS].sum()
    lines, width = batch_means.ratio(totals[arrays.TASKS], totals[arrays.VISITS])
    means["lines_per_visit"], widths["lines_per_visit"] = float(lines), float(width)
    # A node that few tasks visit is known no better than the count of those visits allows.
    stays = np.array(list(map(rare_events.long_stays, network.nodes, network.visits))).T
    seldom = (stays[0] > 0) & (stays[0] * visits < rare_events.COVERED)
    unseen = seldom * 3 * stays[1] * network.arrival_rate / tasks
    for (name, sums), servers in zip(per_second.items(), [1, network.servers], strict=True):
        mean, width = batch_means.ratio(sums, totals[arrays.ELAPSED])
        means[name] = ByNode(network.index, mean)
        widths[name] = ByNode(network.index, np.hypot(width, unseen / servers))
    # If waiting is rare, the batches cannot show its spread, and a run can miss three busy periods.
    # A slow station draws one out, to between the backlog's relaxation time and its own.
    # The turnover time's batches show that station's fluctuations already.
    batch_factor = operations.batch_factor if operations else 1.0
    backlog = (
        batch_factor * batch_means.queue_relaxation_time(network, capacity) if relaxation else 0.0
    )
    wait = batch_factor / (capacity - network.arrival_rate)
    period = math.sqrt(backlog * relaxation)
    sizes = {"wait_probability": period, "external_wait": period * wait, "turnover": backlog * wait}
    for name, size in sizes.items():
        widths[name] = math.hypot(widths[name], 3 * size / tasks)

    events = rare_events.events(network, robots, capacity)
    cost = math.hypot(*(event.cost * event.missed(visits) for event in events))
    reach = min(1, math.hypot(*(event.reach * event.missed(visits) for event in events)))
    for name, size in dict(dict.fromkeys(per_task, cost), wait_probability=reach).items():
        widths[name] = math.hypot(widths[name], size)
    needed, shortfall = batches.needed * replications.step_tasks, "at this load"
    if operations and operations.orders is not None:
        needed = least
    if rarest := rare_events.rarest(events, means["turnover"]):
        needed = max(needed, rare_events.COVERED / rarest.frequency * replications.tasks / visits)
        shortfall = f"because {rarest}" if rarest.missed(visits) else shortfall
    together = max(1, backlog / (operations.mean_pods if operations else 1))
    del means["turnover"]
    hourly = HourlyStatistics.of(members, day, operations) if day and operations else None
    crowded = totals[arrays.CROWDED].sum() > congestion.CROWDED * visits
    by_cutoffs = None
    if operations and operations.cutoffs:
        share, width = batch_means.ratio(totals[arrays.ON_TIME], totals[arrays.COUNT], controls)
        unseen_late = CLUSTERS * together / totals[arrays.COUNT].sum() + reach
        by_cutoffs = float(np.clip(share, 0, 1)), math.hypot(width, min(unseen_late, 1))
    return Run(
        method="simulation",
        robots=robots,
        doubt=stability.extrapolated(replications.model.trusted) if crowded else None,
        **means,
        half_width=FrozenMap(widths),
        tasks=replications.tasks,
        warm_up=replications.tasks - int(tasks),
        tasks_needed=math.ceil(needed),
        seed=seed,
        operations=operations,
        robots_at_work=float(np.clip(totals[arrays.AT_WORK].sum() / visits, 1, robots)),
        _distribution=Distribution.of(
            replications.model, members, batches.histogram, together, reach, controls
        ),
        _shortfall=shortfall,
        _hourly=hourly,
        _by_cutoffs=by_cutoffs,
    )
