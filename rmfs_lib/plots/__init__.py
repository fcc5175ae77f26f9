"""Diagrams, curves and the one style that they share. Importing this loads Matplotlib.

``export`` saves a figure with its data, and ``sameness`` tells whether two saved ones differ.
"""

from rmfs_lib.plots.animation import film
from rmfs_lib.plots.chains import draw_chain
from rmfs_lib.plots.curves import curve, intervals, label_curve, level, mark, name_warehouse, panels
from rmfs_lib.plots.days import draw_day
from rmfs_lib.plots.floors import draw_floor
from rmfs_lib.plots.grids import draw_grid
from rmfs_lib.plots.networks import draw_network, draw_semi_open
from rmfs_lib.plots.style import ACCENT, COLOUR, GREY, LINE, MARKER, use_style

__all__ = [
    "ACCENT",
    "COLOUR",
    "GREY",
    "LINE",
    "MARKER",
    "curve",
    "draw_chain",
    "draw_day",
    "draw_floor",
    "draw_grid",
    "draw_network",
    "draw_semi_open",
    "film",
    "intervals",
    "label_curve",
    "level",
    "mark",
    "name_warehouse",
    "panels",
    "use_style",
]
