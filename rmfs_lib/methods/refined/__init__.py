"""The paper's method with its two blind spots mended.

``twin`` finds the capacity when stations are not exponential, ``dispersion`` finds how regularly
robots come back, ``solver`` makes a wait of the two, and ``constants`` holds all that is empirical.
"""
