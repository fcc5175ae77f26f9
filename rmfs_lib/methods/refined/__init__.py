"""The refined method: the paper's, with general times and the departures' variability.

``equivalent`` finds the capacity when stations are not exponential, and ``dispersion`` the
departures' index of dispersion. ``solver`` makes a wait of these, and ``early_release`` extends it
to robots that leave before their service ends. ``fitted`` holds all that is empirical, and
``validity`` the conditions under which the result can be trusted. ``stable_fleet`` applies them.

For quantiles, ``turnover`` gives each part of the turnover time a distribution with its refined
mean, ``transforms`` adds them up, and ``distribution`` reads the sum.
"""
