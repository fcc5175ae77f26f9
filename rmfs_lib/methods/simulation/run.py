"""What a simulation returns."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from rmfs_lib import checks
from rmfs_lib.frozen import Floats, FrozenMap
from rmfs_lib.methods.simulation import estimates
from rmfs_lib.methods.simulation import model as arrays
from rmfs_lib.methods.simulation.workers import Replications
from rmfs_lib.network import Network
from rmfs_lib.results import ByNode, Result


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(Result):
    """A ``Result`` with intervals and quantiles.

    Attributes:
        half_width: Half of each estimate's 95% interval, by field name. Those of
            "queue_length" and "utilisation" are in turn read by node name.
        tasks: Tasks simulated, with the warm-up.
        warm_up: How many of them were left out of the estimates.
        tasks_needed: About how many it takes for the intervals to be trusted.
        seed: Gives this run again.
    """

    half_width: Mapping[str, Any]
    tasks: int
    warm_up: int
    tasks_needed: int
    seed: int
    _histogram: Floats = field(compare=False)
    _edges: Floats = field(compare=False)

    @property
    def reliable(self) -> bool:
        """Whether the run was long enough for its intervals to be trusted."""
        return self.tasks >= self.tasks_needed

    def quantile(self, share: float) -> float:
        """The turnover that this share of the tasks stays within, such as 0.95."""
        return self._quantile(share)[0]

    def quantile_half_width(self, share: float) -> float:
        """Half of that quantile's 95% interval."""
        return self._quantile(share)[1]

    def _quantile(self, share: float) -> tuple[float, float]:
        return estimates.quantile(self._histogram, self._edges, checks.fraction("quantile", share))

    def _shown(self, mean: str) -> str:
        return f"{super()._shown(mean)} ± {self.half_width[mean]:.2g}"

    def _source(self) -> str:
        return f"{self.tasks:,} simulated tasks" + ("" if self.reliable else ", too few to trust")


def summarise(
    network: Network, replications: Replications, seed: int, capacity: float, memory: float
) -> Run:
    robots = len(replications.streams[0].state.robots)
    batches = estimates.Batches.of(replications.streams, memory)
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
    for name, sums in per_task.items():
        means[name], widths[name] = map(float, estimates.ratio(sums, totals[arrays.COUNT]))
    for name, sums in per_second.items():
        pair = estimates.ratio(sums, totals[arrays.ELAPSED])
        means[name], widths[name] = (ByNode(network, values) for values in pair)
    # If waiting is rare, the batches cannot show its spread, and a run can miss three spells of it.
    # A slow station draws a spell out, to somewhere between the backlog's memory and its own.
    # The turnover's batches show that station's swings already.
    backlog = estimates.backlog_tasks(network, capacity)
    wait = 1 / (capacity - network.arrival_rate)
    spell = math.sqrt(backlog * memory)
    spells = {"wait_probability": spell, "external_wait": spell * wait, "turnover": backlog * wait}
    for name, size in spells.items():
        widths[name] = math.hypot(widths[name], 3 * size / totals[arrays.COUNT].sum())
    del means["turnover"]
    return Run(
        method="simulation",
        robots=robots,
        **means,
        half_width=FrozenMap(widths),
        tasks=replications.tasks,
        warm_up=replications.tasks - int(totals[arrays.COUNT].sum()),
        tasks_needed=batches.needed,
        seed=seed,
        _histogram=batches.histogram,
        _edges=arrays.bin_edges(replications.model),
    )
