"""Where things stand, and how long robots take between them.

``rectangle`` is the floor of closed forms. A drawn one goes from ``grid`` (its cells) through
``paths``, ``storage`` and ``survey`` (the driving) and ``traffic`` (congestion) to ``grid_floor``.
Both answer in ``trips``, from which a ``Warehouse`` builds its network. ``feeds`` sends each
pod to a near replenishment station.
"""

from rmfs_lib.floor.grid import Grid
from rmfs_lib.floor.grid_floor import GridFloor
from rmfs_lib.floor.rectangle import Floor, Place, Stations
from rmfs_lib.floor.traffic import Traffic
from rmfs_lib.floor.trips import Trip, Trips

__all__ = ["Floor", "Grid", "GridFloor", "Place", "Stations", "Traffic", "Trip", "Trips"]
