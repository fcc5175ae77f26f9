"""What every search among a site's designs needs: the stand-in proposes, and simulation decides."""

import math
from concurrent.futures import Executor

from rmfs_lib import checks
from rmfs_lib.report.designs import SHORTEST, Design, Site
from rmfs_lib.report.stand_in import StandIn
from rmfs_lib.report.trials import Trials
from rmfs_lib.simulation.run import Run
from rmfs_lib.sizing import Target

FULL = 0.97  # the highest load of an option, unless the site already bears more
FEW = 3  # options in a list


class Search:
    """One site's search, which keeps what it has simulated.

    Attributes:
        found: The designs that meet the target, each with the run of its smallest fleet.
    """

    def __init__(self, site: Site, target: Target, pool: Executor, own: Run | None) -> None:
        """``own`` is the run of the fleet that meets the target in the site as it is."""
        self.site, self.found = site, {site.now: own} if own else {}
        self.trials, self.stand_in = Trials(site, target, pool), StandIn(site, target)
        self.rules = list(dict.fromkeys([site.now.dispatch, SHORTEST]))
        self.present = self.loads(site.now)
        self.exact = site.day is None and target.quantile is None
        if own and not self.exact:
            self.stand_in.anchor(site.now, own.robots)

    def loads(self, design: Design) -> dict[str, float]:
        return built.loads if (built := self.trials.built(design)) else {"picking": math.inf}

    def copes(self, design: Design, *kinds: str, limit: float = FULL) -> bool:
        """Whether the design is possible, and these kinds of station (or all) bear their load."""
        if self.trials.built(design) is None:
            return False
        return all(
            load <= limit or (limit == FULL and load <= self.present[kind] + 1e-12 < 1)
            for kind, load in self.loads(design).items()
            if kind in kinds or not kinds
        )

    def reaches(self, design: Design, most: int = checks.MAX_ROBOTS) -> Run | None:
        """The run of some fleet that meets the target. The site as it is has had its verdict."""
        if not self.copes(design) or (design == self.site.now and design not in self.found):
            return None
        return self.trials.reaches(design, self.stand_in.fleet(design), most)

    def fit(self, design: Design, most: int = checks.MAX_ROBOTS) -> bool:
        """Add the design to ``found`` if a fleet of at most ``most`` will do."""
        if design not in self.found and (run := self.reaches(design, most)):
            run = self.trials.smallest(design, run, self.stand_in.fleet(design))
            self.found[design] = run
        return design in self.found

    def anchor(self, design: Design) -> None:
        if not self.exact or design.dispatch == SHORTEST:
            self.stand_in.anchor(design, self.found[design].robots)
