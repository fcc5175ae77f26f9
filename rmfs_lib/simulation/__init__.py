"""Discrete-event simulation of any network.

``model`` turns a network into arrays, and ``event_loop`` moves the robots. ``replication`` keeps
the totals of one independent run, ``parallel`` runs many, and ``experiment`` decides for how long.
``intervals`` makes a ``run`` of the totals, with ``batch_means`` for means, ``distribution`` for
quantiles and ``rare_events`` for what may have been missed. ``capacity`` simulates a fleet that
never idles, from which ``stable_fleet`` finds the smallest that keeps up. ``tracing`` records one
short run in full.

For operations, ``dispatch_state`` and ``destinations`` add arrays, ``dispatch`` hands the orders
out inside the same event loop, and ``hourly`` keeps statistics by the hour and the day.
"""
