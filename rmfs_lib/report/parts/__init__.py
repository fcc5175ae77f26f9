"""The parts of a study. None of them judges a fleet itself: all ask ``rmfs_lib.sizing``.

A ``plan`` or ``day_plan`` is one layout's fleet, and ``stations`` has its loads. On a plan rest the
``margin`` for growth, the ``check`` of a given fleet, the ``sensitivity`` to each input, and what
it means for ``whole_orders``.
"""
