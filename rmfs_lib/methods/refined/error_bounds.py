"""How far off the refined method may be, and why.

The method is exact where it corrects nothing, and each correction is right only to within a
fraction of itself. So its effect on the turnover time, times its fitted uncertainty, is taken as an
error. These add in quadrature. An error in the capacity is first magnified by how close the fleet
is to saturation.
"""

from typing import NamedTuple

import numpy as np

from rmfs_lib._frozen import Floats
from rmfs_lib.methods.refined.equivalent import ExponentialEquivalent
from rmfs_lib.methods.refined.fitted import CapacityCorrections, Corrections
from rmfs_lib.methods.stability import amount
from rmfs_lib.paper.network import Network

TOLERANCE = 0.05  # the relative error of a turnover time that needs no warning
ADVICE = "call simulate, or size_fleet to choose a fleet"


class Parts(NamedTuple):
    """What went into one result. Counts are mean numbers of tasks or robots.

    Attributes:
        timed: Tasks whose turnover time has not ended.
        outside: Those that wait for a robot.
        step3_queue: Those that would by step (iii).
        wait_factor: The factor that was applied to ``step3_queue``.
        dispersion: I, the index of dispersion behind that factor.
        rare: What ``rare_trips`` added to the tasks, or None if it could not take the rare trips.
        queueing: The equivalent's waiting robots at each node.
        factors: v for each node.
        sensitivity: From ``ExponentialEquivalent.sensitivity``.
    """

    robots: int
    load: float
    p_wait: float
    timed: float
    outside: float
    step3_queue: float
    wait_factor: float
    dispersion: float
    rare: float | None
    queueing: Floats
    factors: Floats
    sensitivity: Floats


def capacity_corrections(equivalent: ExponentialEquivalent) -> Floats:
    """The fields of ``CapacityCorrections`` (rows) for every fleet (columns), relative to X(N)."""
    closed, capacity = equivalent.closed, equivalent.capacity
    corrections = np.zeros((len(CapacityCorrections._fields), len(capacity)))
    if not equivalent.general:
        return corrections
    gap = np.log(capacity[1:] / closed.throughput[1 : len(capacity)])
    # Stations with an scv below and above 1 can cancel in the gap, but their errors do not.
    network, excess = equivalent.network, equivalent.open_factors - 1
    sizes = np.abs(excess)
    kinds = np.array(
        [
            np.maximum(-excess, 0),
            np.maximum(excess, 0),
            sizes * (network.servers > 1),
            sizes * np.maximum(1 - network.visits, 0) * (network.means > network.demands.sum() / 2),
        ]
    )
    moved, population = np.zeros((4, len(closed.throughput))), np.arange(len(closed.throughput))
    for group, present in zip(closed.groups, closed.present, strict=True):
        waiting = present - closed.throughput * network.demands[group.members[0]]
        moved += np.outer(kinds[:, group.members].sum(axis=1), waiting)
    slope = np.abs(np.diff(capacity)) / capacity[1:]
    low, high, servers, rare_services = (
        slope * np.interp(equivalent.fleets[1:], population, n) for n in moved
    )
    low, high = np.maximum(low, gap), np.maximum(high, -gap)
    in_tandem = equivalent.tandem_weight
    apart = 1 - equivalent.tandem_weight
    robots = np.arange(1, len(capacity))
    corrections[:, 1:] = [
        *(apart * low, apart * high, in_tandem * low, in_tandem * high),
        *(low / robots, high / robots, servers / robots, rare_services / robots),
        (equivalent.coupling - in_tandem) * (low + high),
    ]
    corrections[:, :2] = 0  # one robot never queues
    return corrections


def synchronisation_margins(equivalent: ExponentialEquivalent) -> Floats:
    """The fraction by which each X(N) may be too low because robots synchronise.

    With all but constant trips, a low-scv station spaces the robots out and they come back so.
    On warehouses with one or two stations, that gave up to a third more than the equivalent's gain.
    """
    network, margins = equivalent.network, np.zeros(len(equivalent.capacity))
    regularity = np.maximum(2 - 2 * equivalent.open_factors, 0) ** 2
    strength = (regularity * np.sqrt(np.minimum(network.visits, 1))).max()
    gain = np.log(equivalent.capacity[1:] / equivalent.closed.throughput[1 : len(margins)])
    margins[1:] = 0.35 * np.maximum(gain, 0) * strength * max(1 - equivalent.travel_cv / 0.15, 0)
    return margins


def jam_margins(equivalent: ExponentialEquivalent) -> Floats:
    """The fraction by which each X(N) may be off under congestion. Nothing is fitted.

    How often a jam begins depends on the variance of the stations' queues, which the equivalent
    misses. So from a little before the peak on, as much as the jam will take is uncertain.
    """
    rates = equivalent.closed.throughput
    if not equivalent.general or not any(node.speed for node in equivalent.network.visited):
        return np.zeros(len(equivalent.capacity))
    ahead = np.minimum(
        np.ceil(1.3 * np.arange(len(equivalent.capacity))).astype(int), len(rates) - 1
    )
    fall = 1 - rates[1:] / np.maximum.accumulate(rates[1:])
    return np.asarray(
        np.append(0, fall)[ahead] * min(2 * np.abs(equivalent.open_factors - 1).max(), 1)
    )


def corrections(
    equivalent: ExponentialEquivalent, parts: Parts, capacity_margin: float
) -> Corrections:
    """Each correction's effect, as a fraction of the turnover time."""
    network, own, many = equivalent.network, equivalent.open_factors, parts.robots > 1
    queues = np.maximum(parts.queueing, 0) * network.timed_share / parts.timed
    outside, step3 = parts.outside / parts.timed, parts.step3_queue / parts.timed
    sizes, rare = np.abs(own - 1), abs(parts.rare or 0) / parts.timed
    largest, capacity = float(sizes.max()), equivalent.capacity[: parts.robots + 1]
    # What reaches a station from earlier ones, and the part of its queue that is not the longest.
    passed = queues * np.abs(parts.factors - own)
    inherited = largest * float(queues @ equivalent.links)
    lesser = 1 - parts.queueing / max(parts.queueing.sum(), 1e-12)
    return Corrections(
        capacity=capacity_margin * outside / (1 - parts.load),
        capacity_direct=capacity_margin * outside,
        multi_server=float(queues @ (sizes * (1 - 1 / network.servers))),
        high_scv_discount=(1 - equivalent.tandem_weight) * float(passed @ (own > 1)),
        saturated=parts.p_wait * float(queues @ np.maximum(np.abs(parts.factors - 1), sizes)),
        competing_queues=parts.p_wait * float(queues @ (np.abs(parts.factors - 1) * lesser)),
        low_arrival_scv=equivalent.tandem_weight * float(passed @ (parts.factors < own)),
        high_arrival_scv=equivalent.tandem_weight * float(passed @ (parts.factors > own)),
        bottleneck_order=float(queues @ parts.sensitivity[0]),
        open_or_closed=parts.p_wait**0.5 * float(queues @ (parts.sensitivity[1] * lesser)),
        weak_links=(1 - equivalent.coupling) * inherited,
        revisits=float(queues @ (sizes * (1 - network.timed_share))),
        underdispersion=many * step3 * max(1 - parts.wait_factor, 0) * (1 - parts.load),
        overdispersion=many * step3 * max(parts.wait_factor - 1, 0) * (1 - parts.load),
        dispersion_discount=many * step3 * abs((1 + parts.dispersion) / 2 - parts.wait_factor),
        rare_trips=rare,
        rare_trips_general=rare * min(float(np.abs(network.scvs - 1)[network.visits > 0].max()), 1),
        large_tandem=(equivalent.coupling - equivalent.tandem_weight) * inherited,
        rare_trips_large_fleet=many * (parts.rare is None) * step3 * (1 + parts.dispersion) / 2,
        congestion=outside * float(1 - capacity[-1] / capacity.max()),
    )


def of_capacity(equivalent: ExponentialEquivalent, robots: int) -> str:
    """Why the capacity is uncertain: the station whose correction moves the most robots."""
    if jam_margins(equivalent)[robots] > 0.01:
        return "the network is congested, and how often it jams depends on the stations' scv"
    waiting = equivalent.queueing([max(2, round(equivalent.fleets[robots]))])[0]
    return _station(equivalent, waiting * np.abs(equivalent.open_factors - 1))


def of_turnover(
    equivalent: ExponentialEquivalent, parts: Parts, errors: Corrections, margin: float
) -> str:
    """The sentence for a result whose margin is above the tolerance."""
    reason = cause(equivalent, parts, errors)
    return f"the turnover time may be off by {amount(margin)}: {reason}; {ADVICE}"


def cause(equivalent: ExponentialEquivalent, parts: Parts, errors: Corrections) -> str:
    """What the largest of the errors comes from."""
    kind = Corrections._fields[int(np.argmax(errors))]
    if kind.startswith("capacity"):
        return (
            f"{of_capacity(equivalent, parts.robots)}, so the capacity is an estimate, "
            f"and a load of {parts.load:.3g} magnifies its error"
        )
    if kind == "congestion":
        return "congestion lowers the throughput of so large a fleet, so a jam can last"
    if "dispersion" in kind or kind.startswith("rare_trips"):
        return variable_departures(equivalent.network)
    return _station(equivalent, np.abs(equivalent.open_factors - 1) * (parts.queueing + 1e-9))


def _station(equivalent: ExponentialEquivalent, weights: Floats) -> str:
    node = equivalent.network.nodes[int(weights.argmax())]
    passed = ", which affects the queues in tandem with it" if equivalent.coupling else ""
    return f"station {node.name!r} has scv={node.scv:g}{passed}"


def variable_departures(network: Network) -> str:
    """Names the node that adds most to the variance of a round trip."""
    spreads = network.demands * network.means * (network.scvs + np.maximum(1 - network.visits, 0))
    j = int(spreads.argmax())
    node, visits = network.nodes[j], network.visits[j]
    if visits < 0.5:
        detail = f"one task in {1 / visits:,.0f} spends {node.mean:g} s at {node.name!r}"
    else:
        detail = f"node {node.name!r} has scv={node.scv:g}"
    return f"the departure process is far from a Poisson process, above all because {detail}"
