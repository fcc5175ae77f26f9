"""Running notebooks.

``notebooks`` finds, reads and edits them, and ``copies`` makes them stand alone. ``execution`` runs
one through papermill, in a ``kernel`` of its own. ``reproducing`` runs them all.
"""
