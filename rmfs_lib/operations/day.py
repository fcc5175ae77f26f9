"""How a warehouse is run: its demand, its shifts, its cut-offs and its dispatch rule."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from rmfs_lib import checks
from rmfs_lib._frozen import Floats, FrozenMap, html_table
from rmfs_lib.operations.growth import grown_log
from rmfs_lib.operations.open_stations import are_equal, can_reroute, rerouted, station_shares
from rmfs_lib.operations.orders import Orders, ProfileInUtc
from rmfs_lib.operations.replay import Replay
from rmfs_lib.operations.timetable import DAY, HOUR, Timetable
from rmfs_lib.operations.week import WEEK, WEEKDAYS, Cutoffs, Week, days_text, read_days
from rmfs_lib.paper.network import Network

DISPATCH_RULES = RANDOM, SHORTEST_QUEUE = "random", "shortest-queue"
MAX_ORDER = 1_000_000  # pods
LINES_PER_VISIT, MAX_LINES_PER_VISIT = 10, 1000  # the default, and the limit
MAX_LINES = 10_000  # in an order, with pile-on
MAX_BACKLOG = 200_000  # lines; a fleet that needs more of them waiting to keep up is unstable


class Demand(NamedTuple):
    """A day's tasks an hour. For a log, each hour is the mean of the times that it is covered."""

    daily: float  # over all 24 hours
    mean: float  # over the hours in which orders come
    peak: float


@dataclass(frozen=True, kw_only=True)
class Operations:
    """Time-varying demand, batch arrivals, shifts, cut-offs, a dispatch rule and pile-on.

    The stations are the network's ``done_after`` nodes, in that order. All pods of an order arrive
    together and go to one station, and its turnover time ends with its last pick. Timetables
    repeat daily, and their last entry holds past midnight. With neither ``profile`` nor
    ``orders``, tasks come at the network's constant arrival rate.

    Args:
        profile: Orders an hour from each time on, as in {"06:30": 210, "22:00": 40}, or 24
            numbers. They arrive as a nonhomogeneous Poisson process.
        orders: In place of ``profile`` and ``order_sizes``, a log to replay.
        order_sizes: For each number of pods, its fraction of the orders. By default all have one.
        open_stations: How many stations take new orders from each time on; the first ones are
            open. One that closes finishes the orders that it has begun, and takes none that
            would start over 5 minutes after closing, by the mean work that it has.
        dispatch: "random" draws an open station for each order, by the routing probabilities.
            "shortest-queue" sends each robot where the fewest are inbound per picker; it uses
            alike every station whose routing probability is above 0. The default is "random",
            but "shortest-queue" with pile-on, unless the stations' probabilities differ.
        working_days: Such as "Mon-Sat", or a list of days. On any other day no shift starts and
            there is no cut-off, but orders keep arriving. A week starts on Monday, and a log on
            its own weekday.
        cutoffs: For each last time of ordering, the time by which those orders must be picked, as
            in {"16:00": "18:00"}. If that is earlier on the clock, it is on the next day, and
            if it falls on a day off, on the next working day.
        pod_coverage: For pile-on: the probability that a pod holds the product of a given line.
            A task is then a line. Each waiting line of the visit's station, or of an order that has
            no station yet, joins the visit with this probability, the oldest first.
        max_lines_per_visit: The most lines that are picked from a pod in one visit.
    """

    profile: Mapping[str, float] | Sequence[float] | None = None
    orders: Orders | None = None
    order_sizes: Mapping[int, float] | None = None
    open_stations: Mapping[str, float] | Sequence[float] | None = None
    dispatch: str | None = None
    working_days: str | Sequence[str] | None = None
    cutoffs: Mapping[str, str] | None = None
    pod_coverage: float | None = None
    max_lines_per_visit: int = LINES_PER_VISIT
    _names_dispatch: bool = dataclasses.field(default=False, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.orders, Orders | None):
            raise ValueError(
                "orders must be a log, such as read_orders('orders.csv'), "
                f"not {checks.quote(self.orders)}"
            )
        for name in ("profile", "order_sizes"):
            if self.orders is not None and getattr(self, name) is not None:
                raise ValueError(
                    f"{name} cannot be given with a log of orders, which says when each order "
                    "comes and how large it is; leave one of them out"
                )
        in_utc = isinstance(self.profile, ProfileInUtc) or (self.orders and self.orders.in_utc)
        readers: dict[str, Any] = {
            "profile": partial(Timetable.of, check=checks.non_negative),
            "open_stations": partial(Timetable.of, check=partial(checks.whole, low=0)),
            "order_sizes": _sizes,
            "working_days": read_days,
            "cutoffs": Cutoffs.of,
            "pod_coverage": checks.share,
        }
        for name, read in readers.items():
            if (given := getattr(self, name)) is not None:
                with checks.located(field=name):
                    object.__setattr__(self, name, read(name, given))
        named, usual = self.dispatch is not None, SHORTEST_QUEUE if self.pod_coverage else RANDOM
        object.__setattr__(self, "dispatch", _rule(self.dispatch) if named else usual)
        object.__setattr__(self, "_names_dispatch", named)
        self._check_pile_on()
        if in_utc:
            self._refuse_local_times()

    def _refuse_local_times(self) -> None:
        shifts = self.open_stations
        rules = {
            "open_stations": isinstance(shifts, Timetable) and len(set(shifts.values())) > 1,
            "working_days": self.week.has_days_off,
            "cutoffs": self.cutoffs,
        }
        for name, applies in rules.items():
            if applies:
                raise checks.InputError(
                    f"the log's times are in UTC, and {name} goes by the site's clock; read the "
                    "log with the site's zone, as in timezone='Europe/Berlin'",
                    name,
                )

    def _check_pile_on(self) -> None:
        field, given = "max_lines_per_visit", self.max_lines_per_visit
        most = checks.whole(
            field, LINES_PER_VISIT if given is None else given, 1, MAX_LINES_PER_VISIT
        )
        object.__setattr__(self, field, most)
        if not self.pod_coverage and most != LINES_PER_VISIT:
            raise checks.InputError(
                f"{field}={most} would be ignored; give pod_coverage too, above 0", field
            )
        if self.pod_coverage and max(self.sizes) > MAX_LINES:
            raise checks.InputError(
                f"with pod_coverage an order may have {MAX_LINES:,} lines, "
                f"but the largest has {max(self.sizes):,}; split it",
                "pod_coverage",
            )

    def replace(self, **changes: Any) -> "Operations":
        """A checked copy with some fields changed. A ``dispatch`` left out is chosen anew."""
        left_out: dict[str, Any] = {} if self._names_dispatch else {"dispatch": None}
        return dataclasses.replace(self, **left_out | changes)

    def for_network(self, network: Network) -> "Operations":
        """The operations with their dispatch rule settled: no default ignores unequal shares."""
        if self._names_dispatch or self.dispatch == RANDOM or are_equal(station_shares(network)):
            return self
        return self.replace(dispatch=RANDOM)

    @cached_property
    def sizes(self) -> Mapping[int, float]:
        """The fraction of the orders with each number of pods: as given, or as in the log."""
        if self.orders is not None:
            return FrozenMap(self.orders.order_sizes())
        return self.order_sizes or FrozenMap({1: 1.0})

    @property
    def mean_pods(self) -> float:
        """Pods in an order, on average."""
        return math.fsum(pods * share for pods, share in self.sizes.items())

    @property
    def batch_factor(self) -> float:
        """How much batch arrivals lengthen every queue: the mean place of a pod in its order."""
        squares = sum(pods**2 * share for pods, share in self.sizes.items())
        return (squares / self.mean_pods + 1) / 2

    @cached_property
    def week(self) -> Week:
        """The open hours and the cut-offs, from Monday or from a log's first day on."""
        first = 0 if self.orders is None else self.orders.first_weekday
        names = WEEKDAYS[first:] + WEEKDAYS[:first]
        working = tuple(name in (self.working_days or WEEKDAYS) for name in names)
        return Week(names, working, self.open_stations, self.cutoffs)  # type: ignore[arg-type]

    @cached_property
    def replay(self) -> Replay | None:
        """The log's orders with the uncounted ones around them, or None without a log."""
        if self.orders is None:
            return None
        return Replay.of(self.orders, self.week.working, bool(self.pod_coverage))

    @property
    def has_shifts(self) -> bool:
        """Whether the stations go by the clock or by the weekday."""
        return self.open_stations is not None or self.week.has_days_off

    @property
    def is_periodic(self) -> bool:
        """Whether a profile, shifts or cut-offs tie a run to whole days or weeks."""
        return bool(self.profile or self.has_shifts or self.cutoffs)

    @property
    def full_visit(self) -> int:
        """The lines in a visit when the backlog is as long as it may be. 1 without pile-on."""
        return min(self.max_lines_per_visit, 1 + int((self.pod_coverage or 0) * MAX_BACKLOG))

    @property
    def may_gather_backlog(self) -> bool:
        """Whether an order that joins a visit brings its station more visits, and so orders."""
        return bool(self.pod_coverage and self.dispatch == RANDOM and self.mean_pods > 1)

    @property
    def item(self) -> str:
        """What the size of an order is counted in: a "pod", or with pile-on a "line"."""
        return "line" if self.pod_coverage else "pod"

    def per_line(self, network: Network, lines: float | None = None) -> Network:
        """The network with all but picking shared among the lines of a visit.

        That is a constant pile-on, as in the paper's pods per order. By default visits are full.
        """
        if (lines := lines or self.full_visit) == 1:
            return network
        nodes = [
            node if stops else dataclasses.replace(node, mean=node.mean / lines)
            for node, stops in zip(network.nodes, network.stops_clock, strict=True)
        ]
        return network.replace(nodes=nodes)

    def task_rate(self, steady: float) -> float:
        """Tasks per second over all hours of all days. ``steady`` is the network's own rate."""
        if self.orders is not None and self.week.has_days_off:
            return self.orders.mean_week(self.week.working) / WEEK
        if self.orders is not None:
            return float(self.orders.pods.sum() / (self.orders.days * DAY))
        if isinstance(self.profile, Timetable):
            return self.profile.mean * self.mean_pods / HOUR
        return steady

    def demand(self, steady: float) -> Demand:
        """The tasks an hour over a day. ``steady`` is the network's own rate, per second."""
        if (log := self.orders) is not None:
            rates, hours = log.by_hour(log.pods), len(np.unique(log.times // HOUR))
            daily = HOUR * self.task_rate(steady) if self.week.has_days_off else float(rates.mean())
            return Demand(daily, int(log.pods.sum()) / hours, float(rates.max()))
        if isinstance(self.profile, Timetable):
            ends, orders = self.profile.spans()
            rates, spans = orders * self.mean_pods, np.diff(ends, prepend=0)
            mean = np.average(rates, weights=spans * (rates > 0))
            return Demand(float(rates @ spans / DAY), float(mean), float(rates.max()))
        return Demand(HOUR * steady, HOUR * steady, HOUR * steady)

    def grown(self, growth: float) -> "Operations":
        """With so much more demand in a profile or a log, as a fraction, in every hour alike."""
        if self.orders is not None:
            return self.replace(orders=grown_log(self.orders, growth))
        if isinstance(self.profile, Timetable):
            return self.replace(profile={t: (1 + growth) * x for t, x in self.profile.items()})
        return self

    def staffing(self, network: Network) -> dict[int, float]:
        """For each number of open stations that can take tasks, its fraction of the time."""
        if not self.has_shifts:
            return {len(network.done_after): 1.0}
        ends, counts = self.week.shifts(len(network.done_after))
        hours = np.bincount(counts.astype(int), np.diff(ends, prepend=0) / self.week.period)
        shares = station_shares(network)
        return {n: float(share) for n, share in enumerate(hours) if share and shares[:n].any()}

    def arrivals(self) -> tuple[Floats, Floats]:
        """The times at which orders come, in the log or a period, and the fraction at each."""
        times = np.arange(0.5, self.week.period) if self.orders is None else self.orders.times
        rates = self.profile.at(times) if isinstance(self.profile, Timetable) else 1.0 + 0 * times
        return times[rates > 0], rates[rates > 0] / rates.sum()

    def routed(self, network: Network, stations: int | None = None) -> Network:
        """The network as dispatch uses it while so many are open; by default, the most."""
        stations = stations or max(self.staffing(network))
        return rerouted(network, stations, self.dispatch == SHORTEST_QUEUE)

    def ceilings(self, network: Network, groups: Sequence[Sequence[int]]) -> Floats:
        """The tasks a second that each group of nodes can do, on average over all hours."""
        total = np.zeros(len(groups))
        for stations, share in self.staffing(network).items():
            ceilings = self.routed(network, stations).ceilings
            total += [share * ceilings[list(group)].min() for group in groups]
        return total

    def ceiling(self, network: Network) -> float:
        """The bottleneck bound in tasks a second, on average. Infinite if it cannot be told.

        What a station finishes after closing does not count. The other nodes never close, and can
        work off a queue.
        With pile-on, the bound is in lines, and for full visits.
        """
        network, staffing = self.per_line(network), self.staffing(network)
        if not can_reroute(network):  # the stations' own servers still bound it
            picking = (network.servers / network.means)[network.stops_clock > 0].sum()
            return float(sum(staffing.values()) * picking) if self.has_shifts else math.inf
        always = max(self.routed(network, count).ceiling for count in staffing)
        if not self.has_shifts:
            return always
        stations = [network.index[name] for name in network.done_after]
        return min(always, float(self.ceilings(network, [stations])[0]))

    def load(self, network: Network) -> float:
        """The mean work over what the stations can do in the open hours."""
        return self.task_rate(network.arrival_rate) / self.ceiling(network)

    def _repr_html_(self) -> str:
        def listed(values: Any) -> str:
            entries = [f"{key}: {value:.4g}" for key, value in values.items()]
            return ", ".join(entries if len(entries) <= 24 else [*entries[:23], "..."])

        rows = [["orders", self.orders._summary()]] if self.orders is not None else []
        for name in ("profile", "order_sizes", "open_stations"):
            if values := getattr(self, name):
                rows.append([name, listed(values)])
        if self.working_days:
            rows.append(["working_days", days_text(self.working_days)])
        if self.cutoffs:
            rows.append(["cutoffs", ", ".join(map(" by ".join, self.cutoffs.items()))])
        rows.append(["dispatch", str(self.dispatch)])
        if self.pod_coverage:
            rows.append(["pod_coverage", f"{self.pod_coverage:.4g}"])
            rows.append(["max_lines_per_visit", str(self.max_lines_per_visit)])
        return html_table("Operations", ["field", "value"], rows)


def checked_operations(operations: object, network: Network) -> Operations | None:
    """The operations as they apply to this network, or a refusal that says how to get them."""
    if operations is None or isinstance(operations, Operations):
        return operations and operations.for_network(network)
    example = "orders=log" if isinstance(operations, Orders) else "dispatch='shortest-queue'"
    raise ValueError(
        f"operations must be an Operations, such as Operations({example}), "
        f"not {checks.quote(operations)}"
    )


def _rule(given: object) -> str:
    name = "-".join(str(given).lower().replace("_", " ").split())
    if name not in DISPATCH_RULES:
        raise checks.InputError(
            f"dispatch must be 'random' or 'shortest-queue', not {checks.quote(given)}", "dispatch"
        )
    return name


def _sizes(field: str, given: object) -> Mapping[int, float]:
    if not isinstance(given, Mapping) or not given:
        raise ValueError(
            f"{field} must map numbers of pods to fractions of the orders, "
            f"as in {{1: 0.6, 4: 0.4}}, not {checks.quote(given)}"
        )
    shares: dict[int, float] = {}
    for key, share in given.items():
        # JSON has no other keys than text.
        number = int(key) if isinstance(key, str) and key.isdecimal() and len(key) < 20 else key
        if (pods := checks.whole(f"each size in {field}", number, 1, MAX_ORDER)) in shares:
            raise ValueError(f"{field} has two entries for {pods}; keep one of them")
        shares[pods] = checks.share(f"{field} for {pods}", share)
    if abs((total := math.fsum(shares.values())) - 1) > checks.ROUNDING:
        raise ValueError(f"the fractions in {field} sum to {total:.12g}; they must sum to 1")
    return FrozenMap(sorted(shares.items()))
