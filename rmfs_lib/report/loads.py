"""Work against capacity, by arithmetic alone: what a day asks, and what the stations can do."""

import re
from typing import NamedTuple

import numpy as np

from rmfs_lib.operations import DAY, HOUR, Operations, Timetable
from rmfs_lib.paper.network import Network
from rmfs_lib.warehouse import Warehouse

KINDS = {"picking": r"p\d+", "replenishment": r"r\d+", "charging": "chargers"}


class Demand(NamedTuple):
    """A day's tasks an hour. For a log, the day is the mean of those on which orders came."""

    daily: float  # over all 24 hours
    mean: float  # over the hours in which orders come
    peak: float

    @classmethod
    def of(cls, site: Warehouse, operations: Operations) -> "Demand":
        if (log := operations.orders) is not None:
            hours, pods = (log.times // HOUR).astype(int), int(log.pods.sum())
            peak = np.bincount(hours % 24, log.pods).max() / log.working_days
            return cls(pods / log.working_days / 24, pods / len(np.unique(hours)), float(peak))
        if isinstance(operations.profile, Timetable):
            ends, orders = operations.profile.spans()
            rates, spans = orders * operations.mean_pods, np.diff(ends, prepend=0)
            mean = np.average(rates, weights=spans * (rates > 0))
            return cls(float(rates @ spans / DAY), float(mean), float(rates.max()))
        return cls(*[HOUR * site.arrival_rate] * 3)


def nodes_of(network: Network, kind: str) -> list[str]:
    return [node.name for node in network.visited if re.fullmatch(KINDS[kind], node.name)]


def utilisations(network: Network) -> dict[str, float]:
    """The busiest station of each kind that the warehouse has. Above 1, it cannot cope."""
    loads = dict(zip(network.index, network.arrival_rate / network.ceilings, strict=True))
    names = {kind: nodes_of(network, kind) for kind in KINDS}
    return {kind: float(max(map(loads.__getitem__, of))) for kind, of in names.items() if of}


def ceilings(site: Warehouse, operations: Operations, stations: int) -> dict[str, float]:
    """The tasks an hour that each kind of station can do while so many take orders."""
    shares = np.array(site.shares) * (np.arange(site.pick_stations) < stations)
    if operations.dispatch == "shortest-queue":
        shares = np.sign(shares)
    network = site.replace(pick_shares=(shares / shares.sum()).tolist()).network()
    return {k: HOUR * network.arrival_rate / load for k, load in utilisations(network).items()}


def staffing(site: Warehouse, operations: Operations) -> dict[int, float]:
    """For each number of open stations but 0, the share of the day for which it holds."""
    if not isinstance(operations.open_stations, Timetable):
        return {site.pick_stations: 1.0}
    ends, counts = operations.open_stations.spans()
    shares = np.bincount(counts.astype(int), np.diff(ends, prepend=0) / DAY)
    return {count: float(share) for count, share in enumerate(shares) if count and share}


def daily_loads(site: Warehouse, operations: Operations) -> dict[str, float]:
    """For each kind of station, a day's work over what it can do in the open hours."""
    capacity: dict[str, float] = {}
    for stations, share in staffing(site, operations).items():
        for kind, ceiling in ceilings(site, operations, stations).items():
            capacity[kind] = capacity.get(kind, 0) + share * ceiling
    return {kind: Demand.of(site, operations).daily / most for kind, most in capacity.items()}
