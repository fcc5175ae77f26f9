"""The questions that users ask of a network, answered by the method of their choice.

``questions`` has those about one fleet, and ``sweeps`` the table of ``rows`` for many. ``analytic``
answers by a formula. ``auto`` is the default: the refined formula within its range, and outside it
what ``simulated`` finds. ``refined_times`` makes that choice for a quantile.
"""
