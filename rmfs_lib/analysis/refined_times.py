"""A refined result's quantiles, which have a range of their own."""

from dataclasses import dataclass
from functools import cached_property

from rmfs_lib.methods.refined.validity import SHARES
from rmfs_lib.paper.network import Network
from rmfs_lib.results import Caveat, TurnoverTimes, one_of_each_kind


def outside_range(reason: str) -> Caveat:
    """The caveat of an answer by the refined method, which ``reason`` puts outside its range."""
    text = f"the refined method is outside its range, since {reason}"
    return Caveat("approximation", f"{text}; simulate instead")


@dataclass(frozen=True, kw_only=True)
class RefinedTimes:
    """The distribution of the turnover time: by the ``formula`` within its range.

    Attributes:
        traffic: The caveat on congestion, if there is one.
        outside: Why the whole distribution is outside the range, or None.
        outside_in_tails: Why its extreme quantiles are, or None.
        simulate: The network and the fleet to simulate outside the range. If None, the formula
            answers there too, with a caveat.
    """

    formula: TurnoverTimes
    traffic: list[Caveat]
    outside: str | None
    outside_in_tails: str | None
    simulate: tuple[Network, int] | None

    def quantile(self, share: float) -> float:
        """The time within which that fraction of the tasks is done."""
        return self._source(share).quantile(share)

    def on_time(self, seconds: float) -> float:
        """The fraction of the tasks that are done within that time."""
        return self._source(None).on_time(seconds)

    def caveats(self, share: float | None) -> list[Caveat]:
        """Why that quantile may be more than 5% off. For None, why a service level may be off."""
        source, reason = self._source(share), self._reason(share)
        of_range = [outside_range(reason)] if reason and source is self.formula else []
        return one_of_each_kind(*self.traffic, *of_range, *source.caveats(share))

    def simulates(self, share: float | None) -> bool:
        """Whether that quantile takes a simulation. For None, whether a service level does."""
        return bool(self.simulate and self._reason(share))

    def _reason(self, share: float | None) -> str | None:
        """Why that quantile is outside the formula's range. For None, why a service level is."""
        in_tails = share is not None and not SHARES[0] <= share <= SHARES[1]
        return self.outside or (self.outside_in_tails if in_tails else None)

    def _source(self, share: float | None) -> TurnoverTimes:
        return self._simulated if self._reason(share) else self.formula

    @cached_property
    def _simulated(self) -> TurnoverTimes:
        if self.simulate is None:
            return self.formula
        from rmfs_lib.analysis.simulated import SimulatedTimes

        return SimulatedTimes(*self.simulate)
