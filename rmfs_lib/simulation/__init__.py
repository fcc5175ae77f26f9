"""Discrete-event simulation of any network.

``model`` turns a network into arrays. ``event_loop`` runs on them: ``movement`` takes a robot
through the nodes, and ``tallies`` counts what happens. For operations, ``dispatch_state`` and
``destinations`` add arrays, ``backlog`` keeps the orders, and ``dispatch`` hands them out.

``replication`` keeps the totals of one independent run, ``parallel`` runs many, and ``experiment``
decides for how long. ``output_analysis`` makes a ``run`` of the totals. ``capacity`` tells what a
fleet can do that never idles, from which ``stable_fleet`` finds the smallest stable one.
``tracing`` records a short run whole.
"""
