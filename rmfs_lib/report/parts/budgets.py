"""What each part of a report may simulate, beyond the fleet itself and that with the margin."""

from rmfs_lib.sizing.budget import Budget

# Millions of tasks for each layout, by the part's key in results.json if it has one.
MILLIONS = {
    "max_orders_per_hour": 3,
    "growth_limit": 4,
    "sensitivity": 20,
    "near_target": 2,
    "whole_orders": 2.5,
    "steady": 1,
    "curve": 1,
    "curve_with_chargers": 8,
    "resampled": 10,
    "what_if": 3,
    "cheapest": 3.5,  # and half as much for the own dispatch rule, and for the other layout
    "remedies": 24,
}
# The tasks of one run, for the parts that need other runs than their stopping rule's.
LONGEST = dict.fromkeys(["what_if", "cheapest", "remedies"], 1_200_000)
LONGEST["curve_with_chargers"] = 2_000_000
USUAL_RUN = 100_000  # tasks; a site whose shortest run is longer gets so many times as much,
MOST_MILLIONS = 50  # up to this


def budget(part: str, shortest_run: int) -> Budget:
    """A fresh one for that part."""
    millions = min(MILLIONS[part] * shortest_run / USUAL_RUN, MOST_MILLIONS)
    return Budget(1e6 * millions, LONGEST.get(part))
