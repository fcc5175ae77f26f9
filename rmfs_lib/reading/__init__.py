"""People's files into values.

``files`` opens one and decodes it. ``text`` reads names and numbers as people write them,
``workbooks`` the cells of an xlsx file, and ``tables`` finds the table in a file of either kind.
``logs`` reads orders. ``layouts`` reads a floor, through ``xlayo`` or through ``drawings`` (where
the characters are) and ``legend`` (their meaning).
"""
