"""The single changes to a site that save most robots."""

import math

from rmfs_lib import checks
from rmfs_lib.operations.day import SHORTEST_QUEUE
from rmfs_lib.report.design.designs import Design
from rmfs_lib.report.design.search import FEW, Search
from rmfs_lib.simulation.run import Run

QUEUEING = 0.03  # of the robots' time, from which another charger or replenisher is tried
RESOLUTION = 0.02  # of a large fleet


def single_changes(search: Search) -> dict[Design, Run]:
    """The few best, each with the run of its fleet. If no fleet will do now, any that lets one."""
    plan, found = search.plan, {}
    most = plan.robots - 1 if plan.sizing and plan.sizing.confirmed else checks.MAX_ROBOTS
    for design in _candidates(search):
        search.start("what_if", share=1 / FEW)
        guess = search.estimate(design) if search.copes(design) else math.inf
        futile = plan.anchor and design.dispatch != SHORTEST_QUEUE and guess > most + 0.5
        if not futile and (run := search.size(design, most, RESOLUTION)):
            found[design] = run
    best = sorted(found, key=lambda design: (found[design].robots, search.site.size(design)))
    return {design: found[design] for design in best[:FEW]}


def _candidates(search: Search) -> list[Design]:
    site, plan, now = search.site, search.plan, search.site.now
    changes: list[dict[str, object]] = [
        {"dispatch": SHORTEST_QUEUE},
        {"pickers": now.pickers + 1},
        {"stations": now.stations + 1},
    ]
    shares = plan.time_shares() if plan.sizing else {}
    for kind, field in [("replenishment", "replenishers"), ("charging", "chargers")]:
        if shares.get(f"queueing for {kind}", 0) > QUEUEING:
            changes.append({field: getattr(now, field) + 1})
    designs = dict.fromkeys(site.changed(now, **change) for change in changes)
    return [design for design in designs if design != now and search.candidate(design)]
