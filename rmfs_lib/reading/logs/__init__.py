"""An order log into ``Orders``.

``headings`` says which column has which role, and ``sources`` reads those into a ``table``.
``times`` reads each row's time, through ``dates`` and ``zones``. ``lines`` finds each row's order,
``unpicked`` drops what nobody picks, and ``doubts`` refuses what would give a wrong fleet.
``orders`` takes these steps in turn.
"""
