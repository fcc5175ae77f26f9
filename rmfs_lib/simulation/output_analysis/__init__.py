"""From the replications' totals to estimates with confidence intervals.

``intervals`` gathers them: from ``batch_means`` for means, ``distribution`` for quantiles,
``hourly`` for the hours and days, and ``rare_events`` for what a run may have missed.
``control_variates`` narrows the intervals of the runs that size a fleet.
"""
