"""An order log into ``Orders``.

A file goes through ``headings`` (which column is which), ``columns`` (their text), ``timestamps``,
``time_columns`` and ``calendar`` (its times), ``cells`` (its other values) and ``lines`` (which
rows count) to ``orders``.
"""
