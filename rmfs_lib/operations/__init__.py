"""Time-varying demand and shifts: ``timetable``, a log of ``orders``, and ``day`` to join them.

``week`` has working days and cut-offs, ``replay`` gives a log its warm-up, ``growth`` enlarges one,
``open_stations`` routes tasks to the stations that are open, and ``invented`` makes a log up.
``open_network`` gives a low estimate of a fleet's capacity.
"""

from rmfs_lib.operations.day import DISPATCH_RULES, Operations
from rmfs_lib.operations.orders import Orders
from rmfs_lib.operations.timetable import DAY, HOUR, Timetable
from rmfs_lib.operations.week import WEEK

__all__ = ["DAY", "DISPATCH_RULES", "HOUR", "WEEK", "Operations", "Orders", "Timetable"]
