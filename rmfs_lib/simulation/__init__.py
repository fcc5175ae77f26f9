"""Discrete-event simulation of any network.

``model`` turns a network into arrays, ``kernel`` moves the robots, ``stream`` keeps one
replication's totals, ``workers`` runs many of them, and ``experiment`` decides how long to run.
``summary`` makes a ``run`` of the totals, with ``estimates`` for means, ``distribution`` for
quantiles and ``rare`` for what may have been missed.
``tracing`` records one short run in full.

For operations, ``day_model`` and ``destinations`` add arrays, ``dispatch`` hands the orders out
inside the same event loop, and ``diary`` keeps the hours and days.
"""
