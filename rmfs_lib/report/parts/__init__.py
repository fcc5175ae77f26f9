"""The parts of a study. Each takes its verdicts from an ``Evaluator`` or a ``Surrogate``.

A ``plan`` or ``day_plan`` is one layout's fleet, and ``stations`` has its loads. On a plan rest the
``margin`` for growth, the ``check`` of a given fleet, the ``sensitivity`` to each input, the
fleet that is ``near_target``, and what it means for ``whole_orders``. Each has one of the
``budgets``.
"""
