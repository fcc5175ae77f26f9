"""What a planner writes, into a checked ``scenario``.

``parameters`` lists what may be written, and ``timetables`` reads those by the time of day.
``files`` opens a file, through ``documents`` (YAML, JSON) or ``scenario_tables`` (CSV, xlsx).
``demand`` and ``floor_plan`` build the operations and the warehouse, and ``assumptions`` tells what
was left out.
"""
