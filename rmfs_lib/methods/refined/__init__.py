"""The refined method: the paper's, with general times and the departures' variability.

``equivalent`` finds the capacity when stations are not exponential, with ``tandem`` for those that
pass their variability on. ``dispersion`` finds the departures' index of dispersion, and
``rare_trips`` what rare long trips cost. ``solver`` makes a wait of these, and ``early_release``
extends it to robots that leave before their service ends. ``error_bounds`` says how far off the
result may be, and ``fitted`` holds all that is empirical in the means.

For quantiles, ``turnover`` gives each part of the turnover time a distribution with its refined
mean, ``transforms`` adds them up, and ``distribution`` reads the sum and says how far to trust it.
"""
