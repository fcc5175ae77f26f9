"""What an analysis returns."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from rmfs_lib import checks
from rmfs_lib._frozen import Floats, FrozenMap, html_table

MEANS = ("turnover", "external_wait", "inner_time", "wait_probability")


class Caveat(NamedTuple):
    """One reason why a number may be wrong. Code looks at its ``kind``, and people at its text."""

    kind: str
    text: str


class AccuracyWarning(UserWarning):
    """A number may be wrong. The message says why, and what to do instead.

    Attributes:
        kind: "approximation" if a method is outside its range, "traffic" for congestion beyond
            what was measured, "sampling" if a simulation could not settle the matter,
            and "storage" for places that hold no pod.
    """

    def __init__(self, message: str = "", kind: str = "approximation") -> None:
        super().__init__(message)
        self.kind = kind


def warn(caveats: Iterable[Caveat]) -> None:
    """Give a warning for each, in the name of the code that called our caller."""
    for caveat in caveats:
        warnings.warn(AccuracyWarning(caveat.text, caveat.kind), stacklevel=3)


def joined(caveats: Iterable[Caveat]) -> str | None:
    """Their texts as one ``doubt``, or None if there is none."""
    return "; and ".join(caveat.text for caveat in caveats) or None


def one_of_each_kind(*caveats: Caveat) -> list[Caveat]:
    """The first caveat of each kind."""
    first: dict[str, Caveat] = {}
    for caveat in caveats:
        first.setdefault(caveat.kind, caveat)
    return list(first.values())


def means_only(method: str) -> ValueError:
    """The refusal of a method that is asked for more than means."""
    return ValueError(
        f"method={method!r} gives only means, and no quantile or service level; "
        "leave method out, or call simulate"
    )


class TurnoverTimes(Protocol):
    """The distribution of the turnover time. It checks no argument and never warns."""

    def quantile(self, share: float) -> float:
        """The time within which that fraction of the tasks is done."""
        ...

    def on_time(self, seconds: float) -> float:
        """The fraction of the tasks that are done within that time."""
        ...

    def caveats(self, share: float | None) -> list[Caveat]:
        """Why that quantile may be more than 5% off. For None, why a service level may be off."""
        ...


class ByNode(Mapping[str, float]):
    """An array with one value per node, read by node name."""

    def __init__(self, index: Mapping[str, int], values: Floats) -> None:
        self._index, self._values = index, values

    def __getitem__(self, name: str) -> float:
        return float(self._values[self._index[name]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._index)

    def __len__(self) -> int:
        return len(self._index)

    def __repr__(self) -> str:
        return repr(dict(self))


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """Stationary (long-run) means for one fleet, and by most methods its quantiles too.

    Attributes:
        method: Where the means came from: "refined", "simulation", "paper" or "exact".
        robots: The fleet.
        external_wait: The external waiting time: seconds from a task's arrival to getting a robot.
        inner_time: The inner processing time: seconds from then until it is done (``done_after``).
        wait_probability: The probability that a task finds no idle robot.
        queue_length: L_j, the mean number of robots at each node, waiting or being served.
        utilisation: The busy fraction of a station's servers, the fraction of time that a node
            with ``speed`` is not empty, and 0 for an infinite-server node.
        adjusted_rate: λ_LC, the lost-customers model's offered rate; from the paper's method only.
        doubt: The text of any warning on why the turnover time may be wrong, or None.
        half_width: If they were simulated, half of each estimate's 95% confidence interval, by
            field name. Those of "queue_length" and "utilisation" are in turn read by node name.
    """

    method: str
    robots: int
    external_wait: float
    inner_time: float
    wait_probability: float
    queue_length: Mapping[str, float]
    utilisation: Mapping[str, float]
    adjusted_rate: float | None = None
    doubt: str | None = None
    half_width: Mapping[str, Any] = field(default_factory=lambda: FrozenMap({}))
    _times: TurnoverTimes | None = field(default=None, compare=False)

    @property
    def turnover(self) -> float:
        """The turnover time, or sojourn time: seconds from a task's arrival until it is done."""
        return self.external_wait + self.inner_time

    def quantile(self, share: float) -> float:
        """The turnover time that this fraction of the tasks stays within, such as 0.95.

        The default method takes it from the refined formula within that formula's range, and
        otherwise simulates until it is good to a few per cent.

        Warns:
            AccuracyWarning: If ``method="refined"`` was asked for outside that range, or no
                affordable simulation settles it.

        Raises:
            ValueError: For the paper's method and the exact one, which give only means.
        """
        distribution = self._turnover_times()
        share = checks.fraction("quantile", share)
        warn(distribution.caveats(share))
        return distribution.quantile(share)

    def on_time(self, seconds: float) -> float:
        """The service level: the fraction of tasks with at most this turnover time.

        Warns:
            AccuracyWarning: As ``quantile`` does.

        Raises:
            ValueError: For the paper's method and the exact one, which give only means.
        """
        distribution = self._turnover_times()
        seconds = checks.non_negative("seconds", seconds)
        warn(distribution.caveats(None))
        return distribution.on_time(seconds)

    def _turnover_times(self) -> TurnoverTimes:
        if self._times is None:
            raise means_only(self.method)
        return self._times

    def _shown(self, mean: str) -> str:
        interval = f" ± {self.half_width[mean]:.2g}" if self.half_width else ""
        return f"{getattr(self, mean):.5g}{interval}"

    def _source(self) -> str:
        return f"method={self.method!r}" + (", with a warning" if self.doubt else "")

    def __repr__(self) -> str:
        means = ", ".join(f"{mean}={self._shown(mean)}" for mean in MEANS)
        return f"{type(self).__name__}({self._source()}, robots={self.robots}, {means})"

    def _repr_html_(self) -> str:
        units = ["s", "s", "s", ""]
        rows = [[mean, self._shown(mean), unit] for mean, unit in zip(MEANS, units, strict=True)]
        if self.adjusted_rate is not None:
            rows.append(["adjusted_rate", self._shown("adjusted_rate"), "1/s"])
        return html_table(f"{self.robots} robots, {self._source()}", ["", "value", "unit"], rows)
