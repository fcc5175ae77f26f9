"""A network's answers by one of the analytic methods, each with its caveats."""

import dataclasses
import importlib
import warnings
from functools import partial

from rmfs_lib import checks
from rmfs_lib.analysis.refined_times import RefinedTimes, outside_range
from rmfs_lib.methods import Solver, SolverFactory, congestion, stability
from rmfs_lib.methods.refined.validity import Validity
from rmfs_lib.methods.stability import UnstableError
from rmfs_lib.paper.network import Network, checked_network
from rmfs_lib.results import Caveat, Result, joined

# The module and the name of each method's solver. A method is loaded when it is first used.
SOLVERS = {
    "refined": ("rmfs_lib.methods.refined.early_release", "solver"),
    "paper": ("rmfs_lib.paper.solver", "PaperSolver"),
    "exact": ("rmfs_lib.methods.exact.solver", "ExactSolver"),
}


class Analytic:
    """One method of ``SOLVERS``, for one network and its fleets of at most ``largest`` robots.

    Raises:
        ValueError: If the method cannot model the network.
    """

    def __init__(
        self, network: Network, method: str, largest: int = 1, memory_gb: float | None = None
    ) -> None:
        self.network, self.method, self._largest = network, method, largest
        _check_fit(checked_network(network), method)
        module, name = SOLVERS[method]
        self._make: SolverFactory = getattr(importlib.import_module(module), name)
        if memory_gb is not None:
            budget = {"memory_gb": checks.positive("memory_gb", memory_gb)}
            self._make = partial(self._make, **budget)
        self._solvers: dict[int, Solver] = {}
        self.validity = Validity(network)  # the refined method's

    def capacity(self, robots: int) -> tuple[float, list[Caveat]]:
        """X(N), and why it may be wrong."""
        reason = self.validity.of_capacity(robots) if self.method == "refined" else None
        most = float(self._saturated(robots).capacity[robots])
        return most, self._caveats(self.network, robots, reason)

    def shortfall(self, robots: int) -> list[Caveat]:
        """Why a fleet that seems unstable may not be."""
        most, _ = self.capacity(robots)
        reason = self.validity.of_verdict(robots, most) if self.method == "refined" else None
        return self._caveats(self.network, robots, reason)

    def min_robots(self) -> tuple[int, list[Caveat]]:
        """The smallest stable fleet, and why it may be another.

        Raises:
            UnstableError: If no fleet is stable.
        """
        stability.check_bounds(self.network)
        reason = self.validity.of_capacity(checks.MAX_ROBOTS) if self.method == "refined" else None
        try:
            robots = stability.smallest_stable_fleet(self.network, self._make)
        except UnstableError as error:
            raise error.with_caveats(self._caveats(self.network, 0, reason)) from None
        return robots, self._caveats(self.network, robots, reason)

    def analyse(self, robots: int, may_simulate: bool = False) -> tuple[Result, list[Caveat]]:
        """The fleet's means, and why they may be wrong.

        With ``may_simulate``, the result simulates a quantile that is outside its own range.

        Raises:
            UnstableError: If the arrival rate is not below the fleet's capacity.
        """
        network, saturated = self.network, self._saturated(robots)
        most = float(saturated.capacity[robots])
        if not stability.keeps_up(network, most):
            error = stability.unstable(network, robots, most, self.min_robots)
            raise error.with_caveats(self.shortfall(robots))
        slowed = congestion.at_work(network, robots, most)
        if slowed is network:
            result = saturated.solve(robots)
        elif self.method == "exact":  # which follows the robots at work from moment to moment
            result = self._make(network, robots).solve(robots)
        else:
            result = congestion.solver(self._make, slowed, robots, saturated).solve(robots)
        reason, times = None, result._times
        if times:
            reason = self.validity.of_means(result, most)
            in_tails = self.validity.of_tails(robots)  # None if the formula is exact
            times = RefinedTimes(
                formula=times,
                traffic=stability.traffic_caveats(slowed, robots),
                outside=self.validity.of_quantiles(result, most),
                outside_in_tails=in_tails,
                simulate=(network, robots) if may_simulate and in_tails else None,
            )
        caveats = self._caveats(slowed, robots, reason)
        return dataclasses.replace(result, doubt=joined(caveats), _times=times), caveats

    def _saturated(self, robots: int) -> Solver:
        """The solver with all these robots at work. Under congestion, each fleet needs its own."""
        size = robots if self.network.has_traffic else max(robots, self._largest)
        if size not in self._solvers:
            self._solvers[size] = self._make(self.network.for_fleet(size), size)
        return self._solvers[size]

    def _caveats(self, slowed: Network, robots: int, reason: str | None) -> list[Caveat]:
        """The caveats on congestion and on the method, which ``reason`` puts out of range."""
        caveats, cycle = stability.traffic_caveats(slowed, robots), self.network.cycle
        if reason:
            caveats.append(outside_range(reason))
        elif cycle and self.method != "refined":
            text = (
                f"method={self.method!r} sees only the routing matrix, which sends robots to "
                f"{cycle!r} at random and not at regular intervals, so its waits are not exact "
                "here; leave method out to simulate"
            )
            caveats.append(Caveat("approximation", text))
        return caveats


def checked_method(method: object, *others: str, memory_gb: float | None = None) -> str:
    """``method``, if it is "auto", an analytic one or one of the ``others``."""
    known = ["auto", *SOLVERS, *others]
    if not isinstance(method, str) or method not in known:
        advice = checks.suggestion(method, known)
        if str(method).lower().startswith("simul") and not others:
            advice = "call simulate, or leave method out to simulate only where that is needed"
        raise ValueError(f"unknown method {checks.quote(method)}; {advice}")
    if memory_gb is not None and method != "exact":
        raise ValueError(f"memory_gb={checks.quote(memory_gb)} is for method='exact' only")
    return method


def _check_fit(network: Network, method: str) -> None:
    """Refuse what the exact method cannot model, and warn of what the paper's ignores."""
    general = next((node for node in network.visited if node.scv != 1), None)
    if general:
        culprit = f"scv={general.scv:g} of node {general.name!r}"
        if method == "exact":
            raise ValueError(
                f"the exact method needs exponential times (scv=1), not {culprit}; "
                "leave method out, or call simulate"
            )
        if method == "paper":
            message = f"the paper's method assumes exponential times, and ignores {culprit}"
            warnings.warn(message, stacklevel=4)
    early = next((node for node in network.visited if node.held < 1), None)
    if early:
        culprit = f"that robots leave {early.name!r} early (robot_pick_time, or held)"
        if method == "exact":
            raise ValueError(f"the exact method cannot model {culprit}; use simulate")
        if method == "paper":
            warnings.warn(f"the paper's method ignores {culprit}", stacklevel=4)
